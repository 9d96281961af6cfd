//! Fibers. Each has its own stack, and switching is swapping stacks.

use std::cell::RefCell;

use gc_arena::{Collect, Gc};

use super::ask::Question;
use super::call::Callable;
use super::errors::Signal;
use super::routine::{Entry, Instruction};
use super::stack::{MAX_FRAMES, Stack, overflow};
use super::{Departure, Outcome, Stop, Vm, fail};
use crate::compile::Op;
use crate::heap::{Changing, Value, Weigh};

/// How many frames a waiting fiber counts as, besides its own, so that fibers too have a depth limit.
const WAITING_COST: usize = 16;

#[derive(Collect)]
#[collect(no_drop)]
enum State<'gc> {
    Fresh(Value<'gc>),
    Paused(Stack<'gc>),
    Running,
    /// It runs its `finally` blocks, and may not pause again.
    Closing,
    Done,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Coroutine<'gc>(Changing<RefCell<State<'gc>>>);

impl Weigh for Coroutine<'_> {}

impl Coroutine<'_> {
    pub fn is_done(&self) -> bool {
        matches!(*self.0.borrow(), State::Done)
    }
}

/// Whether the first `resume` passes its value on: always if one is required, and never if none is taken.
fn wants_first_value(function: Value, value: Value) -> bool {
    let routine = match function {
        Value::Function(closure) => closure.routine.get(),
        _ => None,
    };
    match routine.map(|routine| &routine.plan.entry) {
        Some(Entry::Parameters { required: 1.., .. }) => true,
        Some(Entry::Parameters { fixed: 0, has_rest: false, .. }) => false,
        _ => !value.is_nothing(),
    }
}

impl<'gc> Vm<'gc> {
    pub fn coroutine(&self, function: Value<'gc>) -> Value<'gc> {
        Value::Coroutine(self.heap.allocate(Coroutine(Changing(RefCell::new(State::Fresh(function))))))
    }

    /// The running call's result will be what the coroutine yields or returns.
    pub fn resume(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Stop {
        match *coroutine.0.borrow() {
            State::Done => return fail("fiber", "this fiber has ended").help("ask `is_done()` before `resume()`"),
            State::Running | State::Closing => {
                return fail("fiber", "this fiber is already running")
                    .help("`yield` to get back to the code that resumed it");
            }
            State::Fresh(_) | State::Paused(_) => {}
        }
        self.signal = Signal::Resume(coroutine, value);
        Stop::Switch
    }

    /// Ends a coroutine where it is paused, running the `finally` blocks that it is inside.
    pub fn close_coroutine(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>) -> Outcome<()> {
        let state = &mut *coroutine.0.borrow_mut();
        match state {
            State::Fresh(_) | State::Done => *state = State::Done,
            State::Running | State::Closing => {
                return Err(fail("fiber", "a fiber cannot be closed while it is running")
                    .help("`return` from its function to end it, or close it after it has yielded"));
            }
            State::Paused(_) => {
                self.signal = Signal::Close(coroutine);
                return Err(Stop::Switch);
            }
        }
        Ok(())
    }

    /// The running call's result will be what the next `resume` passes in.
    pub fn yield_value(&mut self, value: Value<'gc>) -> Stop {
        let Some((_, running)) = self.resumers.last() else {
            return fail("fiber", "`yield` was called outside any fiber")
                .help("run the function with `new Fiber(function)`");
        };
        if matches!(*running.0.borrow(), State::Closing) {
            return fail("fiber", "a fiber cannot `yield` while it is being closed")
                .help("move the `yield` out of the `finally` block");
        }
        self.signal = Signal::Yield(value);
        Stop::Switch
    }

    pub(super) fn switch_into(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Outcome<()> {
        let Some(function) = self.swap_stacks(coroutine, State::Running)? else {
            self.deliver(value, false);
            return Ok(());
        };
        let arguments = if wants_first_value(function, value) { &[value][..] } else { &[] };
        self.begin_ask(Question::new(Callable::Value(function), arguments))
    }

    pub(super) fn switch_to_close(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>) -> Outcome<()> {
        self.swap_stacks(coroutine, State::Closing)?;
        Err(Stop::Depart(Departure::Close))
    }

    /// Makes the coroutine's stack the running one. It gives the function of one that has not started.
    fn swap_stacks(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, state: State<'gc>) -> Outcome<Option<Value<'gc>>> {
        let depth_below = self.stack.depth_below + self.stack.frames.len() + WAITING_COST;
        if depth_below + WAITING_COST > MAX_FRAMES {
            return Err(overflow());
        }
        self.answers.clear();
        let (stack, function) = match coroutine.0.replace(state) {
            State::Paused(stack) => (stack, None),
            State::Fresh(function) => (Stack::default(), Some(function)),
            State::Running | State::Closing | State::Done => unreachable!("`resume` and `close` refuse these"),
        };
        self.resumers.push((std::mem::replace(&mut self.stack, stack), coroutine));
        self.stack.depth_below = depth_below;
        Ok(function)
    }

    pub(super) fn switch_out(&mut self, value: Value<'gc>) -> Outcome<()> {
        self.answers.clear();
        if let Some((resumer, coroutine)) = self.resumers.pop() {
            coroutine.0.replace(State::Paused(std::mem::replace(&mut self.stack, resumer)));
            self.deliver(value, false);
        }
        Ok(())
    }

    /// Leaves a fiber whose stack is empty, and gives whether it was one, and not the main stack.
    pub(super) fn end_fiber(&mut self) -> bool {
        let Some((resumer, coroutine)) = self.resumers.pop() else { return false };
        coroutine.0.replace(State::Done);
        self.stack = resumer;
        true
    }

    /// Gives `value` to the call or the `for` that the running stack stopped at.
    pub(super) fn deliver(&mut self, value: Value<'gc>, is_last: bool) {
        match self.frame().instruction() {
            Instruction::Op(_, Op::EachNext { .. }) if is_last => {}
            Instruction::Op(_, Op::EachNext { state, body, .. }) => self.begin_pass(state, value, body),
            _ => self.set(self.frame().result.register(), value),
        }
    }
}
