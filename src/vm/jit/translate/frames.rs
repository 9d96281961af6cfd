//! The frames of native code: entering one that is inlined, and returning from it.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::mem::offset_of;
use std::ops::Range;
use std::rc::Rc;

use cranelift_codegen::ir::{InstBuilder, Opcode};
use rustc_hash::FxBuildHasher;

use super::emit::Place;
use super::loops::Header;
use super::paths::Path;
use super::values::{Datum, only};
use super::{Ended, Go, Translator};
use crate::compile::{ASSIGNED_ARGS, HOST, Op, Reg};
use crate::narrow::narrow;
use crate::runtime::{Convention, Frame, Instruction, Routine, Sequel, Shape, tag};
use crate::vm::jit::exits::Inlined;
use crate::vm::jit::flow::always_live;
use crate::vm::jit::profile::{Profile, Seen};
use crate::vm::jit::run::WENT_ON;
use crate::vm::jit::support;

pub struct Activation<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub profile: Rc<Profile<'gc>>,
    /// The index of its register 0, and of the lowest that it uses: its callee, or the base of an `args` call.
    pub base: usize,
    pub floor: usize,
    pub position: usize,
    /// Where the result of its call goes.
    pub result: Reg,
    /// The loop that is being compiled, if the rest of the routine is not.
    pub bounds: Option<Range<usize>>,
    /// By rank, the positions that paths have come to, and the last that was translated.
    pub waiting: BTreeMap<(usize, usize), (usize, Vec<Path<'gc>>)>,
    pub reached: (usize, usize),
    pub headers: Vec<Header<'gc>>,
    pub returns: Vec<(Path<'gc>, Datum)>,
    /// The same in each round of translating.
    pub identity: u64,
    /// What one run in its profile counts as, where a pass through the whole code is 1.
    pub weight: f64,
    /// For a sequel, the shape that its host had when it was called.
    pub host_shape: Option<&'gc Shape<'gc>>,
}

impl<'gc> Activation<'gc> {
    pub fn resumes_at(&self) -> usize {
        if self.routine.sequel().is_some() { 0 } else { self.position + 1 }
    }

    pub fn as_waiting(&self) -> Inlined<'gc> {
        Inlined { routine: self.routine, base: self.base, position: self.resumes_at(), result: self.result }
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub fn top(&self) -> &Activation<'gc> {
        self.frames.last().expect("there is a frame")
    }

    pub fn top_mut(&mut self) -> &mut Activation<'gc> {
        self.frames.last_mut().expect("there is a frame")
    }

    pub fn seen<T>(&self, read: impl FnOnce(&Seen<'gc>) -> T) -> T {
        read(&self.top().profile.seen.borrow()[self.top().position])
    }

    /// The instruction that answers for a failed guard, with what has been learnt of it. A sequel is part of its caller's.
    pub fn blamed(&self) -> (&'gc Routine<'gc>, usize, u32) {
        let frame = self.frames.iter().rfind(|frame| frame.routine.sequel().is_none()).unwrap_or(self.top());
        (frame.routine, frame.position, frame.profile.seen.borrow()[frame.position].lessons)
    }

    /// How often the running instruction runs, for one pass through the whole code.
    pub fn weight(&self) -> f64 {
        self.share
            * self.top().weight
            * if self.top().routine.sequel().is_some() { 1.0 } else { self.seen(|seen| seen.runs).into() }
    }

    pub fn index(&self, register: Reg) -> usize {
        self.top().base + usize::from(register)
    }

    pub fn live_registers(&self, is_waiting: bool) -> Vec<usize> {
        let mut live = Vec::new();
        for (depth, frame) in self.frames.iter().enumerate() {
            let (callee, flow) = (self.frames.get(depth + 1), frame.profile.flow());
            let end = callee.map_or(frame.base + frame.routine.frame_size as usize, |callee| callee.floor);
            live.extend((frame.floor..end).filter(|index| match index.checked_sub(frame.base) {
                None => true,
                Some(register) if callee.is_some() || is_waiting => flow.is_live_across(frame.position, register),
                Some(register) => flow.is_live_before(frame.position, register),
            }));
        }
        live
    }

    pub fn activation(
        &mut self,
        routine: &'gc Routine<'gc>,
        (floor, base): (usize, usize),
        start: usize,
    ) -> Activation<'gc> {
        let profile = self.profiles.of(routine);
        routine.code.is_in_native_code.set(true);
        self.make_room(routine.frame_size as usize, base);
        let runs = if routine.sequel().is_some() { 1 } else { profile.seen.borrow()[start].runs.max(1) };
        let (weight, caller) =
            self.frames.last().map_or((1.0, (0, 0)), |top| (self.weight(), (top.identity, top.position)));
        Activation {
            routine,
            profile,
            base,
            floor,
            position: start,
            result: HOST,
            bounds: None,
            waiting: BTreeMap::new(),
            reached: (0, 0),
            headers: Vec::new(),
            returns: Vec::new(),
            identity: FxBuildHasher.hash_one((caller, std::ptr::from_ref(routine).addr())),
            weight: weight / f64::from(runs),
            host_shape: None,
        }
    }

    pub fn make_room(&mut self, size: usize, base: usize) {
        self.registers = self.registers.max(base + size);
        self.depth = self.depth.max(self.frames.len());
    }

    /// Translates all of `frame`, from where `begin` leaves it, as the running frame.
    pub fn run_frame(&mut self, frame: Activation<'gc>, begin: impl FnOnce(&mut Self) -> Go) -> Activation<'gc> {
        let (start, share) = (frame.position, std::mem::replace(&mut self.share, 1.0));
        self.frames.push(frame);
        _ = begin(self).and_then(|()| self.wait_at(start));
        self.translate_waiting();
        self.share = share;
        self.frames.pop().expect("it was pushed")
    }

    /// Runs `frame` as a callee of the running instruction, which ends with that.
    pub fn inline(&mut self, frame: Activation<'gc>, to: Reg, begin: impl FnOnce(&mut Self) -> Go) -> Go {
        self.top_mut().result = to;
        let mut callee = self.run_frame(frame, begin);
        for (path, value) in std::mem::take(&mut callee.returns) {
            self.at = path;
            self.at.state.written_frames = self.at.state.written_frames.min(self.frames.len() - 1);
            _ = self.take_result(&callee, value, to);
        }
        Err(Ended)
    }

    /// Where the running call goes if a callee whose arguments start above `floor` assigns to one, with its base.
    pub fn write_back(&self, floor: usize) -> Option<(usize, Reg)> {
        let Instruction::Op(proto, Op::Call { site }) = self.instruction() else { return None };
        let site = &proto.calls[site as usize];
        Some((self.position_of(site.write_back?), site.base)).filter(|_| self.index(site.base) == floor)
    }

    fn take_result(&mut self, callee: &Activation<'gc>, value: Datum, to: Reg) -> Go {
        if let (Convention::Args, Some((stores, base))) =
            (&callee.routine.plan.convention, self.write_back(callee.floor))
        {
            let assigned = self.read(callee.base + usize::from(ASSIGNED_ARGS));
            let assigned = self.trusted(assigned, tag::INT);
            let is_kept = self.equals(assigned, 0_i64);
            let [kept, changed] = self.fork(is_kept);
            if let Some(changed) = changed {
                self.at = changed;
                self.at.state.registers.truncate(callee.base - 1);
                self.set(base, value);
                self.set(base + 1, Datum::int(assigned));
                _ = self.go_to(stores);
            }
            self.at = kept.ok_or(Ended)?;
        }
        // The host stays, for a sequel and for the end of a `new`.
        self.at.state.registers.truncate(callee.floor + 2);
        if let Some(Sequel::Compare(_, Some((when, offset)))) = callee.routine.sequel() {
            let (holds, target) = (self.has_tag(value, only(tag::TRUE)), self.position_after(offset));
            return self.split(holds.is(when), |this, jumps| if jumps { this.go_to(target) } else { Ok(()) });
        }
        self.set(to, value);
        self.resume()
    }

    pub fn resume(&mut self) -> Go {
        if self.top().routine.sequel().is_some() { self.wait_at(0) } else { self.go_to(self.top().position + 1) }
    }

    /// The running frame goes on as `routine`.
    pub fn go_on_as(&mut self, routine: &'gc Routine<'gc>) -> Go {
        let (floor, base) = (self.top().floor, self.top().base);
        let frame = self.activation(routine, (floor, base), 0);
        let mut before = self.frames.pop().expect("there is a frame");
        before.returns.append(&mut self.run_frame(frame, |_| Ok(())).returns);
        self.frames.push(before);
        Err(Ended)
    }

    pub fn give(&mut self, value: Datum) -> Go {
        if self.frames.len() > 1 {
            let path = self.take_path();
            self.top_mut().returns.push((path, value));
            return Err(Ended);
        }
        let (value, caller) = (self.real(value), Place(self.frame.into(), -narrow::<_, i32>(size_of::<Frame>())));
        if let Convention::Args = self.top().routine.plan.convention {
            always_live(self.top().routine).for_each(|register| self.flush(self.index(register)));
            let assigned = self.get(ASSIGNED_ARGS);
            let is_kept = self.equals(assigned.bits, 0_i64);
            self.unless(is_kept, |this| {
                let caller = this.address(caller);
                this.call(support::write_back as *const (), &[caller, this.base.into()]);
                Ok(())
            })?;
        }
        let (base, words) =
            (self.load(caller.plus(offset_of!(Frame, base)), 8), self.load(caller.plus(offset_of!(Frame, result)), 2));
        let distance = self.compute(Opcode::Ishl, words, 3_i64);
        let place = self.compute(Opcode::Iadd, base, distance);
        self.store_datum(Place::new(place, 0), value, None);
        self.count_steps(0);
        let status = self.word(WENT_ON);
        self.ins().return_(&[status]);
        Err(Ended)
    }
}
