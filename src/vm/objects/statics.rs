//! `static` members. Their slots stay empty in every object that a program can hold.
//!
//! Each layer with statics has a *home*: a hidden object whose lineage ends with that layer, and whose constructors
//! never run. A static is worked out there ahead of its turn, as an overlay's data is, and is reached there ever after.

use gc_arena::Gc;

use super::members::{Access, Reached};
use crate::lineage::{DefId, Definition, Kind};
use crate::runtime::{Closure, Effect, Object, Outcome, Value};
use crate::vm::Vm;

impl<'gc> Vm<'gc> {
    /// Data is worked out if it has no value yet, and so is a `let` if `computes`. It may call back.
    pub(in crate::vm) fn reach_static(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        computes: bool,
    ) -> Outcome<Reached<'gc>> {
        let Definition { layer, index, .. } = object.shape.get().layout.definitions[definition];
        let home = self.home_of(object, layer)?;
        let layout = &*home.shape.get().layout;
        let own = layout.definition_at(layout.lineage.layers().len() - 1, index);
        let slot = layout.slot_of(own).expect("a static has a slot");
        if matches!(home.slots.get(slot), Value::Computing) {
            self.wait_for_other_task(Effect::Fill(home, slot))?;
        }
        if matches!(home.slots.get(slot), Value::Undefined) && (computes || layout.declaration(own).kind != Kind::Let) {
            self.compute_ahead(home, own, slot)?;
        }
        let access = Access::Slot { slot, member: Some(layout.definitions[own].member) };
        Ok(Reached { object: home, access, is_first_choice: false, is_first_static: false })
    }

    fn home_of(&mut self, object: Gc<'gc, Object<'gc>>, layer: usize) -> Outcome<Gc<'gc, Object<'gc>>> {
        let class = object.shape.get().class;
        let code = class.layers[layer].blueprint.code.id;
        if let Some(&home) = self.classes.homes.get(&code) {
            return Ok(home);
        }
        let class = self.classes.class_up_to(&self.heap, class, layer);
        let layers: Vec<_> = (0..=layer).map(|layer| object.surroundings(layer)).collect();
        let home = self.allocate(Closure::list(&self.heap, class, layers.len(), |layer| layers[layer]))?;
        (0..home.slots.len()).for_each(|slot| home.slots.set(&self.heap, slot, Value::Undefined));
        // It is never finished, so no invariant is asked of it.
        home.set_unfinished(true);
        self.heap.pin(Value::Object(home));
        self.classes.homes.insert(code, home);
        Ok(home)
    }
}
