//! Going into native code, and from there back into the interpreter for one instruction or one call.

use super::units::Entry;
use crate::compile::Op;
use crate::runtime::{Frame, Instruction, Outcome, Quick, Value};
use crate::vm::Vm;
use crate::vm::dispatch::Leave;
use crate::vm::driver::callback::is_in_invariant;

/// What native code gives its caller. After [`LEFT`], the VM's stack is whole, and every caller leaves in turn.
pub const WENT_ON: usize = 0;
pub const WENT_ELSEWHERE: usize = 1;
pub const LEFT: usize = 2;

/// How many values native code can hand to Rust at once.
pub const SPARE_VALUES: usize = 128;

/// The machine stack that native calls may take, and that which must be left below them for a full instruction.
const MACHINE_STACK: usize = 192 << 10;
const STACK_RESERVE: usize = 512 << 10;

/// A callee that has no native code is stepped through for this long, and then left to the handlers.
const LONGEST_ERRAND: usize = 400;

/// Native code counts its steps at the start of each loop and routine, so the interpreter takes the last few before a limit.
const LAST_STEPS: i64 = 400;

/// What native code reads and writes in the VM.
#[repr(C)]
pub struct Context<'gc> {
    /// No native code pushes a frame past this one.
    pub last_frame: *mut Frame<'gc>,
    /// These two do not change while native code runs.
    pub is_in_invariant: usize,
    pub has_waiting_calls: usize,
    /// Where the frames and the registers were when native code was entered.
    pub first_frame: *mut Frame<'gc>,
    pub first_register: *mut Value<'gc>,
    /// The steps that were taken from the burst to make native code leave for a collection.
    pub withheld: i64,
    pub spare: [[u64; 2]; SPARE_VALUES],
}

impl Default for Context<'_> {
    fn default() -> Self {
        let (frame, register) = (std::ptr::null_mut(), std::ptr::null_mut());
        Context {
            last_frame: frame,
            is_in_invariant: 0,
            has_waiting_calls: 0,
            first_frame: frame,
            first_register: register,
            withheld: 0,
            spare: [[0; 2]; SPARE_VALUES],
        }
    }
}

#[derive(Default)]
pub struct Stepped {
    pub was_slow: bool,
    /// It has come to the start of a routine or a loop that has native code.
    pub is_at_native_code: bool,
    /// The driver has to look at the VM before anything else runs.
    pub must_pause: bool,
}

impl<'gc> Vm<'gc> {
    /// Runs the next instruction. Its steps come out of the burst.
    pub(super) fn single_step(&mut self, is_below_native_code: bool) -> Outcome<Stepped> {
        let Frame { routine, pc, .. } = self.stack.frame();
        let position = routine.position_of(pc);
        self.optimizer.prepare(&self.heap, routine);
        self.optimizer.unfuse(routine, position);
        match self.dispatch_one() {
            Leave::Stopped => self.dispatch.take_stop().map(|()| Stepped::default()),
            // A throw reads the whole stack, which native code has yet to complete.
            Leave::Step
                if is_below_native_code
                    && matches!(routine.instruction(position), Instruction::Op(_, Op::Throw { .. })) =>
            {
                self.stack.frame_mut().pc = pc;
                Ok(Stepped { must_pause: true, ..Stepped::default() })
            }
            Leave::Step => {
                let (fuel, bounds) = (self.budget.fuel(), (self.stack.frames.as_ptr(), self.stack.end()));
                let outcome = self.step_in_full();
                self.dispatch.burst -= fuel - self.budget.fuel();
                self.budget.burn(self.budget.fuel() - fuel);
                let has_moved =
                    bounds != (self.stack.frames.as_ptr(), self.stack.end()) || self.stack.frames.is_empty();
                let must_pause = has_moved
                    || self.callbacks.must_restart()
                    || self.dispatch.burst < 0
                    || self.heap.is_collection_due();
                outcome.map(|()| Stepped { was_slow: true, is_at_native_code: false, must_pause })
            }
            leave => Ok(Stepped {
                was_slow: false,
                is_at_native_code: leave == Leave::Native,
                must_pause: leave == Leave::Pause,
            }),
        }
    }

    /// The running frame has come to the start of a routine or a loop that has native code.
    pub(in crate::vm) fn run_native(&mut self) -> Outcome<()> {
        self.discard_stale_code();
        let frame = self.stack.frame();
        let Some(entry) = self.jit.units.entry(frame.routine, frame.routine.position_of(frame.pc)) else {
            return Ok(());
        };
        let fuel = self.budget.fuel() - if self.budget.is_in_last_slice() { LAST_STEPS } else { 0 };
        if fuel < 0 || !self.stack.make_room_ahead(&self.heap, entry.registers, entry.frames) {
            return Ok(());
        }
        self.begin_burst(fuel);
        let (key, errands) =
            ((std::ptr::from_ref(frame.routine).addr(), frame.routine.position_of(frame.pc)), self.jit.errands);
        let (depth, first_frame) = (self.stack.frames.len(), self.stack.frames.as_mut_ptr());
        let nested = (MACHINE_STACK / self.jit.units.largest_machine_frame()).max(entry.frames);
        let (frame, context) = (first_frame.wrapping_add(depth - 1), &mut self.jit.context);
        (context.first_frame, context.first_register) = (first_frame, self.stack.start());
        context.last_frame = self.dispatch.last_frame.min(frame.wrapping_add(nested));
        context.is_in_invariant = is_in_invariant(&self.stack).into();
        context.has_waiting_calls = self.fibers.tasks.lines.is_in_use.into();
        // SAFETY: the code was compiled for this position of this routine, and nothing that it assumes has ended.
        let status = stacker::maybe_grow(MACHINE_STACK + STACK_RESERVE, 4 * STACK_RESERVE, || unsafe {
            entry.call(self, frame)
        });
        if status == WENT_ON {
            // SAFETY: the routine has returned, and the frames below it are as they were.
            unsafe { self.stack.frames.set_len(depth - 1) };
        }
        let steps = fuel - self.dispatch.burst - std::mem::take(&mut self.jit.context.withheld);
        self.budget.burn(steps);
        self.learn_from_exit();
        if self.jit.errands != errands {
            self.weigh_errands(key, steps, self.jit.errands.wrapping_sub(errands));
        }
        self.dispatch.take_stop()
    }

    /// Steps on until `frame` is on top again, and gives whether native code can go on from there.
    ///
    /// # Safety
    /// `frame` is that of native code that is running, and the stack's length is right.
    unsafe fn step_until_back(&mut self, frame: *mut Frame<'gc>) -> bool {
        // SAFETY: the frames have not moved since native code was entered.
        let depth = unsafe { frame.offset_from_unsigned(self.jit.context.first_frame) } + 1;
        for _ in 0..LONGEST_ERRAND {
            let stepped = match self.single_step(true) {
                Ok(stepped) if !stepped.must_pause && !self.optimizer.native_is_stale => stepped,
                other => {
                    self.dispatch.stopped = other.err();
                    return false;
                }
            };
            let is_at_start = |top: &Frame| top.routine.code.native_entry.get() != 0 && top.pc == top.routine.start();
            if self.stack.frames.len() > depth
                && (stepped.is_at_native_code || self.stack.frames.last().is_some_and(is_at_start))
            {
                let (top, last) = (self.stack.frame(), self.stack.frames.len() - 1);
                if stacker::remaining_stack().is_some_and(|bytes| bytes < MACHINE_STACK + STACK_RESERVE / 2) {
                    return false;
                }
                if let Some(entry) = self.jit.units.entry(top.routine, top.routine.position_of(top.pc)) {
                    // SAFETY: as in `run_native`. The code itself checks that there is room.
                    if unsafe { entry.call(self, self.jit.context.first_frame.add(last)) } != WENT_ON {
                        return false;
                    }
                    // SAFETY: that frame has returned.
                    unsafe { self.stack.frames.set_len(last) };
                }
            }
            if self.stack.frames.len() <= depth {
                return self.stack.frames.len() == depth;
            }
            if self.jit.count_errand(self.stack.frame()) {
                break;
            }
        }
        false
    }

    /// # Safety
    /// `frame` and all below it have been written.
    pub(super) unsafe fn make_top(&mut self, frame: *mut Frame<'gc>) {
        // SAFETY: as the caller promises.
        unsafe { self.stack.frames.set_len(frame.offset_from_unsigned(self.jit.context.first_frame) + 1) };
    }
}

impl Entry {
    /// # Safety
    /// `frame` is the top frame, and is at the position that the code was compiled for.
    unsafe fn call<'gc>(self, vm: &mut Vm<'gc>, frame: *mut Frame<'gc>) -> usize {
        type Code<'gc> = unsafe extern "C" fn(*mut Vm<'gc>, *mut Frame<'gc>, *mut Value<'gc>) -> usize;
        // SAFETY: every unit has this signature.
        unsafe { std::mem::transmute::<usize, Code<'gc>>(self.address)(vm, frame, (*frame).base) }
    }
}

/// Has the interpreter carry out the instruction that `frame` is at, and says where that has led.
pub unsafe extern "C" fn carry_out<'gc>(
    vm: &mut Vm<'gc>,
    frame: *mut Frame<'gc>,
    elsewhere: *const Quick<'gc>,
) -> usize {
    // SAFETY: native code has written its frames, and they do not move unless it is to leave.
    unsafe {
        let own = (*frame).pc;
        vm.make_top(frame);
        while vm.step_until_back(frame) {
            match (*frame).pc {
                pc if pc == own.add(1) => return WENT_ON,
                pc if pc == elsewhere => return WENT_ELSEWHERE,
                // An interpolation starts again after each `to_string`.
                pc if pc == own => {}
                _ => break,
            }
        }
    }
    LEFT
}

/// What native code calls in place of a routine that has none.
pub unsafe extern "C" fn interpret_call<'gc>(vm: &mut Vm<'gc>, frame: *mut Frame<'gc>) -> usize {
    // SAFETY: the caller has written its frames, and this one's routine and base.
    unsafe {
        ((*frame).pc, (*frame).result) = ((*frame).routine.start(), 0.into());
        vm.make_top(frame);
        if !vm.jit.wants_to_watch()
            && vm.dispatch.burst >= 0
            && frame <= vm.jit.context.last_frame
            && vm.step_until_back(frame.sub(1))
        {
            WENT_ON
        } else {
            LEFT
        }
    }
}
