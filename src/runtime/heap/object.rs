//! Objects, closures and captured variables.

use std::cell::Cell;

use gc_arena::{Collect, Gc};

use super::Heap;
use super::tail::{self, Head, Tail};
use super::tracing::{Changing, Untraced, Weigh};
use super::value::Value;
use crate::runtime::{Class, Routine, Shape};

/// Its methods live in its shape's class. It holds only data.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub struct Object<'gc> {
    pub shape: Untraced<Cell<&'gc Shape<'gc>>>,
    pub slots: Tail<'gc>,
    /// What it was built from, which every object built from it shares.
    pub template: Changing<Gc<'gc, Closure<'gc>>>,
}

impl<'gc> Object<'gc> {
    #[inline(always)]
    pub fn new(
        heap: &Heap<'gc>,
        shape: &'gc Shape<'gc>,
        template: Gc<'gc, Closure<'gc>>,
        slots: &[Value<'gc>],
    ) -> Gc<'gc, Object<'gc>> {
        let object =
            Object { shape: Untraced(Cell::new(shape)), slots: Tail::empty(), template: Changing::new(template) };
        tail::allocate(heap, object, slots.len(), |index| slots[index])
    }

    /// One whose slots all hold `nothing`.
    #[cfg(jit)]
    #[inline(always)]
    pub fn blank(
        heap: &Heap<'gc>,
        shape: &'gc Shape<'gc>,
        template: Gc<'gc, Closure<'gc>>,
        count: usize,
    ) -> Gc<'gc, Object<'gc>> {
        let object =
            Object { shape: Untraced(Cell::new(shape)), slots: Tail::empty(), template: Changing::new(template) };
        tail::allocate(heap, object, count, |_| Value::Nothing)
    }

    /// The surroundings in which one of its layers was written.
    #[inline(always)]
    pub fn surroundings(&self, layer: usize) -> Gc<'gc, Closure<'gc>> {
        Closure::layer(self.template.get(), layer)
    }

    /// Whether its constructors or `init` are running. It is kept up only where there are invariants.
    pub fn is_unfinished(&self) -> bool {
        self.slots.flags[0].get()
    }

    pub fn set_unfinished(&self, is_unfinished: bool) {
        self.slots.flags[0].set(is_unfinished);
    }

    /// Whether it has an `init` that has not run. It is kept up only where there are invariants.
    pub fn awaits_init(&self) -> bool {
        self.slots.flags[1].get()
    }

    pub fn set_awaits_init(&self, awaits_init: bool) {
        self.slots.flags[1].set(awaits_init);
    }
}

impl<'gc> Head<'gc> for Object<'gc> {
    #[inline(always)]
    fn tail(&self) -> &Tail<'gc> {
        &self.slots
    }
}

/// A code with its surroundings: a function, or one layer of a template. A template of several
/// layers is a list of them.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub struct Closure<'gc> {
    /// What calling it runs, if it is a function.
    pub routine: Untraced<Cell<Option<&'gc Routine<'gc>>>>,
    pub captures: Tail<'gc>,
    /// The object of the braces around it, or the one that a method is bound to.
    pub host: Option<Gc<'gc, Object<'gc>>>,
    /// A function's is found when it is first used as a type.
    pub class: Untraced<Cell<Option<&'gc Class<'gc>>>>,
    /// The object that a function has become, by gaining a member or a layer.
    pub object: Changing<Option<Gc<'gc, Object<'gc>>>>,
}

impl<'gc> Closure<'gc> {
    #[inline(always)]
    pub fn new(
        heap: &Heap<'gc>,
        (routine, class): (Option<&'gc Routine<'gc>>, Option<&'gc Class<'gc>>),
        host: Option<Gc<'gc, Object<'gc>>>,
        count: usize,
        capture_at: impl Fn(usize) -> Value<'gc>,
    ) -> Gc<'gc, Closure<'gc>> {
        let (routine, class, object) = (Untraced(Cell::new(routine)), Untraced(Cell::new(class)), Changing::new(None));
        tail::allocate(heap, Closure { routine, captures: Tail::empty(), host, class, object }, count, capture_at)
    }

    /// The same code and captures, as a function of its own, with `host` around it.
    pub fn duplicate(&self, heap: &Heap<'gc>, host: Option<Gc<'gc, Object<'gc>>>) -> Gc<'gc, Closure<'gc>> {
        Closure::new(heap, (self.routine.get(), self.class.get()), host, self.captures.len(), |index| {
            self.captures.get(index)
        })
    }

    /// A method as a function, which runs on `host`.
    pub fn bound(heap: &Heap<'gc>, host: Gc<'gc, Object<'gc>>, method: &'gc Routine<'gc>) -> Gc<'gc, Closure<'gc>> {
        Closure::new(heap, (Some(method), None), Some(host), 0, |_| Value::Nothing)
    }

    pub fn list(
        heap: &Heap<'gc>,
        class: &'gc Class<'gc>,
        count: usize,
        layer_at: impl Fn(usize) -> Gc<'gc, Closure<'gc>>,
    ) -> Gc<'gc, Closure<'gc>> {
        let list = Closure::new(heap, (None, Some(class)), None, count, |index| Value::Template(layer_at(index)));
        list.captures.flags[0].set(true);
        list
    }

    #[inline(always)]
    pub fn layer(template: Gc<'gc, Closure<'gc>>, layer: usize) -> Gc<'gc, Closure<'gc>> {
        let is_list = template.captures.flags[0].get();
        match is_list.then(|| template.captures.get(layer)) {
            Some(Value::Template(closure)) => closure,
            _ => template,
        }
    }
}

impl<'gc> Head<'gc> for Closure<'gc> {
    #[inline(always)]
    fn tail(&self) -> &Tail<'gc> {
        &self.captures
    }
}

/// A local that closures share.
#[derive(Collect)]
#[collect(no_drop)]
pub struct Variable<'gc> {
    pub value: Changing<Value<'gc>>,
    /// `nothing` if it may hold anything.
    pub ty: Changing<Value<'gc>>,
}

impl<'gc> Variable<'gc> {
    pub fn new(heap: &Heap<'gc>, value: Value<'gc>) -> Gc<'gc, Variable<'gc>> {
        heap.allocate(Variable { value: Changing::new(value), ty: Changing::new(Value::Nothing) })
    }
}

impl Weigh for Variable<'_> {}
