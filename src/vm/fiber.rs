//! Fibers. Each has its own stack, and switching is swapping stacks.

use std::cell::RefCell;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};

use super::ask::Question;
use super::call::Callable;
use super::errors::Signal;
use super::routine::{Entry, Instruction};
use super::stack::{MAX_FRAMES, Stack, overflow};
use super::{Outcome, Stop, Vm, fail};
use crate::compile::Op;
use crate::heap::{Value, count_live};

/// How many frames a waiting fiber counts as, besides its own, so that fibers too have a depth limit.
const WAITING_COST: usize = 16;

enum State<'gc> {
    Fresh(Value<'gc>),
    Paused(Stack<'gc>),
    Running,
    Done,
}

pub struct Coroutine<'gc>(RefCell<State<'gc>>);

impl Coroutine<'_> {
    pub fn is_done(&self) -> bool {
        matches!(*self.0.borrow(), State::Done)
    }
}

// SAFETY: it traces the function or the stack.
unsafe impl<'gc> Collect<'gc> for Coroutine<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        count_live(size_of::<Self>());
        match &*self.0.borrow() {
            State::Fresh(function) => function.trace(tracer),
            State::Paused(stack) => stack.trace(tracer),
            State::Running | State::Done => {}
        }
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
        Value::Coroutine(self.heap.allocate(Coroutine(RefCell::new(State::Fresh(function)))))
    }

    /// The running call's result will be what the coroutine yields or returns.
    pub fn resume(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Stop {
        match *coroutine.0.borrow() {
            State::Done => return fail("fiber", "this fiber has ended").help("ask `is_done()` before `resume()`"),
            State::Running => {
                return fail("fiber", "this fiber is already running")
                    .help("`yield` to get back to the code that resumed it");
            }
            State::Fresh(_) | State::Paused(_) => {}
        }
        self.signal = Signal::Resume(coroutine, value);
        Stop::Switch
    }

    /// The running call's result will be what the next `resume` passes in.
    pub fn yield_value(&mut self, value: Value<'gc>) -> Stop {
        if self.resumers.is_empty() {
            return fail("fiber", "`yield` was called outside any fiber")
                .help("run the function with `new Fiber(function)`");
        }
        self.signal = Signal::Yield(value);
        Stop::Switch
    }

    pub(super) fn switch_into(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>) -> Outcome<()> {
        let depth_below = self.stack.depth_below + self.stack.frames.len() + WAITING_COST;
        if depth_below + WAITING_COST > MAX_FRAMES {
            return Err(overflow());
        }
        self.answers.clear();
        self.resumers.push((std::mem::take(&mut self.stack), coroutine));
        match coroutine.0.replace(State::Running) {
            State::Paused(stack) => {
                self.stack = stack;
                self.stack.depth_below = depth_below;
                self.deliver(value, false);
                Ok(())
            }
            State::Fresh(function) => {
                self.stack.depth_below = depth_below;
                let arguments = if wants_first_value(function, value) { &[value][..] } else { &[] };
                self.begin_ask(Question::new(Callable::Value(function), arguments))
            }
            State::Running | State::Done => unreachable!("`resume` refuses these"),
        }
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
