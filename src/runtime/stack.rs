//! One fiber's registers and frames.

use std::cell::Cell;

use gc_arena::Collect;
use gc_arena::collect::Trace;

use super::{
    Callback, Departure, Effect, Heap, Instruction, Outcome, Quick, Register, Role, Routine, Sequel, Stop, Value,
    count_live, fail,
};
use crate::compile::{Operand, Pc, Reg};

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
    pub result: Register,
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

/// A `finally` block that is running for a departure, which goes on however the block ends.
pub struct Cleanup<'gc> {
    pub departure: Departure,
    /// How many frames there are up to the block's own, and where it starts in that one.
    pub depth: usize,
    pub start: Pc,
    /// What an earlier block threw, for whoever is left when the departure is over.
    pub error: Option<Value<'gc>>,
}

/// Frames point into `values`, and are moved along when it grows.
#[derive(Default)]
pub struct Stack<'gc> {
    values: Vec<Cell<Value<'gc>>>,
    pub frames: Vec<Frame<'gc>>,
    pub callbacks: Vec<Callback<'gc>>,
    /// What the fibers that wait for this one count against the depth limit.
    pub depth_below: usize,
    /// How many of the frames are those of [hidden](super::Sequel::is_hidden) sequels.
    pub sequels: usize,
    pub cleanup: Option<Box<Cleanup<'gc>>>,
}

impl<'gc> Stack<'gc> {
    #[inline(always)]
    pub fn start(&self) -> *mut Value<'gc> {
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
        self.move_frames_from(old);
    }

    fn move_frames_from(&mut self, old: usize) {
        let start = self.start();
        for frame in &mut self.frames {
            frame.base = start.wrapping_byte_add(frame.base as usize - old);
        }
    }

    fn used(&self) -> usize {
        self.frames.iter().map(|frame| self.index_of(frame.base) + frame.routine.frame_size as usize).max().unwrap_or(0)
    }

    /// What is under way until a frame ends, the innermost first.
    pub fn effects(&self) -> impl Iterator<Item = Effect<'gc>> {
        let mut callbacks = self.callbacks.iter().rev();
        self.frames.iter().rev().filter_map(move |frame| match frame.routine.sequel() {
            Some(Sequel::Fill(slot)) => match self.at(self.index_of(frame.base)).get() {
                Value::Object(host) => Some(Effect::Fill(host, slot as usize)),
                _ => None,
            },
            _ if frame.routine.plan.role == Role::Callback => Some(callbacks.next()?.question.effect),
            _ => None,
        })
    }

    /// Gives back all that it does not use, for a stack that may wait among many thousands.
    pub fn shrink_to_fit(&mut self) {
        // A new allocation, since an allocator may keep the old one whole.
        let (old, used) = (self.start() as usize, self.used());
        self.values = self.values[..used].to_vec();
        self.move_frames_from(old);
        self.frames = self.frames.to_vec();
        self.callbacks = self.callbacks.drain(..).collect::<Box<[_]>>().into_vec();
        self.callbacks.iter_mut().for_each(|callback| callback.answers.shrink_to_fit());
    }

    /// Gives back the memory of a deep recursion that has ended.
    pub fn trim(&mut self) {
        let used = self.used().max(1024);
        if self.values.len() > 8 * used {
            self.grow(2 * used);
            self.frames.shrink_to(2 * self.frames.len() + 64);
        }
    }
}

// SAFETY: it traces every register in use, and clears the rest, so that no later frame finds a freed value there.
unsafe impl<'gc> Collect<'gc> for Stack<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        let frame_bytes =
            self.frames.capacity() * size_of::<Frame>() + self.callbacks.capacity() * size_of::<Callback>();
        count_live(self.values.len() * size_of::<Value>() + frame_bytes);
        let (used, unused) = self.values.split_at(self.top());
        used.iter().for_each(|value| value.get().trace(tracer));
        unused.iter().for_each(|value| value.set(Value::Nothing));
        self.callbacks.trace(tracer);
        self.cleanup.iter().for_each(|cleanup| cleanup.error.trace(tracer));
    }
}

#[cold]
pub fn overflow() -> Stop {
    fail("stack-overflow", "calls are nested too deeply")
        .note(format!("there may be {MAX_FRAMES} unfinished calls at once"))
        .help("look for a recursion that never ends, or use a loop")
}

/// The running frame.
impl<'gc> Stack<'gc> {
    #[inline]
    pub fn frame(&self) -> Frame<'gc> {
        self.frames[self.frames.len() - 1]
    }

    #[inline]
    pub fn frame_mut(&mut self) -> &mut Frame<'gc> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// The position of a register of the running frame, in the stack.
    #[inline]
    pub fn index(&self, register: Reg) -> usize {
        self.index_of(self.frame().base) + register as usize
    }

    #[inline]
    pub fn get(&self, register: Reg) -> Value<'gc> {
        self.at(self.index(register)).get()
    }

    #[inline]
    pub fn set(&mut self, register: Reg, value: Value<'gc>) {
        self.at(self.index(register)).set(value);
    }

    /// What the running frame was called as.
    pub fn callee(&self) -> Value<'gc> {
        self.at(self.index(0) - 1).get()
    }

    #[inline]
    pub fn operand(&self, operand: Operand) -> Value<'gc> {
        match operand {
            Operand::Reg(register) => self.get(register),
            Operand::Int(int) => int.into(),
            Operand::Double(double) => double.into(),
            Operand::Nothing => Value::Nothing,
        }
    }

    pub fn registers(&self, first: Reg, count: u16) -> impl Iterator<Item = Value<'gc>> {
        (first..first + count).map(|register| self.get(register))
    }

    /// Goes on at a position in the running proto.
    pub fn jump(&mut self, target: u32) {
        let frame = self.frame_mut();
        frame.pc = frame.routine.address_of(target);
    }

    /// Makes sure that there are `length` values and room for one more frame.
    pub fn make_room(&mut self, heap: &Heap<'gc>, length: usize) -> Outcome<()> {
        if length > MAX_VALUES || self.frames.len() + self.depth_below >= MAX_FRAMES {
            return Err(overflow());
        }
        if length > self.values.len() {
            let grown = (length * 2).min(MAX_VALUES);
            heap.charge((grown - self.values.len()) * size_of::<Value>());
            self.grow(grown);
        }
        if self.frames.len() == self.frames.capacity() {
            heap.charge(self.frames.len() * size_of::<Frame>());
            self.frames.reserve(4);
        }
        Ok(())
    }

    /// Makes room for `registers` from the running frame's base on, and for `frames` above it, unless that passes a limit.
    #[cfg(jit)]
    #[inline]
    pub fn make_room_ahead(&mut self, heap: &Heap<'gc>, registers: usize, frames: usize) -> bool {
        let (length, depth) = (self.index(0) + registers, self.frames.len() + frames);
        if length <= self.values.len() && depth <= self.frame_room() {
            return true;
        }
        let is_possible = depth + self.depth_below < MAX_FRAMES && self.make_room(heap, length).is_ok();
        if is_possible {
            let before = self.frames.capacity();
            self.frames.reserve(frames);
            heap.charge((self.frames.capacity() - before) * size_of::<Frame>());
        }
        is_possible
    }

    /// Starts `routine` with its register 0 at `base`, for which there must be room.
    pub fn push_frame(&mut self, routine: &'gc Routine<'gc>, base: usize, result: Reg) {
        assert!(base + routine.frame_size as usize <= self.values.len());
        if let Some(caller) = self.frames.last_mut() {
            caller.result = result.into();
        }
        let base = self.start().wrapping_add(base);
        self.frames.push(Frame { routine, base, pc: routine.start(), result: 0.into() });
    }
}
