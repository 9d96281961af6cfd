//! What the dispatch loop calls for its less common cases, and the caches that it reads.
//!
//! A helper that cannot finish changes nothing and says so, with `None`, `false` or `Undefined`.
//! Each is bounded in its work, since only the full instruction counts steps and reserves memory.

use gc_arena::Gc;

use super::class::Linked;
use super::equality::{find_plain_key, plain_hash, plainly_equal, plainly_same};
use super::quick::{holds_if, order};
use super::routine::{Captures, Entry, Glue, Instruction};
use super::stack::Frame;

use super::{Class, Native, Routine, TypeValue, Vm, arithmetic, text};
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, Capture, Op};
use crate::heap::{Array, Closure, ForeignKind, Heap, MAX_STRING_BYTES, Object, Str, Value};
use crate::lineage::Symbol;
use crate::narrow::{low_bits, offset, offset_of_index};
use crate::syntax::ast::BinaryOp;

/// The most bytes or elements that a helper handles without counting the work.
pub const SMALL: usize = 1024;

#[derive(Clone, Copy)]
pub enum BuiltinMethod<'gc> {
    Native(&'static Native),
    /// Written in Yalo, with the receiver as its `self`.
    Scripted(&'gc Routine<'gc>),
}

pub struct BuiltinSite<'gc> {
    pub tag: u8,
    pub foreign: Option<&'static ForeignKind>,
    pub method: BuiltinMethod<'gc>,
}

impl BuiltinSite<'_> {
    #[inline(always)]
    pub fn is_for(&self, receiver: Value) -> bool {
        match (self.foreign, receiver) {
            (Some(kind), Value::Foreign(foreign)) => std::ptr::eq(kind, foreign.kind),
            _ => receiver.tag() == self.tag,
        }
    }
}

pub struct OperatorSite<'gc> {
    pub name: Symbol,
    /// Each a register, or else a constant.
    pub operands: Vec<Result<super::quick::Slot, Value<'gc>>>,
}

/// Makes the closures of one `fn` or pair of braces, in one routine.
pub struct Maker<'gc> {
    pub routine: Option<&'gc Routine<'gc>>,
    pub class: Option<&'gc Class<'gc>>,
    pub captures: &'gc [Capture],
    /// Where the running routine has its own captures, with its layer.
    pub source: (Captures, usize),
    /// The host, where it is a file's object.
    pub owner: Option<Gc<'gc, Object<'gc>>>,
}

impl<'gc> Maker<'gc> {
    /// # Safety
    /// `base` is register 0 of a frame of the routine that this was made for.
    #[inline(never)]
    pub unsafe fn make(&self, heap: &Heap<'gc>, base: *mut Value<'gc>) -> Value<'gc> {
        // SAFETY: the callee, the host and the captured registers are all in the frame.
        let register = |index: isize| unsafe { *base.offset(index) };
        let host = self.owner.or(if let Value::Object(host) = register(0) { Some(host) } else { None });
        let capture_at = |position: usize| match (self.captures[position], self.source, register(-1), host) {
            (Capture::Register(local), ..) => register(local as isize),
            (Capture::Outer(index), (Captures::InCallee, _), Value::Function(callee), _) => {
                callee.captures.get(index.into())
            }
            (Capture::Outer(index), (_, layer), _, Some(host)) => host.surroundings(layer).captures.get(index.into()),
            _ => unreachable!("code that captures has surroundings"),
        };
        let closure = Closure::new(heap, (self.routine, self.class), host, self.captures.len(), capture_at);
        if self.routine.is_some() { Value::Function(closure) } else { Value::Template(closure) }
    }
}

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

/// Whether `new` can end without a closer look.
#[inline]
pub fn is_whole(object: Gc<Object>) -> bool {
    !object.shape.get().has_invariants && !object.slots.iter().any(|value| matches!(value, Value::Unset))
}

#[inline(never)]
pub fn order(left: Value, right: Value) -> Option<u8> {
    let ordering = match (left, right) {
        (Value::Str(left), Value::Str(right)) => match (left.as_str().as_bytes(), right.as_str().as_bytes()) {
            ([a, ..], [b, ..]) if a != b => Some(a.cmp(b)),
            (a, b) => (a.len().min(b.len()) <= SMALL).then(|| Some(a.cmp(b)))?,
        },
        _ => arithmetic::compare_numbers(left, right)?,
    };
    Some(ordering.map_or(order::UNORDERED, |ordering| 1 << (ordering as i8 + 1)))
}

/// `value`, as a place of the type `ty` would hold it.
#[inline(never)]
pub fn admit<'gc>(value: Value<'gc>, ty: Value<'gc>) -> Value<'gc> {
    match ty {
        Value::Type(ty) => ty.test.admit(value),
        _ if is(value, ty) == Some(true) => value,
        _ => Value::Undefined,
    }
}

#[inline]
pub fn is(value: Value, ty: Value) -> Option<bool> {
    match (value, ty) {
        (Value::Object(object), Value::Object(ty)) => Some(object.shape.get().lineage.is(&ty.shape.get().lineage)),
        (Value::Object(object), Value::Template(ty)) => Some(object.shape.get().lineage.is(&ty.class.get()?.lineage)),
        (Value::Function(_) | Value::Native(_), _) => None,
        (_, Value::Object(_)) => Some(false),
        (_, Value::Type(ty)) => ty.test.decides(value),
        _ => None,
    }
}

/// Sends the caller, whose callee at `base` has assigned to arguments, to the code that writes them back.
///
/// # Safety
/// `base` is register 0 of an `args` frame that `caller` called.
#[inline(never)]
pub unsafe fn arrange_write_back<'gc>(caller: &mut Frame<'gc>, base: *mut Value<'gc>) {
    // SAFETY: the arguments lie below such a frame, after the call's own two registers.
    unsafe {
        let Value::Int(count) = *base.add(ARG_COUNT as usize) else { return };
        let call_base = base.sub(offset(count) + 3);
        match caller.instruction() {
            Instruction::Op(proto, Op::Call { site }) => {
                let site = &proto.calls[site as usize];
                let Some(stores) = site.write_back.filter(|_| caller.base.add(site.base.into()) == call_base) else {
                    return;
                };
                (caller.pc, caller.result) = (caller.routine.address_of(stores), site.base.into());
                *call_base.add(1) = *base.add(ASSIGNED_ARGS as usize);
            }
            Instruction::Glue(Glue::Perform) => {
                *caller.base.add(super::ask::ASSIGNED.into()) = *base.add(ASSIGNED_ARGS as usize)
            }
            _ => {}
        }
    }
}

impl<'gc> Vm<'gc> {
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
            match &routine.plan.entry {
                Entry::Args => {
                    let (callee, host) = (*base.sub(1), *base);
                    base = base.wrapping_add(count + 2);
                    if base.wrapping_add(routine.frame_size as usize) > self.dispatch.stack_end {
                        return false;
                    }
                    (*base.sub(1), *base) = (callee, host);
                    (*base.add(ARG_COUNT as usize), *base.add(ASSIGNED_ARGS as usize)) = (count.into(), Value::Int(0));
                }
                Entry::Variants(variants) => {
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
                &Entry::Parameters { required, fixed, has_rest } => {
                    if count < required || count > fixed && !has_rest {
                        return false;
                    }
                    (count..fixed).for_each(|missing| *base.add(1 + missing) = Value::Undefined);
                    if has_rest {
                        let rest = std::slice::from_raw_parts(base.add(1 + fixed), count.saturating_sub(fixed));
                        *base.add(1 + fixed) = self.array_quickly(rest);
                    }
                }
            }
            frame.write(Frame { routine, base, pc: routine.start().add(skipped), result: 0.into() });
        }
        true
    }

    #[inline(never)]
    pub(super) fn new_object(&self, linked: &Linked<'gc>, template: Gc<'gc, Closure<'gc>>) -> Value<'gc> {
        Value::Object(Object::new(&self.heap, linked.shape, template, &linked.first_slots))
    }

    #[inline(never)]
    pub(super) fn array_quickly(&self, values: &[Value<'gc>]) -> Value<'gc> {
        self.array(values.to_vec())
    }

    #[inline(never)]
    pub(super) fn push_quickly(&self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> bool {
        (array.len() < SMALL).then(|| array.change(&self.heap, |elements| elements.push(value))).is_some()
    }

    #[inline(never)]
    pub(super) fn binary_quickly(&self, op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Value<'gc> {
        let truth = match (op, left, right) {
            (BinaryOp::Add, Value::Str(left), Value::Str(right)) => {
                let is_cheap = right.len() <= SMALL && (left.len() <= SMALL || Str::cost_of_joining(left, &right) == 0);
                let is_quick = is_cheap && left.len() + right.len() <= MAX_STRING_BYTES;
                return if is_quick { Value::Str(Str::join(&self.heap, left, &right)) } else { Value::Undefined };
            }
            (BinaryOp::Equal, ..) => plainly_equal(left, right),
            (BinaryOp::NotEqual, ..) => plainly_equal(left, right).map(|is_equal| !is_equal),
            (BinaryOp::Same | BinaryOp::NotSame, ..) => {
                plainly_same(left, right).map(|is_same| is_same == (op == BinaryOp::Same))
            }
            (BinaryOp::Xor, ..) => Some(left.is_truthy() != right.is_truthy()),
            _ => match holds_if(op) {
                Some(holds_if) => order(left, right).map(|order| order & holds_if != 0),
                None => return arithmetic::on_numbers(op, left, right),
            },
        };
        truth.map_or(Value::Undefined, Value::from)
    }

    #[inline(never)]
    pub(super) fn index_quickly(&mut self, container: Value<'gc>, index: Value<'gc>) -> Value<'gc> {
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
                text.as_str().as_bytes().get(offset_of_index(index)).map(|&letter| self.heap.letter(letter))
            }
            _ => None,
        };
        found.unwrap_or(Value::Undefined)
    }

    /// # Safety
    /// `value` is a register. Passing it by address lets all the arguments travel in machine registers.
    #[inline(never)]
    pub(super) unsafe fn store_quickly(
        &self,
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
                let store = |elements: &mut Vec<Value<'gc>>| {
                    elements.get_mut(offset_of_index(index)).map(|element| *element = value)
                };
                return value.is_defined() && array.change(&self.heap, store).is_some();
            }
            _ => return false,
        };
        let Some(hash) = plain_hash(key) else { return false };
        match find_plain_key(&map, hash, key) {
            Some(position) => map.set_at(position, value),
            None if map.len() < SMALL || map.cost_of_adding() == 0 => map.add(&self.heap, hash, key, value),
            None => return false,
        }
        true
    }

    #[inline(never)]
    pub(super) fn slice_quickly(&mut self, container: Value<'gc>, first: i64, last: i64) -> Value<'gc> {
        let range = offset_of_index(first)..offset(last);
        let found = match container {
            _ if range.len() > SMALL => None,
            Value::Str(text) if text.is_ascii() => text.as_str().get(range).map(|part| self.string(part)),
            Value::Array(array) => array
                .elements()
                .get(range)
                .map(|part| Value::Array(Array::new(&self.heap, part.to_vec(), array.element_type))),
            _ => None,
        };
        found.unwrap_or(Value::Undefined)
    }

    #[inline(never)]
    pub(super) fn interpolate_quickly(&mut self, pieces: &[Value<'gc>]) -> Value<'gc> {
        let joined = &mut self.dispatch.text;
        joined.clear();
        let is_short = |piece: Value| piece.as_str().is_none_or(|text| text.len() <= SMALL);
        if !pieces.iter().all(|&piece| is_short(piece) && text::write_plain(joined, piece)) {
            return Value::Undefined;
        }
        Value::Str(Str::new(&self.heap, joined))
    }

    /// Advances a loop over an array, a map or a string, and gives whether there was more.
    #[inline(never)]
    pub(super) fn next_quickly(&mut self, state: &mut [Value<'gc>; 4], has_key: bool) -> Option<bool> {
        let next = match (state[0], state[1]) {
            (Value::Map(map), Value::Int(cursor)) => {
                map.next(cursor).map(|(key, value, cursor)| (key, if has_key { value } else { key }, cursor))
            }
            (Value::Array(array), Value::Int(position)) => match array.get(offset(position)) {
                Some(element) if element.is_hole() => return None,
                element => element.map(|element| (Value::Int(position + 1), element, position + 1)),
            },
            // The cursor holds a count of characters above a count of bytes.
            (Value::Str(text), Value::Int(cursor)) => {
                let rest = &text.as_str()[low_bits(cursor.cast_unsigned()) as usize..];
                rest.chars().next().map(|character| {
                    let cursor = cursor + (1 << 32) + character.len_utf8() as i64;
                    (Value::Int(cursor >> 32), self.string(&rest[..character.len_utf8()]), cursor)
                })
            }
            _ => return None,
        };
        let Some((key, value, cursor)) = next else { return Some(false) };
        (state[1], state[2], state[3]) = (Value::Int(cursor), key, value);
        Some(true)
    }
}
