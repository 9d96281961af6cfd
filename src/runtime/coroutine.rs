//! A fiber that is not running: its function, or its stack.

use std::cell::{Cell, Ref, RefCell};

use gc_arena::{Collect, Gc};

use super::{Barriered, Heap, Stack, Value, Weigh};
use crate::syntax::source::Place;

/// A stack that waits for a fiber, and that fiber.
pub type Resumer<'gc> = (Stack<'gc>, Gc<'gc, Coroutine<'gc>>);

#[derive(Collect)]
#[collect(no_drop)]
pub enum FiberState<'gc> {
    Fresh(Value<'gc>),
    Paused(Stack<'gc>),
    /// A task, with the fibers inside it that wait for the innermost, whose stack this is.
    Waiting(Stack<'gc>, Vec<Resumer<'gc>>),
    Running,
    Done,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Coroutine<'gc> {
    state: Barriered<FiberState<'gc>>,
    pub is_task: bool,
    /// How often a task has had to wait.
    #[collect(require_static)]
    pub waits: Cell<u32>,
    /// Where a task was spawned.
    #[collect(require_static)]
    pub started_at: Option<Place>,
}

impl Weigh for Coroutine<'_> {}

impl<'gc> Coroutine<'gc> {
    pub fn new(heap: &Heap<'gc>, function: Value<'gc>) -> Gc<'gc, Coroutine<'gc>> {
        heap.allocate(Coroutine {
            state: Barriered(RefCell::new(FiberState::Fresh(function))),
            is_task: false,
            waits: Cell::new(0),
            started_at: None,
        })
    }

    pub fn of_task(heap: &Heap<'gc>, function: Value<'gc>, started_at: Option<Place>) -> Gc<'gc, Coroutine<'gc>> {
        heap.allocate(Coroutine {
            state: Barriered(RefCell::new(FiberState::Fresh(function))),
            is_task: true,
            waits: Cell::new(0),
            started_at,
        })
    }

    #[inline]
    pub fn state(&self) -> Ref<'_, FiberState<'gc>> {
        self.state.0.borrow()
    }

    /// Gives it a state that holds no values, and takes the old one.
    #[inline]
    pub fn take_state(&self, is_done: bool) -> FiberState<'gc> {
        self.state.0.replace(if is_done { FiberState::Done } else { FiberState::Running })
    }

    #[inline]
    pub fn set_state(coroutine: Gc<'gc, Coroutine<'gc>>, heap: &Heap<'gc>, state: FiberState<'gc>) {
        heap.rearranged(Value::Coroutine(coroutine));
        coroutine.state.0.replace(state);
    }

    /// Takes the stack of one that is paused, which is then running.
    #[inline(always)]
    pub fn take_paused(&self) -> Option<Stack<'gc>> {
        let mut state = self.state.0.borrow_mut();
        let FiberState::Paused(stack) = &*state else { return None };
        // SAFETY: the state is overwritten without being dropped, so the stack is moved. Replacing it would copy it twice.
        unsafe {
            let stack = std::ptr::read(stack);
            std::ptr::write(&raw mut *state, FiberState::Running);
            Some(stack)
        }
    }

    /// It must be running, and so have nothing to drop.
    #[inline(always)]
    pub fn set_paused(coroutine: Gc<'gc, Coroutine<'gc>>, heap: &Heap<'gc>, stack: Stack<'gc>) {
        heap.rearranged(Value::Coroutine(coroutine));
        std::mem::forget(std::mem::replace(&mut *coroutine.state.0.borrow_mut(), FiberState::Paused(stack)));
    }

    pub fn is_done(&self) -> bool {
        matches!(*self.state(), FiberState::Done)
    }
}
