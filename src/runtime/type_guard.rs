//! Type tests that are cheap enough for the dispatch loop.

use std::cell::Cell;
use std::rc::Rc;

use gc_arena::{Gc, GcWeak};
use smallvec::SmallVec;

use super::{Closure, Object, Routine, Shape, Subject, TypeValue, Value, tag};
use crate::lineage::{Builtin, Lineage, Type};

/// The values that a type is known to take without a closer look. It never refuses one for good.
#[derive(Clone, Default)]
pub struct TypeTest {
    pub tags: u32,
    /// An int becomes a double.
    pub widens: bool,
    /// What it does not take is not of the type.
    is_complete: bool,
    /// Ints from the first, as many as the second.
    pub ints: (i64, u64),
    lineages: SmallVec<[Lineage; 1]>,
    /// The address of the last shape that was found to have one of them.
    pub last_shape: Cell<usize>,
    checked: Option<Rc<Vec<Checked>>>,
    /// How many alternatives it has, besides `nothing`.
    alternatives: usize,
}

/// An alternative of a type that has a `where`.
#[derive(Clone)]
pub struct Checked {
    pub base: TypeTest,
    /// The routines of its checks, the innermost first. They last as long as the VM whose type this is.
    checks: Vec<*const ()>,
}

impl Checked {
    pub fn checks<'gc>(&self) -> impl Iterator<Item = &'gc Routine<'gc>> {
        // SAFETY: a test is only ever applied in the VM that made it.
        self.checks.iter().map(|&check| unsafe { &*check.cast() })
    }

    /// Whether a value of its base passes its checks. The closures are not at hand, so they must read nothing of them.
    fn holds(&self, it: Value) -> Option<bool> {
        let subject = Subject { callee: Value::Nothing, registers: &[Value::Nothing], it };
        for check in self.checks().filter(|_| !it.is_nothing()) {
            if !check.code.condition.borrow().as_ref().filter(|condition| condition.is_closed)?.answer(&subject)? {
                return Some(false);
            }
        }
        Some(true)
    }
}

/// `value is ty`, if that takes no closer look. A check may ask too, and then `follows_checks` is false, for fear of a cycle.
#[inline]
pub fn is_of_type(value: Value, ty: Value, follows_checks: bool) -> Option<bool> {
    match (value, ty) {
        (Value::Object(object), Value::Object(ty)) => Some(object.shape.get().lineage.is(&ty.shape.get().lineage)),
        (Value::Object(object), Value::Template(ty)) => Some(object.shape.get().lineage.is(&ty.class.get()?.lineage)),
        (Value::Function(_) | Value::Native(_), _) => None,
        (_, Value::Object(_)) => Some(false),
        (_, Value::Type(ty)) if follows_checks || ty.test.is_unchecked() => ty.test.decides(value),
        _ => None,
    }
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
    /// `checks` are the functions of the `where`s in `ty`, by the identity of their code.
    pub fn of(ty: &Type, checks: &[(u64, Value)]) -> TypeTest {
        let mut test = TypeTest { is_complete: true, ..TypeTest::default() };
        test.add(ty, checks);
        let is_plain = |ty: &Type| matches!(ty, Type::Builtin(Builtin::Double | Builtin::Nothing));
        test.widens = test.tags & 1 << tag::DOUBLE != 0 && ty.alternatives().iter().all(is_plain);
        test
    }

    fn add(&mut self, ty: &Type, checks: &[(u64, Value)]) {
        self.alternatives += match ty {
            Type::Builtin(Builtin::Nothing) | Type::Union(_) => 0,
            Type::Named(named) => named.check.is_some().into(),
            _ => 1,
        };
        match ty {
            Type::Builtin(Builtin::Function) => self.tags |= 1 << tag::FUNCTION | 1 << tag::NATIVE,
            Type::Builtin(builtin) => match (exact_tags(*builtin), builtin.range()) {
                (Some(tags), _) => self.tags |= tags,
                (None, Some(_)) if self.ints.1 > 0 => self.is_complete = false,
                (None, Some(range)) => self.ints = (*range.start(), range.end().abs_diff(*range.start()) + 1),
                (None, None) => self.is_complete = false,
            },
            Type::Object(lineage) => self.lineages.push(lineage.clone()),
            Type::Union(alternatives) => alternatives.iter().for_each(|alternative| self.add(alternative, checks)),
            Type::Named(named) if named.check.is_none() => self.add(&named.base, checks),
            Type::Named(_) => match Self::checked(ty, checks) {
                Some(checked) => Rc::make_mut(self.checked.get_or_insert_default()).push(checked),
                None => self.is_complete = false,
            },
        }
    }

    fn checked(mut ty: &Type, functions: &[(u64, Value)]) -> Option<Checked> {
        let mut checks = Vec::new();
        while let Type::Named(named) = ty {
            if let Some((id, _)) = named.check {
                let (_, Value::Function(check)) = functions.iter().find(|(known, _)| *known == id)? else {
                    return None;
                };
                checks.insert(0, std::ptr::from_ref(check.routine.get()?).cast());
            }
            ty = &named.base;
        }
        Some(Checked { base: TypeTest::of(ty, functions), checks })
    }

    #[inline]
    pub fn has_lineage_of(&self, shape: &Shape) -> bool {
        self.lineages.iter().any(|lineage| shape.lineage.is(lineage))
    }

    pub fn is_unchecked(&self) -> bool {
        self.checked.is_none()
    }

    fn checked_alternatives(&self) -> &[Checked] {
        self.checked.as_ref().map_or(&[], |checked| checked)
    }

    /// Its one alternative besides `nothing`, if that has a `where`.
    pub fn only_checked(&self) -> Option<&Checked> {
        self.checked_alternatives().first().filter(|_| self.alternatives == 1)
    }

    /// `value` as it would be stored, or `Undefined`.
    #[inline(always)]
    pub fn admit<'gc>(&self, value: Value<'gc>) -> Value<'gc> {
        if self.passes_as_it_is(value) { value } else { self.admit_further(value) }
    }

    /// `value is T`, if that takes no closer look.
    pub fn decides(&self, value: Value) -> Option<bool> {
        match value {
            _ if self.passes_as_it_is(value) => Some(true),
            Value::Object(object) if self.has_lineage_of(object.shape.get()) => Some(true),
            Value::Object(_) | Value::Foreign(_) | Value::Type(_) if self.tags & 1 << tag::FUNCTION != 0 => None,
            _ => {
                let answer = |it: &Checked| if it.base.decides(value)? { it.holds(value) } else { Some(false) };
                // An alternative that has no answer here might throw, so no later one may give one.
                let first = self.checked_alternatives().iter().map(answer).find(|&answer| answer != Some(false));
                first.unwrap_or(Some(false)).filter(|_| self.is_complete)
            }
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
        (self.tags >> value.tag() & 1 != 0 && self.is_complete && self.is_unchecked() && self.ints.1 == 0)
            .then_some(self.tags)
    }

    /// The same test, for a place that may hold values from before it applied.
    pub fn among_others(self) -> TypeTest {
        TypeTest { is_complete: false, ..self }
    }

    #[inline(never)]
    fn admit_further<'gc>(&self, value: Value<'gc>) -> Value<'gc> {
        match value {
            Value::Object(object) if self.has_lineage_of(object.shape.get()) => {
                self.last_shape.set(std::ptr::from_ref(object.shape.get()) as usize);
                value
            }
            Value::Int(int) if self.widens => (int as f64).into(),
            _ if let Some(only) = self.only_checked() => match only.base.admit(value) {
                value if value.is_defined() && only.holds(value) == Some(true) => value,
                _ => Value::Undefined,
            },
            _ if !self.is_unchecked() && self.decides(value) == Some(true) => value,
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
    /// The `where`s of the member that is stored into. With any, there is a `shape`.
    pub checks: Vec<&'gc Routine<'gc>>,
}

impl<'gc> TypeGuard<'gc> {
    pub fn new(ty: &TypeValue) -> TypeGuard<'gc> {
        TypeGuard { test: ty.test.clone(), shape: None, surroundings: None, object: None, checks: Vec::new() }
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

    #[inline(never)]
    pub fn checks_hold(&self, object: Gc<'gc, Object<'gc>>, it: Value<'gc>) -> bool {
        let subject = Subject { callee: Value::Nothing, registers: &[Value::Object(object)], it };
        it.is_nothing() || self.checks.iter().all(|check| check.answer(&subject) == Some(true))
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
