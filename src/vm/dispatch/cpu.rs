//! The state that handlers pass along, and the small steps that they are made of.

use gc_arena::Gc;

use super::Leave;
use crate::runtime::{Array, Closure, Frame, Object, Offset, Quick, Register, Routine, TypeTest, Value};
use crate::vm::Vm;

/// An instruction that fails with [`Leave::Step`] has changed nothing.
pub type Flow<T = ()> = Result<T, Leave>;

pub struct Cpu<'a, 'gc> {
    pub vm: &'a mut Vm<'gc>,
    /// The instruction after the running one.
    pub pc: *const Quick<'gc>,
    pub base: *mut Value<'gc>,
    pub frame: *mut Frame<'gc>,
    pub is_lean: bool,
}

/// Keeps the optimizer from making a conditional move of a change to the program counter, which would
/// have the next jump wait for the condition.
#[inline(always)]
pub unsafe fn keep_branch() {
    #[cfg(threaded)]
    std::arch::asm!("", options(nomem, nostack, preserves_flags));
}

#[inline(always)]
pub fn ensure(condition: bool) -> Flow {
    if condition { Ok(()) } else { Err(Leave::Step) }
}

#[inline(always)]
pub fn some<T>(option: Option<T>) -> Flow<T> {
    option.ok_or(Leave::Step)
}

/// The value, unless it marks an empty place or a case that a helper left alone.
#[inline(always)]
pub fn filled(value: Value) -> Flow<Value> {
    if value.is_hole() { Err(Leave::Step) } else { Ok(value) }
}

/// The elements, past the `RefCell`: no borrow of them lasts from one instruction to the next.
#[inline(always)]
pub unsafe fn elements<'a, 'gc>(array: Gc<'gc, Array<'gc>>) -> &'a mut Vec<Value<'gc>> {
    &mut *array.elements.as_ptr()
}

#[inline(always)]
pub unsafe fn slot_of<'gc>(object: Gc<'gc, Object<'gc>>, slot: impl Into<u32>) -> *mut Value<'gc> {
    let slot = slot.into() as usize;
    debug_assert!(slot < object.slots.len());
    object.slots.as_ptr().add(slot)
}

#[inline(always)]
pub unsafe fn captured<'gc>(closure: Gc<'gc, Closure<'gc>>, index: u16) -> Value<'gc> {
    debug_assert!(usize::from(index) < closure.captures.len());
    match *closure.captures.as_ptr().add(index.into()) {
        Value::Variable(variable) => variable.value.get(),
        value => value,
    }
}

impl<'gc> Cpu<'_, 'gc> {
    #[inline(always)]
    pub unsafe fn next(self) -> Leave {
        debug_assert!((*self.frame).routine.position_of(self.pc) < (*self.frame).routine.code.len());
        if cfg!(threaded) {
            self.vm.dispatch.handlers[usize::from((*self.pc).tag())](self.vm, self.pc, self.base, self.frame)
        } else {
            super::leave(self.vm, self.pc, Leave::Next, self.frame)
        }
    }

    /// Marks a less common case. A handler is compiled twice, and its lean copy hands such cases to
    /// the other, which starts again. So the common case does not save the registers that they need.
    #[inline(always)]
    pub fn rare(&self) -> Flow {
        if self.is_lean {
            std::hint::cold_path();
            return Err(Leave::Rare);
        }
        Ok(())
    }

    /// Leaves the write barrier to the handler's other copy.
    #[inline(always)]
    pub fn expect_no_marking(&self) -> Flow {
        if self.vm.heap.is_marking() { self.rare() } else { Ok(()) }
    }

    /// Stores into something on the heap.
    #[inline(always)]
    pub unsafe fn put(&self, place: *mut Value<'gc>, value: Value<'gc>) -> Flow {
        self.expect_no_marking()?;
        self.vm.heap.stored(value);
        place.write(value);
        Ok(())
    }

    /// `value` as a place with that test would hold it.
    #[inline(always)]
    pub fn admit(&self, test: &TypeTest, value: Value<'gc>) -> Flow<Value<'gc>> {
        if test.passes_as_it_is(value) {
            return Ok(value);
        }
        self.rare()?;
        filled(test.admit(value))
    }

    #[inline(always)]
    pub fn at(&self, register: Register) -> *mut Value<'gc> {
        debug_assert!(register.of(self.base) <= self.vm.dispatch.stack_end);
        register.of(self.base)
    }

    #[inline(always)]
    pub unsafe fn get(&self, register: Register) -> Value<'gc> {
        *self.at(register)
    }

    #[inline(always)]
    pub unsafe fn set(&self, register: Register, value: impl Into<Value<'gc>>) {
        *self.at(register) = value.into();
    }

    /// Sets a register to something that was just allocated.
    #[inline(always)]
    pub unsafe fn set_new(&self, register: Register, value: Value<'gc>) -> Flow {
        self.set(register, value);
        self.allocated()
    }

    #[inline(always)]
    pub unsafe fn host(&self) -> Gc<'gc, Object<'gc>> {
        let Value::Object(host) = *self.base else { std::hint::unreachable_unchecked() };
        host
    }

    #[inline(always)]
    pub unsafe fn callee(&self) -> Gc<'gc, Closure<'gc>> {
        let Value::Function(callee) = *self.base.sub(1) else { std::hint::unreachable_unchecked() };
        callee
    }

    #[inline(always)]
    pub unsafe fn jump(&mut self, offset: Offset) {
        self.pc = self.pc.byte_offset(offset as isize);
    }

    #[inline(always)]
    pub unsafe fn jump_if(&mut self, condition: bool, offset: Offset) {
        if condition {
            keep_branch();
            self.jump(offset);
        }
    }

    /// Counts a call or a loop pass, once the instruction is otherwise done.
    #[inline(always)]
    pub fn burn(&mut self) -> Flow {
        self.vm.dispatch.burst -= 1;
        if self.vm.dispatch.burst < 0 { Err(Leave::Pause) } else { Ok(()) }
    }

    /// The same, for one that has come to the start of a routine or a loop.
    #[inline(always)]
    pub fn burn_at(&mut self, is_compiled: bool) -> Flow {
        self.burn()?;
        if cfg!(jit) && is_compiled { Err(Leave::Native) } else { Ok(()) }
    }

    /// Lets a collection run, once the instruction is otherwise done.
    #[inline(always)]
    pub fn allocated(&self) -> Flow {
        if self.vm.heap.is_collection_due() { Err(Leave::Pause) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn ensure_room(&self, routine: &Routine, base: *mut Value<'gc>) -> Flow {
        ensure(self.frame < self.vm.dispatch.last_frame)?;
        ensure(base.wrapping_add(routine.frame_size as usize) <= self.vm.dispatch.stack_end)
    }

    /// Pushes a frame for which there is room.
    #[inline(always)]
    pub unsafe fn push_frame(&mut self, routine: &'gc Routine<'gc>, base: *mut Value<'gc>, to: Register) -> Flow {
        ((*self.frame).pc, (*self.frame).result) = (self.pc, to);
        self.frame = self.frame.add(1);
        ((*self.frame).routine, (*self.frame).base) = (routine, base);
        (self.pc, self.base) = (routine.start(), base);
        self.burn_at(routine.code.is_compiled.get())
    }

    #[inline(always)]
    pub unsafe fn pop_frame(&mut self, value: Value<'gc>) {
        self.frame = self.frame.sub(1);
        (self.pc, self.base) = ((*self.frame).pc, (*self.frame).base);
        self.set((*self.frame).result, value);
    }
}
