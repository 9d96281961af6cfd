//! Leaving native code: putting the frames, the registers and the objects that it only imagined where the interpreter expects them.

use std::cell::Cell;

use gc_arena::Gc;

use super::support::value_of;
use crate::compile::Reg;
use crate::runtime::{Class, Closure, Frame, Linked, Object, Routine, Sequel, Value, Variable, tag};
use crate::vm::Vm;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Something was not as the code assumed, or it is time to pause.
    Guard,
    /// The code ends here.
    End,
    /// A callee or the interpreter has left already, and the frames are in place.
    Callee,
}

/// A frame of native code. Its base counts from the register below the outermost frame's.
#[derive(Clone, Copy)]
pub struct Inlined<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub base: usize,
    /// Where it goes on.
    pub position: usize,
    pub result: Reg,
}

/// Where a tag or a payload is found.
#[derive(Clone, Copy)]
pub enum Part {
    Constant(i64),
    /// That word of the spare values.
    Word(usize),
    /// The position of something that has yet to be allocated.
    Unbuilt(usize),
}

pub type Saved = [Part; 2];

/// Something that native code has not allocated. Its first field is an object's template, a closure's host, or a cell's value.
#[derive(Clone, Copy)]
pub enum Unbuilt<'gc> {
    /// With whether it is unfinished, and whether it awaits its `init`.
    Object(&'gc Linked<'gc>, [bool; 2]),
    Closure {
        routine: Option<&'gc Routine<'gc>>,
        class: Option<&'gc Class<'gc>>,
        is_list: bool,
    },
    Cell,
}

pub struct Exit<'gc> {
    pub cause: Cause,
    pub unit: usize,
    pub frames: Vec<Inlined<'gc>>,
    pub registers: Vec<(usize, Saved)>,
    /// Each comes after whatever its first field refers to, unless it is a cell.
    pub unbuilt: Vec<(Unbuilt<'gc>, Vec<Saved>)>,
    /// Those that have been taken and not counted.
    pub steps: i64,
    /// The instruction whose guards alone lead here, with what had been learnt of it then.
    pub site: Cell<Option<(&'gc Routine<'gc>, usize, u32)>>,
    pub failures: Cell<u32>,
}

impl<'gc> Vm<'gc> {
    unsafe fn saved_value(&self, saved: Saved, built: &[Value<'gc>]) -> Value<'gc> {
        let word = |part: Part| match part {
            Part::Constant(constant) => constant.cast_unsigned(),
            Part::Word(word) => self.jit.context.spare.as_flattened()[word],
            Part::Unbuilt(position) => built[position].address().unwrap_or_default() as u64,
        };
        // SAFETY: native code saved a value's two parts.
        unsafe { value_of([word(saved[0]), word(saved[1])]) }
    }

    unsafe fn build_unbuilt(&self, exit: &Exit<'gc>) -> Vec<Value<'gc>> {
        let (heap, mut built) = (&self.heap, Vec::with_capacity(exit.unbuilt.len()));
        for (unbuilt, fields) in &exit.unbuilt {
            // SAFETY: it is a value, and anything that it refers to has been built.
            let first = || unsafe { self.saved_value(fields[0], &built) };
            let value = match (*unbuilt, fields.len() - 1) {
                (Unbuilt::Cell, _) => Value::Variable(Variable::new(heap, Value::Nothing)),
                (Unbuilt::Object(linked, [is_unfinished, awaits_init]), _) => {
                    let Value::Template(template) = first() else { unreachable!("an object has a template") };
                    let object = Object::new(heap, linked.shape, template, &linked.first_slots);
                    object.set_unfinished(is_unfinished);
                    object.set_awaits_init(awaits_init);
                    Value::Object(object)
                }
                (Unbuilt::Closure { routine, class, is_list }, count) => {
                    let host = if let Value::Object(host) = first() { Some(host) } else { None };
                    let closure = Closure::new(heap, (routine, class), host, count, |_| Value::Nothing);
                    closure.captures.flags[0].set(is_list);
                    Value::Template(closure)
                }
            };
            built.push(value);
        }
        for ((_, fields), &value) in exit.unbuilt.iter().zip(&built) {
            // SAFETY: everything has been built.
            let mut fields = fields.iter().map(|&field| unsafe { self.saved_value(field, &built) });
            let tail = match value {
                Value::Object(object) => &Gc::as_ref(object).slots,
                Value::Template(closure) => &Gc::as_ref(closure).captures,
                Value::Variable(variable) => {
                    variable.value.set(heap, fields.next().unwrap_or(Value::Nothing));
                    continue;
                }
                _ => unreachable!("nothing else is left unbuilt"),
            };
            fields.skip(1).enumerate().for_each(|(index, field)| tail.set(heap, index, field));
        }
        built
    }
}

/// `frame` and `base` are the outermost frame's, as they were when native code was entered.
pub unsafe extern "C" fn leave<'gc>(
    vm: &mut Vm<'gc>,
    exit: &'gc Exit<'gc>,
    frame: *mut Frame<'gc>,
    base: *mut Value<'gc>,
) {
    let context = &vm.jit.context;
    let depth = (frame.addr() - context.first_frame.addr()) / size_of::<Frame>();
    let floor = (base.addr() - context.first_register.addr()) / size_of::<Value>() - 1;
    // SAFETY: the exit's own code has saved what it lists.
    let built = unsafe { vm.build_unbuilt(exit) };
    for &(index, saved) in &exit.registers {
        // SAFETY: as above.
        let value = unsafe { vm.saved_value(saved, &built) };
        debug_assert!(value.tag() <= tag::REMOVED);
        vm.stack.at(floor + index).set(value);
    }
    vm.stack.sequels += exit.frames.iter().filter(|it| it.routine.sequel().is_some_and(Sequel::is_hidden)).count();
    vm.dispatch.burst -= exit.steps;
    if exit.cause == Cause::Callee {
        return;
    }
    // SAFETY: the frames below were written before this one was called, and there is room for those above.
    unsafe { vm.stack.frames.set_len(depth) };
    for &Inlined { routine, base, position, result } in &exit.frames {
        let (base, pc) = (vm.stack.start().wrapping_add(floor + base), routine.start().wrapping_add(position));
        vm.stack.frames.push(Frame { routine, base, pc, result: result.into() });
    }
    if exit.cause == Cause::Guard && vm.dispatch.burst + exit.steps >= 0 {
        vm.jit.failed_at = Some(exit);
    }
}

impl Exit<'_> {
    pub fn bytes(&self) -> usize {
        let fields = self.unbuilt.iter().map(|(_, fields)| size_of_val(&fields[..])).sum::<usize>();
        size_of::<Exit>() + size_of_val(&self.frames[..]) + size_of_val(&self.registers[..]) + fields
    }
}
