//! A fiber that is not running: its function, or its stack.

use std::cell::RefCell;

use gc_arena::{Collect, Gc};

use super::{Changing, Heap, Stack, Value, Weigh};

#[derive(Collect)]
#[collect(no_drop)]
pub enum FiberState<'gc> {
    Fresh(Value<'gc>),
    Paused(Stack<'gc>),
    Running,
    Done,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Coroutine<'gc>(pub Changing<RefCell<FiberState<'gc>>>);

impl Weigh for Coroutine<'_> {}

impl<'gc> Coroutine<'gc> {
    pub fn new(heap: &Heap<'gc>, function: Value<'gc>) -> Gc<'gc, Coroutine<'gc>> {
        heap.allocate(Coroutine(Changing(RefCell::new(FiberState::Fresh(function)))))
    }

    pub fn is_done(&self) -> bool {
        matches!(*self.0.borrow(), FiberState::Done)
    }
}
