//! Calling code that is not inlined, and handing an instruction to the interpreter.

use super::emit::Place;
use super::forms::Site;
use super::state::Held;
use super::values::{Bits, Datum, Truth, only};
use super::{Go, Translator};
use crate::compile::{Op, Reg, WANTED};
use crate::narrow::narrow;
use crate::runtime::QuickCode;
use crate::runtime::{Convention, Frame, Glue, Instruction, Role, Routine, Stack, tag};
use crate::vm::Vm;
use crate::vm::jit::exits::{Cause, Inlined};
use crate::vm::jit::flow::{always_live, effects};
use crate::vm::jit::profile::Seen;
use crate::vm::jit::run::{LEFT, WENT_ON, carry_out, interpret_call};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData};
use std::mem::offset_of;

/// The registers that a function may have, to be called where it is not known which it is.
const ROOM_FOR_ANY: usize = 64;

impl<'gc> Translator<'_, 'gc> {
    pub fn frame_at(&self, depth: usize) -> Place {
        Place::new(self.frame, depth * size_of::<Frame>())
    }

    pub(super) fn write_routine(&mut self, depth: usize, routine: impl Into<Bits>, base: usize) {
        self.store(self.frame_at(depth).plus(offset_of!(Frame, routine)), routine);
        if depth > 0 {
            let base = self.address(self.home(base));
            self.store(self.frame_at(depth).plus(offset_of!(Frame, base)), base);
        }
    }

    /// Puts the frames on the VM's stack, with the running one about to go on at `position`.
    pub fn write_frames(&mut self, position: usize) {
        let top = self.frames.len() - 1;
        for depth in self.at.state.written_frames.min(top)..=top {
            let Inlined { routine, base, position: next, result } = self.frames[depth].as_waiting();
            if depth > 0 || !std::ptr::eq(routine, self.root.routine) {
                self.write_routine(depth, routine, base);
            }
            let pc = routine.start().wrapping_add(if depth == top { position } else { next });
            self.store(self.frame_at(depth).plus(offset_of!(Frame, pc)), pc);
            let (Place(frame, offset), words) =
                (self.frame_at(depth).plus(offset_of!(Frame, result)), self.word(2 * usize::from(result)));
            let frame = self.word(frame);
            self.ins().istore16(MemFlagsData::trusted(), words, frame, offset);
        }
        self.at.state.written_frames = top;
    }

    /// Calls code that may do anything, and leaves if that has. Unwinding reads the hosts of sequels, and traces count them.
    pub(super) fn call_away(&mut self, function: Bits, arguments: &[Bits]) -> Go<Bits> {
        let sequels: Vec<usize> =
            self.frames.iter().filter(|frame| frame.routine.sequel().is_some()).map(|frame| frame.base).collect();
        let (count, place) = (sequels.len() as i64, self.in_vm(offset_of!(Vm, stack) + offset_of!(Stack, sequels)));
        sequels.into_iter().for_each(|host| self.flush(host));
        self.count_steps(0);
        (count > 0).then(|| self.add_at(place, count));
        let status = self.call(function, arguments);
        (count > 0).then(|| self.add_at(place, -count));
        self.change(|_| true);
        let has_left = self.equals(status, LEFT);
        self.leave_unless(!has_left, Cause::Callee, true)?;
        Ok(status.into())
    }

    /// Calls a function whose routine is known only as the code runs, if that has native code and needs nothing rearranged.
    pub fn call_unknown(&mut self, routine: Bits, [callee, host]: [Datum; 2], site: Site<'gc>) -> Go {
        let (at, has_none) = (self.index(site.base), self.equals(routine, 0_i64));
        self.guard(!has_none)?;
        let arity = self.load(Place::new(routine, offset_of!(Routine, arity)), 4);
        self.guard_equal(arity, i64::from(site.count))?;
        // This much room is checked for at the start.
        let size = self.load(Place::new(routine, offset_of!(Routine, frame_size)), 4);
        let fits = self.test(IntCC::UnsignedLessThan, size, ROOM_FOR_ANY);
        self.guard(fits)?;
        self.at.state.registers.truncate(at + 2 + usize::from(site.count));
        self.write(at, callee);
        self.write(at + 1, host);
        self.at.state.steps += 1;
        self.make_room(ROOM_FOR_ANY, at + 1);
        self.call_through(routine, (at, at + 1), site.to)
    }

    /// A register that the interpreter is about to write. A handler may still want what it holds.
    pub(super) fn release(&mut self, register: Reg) {
        if self.top().profile.flow().is_live_across(self.top().position, register.into()) {
            self.flush(self.index(register));
        }
        self.at.state.hold(self.index(register), Held::default());
    }

    /// Calls `routine` in a frame of its own. Its registers are in place, from `floor` on.
    pub fn call_out(&mut self, routine: &'gc Routine<'gc>, (floor, base): (usize, usize), to: Reg) -> Go {
        self.called.push(routine);
        self.make_room(routine.frame_size as usize, base);
        self.call_through(routine.into(), (floor, base), to)?;
        if let (Convention::Args, Some((stores, _))) = (&routine.plan.convention, self.write_back(floor)) {
            let pc = self.load(self.frame_at(self.frames.len() - 1).plus(offset_of!(Frame, pc)), 8);
            let has_assigned = self.equals(pc, self.top().routine.start().wrapping_add(stores));
            return self
                .split(has_assigned, |this, has_assigned| if has_assigned { this.go_to(stores) } else { Ok(()) });
        }
        self.resume()
    }

    pub(super) fn call_through(&mut self, routine: Bits, (floor, base): (usize, usize), to: Reg) -> Go {
        (floor..self.at.state.registers.len()).for_each(|index| self.flush(index));
        self.costs.calls += self.weight();
        let is_sequel = self.top().routine.sequel().is_some();
        if !is_sequel {
            self.release(to);
        }
        self.at.state.registers.truncate(floor);
        self.top_mut().result = to;
        self.write_frames(self.top().resumes_at());
        self.write_routine(self.frames.len(), routine, base);
        let entry = self.load(Place::new(routine, offset_of!(Routine, code) + offset_of!(QuickCode, native_entry)), 8);
        let has_none = self.equals(entry, 0_i64);
        let entry = self.choose(has_none, interpret_call as *const (), entry);
        let (frame, registers) = (self.address(self.frame_at(self.frames.len())), self.address(self.home(base)));
        self.call_away(entry, &[self.vm.into(), frame, registers]).map(drop)
    }

    /// Leaves the running instruction to the interpreter, and comes back after it if that can be done.
    pub fn hand_over(&mut self) -> Go {
        let (routine, position) = (self.top().routine, self.top().position);
        let all = || (0..narrow(routine.frame_size)).collect();
        let (reads, writes, elsewhere) = match self.instruction() {
            _ if self.seen(Seen::mostly_stops) => return self.stop(),
            Instruction::Op(_, Op::Return { .. } | Op::End | Op::Throw { .. }) => return self.stop(),
            Instruction::Op(proto, op) => {
                let mut effects = effects(proto, op);
                if let Op::Call { site } = op {
                    let site = &proto.calls[site as usize];
                    effects.writes.extend(site.base..site.base + 2 + site.count);
                }
                (effects.reads, effects.writes, effects.target.map(|target| self.position_of(target)))
            }
            Instruction::Glue(Glue::CallPart { .. } | Glue::CallCheck(_)) => (all(), all(), Some(position + 2)),
            Instruction::Glue(
                Glue::Default(_)
                | Glue::CheckParameter(_)
                | Glue::Passed(_)
                | Glue::CheckGuard
                | Glue::Touch
                | Glue::DeferToLine(_)
                | Glue::ImplicitSuperInit
                | Glue::RunConstructor(_)
                | Glue::ForwardArgs(_),
            ) => (all(), all(), None),
            Instruction::Glue(_) => return self.stop(),
        };
        // A constructor that was entered for one definition returns from that definition.
        if routine.plan.role == Role::Constructor
            && matches!(self.instruction(), Instruction::Op(_, Op::Define { .. } | Op::BeginDefine { .. }))
        {
            let wanted = self.get(WANTED);
            let is_whole = self.has_tag(wanted, only(tag::NOTHING));
            self.costs.stops += if is_whole == Truth::Known(false) { self.weight() } else { 0.0 };
            self.leave_unless(is_whole, Cause::End, false)?;
        }
        self.costs.handed_over +=
            self.weight() * self.seen(|seen| 1.0 - f64::from(seen.slow_runs) / f64::from(seen.runs.max(1)) * 0.75);
        (self.top().floor..self.index(always_live(routine).end)).for_each(|index| self.flush(index));
        reads.into_iter().for_each(|register| self.flush(self.index(register)));
        writes.into_iter().for_each(|register| self.release(register));
        if let Instruction::Op(_, Op::SetArg { .. }) = self.instruction() {
            (self.top().floor..self.top().base).for_each(|index| self.at.state.hold(index, Held::default()));
        }
        // What is not live may be used as scratch, and a callee's frame overwrites even what only seems to be.
        let kept = if let Instruction::Op(proto, Op::Call { site }) = self.instruction() {
            proto.calls[site as usize].base
        } else {
            narrow(routine.frame_size)
        };
        let (base, profile) = (self.top().base, self.top().profile.clone());
        for (register, held) in self.at.state.registers.iter_mut().skip(base).enumerate() {
            *held = if profile.flow().is_live_across(position, register) && register < kept.into() {
                *held
            } else {
                Held::default()
            };
        }
        self.write_frames(position);
        let frame = self.address(self.frame_at(self.frames.len() - 1));
        let pc = elsewhere.map_or(std::ptr::null(), |target| routine.start().wrapping_add(target));
        let status = self.call_away((carry_out as *const ()).into(), &[self.vm.into(), frame, pc.into()])?;
        let Some(target) = elsewhere else { return Ok(()) };
        let went_on = self.equals(status, WENT_ON);
        let is_loop_start = matches!(self.instruction(), Instruction::Op(_, Op::EachStart { .. }));
        if is_loop_start {
            return self.begin_each(target);
        }
        self.split(went_on, |this, went_on| if went_on { Ok(()) } else { this.go_to(target) })
    }

    /// Native code ends here.
    pub fn stop(&mut self) -> Go {
        self.costs.stops += self.weight();
        self.leave_unless(Truth::Known(false), Cause::End, false)
    }
}
