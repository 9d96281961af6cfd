//! One fiber's registers and frames.

use std::cell::Cell;

use gc_arena::Collect;
use gc_arena::collect::Trace;

use super::ask::Ask;
use super::quick::Quick;
use super::routine::Instruction;
use super::{Outcome, Routine, Stop, Vm, fail};
use crate::compile::{Operand, Reg};
use crate::heap::{Value, count_live};

pub const MAX_FRAMES: usize = 400_000;
const MAX_VALUES: usize = 1 << 24;

#[derive(Clone, Copy)]
pub struct Frame<'gc> {
    pub routine: &'gc Routine<'gc>,
    /// Its register 0. The callee is just below it.
    pub base: *mut Value<'gc>,
    /// The instruction after the one that is running.
    pub pc: *const Quick<'gc>,
    /// Where the result of the call that it is waiting for goes.
    pub result: super::quick::Slot,
}

impl<'gc> Frame<'gc> {
    /// The position of the running instruction, or of the first if none has started.
    pub fn position(&self) -> usize {
        self.routine.position_of(self.pc).saturating_sub(1)
    }

    pub fn instruction(&self) -> Instruction<'gc> {
        self.routine.instruction(self.position())
    }
}

/// Frames point into `values`, and are moved along when it grows.
#[derive(Default)]
pub struct Stack<'gc> {
    values: Vec<Cell<Value<'gc>>>,
    pub frames: Vec<Frame<'gc>>,
    pub asks: Vec<Ask<'gc>>,
    /// What the fibers that wait for this one count against the depth limit.
    pub depth_below: usize,
}

impl<'gc> Stack<'gc> {
    #[inline(always)]
    fn start(&self) -> *mut Value<'gc> {
        self.values.as_ptr().cast_mut().cast()
    }

    #[inline(always)]
    pub fn end(&self) -> *mut Value<'gc> {
        self.start().wrapping_add(self.values.len())
    }

    /// How many frames there may be before [`Vm::push_frame`] has to be asked.
    #[inline(always)]
    pub fn frame_room(&self) -> usize {
        self.frames.capacity().min(MAX_FRAMES.saturating_sub(self.depth_below)).max(self.frames.len())
    }

    #[inline(always)]
    pub fn index_of(&self, base: *mut Value<'gc>) -> usize {
        (base as usize - self.start() as usize) / size_of::<Value>()
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> &Cell<Value<'gc>> {
        &self.values[index]
    }

    /// The first value that no frame uses.
    pub fn top(&self) -> usize {
        self.frames.last().map_or(0, |frame| self.index_of(frame.base) + frame.routine.frame_size as usize)
    }

    fn grow(&mut self, length: usize) {
        let old = self.start() as usize;
        self.values.resize(length, Cell::new(Value::Nothing));
        self.values.shrink_to(length);
        let start = self.start();
        for frame in &mut self.frames {
            frame.base = start.wrapping_byte_add(frame.base as usize - old);
        }
    }

    /// Gives back the memory of a deep recursion that has ended.
    pub fn trim(&mut self) {
        let ends = self.frames.iter().map(|frame| self.index_of(frame.base) + frame.routine.frame_size as usize);
        let used = ends.max().unwrap_or(0).max(1024);
        if self.values.len() > 8 * used {
            self.grow(2 * used);
            self.frames.shrink_to(2 * self.frames.len() + 64);
        }
    }
}

// SAFETY: it traces every register in use, and clears the rest, so that no later frame finds a freed value there.
unsafe impl<'gc> Collect<'gc> for Stack<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        let frame_bytes = self.frames.capacity() * size_of::<Frame>() + self.asks.capacity() * size_of::<Ask>();
        count_live(self.values.len() * size_of::<Value>() + frame_bytes);
        let (used, unused) = self.values.split_at(self.top());
        used.iter().for_each(|value| value.get().trace(tracer));
        unused.iter().for_each(|value| value.set(Value::Nothing));
        self.asks.trace(tracer);
    }
}

#[cold]
pub fn overflow() -> Stop {
    fail("stack-overflow", "calls are nested too deeply")
        .note(format!("there may be {MAX_FRAMES} unfinished calls at once"))
        .help("look for a recursion that never ends, or use a loop")
}

impl<'gc> Vm<'gc> {
    #[inline]
    pub(super) fn frame(&self) -> Frame<'gc> {
        self.stack.frames[self.stack.frames.len() - 1]
    }

    #[inline]
    pub(super) fn frame_mut(&mut self) -> &mut Frame<'gc> {
        let last = self.stack.frames.len() - 1;
        &mut self.stack.frames[last]
    }

    /// The position of a register of the running frame, in the stack.
    #[inline]
    pub(super) fn index(&self, register: Reg) -> usize {
        self.stack.index_of(self.frame().base) + register as usize
    }

    #[inline]
    pub(super) fn get(&self, register: Reg) -> Value<'gc> {
        self.stack.at(self.index(register)).get()
    }

    #[inline]
    pub(super) fn set(&mut self, register: Reg, value: Value<'gc>) {
        self.stack.at(self.index(register)).set(value);
    }

    /// What the running frame was called as.
    pub(super) fn callee(&self) -> Value<'gc> {
        self.stack.at(self.index(0) - 1).get()
    }

    #[inline]
    pub(super) fn operand(&self, operand: Operand) -> Value<'gc> {
        match operand {
            Operand::Reg(register) => self.get(register),
            Operand::Int(int) => int.into(),
            Operand::Double(double) => double.into(),
            Operand::Nothing => Value::Nothing,
        }
    }

    pub(super) fn registers(&self, first: Reg, count: u16) -> impl Iterator<Item = Value<'gc>> {
        (first..first + count).map(|register| self.get(register))
    }

    /// Goes on at a position in the running proto.
    pub(super) fn jump(&mut self, target: u32) {
        let frame = self.frame_mut();
        frame.pc = frame.routine.address_of(target);
    }

    /// Makes sure that there are `length` values and room for one more frame.
    pub(super) fn make_room(&mut self, length: usize) -> Outcome<()> {
        let stack = &mut self.stack;
        if length > MAX_VALUES || stack.frames.len() + stack.depth_below >= MAX_FRAMES {
            return Err(overflow());
        }
        if length > stack.values.len() {
            let grown = (length * 2).min(MAX_VALUES);
            self.heap.charge((grown - stack.values.len()) * size_of::<Value>());
            stack.grow(grown);
        }
        if stack.frames.len() == stack.frames.capacity() {
            self.heap.charge(stack.frames.len() * size_of::<Frame>());
            stack.frames.reserve(4);
        }
        Ok(())
    }

    /// Starts `routine` with its register 0 at `base`, for which there must be room.
    pub(super) fn push_frame(&mut self, routine: &'gc Routine<'gc>, base: usize, result: Reg) {
        assert!(base + routine.frame_size as usize <= self.stack.values.len());
        if let Some(caller) = self.stack.frames.last_mut() {
            caller.result = result.into();
        }
        let base = self.stack.start().wrapping_add(base);
        self.stack.frames.push(Frame { routine, base, pc: routine.start(), result: 0.into() });
    }
}
