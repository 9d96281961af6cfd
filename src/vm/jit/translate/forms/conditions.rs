//! The checks that are [conditions](Condition). One that does not hold is left to the interpreter.

use super::objects::pinned;
use crate::compile::HOST;
use crate::runtime::{Class, Condition, Next, Promises, Quick, Register, Routine, Shape, Source, Term, Test, tag};
use crate::vm::jit::run::Context;
use crate::vm::jit::support;
use crate::vm::jit::translate::paths::Path;
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{BOOLS, Bits, Datum, FILLED, NUMBERS, Truth, only, single};
use crate::vm::jit::translate::{Ended, Go, Translator};
use std::cell::Cell;
use std::mem::offset_of;

/// What a check is asked about.
#[derive(Clone)]
pub struct Subject<'gc> {
    callee: Datum,
    /// The host, and then the parameters.
    registers: Vec<Datum>,
    it: Datum,
    class: Option<&'gc Class<'gc>>,
}

impl Subject<'_> {
    pub fn of(host: Datum, it: Datum) -> Self {
        Subject { callee: Datum::NOTHING, registers: vec![host], it, class: None }
    }
}

fn is_condition(check: &Routine) -> bool {
    check.code.condition.borrow().is_some()
}

pub fn has_conditions_for_invariants(shape: &Shape) -> bool {
    shape.class.linked().invariants.get().is_some_and(|all| all.iter().all(|(invariant, ..)| is_condition(invariant)))
}

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn two_terms(&mut self, [left, right]: &[Term<'gc>; 2], subject: &Subject<'gc>) -> Go<[Datum; 2]> {
        Ok([self.term(left, subject)?, self.term(right, subject)?])
    }

    /// A number that has been of one kind.
    pub(super) fn number_term(&mut self, term: &Term<'gc>, subject: &Subject<'gc>) -> Go<Datum> {
        let number = self.term(term, subject)?;
        self.guard_tags(
            number,
            only(if self.possible(number) & only(tag::DOUBLE) == 0 { tag::INT } else { tag::DOUBLE }),
        )
    }

    pub(super) fn slot_term(&mut self, object: Datum, slot: u32) -> Go<Datum> {
        let object = self.payload(object, tag::OBJECT)?;
        Ok(self.content(Area::Slot(slot as usize), object))
    }

    pub(super) fn term(&mut self, term: &Term<'gc>, subject: &Subject<'gc>) -> Go<Datum> {
        let value = match &term.source {
            &Source::Constant(value) => return Ok(value.into()),
            Source::It => subject.it,
            &Source::Register(register) if let Some(&value) = subject.registers.get(usize::from(register)) => value,
            Source::Register(_) => return self.fail(),
            &Source::Member(slot) => self.slot_term(subject.registers[0], slot)?,
            &Source::Global(object, slot) => self.content(Area::Slot(slot as usize), pinned(object)),
            &Source::Captured(index, layer) => {
                let owner = if layer.is_some() {
                    self.payload(subject.registers[0], tag::OBJECT)
                } else {
                    self.payload(subject.callee, tag::FUNCTION)
                }?;
                let closure = layer.map_or(Ok(owner), |layer| self.surroundings(owner, layer.into(), subject.class))?;
                let capture = self.content(Area::Capture(index.into()), closure);
                self.ask(support::past_cell as *const (), &[capture], Bits::Constant(0))
            }
            Source::Slot(owner, slot) => self.term(owner, subject).and_then(|owner| self.slot_term(owner, *slot))?,
            Source::Length(container) => {
                let value = self.term(container, subject)?;
                Datum::int(self.length(value, container.seen.get())?)
            }
            Source::Negated(number) => self.number_term(number, subject).and_then(|number| self.negated(number))?,
            Source::Absolute(number) => self.number_term(number, subject).and_then(|number| self.absolute(number))?,
            Source::Element(parts) => {
                self.two_terms(parts, subject).and_then(|[array, index]| self.element(array, index))?
            }
            Source::Arithmetic(op, operands) => {
                let [left, right] = self.two_terms(operands, subject)?;
                let operands = [self.guard_tags(left, NUMBERS)?, self.guard_tags(right, NUMBERS)?];
                let tags = operands.map(|operand| self.possible(operand));
                if tags.iter().all(|&tags| single(tags).is_some()) {
                    let result = Cell::new(Datum::NOTHING);
                    self.arithmetic(*op, operands, tags, &|_, value| {
                        result.set(value);
                        Ok(())
                    })?;
                    result.into_inner()
                } else {
                    self.ask(support::binary as *const (), &operands, support::lasting(*op).into())
                }
            }
        };
        self.expect(value, term.seen.get(), FILLED)
    }

    pub(super) fn answered(&mut self, answer: Datum) -> Go<Truth> {
        let answer = self.guard_tags(answer, BOOLS)?;
        Ok(self.has_tag(answer, only(tag::TRUE)))
    }

    pub(super) fn holds(&mut self, test: &Test<'gc>, subject: &Subject<'gc>) -> Go<Truth> {
        match test {
            Test::Compare(op, _, terms) => {
                let operands = self.two_terms(terms, subject)?;
                self.compare(*op, operands, [0, 1].map(|side| self.likely(operands[side], terms[side].seen.get())))
            }
            Test::HasTag(term, tags) => self.term(term, subject).map(|value| self.has_tag(value, *tags)),
            Test::HasShape(term, shape) => {
                let value = self.term(term, subject)?;
                let object = self.payload(value, tag::OBJECT)?;
                let actual = self.shape_of(object);
                Ok(self.equals(actual, *shape))
            }
            Test::Passes(term, test) => {
                let value = self.term(term, subject)?;
                let admitted = self.admit(test, value, term.seen.get())?;
                let tags = [self.tag_of(value), self.tag_of(admitted)];
                Ok(self.equals(tags[0], tags[1]))
            }
            Test::Is(terms) => {
                let values = self.two_terms(terms, subject)?;
                let answer = self.ask(support::is as *const (), &values, Bits::Constant(0));
                self.answered(answer)
            }
            Test::Text(test, terms) => {
                let values = self.two_terms(terms, subject)?;
                let answer = self.ask(support::test_text as *const (), &values, support::lasting_test(*test).into());
                self.answered(answer)
            }
        }
    }

    /// Adds the paths on which the condition fails, and those on which it holds, to `ends`. With `must_hold`, failing is an exit.
    pub(super) fn follow(
        &mut self,
        (condition, next): (&Condition<'gc>, Next),
        subject: &Subject<'gc>,
        must_hold: bool,
        ends: &mut [Vec<Path<'gc>>; 2],
    ) -> Go {
        let is_exit = |next: Next| next == Next::Unknown || must_hold && next == Next::Answer(false);
        self.translated += 1;
        let node = match next {
            _ if is_exit(next) || self.translated > super::super::MOST_INSTRUCTIONS => return self.fail(),
            Next::Node(node) => &condition.nodes[usize::from(node)],
            _ => {
                ends[usize::from(next == Next::Answer(true))].push(self.take_path());
                return Ok(());
            }
        };
        let holds = self.holds(&node.test, subject)?;
        if let Some(way) = (0..2).find(|&way| is_exit(node.next[1 - way])) {
            self.guard(holds.is(way == 1))?;
            return self.follow((condition, node.next[way]), subject, must_hold, ends);
        }
        for (path, next) in self.fork(!holds).into_iter().zip(node.next).filter_map(|(path, next)| Some((path?, next)))
        {
            self.at = path;
            _ = self.follow((condition, next), subject, must_hold, ends);
        }
        Ok(())
    }

    pub(super) fn ends_of(
        &mut self,
        check: &'gc Routine<'gc>,
        subject: &Subject<'gc>,
        must_hold: bool,
    ) -> [Vec<Path<'gc>>; 2] {
        let (mut ends, subject) =
            (Default::default(), Subject { class: check.plan.scope.map(|scope| scope.class), ..subject.clone() });
        _ = match &*check.code.condition.borrow() {
            Some(condition) => self.follow((condition, condition.first), &subject, must_hold, &mut ends),
            None => self.fail(),
        };
        ends
    }

    pub(super) fn require(&mut self, check: &'gc Routine<'gc>, subject: &Subject<'gc>) -> Go {
        let state = self.at.state.clone();
        let [_, mut passed] = self.ends_of(check, subject, true);
        if passed.len() <= 1 {
            self.at = passed.pop().ok_or(Ended)?;
            return Ok(());
        }
        // A check changes nothing, so what held before it holds on all its paths.
        let block = self.new_block(false);
        for path in passed {
            self.at = path;
            self.jump_to(block, &[]);
        }
        self.at = Path { block, state };
        Ok(())
    }

    /// No `where` is asked about `nothing`.
    pub(super) fn require_all(
        &mut self,
        checks: impl IntoIterator<Item = &'gc Routine<'gc>>,
        subject: &Subject<'gc>,
    ) -> Go {
        let is_exempt = self.has_tag(subject.it, only(tag::NOTHING));
        self.unless(is_exempt, |this| checks.into_iter().try_for_each(|check| this.require(check, subject)))
    }

    pub(super) fn require_invariants(&mut self, object: Bits, shape: &'gc Shape<'gc>) -> Go {
        let subject = Subject::of(Datum::new(tag::OBJECT, object), Datum::NOTHING);
        let Some(invariants) = shape.class.linked().invariants.get() else { return self.fail() };
        invariants.iter().try_for_each(|&(invariant, ..)| self.require(invariant, &subject))
    }

    pub(super) fn guard_outside_invariants(&mut self) -> Go {
        let offset = offset_of!(Context, is_in_invariant);
        let is_inside = self.load(self.in_context(offset), 8);
        self.guard_equal(is_inside, 0_i64)
    }

    pub(super) fn guard_no_waiting_calls(&mut self) -> Go {
        let are_waiting = self.load(self.in_context(offset_of!(Context, has_waiting_calls)), 8);
        self.guard_equal(are_waiting, 0_i64)
    }

    pub(super) fn subject_in_frame(&mut self, parameters: u16, it: Datum) -> Subject<'gc> {
        Subject { callee: self.callee(), registers: self.run_of(HOST.into(), parameters + 1), it, class: None }
    }

    pub(super) fn keep_promises(&mut self, promises: &'gc Promises<'gc>, mut value: Datum) -> Go {
        for type_guard in &promises.types {
            value = self.admit_in_frame(type_guard, value)?;
        }
        for &ensure in &promises.ensures {
            let subject = self.subject_in_frame(crate::narrow::narrow(ensure.arity - 1), value);
            self.require(ensure, &subject)?;
        }
        self.give(value)
    }

    pub(super) fn check_part(&mut self, (count, at): (u8, Register), it: Register, part: &'gc Routine<'gc>) -> Go {
        let (value, has_it) = (self.get(it), it.register() != HOST);
        let subject = self.subject_in_frame(count.into(), value);
        let must_hold = matches!(self.top().routine.code.get(self.top().position + 1), Some(Quick::Passed { .. }));
        let answer = |this: &mut Self, holds: bool| {
            this.set(at, Truth::Known(holds).into());
            this.go_to(this.top().position + 1 + usize::from(holds && must_hold))
        };
        let is_exempt = if has_it { self.has_tag(value, only(tag::NOTHING)) } else { Truth::Known(false) };
        self.split(is_exempt, |this, is_exempt| {
            if is_exempt {
                return answer(this, true);
            }
            if !is_condition(part) || this.seen(|seen| seen.has_called) {
                let arguments: Vec<Datum> =
                    subject.registers[1..].iter().copied().chain(has_it.then_some(value)).collect();
                return this.call_with(
                    part,
                    (at.register(), at.register()),
                    [subject.callee, subject.registers[0]],
                    &arguments,
                );
            }
            for (paths, holds) in this.ends_of(part, &subject, must_hold).into_iter().zip([false, true]) {
                for path in paths {
                    this.at = path;
                    _ = answer(this, holds);
                }
            }
            Err(Ended)
        })
    }
}
