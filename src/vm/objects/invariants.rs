//! Checking an object's invariants after something from outside has reached it.

use gc_arena::Gc;

use crate::lineage::Symbol;
use crate::runtime::{
    Array, Callable, Captures, Effect, Object, Outcome, Question, Routine, Scope, Stack, Value, fail,
};
use crate::vm::Vm;
use crate::vm::driver::callback::is_in_invariant;
use crate::vm::names::protocols::PROTOCOLS;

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

/// An invariant may call methods, of this object and of others, without being checked again.
pub fn must_keep_invariants<'gc>(stack: &Stack<'gc>, object: Gc<'gc, Object<'gc>>) -> bool {
    object.shape.get().has_invariants && !object.is_unfinished() && !is_in_invariant(stack)
}

impl<'gc> Vm<'gc> {
    /// Each with its layer and its position there.
    fn invariants(&mut self, object: Gc<'gc, Object<'gc>>) -> &'gc [(&'gc Routine<'gc>, usize, usize)] {
        let class = object.shape.get().class;
        class.linked().invariants.get_or_init(|| {
            let mut all = Vec::new();
            for (layer, link) in
                class.layers.iter().enumerate().filter(|&(layer, _)| !class.lineage.layers()[layer].is_borrowed)
            {
                for (index, invariant) in link.blueprint.invariants.iter().enumerate() {
                    all.push((
                        self.routines.part(&self.heap, invariant, Some(Scope { class, layer }), Captures::InLayer),
                        layer,
                        index,
                    ));
                }
            }
            self.optimizer.met_invariants(&self.heap, &all);
            all
        })
    }

    /// `occasion` ends the phrase "does not hold after".
    pub(in crate::vm) fn check_invariants(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        excused: Excused<'gc>,
        occasion: std::fmt::Arguments,
    ) -> Outcome<()> {
        for (position, &(routine, layer, index)) in self.invariants(object).iter().enumerate() {
            if excused.has(position) {
                continue;
            }
            let answer = self.callbacks.answer_to(question(routine, object))?.result;
            if !answer.map_err(|error| self.callbacks.throw(error))?.is_truthy() {
                let code = object.shape.get().layout.code(layer);
                let message = format!("an invariant of `{}` does not hold after {occasion}", code.label());
                return Err(fail("check-failed", message)
                    .related(code.place_of(code.invariants[index]), "this must hold")
                    .help("make the changes that belong together in one method, which is checked only at its end"));
            }
        }
        Ok(())
    }

    /// Until its `init` has run, an object answers only for the invariants that hold so far. This comes
    /// before the change that is to be checked, and gives the same each time that the instruction starts.
    pub(in crate::vm) fn excused_invariants(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        called: Option<Symbol>,
    ) -> Outcome<Excused<'gc>> {
        let broken = self.once(|vm| {
            if called == Some(PROTOCOLS.init) {
                object.set_awaits_init(false);
            }
            if !object.awaits_init() || !must_keep_invariants(&vm.stack, object) {
                return Ok(Value::Nothing);
            }
            let mut broken = Vec::new();
            for &(routine, ..) in vm.invariants(object) {
                // The key tells this answer from the one to the same question afterwards.
                let question =
                    Question { key: Some(std::ptr::from_ref(routine).addr() + 1), ..question(routine, object) };
                broken.push((!vm.callbacks.answer_to(question)?.result.is_ok_and(|answer| answer.is_truthy())).into());
            }
            Ok(vm.heap.array(broken))
        })?;
        Ok(Excused(if let Value::Array(broken) = broken { Some(broken) } else { None }))
    }
}
