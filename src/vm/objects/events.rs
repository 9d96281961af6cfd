//! Making and narrowing events. What an event does is in `stdlib/core/Event.yalo`.

use gc_arena::Gc;

use crate::compile::TypeCode;
use crate::lineage::DefId;
use crate::runtime::{Captures, Heap, Object, Outcome, Value};
use crate::vm::Vm;
use crate::vm::calls::methods::bind;
use crate::vm::driver::library::EVENT;

/// An event's first member holds its type, or a function that gives it.
fn set_payload<'gc>(heap: &Heap<'gc>, event: Value<'gc>, payload: Value<'gc>) {
    if let Value::Object(event) = event {
        event.slots.set(heap, 0, payload);
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn make_event(&mut self, payload: Value<'gc>) -> Outcome<Value<'gc>> {
        let template = self.library_object(EVENT).template.get();
        let event = self.call_runtime("build", &[Value::Template(template)])?;
        set_payload(&self.heap, event, payload);
        Ok(event)
    }

    pub(super) fn narrow_event(&mut self, object: Gc<'gc, Object<'gc>>, definition: DefId) -> Outcome<()> {
        self.check_deferred_type(object, definition)?;
        let (class, layout) = (object.shape.get().class, &object.shape.get().layout);
        let payload = match &class.member_code(definition).ty {
            TypeCode::Builtin(builtin) => Value::Type(self.heap.builtin_type(*builtin)),
            TypeCode::Computed(proto) => {
                let routine =
                    self.routines.part(&self.heap, proto, Some(class.scope_of(definition)), Captures::InLayer);
                bind(&self.heap, object, routine)
            }
            _ => return Ok(()),
        };
        layout
            .slot_of(definition)
            .into_iter()
            .for_each(|slot| set_payload(&self.heap, object.slots.get(slot), payload));
        Ok(())
    }
}
