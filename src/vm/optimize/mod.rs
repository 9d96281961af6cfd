//! Choosing quick forms, and taking them back. No other code writes one.
//!
//! **It owns** every routine's quick code, the inline caches, and the record of what each form assumes.
//!
//! **It may touch** `heap` and `optimizer`. It runs no script and
//! decides nothing about the language: the full instruction does the work, and then tells a [`Site`] what it
//! found. With the optimizer off, a program does exactly the same.
//!
//! **What must stay true:** a form does what its `Op` would, or changes nothing. So each fact that it counts on is
//! fixed by the bytecode, or guarded by its handler on every run, or an [`Assumption`](assumptions::Assumption).
//!
//! | Forms | Guarded on every run | Assumed |
//! |---|---|---|
//! | Arithmetic, jumps, indices, loops, locals, captures, closures | Tags, bounds, overflow | |
//! | `GetSelf`, `SetSelf…`, `CallSlot`, `Define…`, `BuildMember`, `Nop`, `Fused…` | The slot is not removed or unset | The host's class keeps its lineage |
//! | `GetOuter`, `SetOuter` | The same | The outer class keeps its lineage |
//! | `GetGlobal`, `SetGlobal…`, `CallGlobal` | The same | The file keeps its lineage; after a `use`, the name stays visible |
//! | `Load` of a name, `CallNative`, and `SquareRoot` or `Length` for one | Tags | The name stays visible |
//! | `GetField`, `SetField…`, `…AnyField`, `CallAnyMethod`, `CallOperator`, `CallInit`, `HostHas` | The shape, which shows `remove`, added members and specialization | For a bare name, that it stays visible |
//! | `CallSelf`, `CallMethod`, `CallVariant`, `CallBound`, `BindSelf`, `LoadBound` | The shape is the one that the method expects | The same |
//! | `GetStatic`, `SetStatic`, `CallField`, `CallOwn`, `CompareObjects` | The shape | For a bare name, that it stays visible |
//! | `CallArranged` | What its inner form guards; the callee, for the order of its arguments | What its inner form assumes |
//! | `Join`, `Build`, `Resume`, `Yield` | The classes; the fiber's state | |
//! | A condition, in any form that has a check | Every tag and shape that it reads | What the check's own forms assume |
//! | `Fit…`, `ReturnChecked`, `ReturnPromised`, and any form with a type's guard | The value's type; the surroundings, if the type is theirs | A type is looked up once |
//!
//! A workspace can define any name again, a type's included, and then everything [starts afresh](Optimizer::start_afresh).

mod answers;
mod assumptions;
mod calls;
mod conditions;
mod definitions;
mod fuse;
mod generalize;
mod inline_cache;
mod members;
mod select;
mod verify;

use rustc_hash::FxHashMap;

use crate::lineage::{Model, Symbol};
use crate::runtime::{Heap, Quick, Routine, Sequel, Shape, TypeGuard, Value};
use assumptions::{Assumption, Dependents};

pub use definitions::Defined;
pub use inline_cache::Caches;

/// How often a site may be rewritten before it is left as it is. Each form keeps a little memory for good.
const MAX_REWRITES: u8 = 6;

pub struct Optimizer<'gc> {
    is_on: bool,
    model: Model,
    /// A form has been taken back that native code may have been made from.
    pub native_is_stale: bool,
    caches: Caches<'gc>,
    /// For the stores that see many shapes, by shape and name.
    shared_type_guards: FxHashMap<(usize, Symbol), &'gc TypeGuard<'gc>>,
    /// In the same way, what a call that is not understood runs.
    missing: FxHashMap<(usize, Symbol), &'gc (&'gc Routine<'gc>, Value<'gc>)>,
    dependents: Dependents<'gc>,
    /// By the address of a routine: the checks whose conditions were read from it, and whether each takes an `it`.
    readers: FxHashMap<usize, Vec<(&'gc Routine<'gc>, bool)>>,
    sequels: FxHashMap<Sequel, &'gc Routine<'gc>>,
}

impl<'gc> Optimizer<'gc> {
    pub fn new(is_on: bool, model: Model) -> Optimizer<'gc> {
        let (caches, shared_type_guards, missing, dependents, readers, sequels) = Default::default();
        Optimizer {
            is_on,
            model,
            native_is_stale: false,
            caches,
            shared_type_guards,
            missing,
            dependents,
            readers,
            sequels,
        }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Handlers read these, and only a [`Site`] fills them.
    #[inline(always)]
    pub fn caches(&self) -> &Caches<'gc> {
        &self.caches
    }

    pub fn site<'a>(&'a mut self, heap: &'a Heap<'gc>, routine: &'gc Routine<'gc>, position: usize) -> Site<'a, 'gc> {
        Site { optimizer: self, heap, routine, position }
    }

    /// Gives a routine its first forms, and says whether it had none. Code that never runs is spared the work.
    #[inline]
    pub fn prepare(&mut self, heap: &Heap<'gc>, routine: &'gc Routine<'gc>) -> bool {
        let is_new = self.is_on && !routine.code.is_prepared.replace(true);
        if is_new {
            (0..routine.code.len()).for_each(|position| self.site(heap, routine, position).reset());
            self.forms_have_changed(heap, routine);
        }
        is_new
    }

    /// Says whether the loops that start at `start` lead into native code.
    #[cfg(jit)]
    pub fn mark_loop(&mut self, routine: &'gc Routine<'gc>, start: usize, has_code: bool) {
        for position in start..routine.code.len() {
            let mut form = routine.code.unfused(position);
            if let Some((is_compiled, offset)) = form.as_loop()
                && (position + 1).checked_add_signed(offset as isize / size_of::<Quick>().cast_signed()) == Some(start)
            {
                *is_compiled = has_code;
                install_as_it_is(routine, position, form);
            }
        }
    }

    /// Lets objects of a class be built without the full instruction, now that its types have been checked.
    pub fn class_is_checked(&self, shape: &'gc Shape<'gc>, awaits_init: bool) {
        shape.class.linked().awaits_init.set(awaits_init);
        if !shape.lineage.awaits_base() && shape.class.owner.get().is_none() {
            shape.class.ready.set(Some(shape.class.linked()));
        }
    }
}

/// A loop that had native code still has it.
fn install<'gc>(routine: &'gc Routine<'gc>, position: usize, mut form: Quick<'gc>) {
    if let (Some((is_compiled, _)), Some(mut old)) = (form.as_loop(), routine.code.get(position)) {
        *is_compiled |= old.as_loop().is_some_and(|(was_compiled, _)| *was_compiled);
    }
    install_as_it_is(routine, position, form);
}

/// The one place that writes a quick form.
fn install_as_it_is<'gc>(routine: &'gc Routine<'gc>, position: usize, form: Quick<'gc>) {
    if cfg!(any(debug_assertions, fuzzing)) {
        verify::form(routine, position, form);
    }
    // SAFETY: its operands come from the verified `Op` or from a lookup that has just succeeded, and the
    // caller has recorded what that lookup assumes. The check above holds it to that.
    unsafe { routine.code.overwrite_form(position, form) }
}

/// One instruction of one routine. Its methods say what the full instruction has found there.
pub struct Site<'a, 'gc> {
    optimizer: &'a mut Optimizer<'gc>,
    heap: &'a Heap<'gc>,
    routine: &'gc Routine<'gc>,
    position: usize,
}

impl<'gc> Site<'_, 'gc> {
    /// Whether it has been rewritten before, and so has met something that the form could not handle.
    fn has_missed(&self) -> bool {
        self.routine.code.rewrites[self.position].get() > 0
    }

    /// Gives it the form that `choose` gives, if all of `assumed` hold and it does not keep changing.
    fn rewrite(&mut self, assumed: &[Option<Assumption<'gc>>], choose: impl FnOnce(&Self) -> Option<Quick<'gc>>) {
        let (code, assumed) = (&self.routine.code, assumed.iter().flatten());
        if code.is_prepared.get()
            && code.rewrites[self.position].get() < MAX_REWRITES
            && assumed.clone().all(|assumption| assumption.holds())
            && let Some(form) = choose(self)
        {
            code.rewrites[self.position].update(|count| count + 1);
            code.fused_from.borrow_mut().clear();
            assumed.for_each(|&assumption| self.optimizer.dependents.add(assumption, self.routine, self.position));
            install(self.routine, self.position, self.arranged(form));
            self.optimizer.forms_have_changed(self.heap, self.routine);
        }
    }

    /// Gives it the form that the bytecode alone allows.
    fn reset(&mut self) {
        let form = self.first_form().map_or(Quick::Slow, |form| self.arranged(form));
        install(self.routine, self.position, form);
    }

    fn keep_type_guard(&self, type_guard: TypeGuard<'gc>) -> &'gc TypeGuard<'gc> {
        type_guard.surroundings.into_iter().for_each(|surroundings| self.heap.pin_address(surroundings));
        self.heap.keep(type_guard)
    }

    fn keep_value(&self, value: Value<'gc>) -> &'gc Value<'gc> {
        self.heap.keep(self.heap.pin(value))
    }
}
