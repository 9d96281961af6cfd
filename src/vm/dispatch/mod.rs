//! Running quick instructions.
//!
//! Each has a small function, its handler, which ends by calling the next one's. An optimized build
//! turns those calls into jumps, so the program counter, the registers' base and the top frame stay
//! in machine registers. In any other build a handler returns to a loop instead. Anything that is not
//! a common case leaves for the full instruction.
//!
//! **It owns** the table of handlers. It reads quick forms and caches, and writes none.
//!
//! **It may touch** `heap`, `stack`, `dispatch`, `optimizer`, `jit`, `fibers`, `classes` and `budget`.
//!
//! **What must stay true** is what the `unsafe` here rests on. Debug builds and the fuzzer verify the bytecode
//! and every form against it.
//!
//! - A frame is pushed only when all its registers lie within the stack, and the compiler uses no others.
//! - A routine runs only with a host whose lineage starts with the routine's own class, so every slot
//!   and layer that was resolved in that class exists. The exception is a method of arrays, which is
//!   written in a file, and a file's routines never reach their object through register 0.
//! - Jumps stay within their routine, and every routine ends by leaving.

#![allow(unsafe_op_in_unsafe_fn, reason = "nearly every line reads a register through a pointer")]

/// Defines the handlers of some instructions. Each body runs with `$cpu`, and may leave with `?`.
macro_rules! handlers {
    ($cpu:ident; $($name:ident $({ $($fields:tt)* })? => $body:expr,)*) => {
        pub fn handler(quick: &Quick) -> Option<[super::FormHandler; 2]> {
            match quick {
                $(Quick::$name { .. } => {
                    #[allow(non_snake_case, reason = "a profile shows the instruction's name")]
                    #[inline(never)]
                    unsafe fn $name<'gc, const IS_LEAN: bool>(
                        vm: &mut Vm<'gc>,
                        pc: *const Quick<'gc>,
                        base: *mut Value<'gc>,
                        frame: *mut crate::runtime::Frame<'gc>,
                    ) -> super::Leave {
                        #[inline(always)]
                        unsafe fn run<'gc>($cpu: &mut Cpu<'_, 'gc>) -> Flow {
                            let Quick::$name $({ $($fields)* })? = *$cpu.pc.sub(1) else {
                                std::hint::unreachable_unchecked()
                            };
                            $body;
                            Ok(())
                        }
                        let mut cpu = Cpu { vm, pc: pc.add(1), base, frame, is_lean: IS_LEAN };
                        match run(&mut cpu) {
                            Ok(()) if !IS_LEAN && cpu.vm.dispatch.is_stepping => super::leave(cpu.vm, cpu.pc, super::Leave::Next, cpu.frame),
                            Ok(()) => cpu.next(),
                            Err(super::Leave::Rare) if IS_LEAN => $name::<false>(cpu.vm, pc, base, frame),
                            Err(reason) => super::leave(cpu.vm, cpu.pc, reason, cpu.frame),
                        }
                    }
                    Some([$name::<{ cfg!(threaded) }>, $name::<false>])
                })*
                _ => None,
            }
        }
    };
}

/// What a value holds, if it is of that kind. Otherwise the full instruction takes over.
macro_rules! expect {
    ($kind:ident, $value:expr) => {
        match $value {
            Value::$kind(inner) => inner,
            _ => return Err(super::Leave::Step),
        }
    };
}

mod access;
mod arranged;
mod building;
mod calls;
mod compute;
mod control;
mod cpu;
mod fibers;
mod fused;
pub mod helpers;
mod sequels;

use crate::runtime::{Frame, Outcome, Quick, Stop, Value};
use crate::vm::Vm;

/// Handlers return to the loop after this many calls and loop passes. Should a compiler fail to make
/// one of their calls a jump, this bounds the machine's stack.
const BURST: i64 = 250;

/// Why the handlers stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leave {
    /// The instruction before the top frame's `pc` has to be carried out in full.
    Step,
    /// The fuel is used up, or a collection is due.
    Pause,
    /// The native function that the instruction called gave no value, and [`Dispatch::take_stop`] says why.
    Stopped,
    /// The top frame is at the start of a routine or a loop that has native code.
    Native,
    /// Nothing is the matter, and the loop is to call the next handler.
    Next,
    /// Only between the two copies of a handler: see [`cpu::Cpu::rare`].
    Rare,
}

pub type FormHandler = for<'gc> unsafe fn(&mut Vm<'gc>, *const Quick<'gc>, *mut Value<'gc>, *mut Frame<'gc>) -> Leave;

/// What the handlers keep in the VM.
pub struct Dispatch<'gc> {
    /// By tag.
    handlers: [FormHandler; 256],
    /// The handlers' other copies, which can stop after one instruction.
    #[cfg(jit)]
    steppers: [Option<FormHandler>; 256],
    is_stepping: bool,
    pub burst: i64,
    /// The steps since the last full burst. Bursts end by this count, so code that often leaves the handlers is found hot too.
    unsampled: i64,
    /// The bounds of the running stack, which do not change while handlers run.
    pub last_frame: *mut Frame<'gc>,
    pub stack_end: *mut Value<'gc>,
    /// Room to put an interpolated string together in.
    text: String,
    /// Why a native function that a handler called gave no value.
    pub stopped: Option<Stop>,
}

impl Default for Dispatch<'_> {
    fn default() -> Self {
        Dispatch {
            handlers: [find; 256],
            #[cfg(jit)]
            steppers: [None; 256],
            is_stepping: false,
            burst: 0,
            unsampled: 0,
            last_frame: std::ptr::null_mut(),
            stack_end: std::ptr::null_mut(),
            text: String::new(),
            stopped: None,
        }
    }
}

impl Dispatch<'_> {
    pub fn take_stop(&mut self) -> Outcome<()> {
        self.stopped.take().map_or(Ok(()), Err)
    }
}

/// The two copies of the form's handler.
fn handlers_of(form: &Quick) -> [FormHandler; 2] {
    let tables = [
        compute::handler,
        access::handler,
        control::handler,
        calls::handler,
        fused::handler,
        building::handler,
        arranged::handler,
        sequels::handler,
        fibers::handler,
    ];
    let found = tables.iter().find_map(|handler| handler(form));
    assert!(found.is_some() || matches!(form, Quick::Slow), "every quick instruction has a handler");
    found.unwrap_or([step; 2])
}

/// The handler of every kind of instruction until the first of that kind runs, when it finds the real one.
unsafe fn find<'gc>(vm: &mut Vm<'gc>, pc: *const Quick<'gc>, _: *mut Value<'gc>, frame: *mut Frame<'gc>) -> Leave {
    vm.dispatch.handlers[usize::from((*pc).tag())] = handlers_of(&*pc)[0];
    leave(vm, pc, Leave::Next, frame)
}

unsafe fn step<'gc>(vm: &mut Vm<'gc>, pc: *const Quick<'gc>, _: *mut Value<'gc>, frame: *mut Frame<'gc>) -> Leave {
    leave(vm, pc.add(1), Leave::Step, frame)
}

/// Writes back what the handlers kept in machine registers.
#[cold]
#[inline(never)]
unsafe fn leave<'gc>(vm: &mut Vm<'gc>, pc: *const Quick<'gc>, reason: Leave, frame: *mut Frame<'gc>) -> Leave {
    (*frame).pc = pc;
    vm.stack.frames.set_len(frame.offset_from_unsigned(vm.stack.frames.as_ptr()) + 1);
    // Hiding the result keeps the optimizer from returning it in the handler, which would cost the jump.
    std::hint::black_box(reason)
}

impl<'gc> Vm<'gc> {
    /// Notes the bounds of the stack, and how many steps may be taken.
    #[inline]
    pub(super) fn begin_burst(&mut self, steps: i64) {
        self.dispatch.last_frame = self.stack.frames.as_mut_ptr().wrapping_add(self.stack.frame_room() - 1);
        (self.dispatch.stack_end, self.dispatch.burst) = (self.stack.end(), steps);
    }

    /// Runs the next quick form, and no other. The stack has not moved since the burst began.
    #[cfg(jit)]
    #[inline]
    pub(super) fn dispatch_one(&mut self) -> Leave {
        // SAFETY: as in `dispatch`.
        unsafe {
            let frame = self.stack.frames.as_mut_ptr().add(self.stack.frames.len() - 1);
            let form = &*(*frame).pc;
            let handler = *self.dispatch.steppers[usize::from(form.tag())].get_or_insert_with(|| handlers_of(form)[1]);
            self.dispatch.is_stepping = true;
            let reason = handler(self, form, (*frame).base, frame);
            self.dispatch.is_stepping = false;
            reason
        }
    }

    pub(super) fn dispatch(&mut self) -> Leave {
        self.begin_burst(0);
        loop {
            let burst = self.budget.fuel().min(BURST - self.dispatch.unsampled);
            self.dispatch.burst = burst;
            // SAFETY: there is a frame, its `pc` is a form of its routine, and the handler is that of the form's tag.
            // The bounds above are fresh, and nothing that a handler calls moves the stack.
            let reason = unsafe {
                let frame = self.stack.frames.as_mut_ptr().add(self.stack.frames.len() - 1);
                self.dispatch.handlers[usize::from((*(*frame).pc).tag())](self, (*frame).pc, (*frame).base, frame)
            };
            self.budget.burn(burst - self.dispatch.burst);
            self.dispatch.unsampled += burst - self.dispatch.burst;
            if reason == Leave::Pause {
                let Frame { routine, pc, .. } = self.stack.frame();
                self.optimizer.fuse_ahead(routine, routine.position_of(pc));
                let is_due = self.dispatch.unsampled > BURST;
                self.dispatch.unsampled = if is_due { 0 } else { self.dispatch.unsampled };
                if is_due && self.jit.sample(routine, routine.position_of(pc)) {
                    return reason;
                }
            }
            if reason != Leave::Next
                && (reason != Leave::Pause || self.budget.fuel() < 0 || self.heap.is_collection_due())
            {
                return reason;
            }
        }
    }
}
