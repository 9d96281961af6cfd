//! Errors as objects: throwing one, and making one of a diagnostic when something catches it.

use gc_arena::Gc;

use super::unwind::{Failure, keep_unwinding};
use crate::compile::TypeCode;
use crate::lineage::{DefId, Symbol};
use crate::runtime::{Foreign, ForeignKind, Heap, Object, Outcome, Shape, Value, exact_tags, fail};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::vm::Vm;
use crate::vm::driver::library::ERROR;
use crate::vm::values::text::describe;

/// What an error object remembers of its first throw, so that a later one can be reported in full.
static ORIGIN: ForeignKind = ForeignKind { name: "origin", methods: &[] };

/// Sets the member that `Error` itself defines under that name, unless a later layer has given it a
/// type or a check that might refuse the value.
fn set_error_member<'gc>(heap: &Heap<'gc>, error: Gc<'gc, Object<'gc>>, name: &str, value: Value<'gc>) {
    let Shape { layout, class, .. } = error.shape.get();
    let Some(member) = layout.members_named(Symbol::new(name)).last() else { return };
    let is_sure_to_fit = |&definition: &DefId| {
        let code = class.member_code(definition);
        code.check.is_none()
            && matches!(code.ty, TypeCode::Builtin(ty) if exact_tags(ty).is_some_and(|tags| tags >> value.tag() & 1 != 0))
    };
    if let Some(slot) = layout.members[member].slot
        && !error.shape.get().is_removed(member)
        && layout.constraints(member, DefId::MAX).iter().all(is_sure_to_fit)
    {
        error.slots.set(heap, slot, value);
    }
}

fn fill_error<'gc>(
    heap: &Heap<'gc>,
    error: Gc<'gc, Object<'gc>>,
    origin: usize,
    diagnostic: Diagnostic,
    sets_place: bool,
) {
    if let Some(place) = diagnostic.place.as_ref().filter(|_| sets_place).map(Place::as_written) {
        let trace = diagnostic.trace.iter().map(|line| heap.string(line)).collect();
        set_error_member(heap, error, "file", heap.string(&place.source.name));
        set_error_member(heap, error, "line", place.line().into());
        set_error_member(heap, error, "trace", heap.array(trace));
    }
    let bytes = size_of::<Diagnostic>() + diagnostic.message.len() + 64 * diagnostic.trace.len();
    error.slots.set(heap, origin, Foreign::value(heap, &ORIGIN, diagnostic, bytes));
}

impl<'gc> Vm<'gc> {
    /// The `throw` statement.
    pub(in crate::vm) fn throw_value(&mut self, value: Value<'gc>) -> Outcome<()> {
        keep_unwinding(value)?;
        if let Some(message) = value.as_str() {
            return Err(fail("error", message));
        }
        let Some((error, origin)) = self.origin_slot(value) else {
            let message = format!("only an `Error` or a string can be thrown, not {}", describe(value));
            return Err(
                fail("type-mismatch", message).help("write `throw new Error(text)`, or extend `Error` with `:`")
            );
        };
        let mut parts = [Value::Nothing; 2];
        for (part, name) in parts.iter_mut().zip(["kind", "message"]) {
            *part = self.member_value(error, Symbol::new(name))?.unwrap_or(Value::Nothing);
        }
        let (kind, message) = (self.text(&parts[..1])?, self.text(&parts[1..])?);
        self.budget.work(message.len() / 16)?;
        let first = self.origin_of(value);
        let is_first = first.is_none();
        let first = first.unwrap_or_else(|| self.fibers.located(&self.stack, Diagnostic::error("error", "")));
        fill_error(&self.heap, error, origin, Diagnostic { kind: kind.into(), message, ..*first }, is_first);
        Err(self.callbacks.throw(value))
    }

    /// The object and the slot of its origin, if `value` is an `Error`.
    fn origin_slot(&mut self, value: Value<'gc>) -> Option<(Gc<'gc, Object<'gc>>, usize)> {
        let Value::Object(error) = value else { return None };
        let (base, layout) = (self.library_object(ERROR).shape.get(), &error.shape.get().layout);
        // A program may have specialized `Error` itself, and the errors from before are still errors.
        let code = &base.lineage.layers()[0].code;
        let is_error = layout.lineage.is(&self.classes.single_lineage(code)) && !layout.lineage.awaits_base();
        let layer = layout.lineage.layers().iter().position(|layer| layer.code.id == code.id).filter(|_| is_error)?;
        Some((error, layout.slot_of(layout.definition_at(layer, code.declared[&Symbol::new("origin")]))?))
    }

    fn origin_of(&mut self, error: Value<'gc>) -> Option<Box<Diagnostic>> {
        match self.origin_slot(error).map(|(error, slot)| error.slots.get(slot))? {
            Value::Foreign(origin) => origin.data.borrow().downcast_ref::<Diagnostic>().cloned().map(Box::new),
            _ => None,
        }
    }

    pub(super) fn change_origin(&mut self, error: Value<'gc>, change: impl FnOnce(&mut Diagnostic)) {
        if let Some(Value::Foreign(origin)) = self.origin_slot(error).map(|(error, slot)| error.slots.get(slot))
            && let Some(diagnostic) = origin.data.borrow_mut().downcast_mut()
        {
            change(diagnostic);
        }
    }

    pub(super) fn error_object(&mut self, failure: Failure<'gc>) -> Value<'gc> {
        let diagnostic = match failure {
            Failure::Thrown(error) => return error,
            Failure::Raised(diagnostic) => diagnostic,
        };
        let template = self.library_object(ERROR).template.get();
        // No script can run here, so a member that a program has given to `Error` is defined only if it is a constant.
        let linked = self.link(template.class.get().expect("a template has a class")).expect("`Error` has a layout");
        let error = Object::new(&self.heap, linked.shape, template, &linked.first_slots);
        let (_, origin) = self.origin_slot(Value::Object(error)).expect("it is an `Error`");

        set_error_member(&self.heap, error, "kind", self.heap.string(&diagnostic.kind));
        set_error_member(&self.heap, error, "message", self.heap.string(&diagnostic.message));
        fill_error(&self.heap, error, origin, *diagnostic, true);
        Value::Object(error)
    }

    /// What an error object says about itself, as of its last throw.
    pub fn diagnostic_of(&mut self, error: Value<'gc>) -> Box<Diagnostic> {
        self.origin_of(error).unwrap_or_else(|| Diagnostic::error("error", describe(error)))
    }
}
