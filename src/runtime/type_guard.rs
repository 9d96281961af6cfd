//! Type tests that are cheap enough for the dispatch loop.

use std::cell::Cell;

use gc_arena::{Gc, GcWeak};
use smallvec::SmallVec;

use super::{Closure, Object, Shape, TypeValue, Value, tag};
use crate::lineage::{Builtin, Lineage, Type};

/// The values that a type is known to take without a closer look. It never refuses one for good.
#[derive(Clone, Default)]
pub struct TypeTest {
    tags: u32,
    /// An int becomes a double.
    widens: bool,
    /// What it does not take is not of the type.
    is_complete: bool,
    /// Ints from the first, as many as the second.
    ints: (i64, u64),
    lineages: SmallVec<[Lineage; 1]>,
    /// The address of the last shape that was found to have one of them.
    last_shape: Cell<usize>,
}

/// The tags of a type that is told by tag alone.
pub fn exact_tags(builtin: Builtin) -> Option<u32> {
    Some(match builtin {
        Builtin::Any => (1 << tag::UNSET) - 1,
        Builtin::Nothing => 1 << tag::NOTHING,
        Builtin::Bool => 1 << tag::FALSE | 1 << tag::TRUE,
        Builtin::Int => 1 << tag::INT,
        Builtin::Double => 1 << tag::DOUBLE,
        Builtin::Number => 1 << tag::INT | 1 << tag::DOUBLE,
        Builtin::String => 1 << tag::STR,
        Builtin::Array => 1 << tag::ARRAY,
        Builtin::Map => 1 << tag::MAP,
        _ => return None,
    })
}

impl TypeTest {
    pub fn of(ty: &Type) -> TypeTest {
        let mut test = TypeTest { is_complete: true, ..TypeTest::default() };
        test.add(ty);
        let is_plain = |ty: &Type| matches!(ty, Type::Builtin(Builtin::Double | Builtin::Nothing));
        test.widens = test.tags & 1 << tag::DOUBLE != 0 && ty.alternatives().iter().all(is_plain);
        test
    }

    fn add(&mut self, ty: &Type) {
        match ty {
            Type::Builtin(Builtin::Function) => self.tags |= 1 << tag::FUNCTION | 1 << tag::NATIVE,
            Type::Builtin(builtin) => match (exact_tags(*builtin), builtin.range()) {
                (Some(tags), _) => self.tags |= tags,
                (None, Some(_)) if self.ints.1 > 0 => self.is_complete = false,
                (None, Some(range)) => self.ints = (*range.start(), range.end().abs_diff(*range.start()) + 1),
                (None, None) => self.is_complete = false,
            },
            Type::Object(lineage) => self.lineages.push(lineage.clone()),
            Type::Union(alternatives) => alternatives.iter().for_each(|alternative| self.add(alternative)),
            Type::Named(named) if named.check.is_none() => self.add(&named.base),
            Type::Named(_) => self.is_complete = false,
        }
    }

    /// `value` as it would be stored, or `Undefined`.
    #[inline(always)]
    pub fn admit<'gc>(&self, value: Value<'gc>) -> Value<'gc> {
        if self.passes_as_it_is(value) { value } else { self.admit_further(value) }
    }

    /// `value is T`, if that takes no closer look.
    pub fn decides(&self, value: Value) -> Option<bool> {
        let is_of_lineage =
            |object: Gc<Object>| self.lineages.iter().any(|lineage| object.shape.get().lineage.is(lineage));
        match value {
            _ if self.passes_as_it_is(value) => Some(true),
            Value::Object(object) if is_of_lineage(object) => Some(true),
            Value::Object(_) | Value::Foreign(_) | Value::Type(_) if self.tags & 1 << tag::FUNCTION != 0 => None,
            _ => self.is_complete.then_some(false),
        }
    }

    /// The cases that need no call.
    #[inline(always)]
    pub fn passes_as_it_is(&self, value: Value) -> bool {
        match value {
            _ if self.tags >> value.tag() & 1 != 0 => true,
            Value::Int(int) => (int.wrapping_sub(self.ints.0) as u64) < self.ints.1,
            Value::Object(object) => std::ptr::from_ref(object.shape.get()) as usize == self.last_shape.get(),
            _ => false,
        }
    }

    /// The tags of the values that it takes as they are, if `value` has one and no number is told by more.
    ///
    /// A fused store counts on that: it takes any number with the tag of the one that the member holds.
    pub fn tags_admitting(&self, value: Value) -> Option<u32> {
        (self.tags >> value.tag() & 1 != 0 && self.is_complete && self.ints.1 == 0).then_some(self.tags)
    }

    /// The same test, for a place that may hold values from before it applied.
    pub fn among_others(self) -> TypeTest {
        TypeTest { is_complete: false, ..self }
    }

    #[inline(never)]
    fn admit_further<'gc>(&self, value: Value<'gc>) -> Value<'gc> {
        match value {
            Value::Object(object) if self.lineages.iter().any(|lineage| object.shape.get().lineage.is(lineage)) => {
                self.last_shape.set(std::ptr::from_ref(object.shape.get()) as usize);
                value
            }
            Value::Int(int) if self.widens => (int as f64).into(),
            _ => Value::Undefined,
        }
    }
}

/// A test, with the circumstances in which it is the right one for an instruction.
#[derive(Clone)]
pub struct TypeGuard<'gc> {
    pub test: TypeTest,
    pub shape: Option<&'gc Shape<'gc>>,
    /// It is only compared, and must not keep all that a call captured alive.
    pub surroundings: Option<GcWeak<'gc, Closure<'gc>>>,
    /// The object that is stored into, where that is always the same.
    pub object: Option<Gc<'gc, Object<'gc>>>,
}

impl<'gc> TypeGuard<'gc> {
    pub fn new(ty: &TypeValue) -> TypeGuard<'gc> {
        TypeGuard { test: ty.test.clone(), shape: None, surroundings: None, object: None }
    }

    /// The tags that would do in its place, going by `value`, if it holds in all circumstances.
    pub fn as_tags(&self, value: Value) -> Option<u32> {
        self.test.tags_admitting(value).filter(|_| self.shape.is_none() && self.surroundings.is_none())
    }

    /// The int that all must be below, if it takes the ints from 0 up to one in all circumstances.
    pub fn unsigned_limit(&self) -> Option<u64> {
        let (first, count) = self.test.ints;
        (first == 0 && count > 0 && self.shape.is_none() && self.surroundings.is_none()).then_some(count)
    }

    #[inline(always)]
    pub fn holds_for(&self, object: Gc<'gc, Object<'gc>>) -> bool {
        self.shape.is_none_or(|shape| {
            std::ptr::eq(shape, object.shape.get())
                && self.surroundings.is_none_or(|known| known.as_ptr() == Gc::as_ptr(object.template.get()))
        })
    }

    /// # Safety
    /// `base` is register 0 of a frame.
    #[inline(always)]
    pub unsafe fn holds_in_frame(&self, base: *mut Value<'gc>) -> bool {
        // SAFETY: every frame has a callee and a host.
        self.surroundings.is_none_or(|known| match unsafe { (*base.sub(1), *base) } {
            (Value::Function(callee), _) if Gc::as_ptr(callee) == known.as_ptr() => true,
            (_, Value::Object(host)) => Gc::as_ptr(host.template.get()) == known.as_ptr(),
            _ => false,
        })
    }
}
