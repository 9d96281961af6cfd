//! What quick forms count on without checking, and the events that end it.
//!
//! A guard would cost every run of the commonest instructions something, for events that most programs
//! never have. So a form is filed under what it assumes, and the event puts it back as it first was. That is
//! safe in running code, since a form stands at the position of its `Op` and holds no state of its own.

use gc_arena::Gc;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Optimizer, Site};
use crate::lineage::Symbol;
use crate::runtime::{Class, Convention, Heap, Object, Routine};

/// The most instructions that one fused form stands for.
const LONGEST_SPAN: usize = 4;

#[derive(Clone, Copy)]
pub enum Assumption<'gc> {
    /// No object of the class has been specialized in place, or had an untyped member given a type. A longer lineage
    /// may give a member another type, qualifier or kind, and move the value that `super` reads. Once false, it stays so.
    KeepsLineage(&'gc Class<'gc>),
    /// No `use`, used object or workspace entry has come to hide or move what this name was found to mean.
    StaysVisible(Symbol),
}

impl Assumption<'_> {
    pub fn holds(self) -> bool {
        !matches!(self, Assumption::KeepsLineage(class) if class.is_outgrown.get())
    }
}

type Positions<'gc> = Vec<(&'gc Routine<'gc>, usize)>;

#[derive(Default)]
pub struct Dependents<'gc> {
    /// By the address of the class.
    of_classes: FxHashMap<usize, Positions<'gc>>,
    of_names: FxHashMap<Symbol, Positions<'gc>>,
    /// The addresses of the objects that files use. One that outlives its object only costs a rewrite.
    used: FxHashSet<usize>,
}

impl<'gc> Dependents<'gc> {
    pub fn add(&mut self, assumption: Assumption<'gc>, routine: &'gc Routine<'gc>, position: usize) {
        let positions = match assumption {
            Assumption::KeepsLineage(class) => self.of_classes.entry(std::ptr::from_ref(class).addr()).or_default(),
            Assumption::StaysVisible(name) => self.of_names.entry(name).or_default(),
        };
        positions.push((routine, position));
    }
}

impl<'gc> Optimizer<'gc> {
    /// `object` is about to be given `class`, and to have its constructors run again.
    pub fn object_is_rebuilt(&mut self, heap: &Heap<'gc>, object: Gc<'gc, Object<'gc>>, class: &'gc Class<'gc>) {
        let old = object.shape.get().class;
        if !std::ptr::eq(old, class) {
            self.class_is_outgrown(heap, old);
        }
        // A file's `use` statements are among its constructors.
        if old.owner.get().is_some() || self.dependents.used.contains(&Gc::as_ptr(object).addr()) {
            self.retract_names(heap);
        }
    }

    /// The class is about to stop saying all that holds of the members of one of its objects.
    pub fn class_is_outgrown(&mut self, heap: &Heap<'gc>, class: &'gc Class<'gc>) {
        if !class.is_outgrown.replace(true) {
            let stale = self.dependents.of_classes.remove(&std::ptr::from_ref(class).addr());
            self.retract(heap, stale.unwrap_or_default());
        }
    }

    /// `object` is about to gain the member `name`, or to have it defined again, from outside.
    pub fn member_is_added(&mut self, heap: &Heap<'gc>, object: Gc<'gc, Object<'gc>>, name: Symbol) {
        if self.dependents.used.contains(&Gc::as_ptr(object).addr()) {
            let stale = self.dependents.of_names.remove(&name);
            self.retract(heap, stale.unwrap_or_default());
        }
    }

    /// A `use` statement of `user` runs. No form counts on a `use` in other braces than a file's, or on one
    /// that has not run, so only a file's that runs again, as in a loop, takes anything back.
    pub fn object_is_used(
        &mut self,
        heap: &Heap<'gc>,
        user: Gc<'gc, Object<'gc>>,
        used: Gc<'gc, Object<'gc>>,
        has_run: bool,
    ) {
        if user.shape.get().class.owner.get().is_some() {
            self.dependents.used.insert(Gc::as_ptr(used).addr());
            if has_run {
                self.retract_names(heap);
            }
        }
    }

    /// The workspace has gained `name`.
    pub fn name_is_defined(&mut self, heap: &Heap<'gc>, name: Symbol) {
        let stale = self.dependents.of_names.remove(&name);
        self.retract(heap, stale.unwrap_or_default());
    }

    /// Forgets all that was learnt about `routines`, even that a site keeps changing.
    pub fn start_afresh(&mut self, heap: &Heap<'gc>, routines: &[&'gc Routine<'gc>]) {
        self.native_is_stale = true;
        (self.caches.writes, self.shared_type_guards) = Default::default();
        for &routine in routines {
            if let Convention::Variants(variants) = &routine.plan.convention {
                variants.forget_choices();
            }
            for (position, rewrites) in routine.code.rewrites.iter().enumerate() {
                if rewrites.replace(0) > 0 {
                    self.site(heap, routine, position).retract();
                }
            }
        }
    }

    fn retract_names(&mut self, heap: &Heap<'gc>) {
        let stale = self.dependents.of_names.drain().flat_map(|(_, positions)| positions).collect();
        self.retract(heap, stale);
    }

    fn retract(&mut self, heap: &Heap<'gc>, stale: Positions<'gc>) {
        stale.into_iter().for_each(|(routine, position)| self.site(heap, routine, position).retract());
    }
}

impl Site<'_, '_> {
    /// Takes back its form, and any fused one that stands for it.
    fn retract(&mut self) {
        let Site { heap, routine, position, .. } = *self;
        for start in (position + 1).saturating_sub(LONGEST_SPAN)..=position {
            if routine.code.get(start).is_some_and(|form| start + form.span() > position) {
                self.optimizer.site(heap, routine, start).reset();
            }
        }
        self.optimizer.native_is_stale |= routine.code.is_in_native_code.get() || routine.code.has_readers.get();
        self.optimizer.forms_have_changed(heap, routine);
    }
}
