//! Entering a callee that has been found: putting its arguments in place, and choosing whether to inline it.

use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, Reg};
use crate::runtime::{ANSWER, Convention, Formula, Glue, Register, Role, Routine, Sequel, Shape, tag};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::translate::state::{Area, Held};
use crate::vm::jit::translate::values::{Bits, Datum, NUMBERS, TRUTHY, only};
use crate::vm::jit::translate::{BUDGET, Go, Translator};

/// A callee with no more instructions than this takes less code inlined than called.
const TINY: usize = 10;

const LARGEST_INLINED: usize = 40;

/// The same, where inlining may save allocating an argument.
const LARGEST_SAVING: usize = 120;

const LARGEST_RECURSIVE: usize = 24;

const DEEPEST: usize = 14;

#[derive(Clone, Copy)]
pub struct Target<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub start: usize,
    /// A method does not read it.
    pub callee: Option<Datum>,
    pub host: Datum,
    /// The host's shape, if its invariants are to be checked afterwards.
    pub guarded: Option<&'gc Shape<'gc>>,
}

impl<'gc> Target<'gc> {
    pub fn new(routine: &'gc Routine<'gc>, callee: Option<Datum>, host: Datum) -> Target<'gc> {
        Target { routine, start: 0, callee, host, guarded: None }
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn can_inline(&self, routine: &'gc Routine<'gc>, start: usize) -> bool {
        let has_run = self.profiles.get(routine).is_some_and(|profile| profile.seen.borrow()[start].runs > 0);
        has_run && self.frames.len() < DEEPEST && self.translated < 3 * BUDGET
    }

    pub(super) fn is_worth_inlining(&self, routine: &'gc Routine<'gc>, passed: &[Datum]) -> bool {
        let Some(profile) = self.profiles.get(routine) else { return false };
        let saves_allocating = passed.iter().any(|datum| matches!(self.known(datum.bits), Bits::Unbuilt(_)));
        let versions = routine
            .plan
            .glue
            .iter()
            .filter_map(|glue| if let Glue::Become { version, .. } = glue { Some(*version) } else { None });
        let followers = versions.chain(routine.plan.next_body).filter_map(|next| self.profiles.get(next));
        if followers.clone().any(|next| self.frames.iter().any(|frame| std::ptr::eq(frame.routine, next.routine))) {
            return false;
        }
        let (size, is_hot) =
            (followers.fold(profile.size(), |size, next| size + next.size()), self.weight() >= self.least_hot_weight);
        // Beside the passes of a loop, one call costs little.
        let is_worth_it = saves_allocating && size <= LARGEST_SAVING
            || is_hot && size <= LARGEST_INLINED && !profile.loops_for_long();
        match self.frames.iter().filter(|frame| std::ptr::eq(frame.routine, routine)).count() {
            0 => size <= TINY || is_worth_it && self.translated + size <= BUDGET,
            1 => is_hot && size <= LARGEST_RECURSIVE && self.translated + size <= BUDGET / 8,
            _ => false,
        }
    }

    /// Calls a routine that takes these arguments. Its callee goes in the register with the index `at`.
    pub(super) fn enter(&mut self, target: Target<'gc>, (at, to): (usize, Reg), arguments: &[Datum]) -> Go {
        let Target { routine, start, callee, host, .. } = target;
        let is_inlined = self.can_inline(routine, start)
            && (start > 0 && routine.plan.role == Role::Constructor
                || self.is_worth_inlining(routine, &[arguments, &[host], callee.as_slice()].concat()));
        let (mut placed, mut base) = (arguments.to_vec(), at + 1);
        match routine.plan.convention {
            Convention::Parameters { fixed, has_rest, .. } => {
                let rest = has_rest.then(|| self.new_array(&arguments[fixed.min(arguments.len())..]));
                placed.resize(fixed, Datum::bare(tag::UNDEFINED));
                placed.extend(rest);
            }
            _ => {
                const _: () = assert!(ARG_COUNT == 1 && ASSIGNED_ARGS == 2);
                base += arguments.len() + 2;
                placed.extend([callee.unwrap_or(Datum::NOTHING), host, Datum::int(arguments.len()), Datum::int(0_i64)]);
            }
        }
        self.at.state.registers.truncate(at + 2 + arguments.len().min(placed.len()));
        match callee {
            Some(callee) => self.write(at, callee),
            None => self.at.state.hold(at, Held::default()),
        }
        (at + 1..).zip([host].into_iter().chain(placed)).for_each(|(index, datum)| self.write(index, datum));
        self.at.state.steps += 1;
        if !is_inlined {
            return self.call_out(routine, (at, base), to);
        }
        let frame = self.activation(routine, (at, base), start);
        self.inline(frame, to, |_| Ok(()))
    }

    /// `at` is the register that takes the callee.
    pub(super) fn call_with(
        &mut self,
        routine: &'gc Routine<'gc>,
        (at, to): (Reg, Reg),
        [callee, host]: [Datum; 2],
        arguments: &[Datum],
    ) -> Go {
        self.enter(Target::new(routine, Some(callee), host), (self.index(at), to), arguments)
    }

    /// Makes the call from a frame of `sequel`, on the same base.
    pub(super) fn enter_with(
        &mut self,
        sequel: &'gc Routine<'gc>,
        target: Target<'gc>,
        (at, to): (usize, Reg),
        arguments: &[Datum],
    ) -> Go {
        let mut frame = self.activation(sequel, (at, at + 1), 0);
        frame.host_shape = target.guarded;
        self.inline(frame, to, |this| this.enter(target, (at, ANSWER), arguments))
    }

    /// Computes a slot whose value has been put off.
    pub(super) fn fill(&mut self, to: Register, (object, slot): (Bits, usize), formula: Formula<'gc>) -> Go {
        let Formula { routine, wanted, sequel } = formula;
        let start = wanted.map_or(0, |(_, entry)| routine.plan.glue.len() + entry as usize);
        let argument = wanted.map(|(declaration, _)| Datum::int(declaration));
        let may_inline = self.can_inline(routine, start) && self.frames.len() + 1 < DEEPEST;
        if routine.arity != u32::from(wanted.is_some()) || start > 0 && !may_inline {
            return self.hand_over();
        }
        self.guard_no_waiting_calls()?;
        self.put(Area::Slot(slot), object, Datum::bare(tag::COMPUTING));
        let target = Target { start, ..Target::new(routine, Some(Datum::NOTHING), Datum::new(tag::OBJECT, object)) };
        self.enter_with(sequel, target, (self.index(self.above()), to.register()), argument.as_slice())
    }

    pub(super) fn end_sequel(&mut self, sequel: Sequel) -> Go {
        let (host, answer) = (self.host(), self.get(ANSWER));
        let holds = match (sequel, self.top().host_shape) {
            (Sequel::KeepInvariants, Some(shape)) => {
                self.guard_shape(host, shape)?;
                self.require_invariants(host.bits, shape)?;
                return self.give(answer);
            }
            (Sequel::Fill(slot), _) => {
                self.guard_own_slot(slot, only(tag::COMPUTING))?;
                self.put(Area::Slot(slot as usize), host.bits, answer);
                return self.give(answer);
            }
            (Sequel::Compare(op @ (BinaryOp::Equal | BinaryOp::NotEqual), _), _) => {
                self.has_tag(answer, TRUTHY).is(op == BinaryOp::Equal)
            }
            (Sequel::Compare(op, _), _) => {
                let answer = self.expect(answer, self.seen_tags()[0], NUMBERS)?;
                self.compare_numbers(op, [answer, Datum::int(0_i64)])?
            }
            _ => return self.stop(),
        };
        self.give(holds.into())
    }

    /// Runs a constructor or a builder, whose register 1 says that no single definition is wanted.
    pub(super) fn construct(&mut self, routine: &'gc Routine<'gc>, (at, to): (Reg, Reg), host: Datum) -> Go {
        let (at, is_inlined) =
            (self.index(at), self.can_inline(routine, 0) && self.is_worth_inlining(routine, &[host]));
        self.at.state.registers.truncate(at);
        (at..).zip([Datum::NOTHING, host, Datum::NOTHING]).for_each(|(index, datum)| self.write(index, datum));
        self.at.state.steps += 1;
        if !is_inlined {
            return self.call_out(routine, (at, at + 1), to);
        }
        let frame = self.activation(routine, (at, at + 1), 0);
        self.inline(frame, to, |_| Ok(()))
    }
}
