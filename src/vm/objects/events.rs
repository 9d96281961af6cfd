//! Making and narrowing events. What an event does is in `stdlib/core/event.yalo`.

use gc_arena::Gc;

use super::routine::Captures;
use super::{Outcome, Vm};
use crate::compile::TypeCode;
use crate::heap::{Object, Value};
use crate::library;
use crate::lineage::DefId;

/// An event's first member holds its type, or a function that gives it.
fn set_payload<'gc>(event: Value<'gc>, payload: Value<'gc>) {
    if let Value::Object(event) = event {
        event.slots.set(0, payload);
    }
}

impl<'gc> Vm<'gc> {
    pub(super) fn make_event(&mut self, payload: Value<'gc>) -> Outcome<Value<'gc>> {
        let template = self.library_object(library::EVENT).template.get();
        let event = self.ask_runtime("build", &[Value::Template(template)])?;
        set_payload(event, payload);
        Ok(event)
    }

    pub(super) fn narrow_event(&mut self, object: Gc<'gc, Object<'gc>>, definition: DefId) -> Outcome<()> {
        self.check_deferred_type(object, definition)?;
        let (class, layout) = (object.shape.get().class, &object.shape.get().layout);
        let payload = match &class.member_code(definition).ty {
            TypeCode::Builtin(builtin) => Value::Type(self.builtin_type(*builtin)),
            TypeCode::Computed(proto) => {
                let routine = self.part(proto, Some(class.scope_of(definition)), Captures::InLayer);
                self.bind(object, routine)
            }
            _ => return Ok(()),
        };
        layout.slot_of(definition).into_iter().for_each(|slot| set_payload(object.slots.get(slot), payload));
        Ok(())
    }
}
