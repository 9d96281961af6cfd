//! Fibers. Each has its own stack, and switching is swapping stacks.

use gc_arena::{Collect, Gc};

use super::backtrace::KeptTrace;
use super::loops::begin_pass;
use super::tasks::{Tasks, outside_any_task};
use crate::compile::Op;
use crate::runtime::{
    Callable, Convention, Coroutine, Departure, FiberState, Heap, Instruction, MAX_FRAMES, Outcome, Question, Resumer,
    Stack, Stop, Value, fail, overflow,
};
use crate::vm::Vm;
use crate::vm::driver::callback::Signal;

/// How many frames a waiting fiber counts as, besides its own, so that fibers too have a depth limit.
const WAITING_COST: usize = 16;

/// Whether the first `resume` passes its value on: always if one is required, and never if none is taken.
fn wants_first_value(function: Value, value: Value) -> bool {
    let routine = match function {
        Value::Function(closure) => closure.routine.get(),
        _ => None,
    };
    match routine.map(|routine| &routine.plan.convention) {
        Some(Convention::Parameters { required: 1.., .. }) => true,
        Some(Convention::Parameters { fixed: 0, has_rest: false, .. }) => false,
        _ => !value.is_nothing(),
    }
}

/// Gives `value` to the call or the `for` that the running stack stopped at.
pub fn deliver<'gc>(stack: &mut Stack<'gc>, value: Value<'gc>, is_last: bool) {
    match stack.frame().instruction() {
        Instruction::Op(_, Op::EachNext { .. }) if is_last => {}
        Instruction::Op(_, Op::EachNext { state, body, .. }) => begin_pass(stack, state, value, body),
        _ => stack.set(stack.frame().result.register(), value),
    }
}

/// The fibers that wait for the running one, each with the one that it resumed.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Fibers<'gc> {
    resumers: Vec<Resumer<'gc>>,
    pub(in crate::vm) tasks: Tasks<'gc>,
    /// The traces that errors have had lately, and the position of the last.
    pub(super) traces: Vec<Option<KeptTrace<'gc>>>,
    pub(super) last_trace: usize,
}

impl<'gc> Fibers<'gc> {
    /// Their stacks, from the one that resumed the running fiber outwards.
    pub(super) fn waiting(&self) -> impl DoubleEndedIterator<Item = &Stack<'gc>> + ExactSizeIterator {
        self.resumers.iter().rev().map(|(stack, _)| stack)
    }

    /// How many fibers wait below the running task, if there is one.
    pub(super) fn below_task(&self) -> Option<usize> {
        self.resumers.iter().rposition(|(_, coroutine)| coroutine.is_task)
    }

    /// The stacks of the running task, or of the main program, the innermost first.
    pub(super) fn stacks_of_task<'a>(&'a self, stack: &'a Stack<'gc>) -> impl Iterator<Item = &'a Stack<'gc>> {
        let inner = self.resumers.iter().rev().take_while(|(_, coroutine)| !coroutine.is_task);
        std::iter::once(stack).chain(inner.map(|(stack, _)| stack))
    }

    /// Makes the coroutine's stack the running one. It gives the function of one that has not started.
    fn swap_stacks(
        &mut self,
        stack: &mut Stack<'gc>,
        coroutine: Gc<'gc, Coroutine<'gc>>,
    ) -> Outcome<Option<Value<'gc>>> {
        let depth_below = stack.depth_below + stack.frames.len() + WAITING_COST;
        if depth_below + WAITING_COST > MAX_FRAMES {
            return Err(overflow());
        }
        let mut inner = Vec::new();
        let (entered, function) = match coroutine.take_state(false) {
            FiberState::Waiting(innermost, resumers) => {
                inner = resumers;
                (innermost, None)
            }
            FiberState::Paused(paused) => (paused, None),
            FiberState::Fresh(function) => (Stack::default(), Some(function)),
            FiberState::Running | FiberState::Done => {
                unreachable!("`resume` and `close` refuse these")
            }
        };
        self.resumers.push((std::mem::replace(stack, entered), coroutine));
        stack.depth_below =
            depth_below + inner.iter().map(|(stack, _)| stack.frames.len() + WAITING_COST).sum::<usize>();
        self.resumers.append(&mut inner);
        Ok(function)
    }

    /// Makes a paused fiber's stack the running one, and gives whether it could.
    #[inline(never)]
    pub(in crate::vm) fn resume_paused(&mut self, stack: &mut Stack<'gc>, coroutine: Gc<'gc, Coroutine<'gc>>) -> bool {
        let depth_below = stack.depth_below + stack.frames.len() + WAITING_COST;
        let Some(paused) = (depth_below + WAITING_COST <= MAX_FRAMES).then(|| coroutine.take_paused()).flatten() else {
            return false;
        };
        self.resumers.push((std::mem::replace(stack, paused), coroutine));
        stack.depth_below = depth_below;
        true
    }

    /// Goes back to whoever resumed the running fiber, and gives whether that fiber may yield.
    #[inline(never)]
    pub(in crate::vm) fn pause(&mut self, heap: &Heap<'gc>, stack: &mut Stack<'gc>) -> bool {
        let may_yield = |(_, coroutine): &mut Resumer<'gc>| !coroutine.is_task && stack.cleanup.is_none();
        let Some((resumer, coroutine)) = self.resumers.pop_if(may_yield) else { return false };
        Coroutine::set_paused(coroutine, heap, std::mem::replace(stack, resumer));
        true
    }

    /// Leaves a fiber whose stack is empty, and gives whether it was one, and not the main stack.
    pub(in crate::vm) fn end_fiber(&mut self, stack: &mut Stack<'gc>) -> bool {
        let Some((resumer, coroutine)) = self.resumers.pop() else { return false };
        coroutine.take_state(true);
        *stack = resumer;
        true
    }
}

impl<'gc> Vm<'gc> {
    /// The running call's result will be what the coroutine yields or returns.
    pub fn resume(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Stop {
        match *coroutine.state() {
            FiberState::Done => return fail("fiber", "this fiber has ended").help("ask `is_done()` before `resume()`"),
            FiberState::Running => {
                return fail("fiber", "this fiber is already running")
                    .help("`yield` to get back to the code that resumed it");
            }
            FiberState::Fresh(_) | FiberState::Paused(_) | FiberState::Waiting(..) => {}
        }
        self.callbacks.switch(Signal::Resume(coroutine, value))
    }

    /// Ends a coroutine where it is paused, running the `finally` blocks that it is inside.
    pub fn close_coroutine(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>) -> Outcome<()> {
        match *coroutine.state() {
            FiberState::Fresh(_) | FiberState::Done => {}
            FiberState::Running | FiberState::Waiting(..) => {
                return Err(fail("fiber", "a fiber cannot be closed while it is running")
                    .help("`return` from its function to end it, or close it after it has yielded"));
            }
            FiberState::Paused(_) => {
                return Err(self.callbacks.switch(Signal::Close(coroutine)));
            }
        }
        coroutine.take_state(true);
        Ok(())
    }

    /// The running call's result will be what the next `resume` passes in.
    pub fn yield_value(&mut self, value: Value<'gc>) -> Stop {
        if self.fibers.resumers.last().is_none_or(|(_, coroutine)| coroutine.is_task) {
            return fail("fiber", "`yield` was called outside any fiber")
                .help("run the function with `new Fiber(function)`");
        }
        if let Some(cleanup) = &self.stack.cleanup {
            let cause = match cleanup.departure {
                Departure::Close => "it is being closed",
                Departure::Cancel => "its task is being cancelled",
                Departure::Exit(_) => "the program exits",
            };
            return fail("fiber", format!("a fiber cannot `yield` while {cause}"))
                .help("move the `yield` out of the `finally` block");
        }
        self.callbacks.switch(Signal::Yield(value))
    }

    pub fn is_in_task(&self) -> bool {
        self.fibers.below_task().is_some()
    }

    /// Goes back to whoever resumed the running task, leaving every fiber inside the task as it is.
    pub fn suspend_task(&mut self) -> Stop {
        self.callbacks.switch(Signal::Suspend)
    }

    /// Ends the running task, running the `finally` blocks that it is inside.
    pub fn leave_task(&self) -> Stop {
        let mut under_way =
            self.fibers.stacks_of_task(&self.stack).filter_map(|it| Some(it.cleanup.as_ref()?.departure));
        // Nothing undoes an `exit`.
        let exit = under_way.find(|departure| matches!(departure, Departure::Exit(_)));
        if self.is_in_task() { Stop::Depart(exit.unwrap_or(Departure::Cancel)) } else { outside_any_task() }
    }

    pub(in crate::vm) fn switch_out_of_task(&mut self) -> Outcome<()> {
        let below = self.fibers.below_task().ok_or_else(outside_any_task)?;
        self.callbacks.end_instruction();
        let inner = self.fibers.resumers.split_off(below + 1);
        let (resumer, task) = self.fibers.resumers.pop().expect("the task has a resumer");
        task.waits.update(|waits| waits.saturating_add(1));
        // A busy task would only have to grow it again.
        if task.waits.get() < 4 || task.waits.get().is_power_of_two() {
            self.stack.shrink_to_fit();
        }
        Coroutine::set_state(task, &self.heap, FiberState::Waiting(std::mem::replace(&mut self.stack, resumer), inner));
        deliver(&mut self.stack, Value::Nothing, false);
        Ok(())
    }

    pub(in crate::vm) fn switch_into(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Outcome<()> {
        self.callbacks.end_instruction();
        let Some(function) = self.fibers.swap_stacks(&mut self.stack, coroutine)? else {
            deliver(&mut self.stack, value, false);
            return Ok(());
        };
        if coroutine.is_task {
            let routine = self.routines.for_tasks(&self.heap);
            self.stack.make_room(&self.heap, 1 + routine.frame_size as usize)?;
            self.stack.at(0).set(function);
            self.stack.push_frame(routine, 1, 0);
            return Ok(());
        }
        let arguments = if wants_first_value(function, value) { &[value][..] } else { &[] };
        self.begin_callback(Question::new(Callable::Value(function), arguments))
    }

    pub(in crate::vm) fn switch_to_close(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>) -> Outcome<()> {
        self.fibers.swap_stacks(&mut self.stack, coroutine)?;
        Err(Stop::Depart(Departure::Close))
    }

    pub(in crate::vm) fn switch_out(&mut self, value: Value<'gc>) -> Outcome<()> {
        self.callbacks.end_instruction();
        if self.fibers.pause(&self.heap, &mut self.stack) {
            deliver(&mut self.stack, value, false);
        }
        Ok(())
    }
}
