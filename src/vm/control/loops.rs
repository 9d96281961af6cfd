//! The two `for` loops.

use super::arithmetic::compare_numbers;
use super::collections::unset_element;
use super::{Native, Outcome, Vm, fail};
use crate::compile::{Pc, Reg};
use crate::heap::{Value, Variable};
use crate::lineage::{Kind, Symbol};
use crate::narrow::offset;

/// How often `iterate` may hand the loop on to another object.
const MAX_HANDOVERS: usize = 64;

/// The value of a range of doubles after some passes. One that misses the bound only by rounding is the bound.
fn double_in_range([first, last, step]: [f64; 3], passes: f64) -> Option<f64> {
    let next = first + passes * step;
    let rounding = (4.0 * f64::EPSILON * first.abs().max(next.abs())).min(step.abs() / 4.0);
    let next = if (next - last).abs() <= rounding { last } else { next };
    (next.is_finite() && if step > 0.0 { next <= last } else { next >= last }).then_some(next)
}

impl<'gc> Vm<'gc> {
    #[expect(clippy::cast_possible_truncation, reason = "a bound past the ints becomes the last of them")]
    pub(super) fn start_range(&mut self, state: Reg, exit: Pc) -> Outcome<()> {
        let [first, last, step] = [0, 1, 2].map(|part| self.get(state + part));
        if let Some(&wrong) = [first, last, step].iter().find(|part| part.as_number().is_none_or(f64::is_nan)) {
            let error = fail("type-mismatch", format!("a range is made of numbers, not {}", self.describe(wrong)));
            return Err(error.help("to visit the elements of an array, put it in parentheses: `for x in ([a, b])`"));
        }
        let stride = step.as_number().unwrap_or_default();
        if stride == 0.0 {
            return Err(fail("wrong-arguments", "a range with `step 0` would never end")
                .help("give a positive or a negative step"));
        }
        let is_empty = compare_numbers(first, last)
            .flatten()
            .is_some_and(|order| if stride > 0.0 { order.is_gt() } else { order.is_lt() });
        if let (Value::Int(_), Value::Int(_)) = (first, step) {
            let bound = last.as_number().map(|last| if stride > 0.0 { last.floor() } else { last.ceil() } as i64);
            self.set(state + 1, if let Value::Int(_) = last { last } else { bound.unwrap_or_default().into() });
            self.set(state + 3, first);
        } else {
            // Multiplying the step by the count of passes keeps rounding errors from adding up.
            let start = Value::from(first.as_number().unwrap_or_default());
            self.set(state, self.array(vec![start, Value::Int(0)]));
            self.set(state + 3, start);
        }
        if is_empty {
            self.jump(exit);
        }
        Ok(())
    }

    pub(super) fn continue_range(&mut self, state: Reg, body: Pc) -> Outcome<()> {
        let next = match [0, 1, 2].map(|part| self.get(state + part)) {
            [Value::Int(counter), Value::Int(last), Value::Int(step)] => {
                let next = counter.checked_add(step).filter(|&next| if step > 0 { next <= last } else { next >= last });
                next.map(Value::Int).inspect(|&next| self.set(state, next))
            }
            [Value::Array(progress), last, step] => {
                let number = |value: Option<Value>| value.and_then(Value::as_number).unwrap_or_default();
                let (first, passes) = (number(progress.get(0)), number(progress.get(1)) + 1.0);
                progress.change(&self.heap, |progress| progress[1] = passes.into());
                double_in_range([first, number(Some(last)), number(Some(step))], passes).map(Value::from)
            }
            _ => unreachable!("`start_range` leaves a counter or its progress"),
        };
        if let Some(next) = next {
            self.set(state + 3, next);
            self.jump(body);
        }
        Ok(())
    }

    pub(super) fn start_each(&mut self, state: Reg, next: Pc) -> Outcome<()> {
        let (mut items, mut handovers) = (self.get(state), 0);
        while let Some(handed) = self.ask_method(items, Symbol::new("iterate"), &[])? {
            (items, handovers) = (handed, handovers + 1);
            if handovers == MAX_HANDOVERS {
                return Err(fail("stack-overflow", "`iterate` keeps giving objects that have an `iterate`")
                    .help("give an array, a map or a fiber"));
            }
        }
        let items = match items {
            Value::Array(_) | Value::Map(_) | Value::Str(_) | Value::Coroutine(_) => items,
            Value::Foreign(foreign) if Native::find(foreign.kind.methods, "next").is_some() => items,
            // The keys and values in turn, in a wrapper that tells them from a plain array.
            Value::Object(object) => {
                let pairs = self.data_with_keys(object, |kind| matches!(kind, Kind::Data | Kind::Unnamed))?;
                Value::Variable(Variable::new(&self.heap, self.array(pairs)))
            }
            _ => {
                let help = match items {
                    Value::Int(count) => format!("to count, write a range: `for i in [1, {count}]`"),
                    _ => "it visits an array, a string, a map, a fiber or an object".to_owned(),
                };
                return Err(fail("type-mismatch", format!("`for` cannot visit {}", self.describe(items))).help(help));
            }
        };
        self.set(state, items);
        self.set(state + 1, Value::Int(0));
        self.jump(next);
        Ok(())
    }

    pub(super) fn continue_each(&mut self, state: Reg, has_key: bool, body: Pc) -> Outcome<()> {
        let mut values = [0, 1, 2, 3].map(|part| self.get(state + part));
        if let Some(has_more) = self.next_quickly(&mut values, has_key) {
            if has_more {
                (state..).zip(values).for_each(|(register, value)| self.set(register, value));
                self.jump(body);
            }
            return Ok(());
        }
        let passes = if let Value::Int(passes) = self.get(state + 1) { offset(passes) } else { 0 };
        match self.get(state) {
            Value::Coroutine(coroutine) if !coroutine.is_done() => return Err(self.resume(coroutine, Value::Nothing)),
            Value::Array(_) => return Err(unset_element(passes)),
            items @ Value::Foreign(foreign) => {
                let next =
                    Native::find(foreign.kind.methods, "next").map(|next| (next.run)(self, &[items])).transpose()?;
                next.filter(|value| !value.is_nothing())
                    .into_iter()
                    .for_each(|value| self.begin_pass(state, value, body));
            }
            Value::Variable(wrapper) => {
                if let Value::Array(pairs) = wrapper.value.get()
                    && let (Some(key), Some(value)) = (pairs.get(2 * passes), pairs.get(2 * passes + 1))
                {
                    self.begin_pass(state, value, body);
                    self.set(state + 2, key);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Enters the body of a `for` with `value`, and with the number of the pass as its key.
    pub(super) fn begin_pass(&mut self, state: Reg, value: Value<'gc>, body: Pc) {
        let pass = if let Value::Int(passes) = self.get(state + 1) { passes + 1 } else { 1 };
        (state + 1..).zip([pass.into(), pass.into(), value]).for_each(|(register, value)| self.set(register, value));
        self.jump(body);
    }
}
