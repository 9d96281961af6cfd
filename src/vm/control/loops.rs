//! The two `for` loops.

use crate::compile::{Pc, Reg};
use crate::lineage::Kind;
use crate::narrow::{low_bits, offset};
use crate::runtime::compare_numbers;
use crate::runtime::{Heap, Native, Outcome, Stack, Value, Variable, fail};
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::values::collections::unset_element;
use crate::vm::values::text::describe;

/// How often `iterate` may hand the loop on to another object.
const MAX_HANDOVERS: usize = 64;

/// The value of a range of doubles after some passes. One that misses the bound only by rounding is the bound.
fn double_in_range([first, last, step]: [f64; 3], passes: f64) -> Option<f64> {
    let next = Some(if passes == 0.0 { first } else { first + passes * step }).filter(|next| next.is_finite())?;
    let rounding = (4.0 * f64::EPSILON * first.abs().max(next.abs())).min(step.abs() / 4.0);
    let next = if (next - last).abs() <= rounding { last } else { next };
    (if step > 0.0 { next <= last } else { next >= last }).then_some(next)
}

/// Advances a loop over an array, a map or a string, and gives whether there was more.
#[inline(never)]
pub fn next_in_collection<'gc>(heap: &Heap<'gc>, state: &mut [Value<'gc>; 4], has_key: bool) -> Option<bool> {
    let next = match (state[0], state[1]) {
        (Value::Map(map), Value::Int(cursor)) => {
            map.next(cursor).map(|(key, value, cursor)| (key, if has_key { value } else { key }, cursor))
        }
        (Value::Array(array), Value::Int(position)) => match array.get(offset(position)) {
            Some(element) if element.is_hole() => return None,
            element => element.map(|element| (Value::Int(position + 1), element, position + 1)),
        },
        // The cursor holds a count of characters above a count of bytes.
        (Value::Str(text), Value::Int(cursor)) => {
            let rest = &text.as_str()[low_bits(cursor.cast_unsigned()) as usize..];
            rest.chars().next().map(|character| {
                let cursor = cursor + (1 << 32) + character.len_utf8() as i64;
                (Value::Int(cursor >> 32), heap.string(&rest[..character.len_utf8()]), cursor)
            })
        }
        _ => return None,
    };
    let Some((key, value, cursor)) = next else { return Some(false) };
    (state[1], state[2], state[3]) = (Value::Int(cursor), key, value);
    Some(true)
}

/// Enters the body of a `for` with `value`, and with the number of the pass as its key.
pub fn begin_pass<'gc>(stack: &mut Stack<'gc>, state: Reg, value: Value<'gc>, body: Pc) {
    let pass = if let Value::Int(passes) = stack.get(state + 1) { passes + 1 } else { 1 };
    (state + 1..).zip([pass.into(), pass.into(), value]).for_each(|(register, value)| stack.set(register, value));
    stack.jump(body);
}

#[expect(clippy::cast_possible_truncation, reason = "a bound past the ints becomes the last of them")]
pub fn start_range<'gc>(stack: &mut Stack<'gc>, heap: &Heap<'gc>, state: Reg, exit: Pc) -> Outcome<()> {
    let [first, last, step] = [0, 1, 2].map(|part| stack.get(state + part));
    if let Some(&wrong) = [first, last, step].iter().find(|part| part.as_number().is_none_or(f64::is_nan)) {
        let error = fail("type-mismatch", format!("a range is made of numbers, not {}", describe(wrong)));
        return Err(error.help("to visit the elements of an array, put it in parentheses: `for x in ([a, b])`"));
    }
    let stride = step.as_number().unwrap_or_default();
    if stride == 0.0 {
        return Err(
            fail("wrong-arguments", "a range with `step 0` would never end").help("give a positive or a negative step")
        );
    }
    let mut is_empty = compare_numbers(first, last)
        .flatten()
        .is_some_and(|order| if stride > 0.0 { order.is_gt() } else { order.is_lt() });
    if let (Value::Int(_), Value::Int(_)) = (first, step) {
        let bound = last.as_number().map(|last| if stride > 0.0 { last.floor() } else { last.ceil() } as i64);
        stack.set(state + 1, if let Value::Int(_) = last { last } else { bound.unwrap_or_default().into() });
        stack.set(state + 3, first);
    } else {
        // Multiplying the step by the count of passes keeps rounding errors from adding up.
        let [start, end] = [first, last].map(|bound| bound.as_number().unwrap_or_default());
        let rounded = double_in_range([start, end, stride], 0.0).filter(|_| is_empty && start != end);
        is_empty &= rounded.is_none();
        stack.set(state, heap.array(vec![start.into(), Value::Int(0)]));
        stack.set(state + 3, rounded.unwrap_or(start).into());
    }
    if is_empty {
        stack.jump(exit);
    }
    Ok(())
}

pub fn continue_range<'gc>(stack: &mut Stack<'gc>, heap: &Heap<'gc>, state: Reg, body: Pc) -> Outcome<()> {
    let next = match [0, 1, 2].map(|part| stack.get(state + part)) {
        [Value::Int(counter), Value::Int(last), Value::Int(step)] => {
            let next = counter.checked_add(step).filter(|&next| if step > 0 { next <= last } else { next >= last });
            next.map(Value::Int).inspect(|&next| stack.set(state, next))
        }
        [Value::Array(progress), last, step] => {
            let number = |value: Option<Value>| value.and_then(Value::as_number).unwrap_or_default();
            let (first, passes) = (number(progress.get(0)), number(progress.get(1)) + 1.0);
            progress.set(heap, 1, passes.into());
            double_in_range([first, number(Some(last)), number(Some(step))], passes).map(Value::from)
        }
        _ => unreachable!("`start_range` leaves a counter or its progress"),
    };
    if let Some(next) = next {
        stack.set(state + 3, next);
        stack.jump(body);
    }
    Ok(())
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn start_each(&mut self, state: Reg, next: Pc) -> Outcome<()> {
        let (mut items, mut handovers) = (self.stack.get(state), 0);
        while let Some(handed) = self.call_protocol(items, PROTOCOLS.iterate, &[])? {
            (items, handovers) = (handed, handovers + 1);
            if handovers == MAX_HANDOVERS {
                return Err(fail("stack-overflow", "`iterate` keeps giving objects that have an `iterate`")
                    .help("give an array, a map or a fiber"));
            }
        }
        let items = self.foreign_form("iterate", &[items])?.unwrap_or(items);
        let items = match items {
            Value::Array(_) | Value::Map(_) | Value::Str(_) | Value::Coroutine(_) => items,
            Value::Foreign(foreign) if Native::find(foreign.kind.methods, "next").is_some() => items,
            // The keys and values in turn, in a wrapper that tells them from a plain array.
            Value::Object(object) => {
                let pairs = self.data_with_keys(object, |kind| matches!(kind, Kind::Data | Kind::Unnamed))?;
                Value::Variable(Variable::new(&self.heap, self.heap.array(pairs)))
            }
            _ => {
                let help = match items {
                    Value::Int(count) => format!("to count, write a range: `for i in [1, {count}]`"),
                    _ => "it visits an array, a string, a map, a fiber or an object".to_owned(),
                };
                return Err(fail("type-mismatch", format!("`for` cannot visit {}", describe(items))).help(help));
            }
        };
        self.stack.set(state, items);
        self.stack.set(state + 1, Value::Int(0));
        self.stack.jump(next);
        Ok(())
    }

    pub(in crate::vm) fn continue_each(&mut self, state: Reg, has_key: bool, body: Pc) -> Outcome<()> {
        let mut values = [0, 1, 2, 3].map(|part| self.stack.get(state + part));
        if let Some(has_more) = next_in_collection(&self.heap, &mut values, has_key) {
            if has_more {
                (state..).zip(values).for_each(|(register, value)| self.stack.set(register, value));
                self.stack.jump(body);
            }
            return Ok(());
        }
        let passes = if let Value::Int(passes) = self.stack.get(state + 1) { offset(passes) } else { 0 };
        match self.stack.get(state) {
            Value::Coroutine(coroutine) if !coroutine.is_done() => return Err(self.resume(coroutine, Value::Nothing)),
            Value::Array(_) => return Err(unset_element(passes)),
            items @ Value::Foreign(foreign) => {
                let next =
                    Native::find(foreign.kind.methods, "next").map(|next| next.run(self, &[items])).transpose()?;
                next.filter(|value| !value.is_nothing())
                    .into_iter()
                    .for_each(|value| begin_pass(&mut self.stack, state, value, body));
            }
            Value::Variable(wrapper) => {
                if let Value::Array(pairs) = wrapper.value.get()
                    && let (Some(key), Some(value)) = (pairs.get(2 * passes), pairs.get(2 * passes + 1))
                {
                    begin_pass(&mut self.stack, state, value, body);
                    self.stack.set(state + 2, key);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
