//! What the handlers call for their less common cases.
//!
//! A helper that cannot finish changes nothing and says so, with `None`, `false` or `Undefined`.
//! Each is bounded in its work, since only the full instruction counts steps and reserves memory.

use gc_arena::Gc;

use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, Reg};
use crate::narrow::{offset, offset_of_index};
use crate::runtime::{
    Array, CallTarget, Closure, Convention, Frame, Heap, Linked, MAX_STRING_BYTES, Object, Promises, Routine, Str,
    Subject, TypeValue, Value, holds_if, is_of_type, order, tag,
};
use crate::runtime::{compare_numbers, on_numbers};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::invariants::must_keep_invariants;
use crate::vm::values::equality::{SMALL, find_plain_key, plain_hash, plainly_equal, plainly_same};
use crate::vm::values::text::write_plain;

#[inline(always)]
pub fn is_expected(routine: &Routine, object: Gc<Object>) -> bool {
    routine.expected.get().is_some_and(|shape| std::ptr::addr_eq(shape, object.shape.get()))
}

/// Whether a value that is written as a type is known to be `ty`.
#[inline]
pub fn stands_for<'gc>(written: Value<'gc>, ty: Gc<'gc, TypeValue<'gc>>) -> bool {
    let known = match written {
        Value::Type(written) => Some(written),
        Value::Object(object) => object.template.get().class.get().and_then(|class| class.as_type.get().copied()),
        _ => None,
    };
    known.is_some_and(|known| Gc::ptr_eq(known, ty))
}

#[inline(never)]
pub fn invariants_hold<'gc>(object: Gc<'gc, Object<'gc>>) -> bool {
    let subject = Subject { callee: Value::Nothing, registers: &[Value::Object(object)], it: Value::Nothing };
    let invariants = object.shape.get().class.linked().invariants.get();
    invariants.is_some_and(|all| all.iter().all(|(invariant, ..)| invariant.answer(&subject) == Some(true)))
}

/// What a part of the running function's heading would say of its first `count` parameters and `it`.
///
/// # Safety
/// `base` is register 0 of a frame that has them.
#[inline(never)]
pub unsafe fn answer<'gc>(
    part: &Routine<'gc>,
    base: *const Value<'gc>,
    count: usize,
    it: *const Value<'gc>,
) -> Option<bool> {
    // SAFETY: the callee is just below register 0.
    part.answer(&unsafe {
        Subject { callee: *base.sub(1), registers: std::slice::from_raw_parts(base, count + 1), it: *it }
    })
}

/// `value` as the running function may give it, or `Undefined`.
///
/// # Safety
/// `base` is register 0 of a frame of the function that makes the promises.
#[inline(never)]
pub unsafe fn as_promised<'gc>(promises: &Promises<'gc>, base: *mut Value<'gc>, mut value: Value<'gc>) -> Value<'gc> {
    for type_guard in &promises.types {
        // SAFETY: as the caller promises.
        value = if value.is_defined() && unsafe { type_guard.holds_in_frame(base) } {
            type_guard.test.admit(value)
        } else {
            Value::Undefined
        };
    }
    // SAFETY: an `ensure` takes no more parameters than its function has, and then the result.
    let holds =
        |ensure: &&Routine<'gc>| unsafe { answer(ensure, base, ensure.arity as usize - 1, &value) } == Some(true);
    if value.is_defined() && promises.ensures.iter().all(holds) { value } else { Value::Undefined }
}

/// The first piece that is an object, with its `to_string`, if every piece is plain or has one.
#[inline(never)]
pub fn first_with_text<'gc>(vm: &Vm<'gc>, pieces: &[Value<'gc>]) -> Option<(Reg, &'gc Routine<'gc>)> {
    let mut first = None;
    for (position, piece) in (0..).zip(pieces).filter(|(_, piece)| piece.tag() > tag::STR) {
        let Value::Object(object) = piece else { return None };
        let shape = Some(object.shape.get()).filter(|shape| !shape.has_invariants)?;
        let CallTarget::Method(method) = vm.optimizer.caches().calls.get(shape, PROTOCOLS.to_string)? else {
            return None;
        };
        first = first.or(Some((position, method)));
    }
    first
}

/// Assigns to a slot from outside, if the object's invariants then hold.
#[inline(never)]
pub fn store_guarded<'gc>(vm: &Vm<'gc>, object: Gc<'gc, Object<'gc>>, slot: u32, value: Value<'gc>) -> bool {
    let (slot, old) = (slot as usize, object.slots.get(slot as usize));
    if !old.is_defined() || object.awaits_init() {
        return false;
    }
    object.slots.set(&vm.heap, slot, value);
    let holds = !must_keep_invariants(&vm.stack, object) || invariants_hold(object);
    if !holds {
        object.slots.set(&vm.heap, slot, old);
    }
    holds
}

#[inline(never)]
pub fn order_quickly(left: Value, right: Value) -> Option<u8> {
    let ordering = match (left, right) {
        (Value::Str(left), Value::Str(right)) => match (left.as_str().as_bytes(), right.as_str().as_bytes()) {
            ([a, ..], [b, ..]) if a != b => Some(a.cmp(b)),
            (a, b) => (a.len().min(b.len()) <= SMALL).then(|| Some(a.cmp(b)))?,
        },
        _ => compare_numbers(left, right)?,
    };
    Some(ordering.map_or(order::UNORDERED, |ordering| 1 << (ordering as i8 + 1)))
}

/// `value`, as a place of the type `ty` would hold it.
#[inline(never)]
pub fn admit<'gc>(value: Value<'gc>, ty: Value<'gc>) -> Value<'gc> {
    match ty {
        Value::Type(ty) => ty.test.admit(value),
        _ if is_of_type(value, ty, true) == Some(true) => value,
        _ => Value::Undefined,
    }
}

#[inline(never)]
pub fn new_object<'gc>(heap: &Heap<'gc>, linked: &Linked<'gc>, template: Gc<'gc, Closure<'gc>>) -> Value<'gc> {
    let object = Object::new(heap, linked.shape, template, &linked.first_slots);
    if linked.shape.has_invariants {
        object.set_awaits_init(linked.awaits_init.get());
        object.set_unfinished(linked.builder.get().is_some());
    }
    Value::Object(object)
}

#[inline(never)]
pub fn array_quickly<'gc>(heap: &Heap<'gc>, values: &[Value<'gc>]) -> Value<'gc> {
    heap.array(values.to_vec())
}

#[inline(never)]
pub fn push_quickly<'gc>(heap: &Heap<'gc>, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> bool {
    (array.len() < SMALL).then(|| array.push(heap, value)).is_some()
}

#[inline(never)]
pub fn binary_quickly<'gc>(heap: &Heap<'gc>, op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Value<'gc> {
    let truth = match (op, left, right) {
        (BinaryOp::Add, Value::Str(left), Value::Str(right)) => {
            let is_cheap = right.len() <= SMALL && (left.len() <= SMALL || Str::cost_of_joining(left, &right) == 0);
            let is_quick = is_cheap && left.len() + right.len() <= MAX_STRING_BYTES;
            return if is_quick { Value::Str(Str::join(heap, left, &right)) } else { Value::Undefined };
        }
        (BinaryOp::Equal, ..) => plainly_equal(left, right),
        (BinaryOp::NotEqual, ..) => plainly_equal(left, right).map(|is_equal| !is_equal),
        (BinaryOp::Same | BinaryOp::NotSame, ..) => {
            plainly_same(left, right).map(|is_same| is_same == (op == BinaryOp::Same))
        }
        (BinaryOp::Xor, ..) => Some(left.is_truthy() != right.is_truthy()),
        _ => match holds_if(op) {
            Some(holds_if) => order_quickly(left, right).map(|order| order & holds_if != 0),
            None => return on_numbers(op, left, right),
        },
    };
    truth.map_or(Value::Undefined, Value::from)
}

#[inline(never)]
pub fn index_quickly<'gc>(heap: &Heap<'gc>, container: Value<'gc>, index: Value<'gc>) -> Value<'gc> {
    let found = match (container, index) {
        (Value::Map(map), key) => {
            plain_hash(key).and_then(|hash| find_plain_key(&map, hash, key)).map(|position| map.value_at(position))
        }
        (Value::Object(object), Value::Int(index)) if object.shape.get().is_record => {
            let (count, position) = (object.shape.get().layout.slot_count, offset_of_index(index));
            (position < count && object.slots.iter().take(position).all(|value| value.is_defined()))
                .then(|| object.slots.get(position))
        }
        (Value::Array(array), Value::Int(index)) => array.get(offset_of_index(index)),
        (Value::Str(text), Value::Int(index)) if text.is_ascii() => {
            text.as_str().as_bytes().get(offset_of_index(index)).map(|&letter| heap.letter(letter))
        }
        _ => None,
    };
    found.unwrap_or(Value::Undefined)
}

/// # Safety
/// `value` is a register. Passing it by address lets all the arguments travel in machine registers.
#[inline(never)]
pub unsafe fn store_quickly<'gc>(
    heap: &Heap<'gc>,
    container: Value<'gc>,
    key: Value<'gc>,
    value: *const Value<'gc>,
) -> bool {
    // SAFETY: as the caller promises.
    let value = unsafe { *value };
    let map = match (container, key) {
        (Value::Map(map), _) => map,
        (Value::Array(array), Value::Int(index)) => {
            let value = array.element_type.map_or(value, |ty| ty.test.admit(value));
            let is_possible = value.is_defined() && offset_of_index(index) < array.len();
            return is_possible.then(|| array.set(heap, offset_of_index(index), value)).is_some();
        }
        _ => return false,
    };
    let Some(hash) = plain_hash(key) else { return false };
    match find_plain_key(&map, hash, key) {
        Some(position) => map.set_at(heap, position, value),
        None if map.len() < SMALL || map.cost_of_adding() == 0 => map.add(heap, hash, key, value),
        None => return false,
    }
    true
}

#[inline(never)]
pub fn slice_quickly<'gc>(heap: &Heap<'gc>, container: Value<'gc>, first: i64, last: i64) -> Value<'gc> {
    let range = offset_of_index(first)..offset(last);
    let found = match container {
        _ if range.len() > SMALL => None,
        Value::Str(text) if text.is_ascii() => text.as_str().get(range).map(|part| heap.string(part)),
        Value::Array(array) => {
            array.elements().get(range).map(|part| Value::Array(Array::new(heap, part.to_vec(), array.element_type)))
        }
        _ => None,
    };
    found.unwrap_or(Value::Undefined)
}

impl<'gc> Vm<'gc> {
    /// Whether a variant runs even the checks that its choice has made needless. Its native code starts with them.
    #[inline(always)]
    pub(super) fn starts_in_full(&self, version: &Routine) -> bool {
        cfg!(jit) && (version.code.is_compiled.get() || self.dispatch.is_stepping)
    }

    /// Fills in `frame` for a call whose arguments do not simply become the routine's parameters.
    ///
    /// # Safety
    /// `frame` is free, `count` arguments follow `base`, and the routine's registers fit the stack.
    #[inline(never)]
    pub(super) unsafe fn enter_irregular(
        &mut self,
        frame: *mut Frame<'gc>,
        mut routine: &'gc Routine<'gc>,
        mut base: *mut Value<'gc>,
        count: usize,
    ) -> bool {
        // SAFETY: each write is within the routine's registers, which are checked to fit where they move.
        unsafe {
            let mut skipped = 0;
            match &routine.plan.convention {
                Convention::Args => {
                    let (callee, host) = (*base.sub(1), *base);
                    base = base.wrapping_add(count + 2);
                    if base.wrapping_add(routine.frame_size as usize) > self.dispatch.stack_end {
                        return false;
                    }
                    (*base.sub(1), *base) = (callee, host);
                    (*base.add(ARG_COUNT as usize), *base.add(ASSIGNED_ARGS as usize)) = (count.into(), Value::Int(0));
                }
                Convention::Variants(variants) => {
                    let Some(choice) = variants.known_choice(std::slice::from_raw_parts(base.add(1), count)) else {
                        return false;
                    };
                    (routine, skipped) = choice;
                    if base.wrapping_add(routine.frame_size as usize) > self.dispatch.stack_end {
                        return false;
                    }
                    if routine.arity as usize != count {
                        return self.enter_irregular(frame, routine, base, count);
                    }
                }
                &Convention::Parameters { required, fixed, has_rest } => {
                    if count < required || count > fixed && !has_rest {
                        return false;
                    }
                    (count..fixed).for_each(|missing| *base.add(1 + missing) = Value::Undefined);
                    if has_rest {
                        let rest = std::slice::from_raw_parts(base.add(1 + fixed), count.saturating_sub(fixed));
                        *base.add(1 + fixed) = array_quickly(&self.heap, rest);
                    }
                }
            }
            let skipped = if self.starts_in_full(routine) { 0 } else { skipped };
            frame.write(Frame { routine, base, pc: routine.start().add(skipped), result: 0.into() });
        }
        true
    }

    #[inline(never)]
    pub(in crate::vm) fn interpolate_quickly(&mut self, pieces: &[Value<'gc>]) -> Value<'gc> {
        let joined = &mut self.dispatch.text;
        joined.clear();
        let is_short = |piece: Value| piece.as_str().is_none_or(|text| text.len() <= SMALL);
        if !pieces.iter().all(|&piece| is_short(piece) && write_plain(joined, piece)) {
            return Value::Undefined;
        }
        Value::Str(Str::new(&self.heap, joined))
    }
}
