//! Checking an object's invariants after something from outside has reached it.

use gc_arena::Gc;

use super::ask::{Effect, Question};
use super::call::Callable;
use super::class::Scope;
use super::routine::Captures;
use super::{Outcome, Routine, Vm, fail};
use crate::heap::{Array, Object, Value};
use crate::lineage::{Code, Symbol};
use crate::syntax::source::Span;

/// For each invariant in turn, whether it was already broken before the call or assignment.
#[derive(Clone, Copy)]
pub struct Excused<'gc>(Option<Gc<'gc, Array<'gc>>>);

impl Excused<'_> {
    pub const NONE: Self = Excused(None);

    fn has(self, position: usize) -> bool {
        self.0.and_then(|broken| broken.get(position)).is_some_and(|is_broken| is_broken.is_truthy())
    }
}

fn question<'gc>(routine: &'gc Routine<'gc>, object: Gc<'gc, Object<'gc>>) -> Question<'gc> {
    let callable = Callable::method(routine, Value::Object(object));
    Question { catches: true, effect: Effect::Invariant, ..Question::new(callable, &[]) }
}

impl<'gc> Vm<'gc> {
    /// An invariant may call methods, of this object and of others, without being checked again.
    pub(super) fn must_keep_invariants(&self, object: Gc<'gc, Object<'gc>>) -> bool {
        object.shape.get().has_invariants && !object.is_unfinished() && !self.is_in_invariant()
    }

    fn invariants(&mut self, object: Gc<'gc, Object<'gc>>) -> Vec<(&'gc Routine<'gc>, &'gc Code, Span)> {
        let (class, mut all) = (object.shape.get().class, Vec::new());
        let layers = class.layers.iter().enumerate().filter(|&(layer, _)| !class.lineage.layers()[layer].is_borrowed);
        for (layer, link) in layers {
            let code = &*link.blueprint.code;
            for (invariant, &span) in link.blueprint.invariants.iter().zip(&code.invariants) {
                all.push((self.part(invariant, Some(Scope { class, layer }), Captures::InLayer), code, span));
            }
        }
        all
    }

    /// Until its `init` has run, an object answers only for the invariants that hold so far. This comes
    /// before the change that is to be checked, and gives the same each time that the instruction starts.
    pub(super) fn excused_invariants(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        called: Option<Symbol>,
    ) -> Outcome<Excused<'gc>> {
        let broken = self.once(|vm| {
            if called == Some(vm.words.init) {
                object.set_awaits_init(false);
            }
            if !object.awaits_init() || !vm.must_keep_invariants(object) {
                return Ok(Value::Nothing);
            }
            let mut broken = Vec::new();
            for (routine, ..) in vm.invariants(object) {
                // The key tells this answer from the one to the same question afterwards.
                let question =
                    Question { key: Some(std::ptr::from_ref(routine).addr() + 1), ..question(routine, object) };
                broken.push((!vm.put(question)?.result.is_ok_and(|answer| answer.is_truthy())).into());
            }
            Ok(vm.array(broken))
        })?;
        Ok(Excused(if let Value::Array(broken) = broken { Some(broken) } else { None }))
    }

    /// `occasion` ends the phrase "does not hold after".
    pub(super) fn check_invariants(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        excused: Excused<'gc>,
        occasion: std::fmt::Arguments,
    ) -> Outcome<()> {
        for (position, (routine, code, span)) in self.invariants(object).into_iter().enumerate() {
            if !excused.has(position)
                && !self.put(question(routine, object))?.result.map_err(|error| self.throw(error))?.is_truthy()
            {
                let message = format!("an invariant of `{}` does not hold after {occasion}", code.label());
                return Err(fail("check-failed", message)
                    .related(code.place_of(span), "this must hold")
                    .help("make the changes that belong together in one method, which is checked only at its end"));
            }
        }
        Ok(())
    }
}
