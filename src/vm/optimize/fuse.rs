//! Folding reads and writes of the host's members into the arithmetic and comparisons beside them.
//!
//! At the top level of a file every variable is a member, so `total += x` is four instructions where
//! locals would need one. Once code has proved hot, and its names have become slots, the first of
//! such a run is replaced by one that does the whole run. The others stay in place, for jumps into
//! the run and for when the fused one gives up.

use super::{Optimizer, install};
use crate::compile::{Op, Reg};
use crate::runtime::{Object, Quick, Register, Routine, Spot, Value};

/// How far ahead of a hot instruction to look. A longer loop is seen again from further in.
const WINDOW: usize = 256;

struct Fuser<'gc> {
    routine: &'gc Routine<'gc>,
}

impl<'gc> Fuser<'gc> {
    fn is_host(&self, object: gc_arena::Gc<'gc, Object<'gc>>) -> bool {
        let owner = self.routine.plan.scope.and_then(|scope| scope.class.owner.get());
        owner.is_some_and(|owner| gc_arena::Gc::ptr_eq(owner, object))
    }

    /// Whether nothing but the next instruction or two will read what is written to `register` here.
    fn is_temporary(&self, position: usize, register: Register) -> bool {
        let plan = &self.routine.plan;
        let first = plan.proto.and_then(|proto| proto.first_temporaries.get(position.checked_sub(plan.glue.len())?));
        first.is_some_and(|&first| register.register() >= first)
    }

    /// The temporary and the member, if the instruction reads one of the host's.
    fn read_at(&self, position: usize) -> Option<(Reg, Spot)> {
        let (to, slot) = match self.routine.code.get(position)? {
            Quick::GetSelf { to, slot } => (to, slot),
            Quick::GetGlobal { to, slot, object } if self.is_host(object) => (to, slot),
            _ => return None,
        };
        // A fused form cannot compute what has been put off.
        self.routine.plan.scope?.class.linked().formula(slot as usize).is_none().then_some(())?;
        self.is_temporary(position, to).then_some((to.register(), Spot::member(slot)?))
    }

    /// Where a result goes: into the member that the next instruction stores it in, if any number with
    /// the old value's tag would fit there, and nothing else wants the result.
    fn destination(&self, position: usize, to: Register) -> Spot {
        let stored = match self.routine.code.get(position + 1) {
            Some(Quick::SetSelf { value, slot } | Quick::SetSelfTag { value, slot, .. }) => Some((value, slot)),
            Some(Quick::SetGlobal { value, slot, object }) if self.is_host(object) => Some((value, slot)),
            _ => None,
        };
        let is_only_use = |&(value, _): &(Register, u32)| {
            value.register() == to.register()
                && self.is_temporary(position, to)
                && !self.stores_again(position + 2, to.register())
        };
        stored.filter(is_only_use).and_then(|(_, slot)| Spot::member(slot)).unwrap_or(to.into())
    }

    /// `a = b = value` stores one temporary several times.
    fn stores_again(&self, position: usize, register: Reg) -> bool {
        let plan = &self.routine.plan;
        plan.proto.and_then(|proto| proto.ops.get(position - plan.glue.len())).is_some_and(|op| match *op {
            Op::SetName { value, .. }
            | Op::SetMember { value, .. }
            | Op::SetIndex { value, .. }
            | Op::SetArg { value, .. } => value == register,
            Op::SetCell { value, .. } | Op::Fit { value, .. } | Op::Move { from: value, .. } => value == register,
            _ => false,
        })
    }

    /// The instruction that does the `count` reads from `position` on, and the one that uses them.
    fn fused(&self, position: usize, count: usize) -> Option<Quick<'gc>> {
        let reads = [self.read_at(position), (count > 1).then(|| self.read_at(position + 1)).flatten()];
        let (user, unused) = (position + count, std::cell::Cell::new(count.cast_signed()));
        let spot =
            |operand: Register| match reads.iter().flatten().find(|(register, _)| *register == operand.register()) {
                Some(&(_, member)) => {
                    unused.set(unused.get() - 1);
                    member
                }
                None => operand.into(),
            };
        let into = |to: Register| self.destination(user, to);
        let fused = match self.routine.code.get(user)? {
            Quick::Add { to, left, right } => Quick::FusedAdd { to: into(to), left: spot(left), right: spot(right) },
            Quick::Subtract { to, left, right } => {
                Quick::FusedSubtract { to: into(to), left: spot(left), right: spot(right) }
            }
            Quick::Multiply { to, left, right } => {
                Quick::FusedMultiply { to: into(to), left: spot(left), right: spot(right) }
            }
            Quick::AddInt { to, left, right } => Quick::FusedAddInt { to: into(to), left: spot(left), right },
            Quick::MultiplyInt { to, left, right } => Quick::FusedMultiplyInt { to: into(to), left: spot(left), right },
            Quick::MultiplyDouble { to, left, right } => {
                Quick::FusedMultiplyDouble { to: into(to), left: spot(left), right }
            }
            Quick::FloorDivideInt { to, left, right } => {
                Quick::FusedFloorDivideInt { to: into(to), left: spot(left), right }
            }
            Quick::ModuloInt { to, left, right } => Quick::FusedModuloInt { to: into(to), left: spot(left), right },
            Quick::BitAndInt { to, left, right } => Quick::FusedBitAndInt { to: into(to), left: spot(left), right },
            Quick::JumpIfLess { when, left, right, offset } => {
                Quick::FusedJumpIfLess { when, left: spot(left), right: spot(right), offset }
            }
            Quick::JumpIfLessEqual { when, left, right, offset } => {
                Quick::FusedJumpIfLessEqual { when, left: spot(left), right: spot(right), offset }
            }
            Quick::JumpIfBelow { left, offset, bound } => {
                Quick::FusedJumpIfBelow { when: true, left: spot(left), offset, bound }
            }
            Quick::JumpIfNotBelow { left, offset, bound } => {
                Quick::FusedJumpIfBelow { when: false, left: spot(left), offset, bound }
            }
            _ => return None,
        };
        let has_all_reads = reads.iter().flatten().count() == count;
        (unused.get() == 0 && has_all_reads && (count > 0 || fused.stores_ahead())).then_some(fused)
    }

    /// A store into the file's own object, whose test is simple enough to carry in the instruction.
    fn lean_store(&self, position: usize) -> Option<Quick<'gc>> {
        let (value, slot, type_guard) = match self.routine.code.get(position)? {
            Quick::SetGlobalChecked { value, slot, type_guard }
                if type_guard.object.is_some_and(|object| self.is_host(object)) =>
            {
                (value, slot, type_guard)
            }
            Quick::SetSelfChecked { value, slot, type_guard } => (value, slot, type_guard),
            _ => return None,
        };
        let tags = type_guard.as_tags(Value::Int(0)).or_else(|| type_guard.as_tags(0.0.into()));
        let unsigned = type_guard.unsigned_limit().map(|limit| Quick::SetSelfUnsigned { value, slot, limit });
        tags.map(|tags| Quick::SetSelfTag { value, slot, tags }).or(unsigned)
    }
}

impl<'gc> Optimizer<'gc> {
    /// Sees to it that the form at `position` does only its own instruction.
    #[cfg(jit)]
    #[inline]
    pub fn unfuse(&mut self, routine: &'gc Routine<'gc>, position: usize) {
        if routine.code.get(position).is_some_and(|form| form.spots().is_some()) {
            install(routine, position, routine.code.unfused(position));
            routine.code.fused_from.borrow_mut().clear();
        }
    }

    /// Called now and then as code runs, so that it comes soonest to the code that runs most.
    ///
    /// A fused form assumes what its parts do, and is taken back with any of them.
    pub fn fuse_ahead(&mut self, routine: &'gc Routine<'gc>, start: usize) {
        let (code, mut fused_from) = (&routine.code, routine.code.fused_from.borrow_mut());
        // The library's methods of arrays have no object in register 0.
        if fused_from.contains(&start) || routine.plan.proto.is_some_and(|proto| proto.source.is_library()) {
            return;
        }
        fused_from.push(start);
        let fuser = Fuser { routine };
        // An instruction that has been rewritten twice has missed, and would only miss again.
        let window = (start..start + WINDOW).filter(|&at| code.rewrites.get(at).is_some_and(|count| count.get() <= 1));
        for position in window.clone() {
            fuser.lean_store(position).into_iter().for_each(|form| install(routine, position, form));
        }
        for position in window {
            let counts = if fuser.read_at(position).is_some() { &[2, 1][..] } else { &[0] };
            let fused = counts.iter().find_map(|&count| fuser.fused(position, count));
            fused.into_iter().for_each(|form| install(routine, position, form));
        }
    }
}
