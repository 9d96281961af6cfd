//! The parts of objects, closures and cells, whether or not they have been allocated.

use crate::runtime::{Class, Object, Register, Shape, offsets, tag};
use crate::vm::Vm;
use crate::vm::jit::exits::Unbuilt;
use crate::vm::jit::support;
use crate::vm::jit::translate::emit::{Place, VALUE_BYTES};
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{ANY, Bits, COLLECTED, Datum, Tag, Truth, only};
use crate::vm::jit::translate::{Go, Translator};
use gc_arena::Gc;
use std::mem::offset_of;

pub const NO_INDEX: Bits = Bits::Constant(0);

pub fn pinned(object: Gc<Object>) -> Bits {
    Gc::as_ptr(object).into()
}

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn shape_of(&mut self, object: Bits) -> Bits {
        match self.plan(object).map(|plan| plan.kind) {
            Some(Unbuilt::Object(linked, _)) => linked.shape.into(),
            _ => self.structure(object, offsets::SHAPE),
        }
    }

    pub(super) fn known_shape(&mut self, object: Bits) -> Option<&'gc Shape<'gc>> {
        let Bits::Constant(address) = self.shape_of(object) else { return None };
        // SAFETY: a shape is only ever found equal to one that the VM keeps.
        unsafe { std::ptr::with_exposed_provenance::<Shape>(crate::narrow::offset(address)).as_ref() }
    }

    pub(super) fn guard_shape(&mut self, object: Datum, shape: &'gc Shape<'gc>) -> Go<Bits> {
        let object = self.payload(object, tag::OBJECT)?;
        let actual = self.shape_of(object);
        self.guard_equal(actual, shape)?;
        Ok(object)
    }

    /// Checks that it is an object, and reads its shape, for several cases to share that work.
    pub(super) fn object_in(&mut self, register: Register) -> Go<Datum> {
        let object = self.get(register);
        let object = self.guard_tags(object, only(tag::OBJECT))?;
        self.shape_of(object.bits);
        Ok(object)
    }

    pub(super) fn place_of(&mut self, area: Area, owner: Bits) -> Place {
        match area {
            Area::Slot(at) | Area::Capture(at) => Place::new(self.structure(owner, offsets::VALUES), at * VALUE_BYTES),
            _ => Place::new(owner, offsets::CELL_VALUE),
        }
    }

    /// A slot, a capture or a cell's value.
    pub(super) fn content(&mut self, area: Area, owner: Bits) -> Datum {
        let position = if let Area::Slot(at) | Area::Capture(at) = area { at + 1 } else { 0 };
        self.field(owner, position).or_else(|| self.recall((area, owner, NO_INDEX))).unwrap_or_else(|| {
            let place = self.place_of(area, owner);
            let datum = self.load_datum(place);
            self.remember((area, owner, NO_INDEX), datum)
        })
    }

    /// Allocates what is about to be stored on the heap, and passes the write barrier.
    pub(super) fn publish(&mut self, value: Datum) -> Datum {
        let value = self.real(value);
        if self.options.has_barriers && self.possible(value) & COLLECTED != 0 {
            let is_marking = self.load(self.in_vm(offset_of!(Vm, heap) + offsets::IS_MARKING), 1);
            let is_idle = self.equals(is_marking, 0_i64);
            _ = self.unless(is_idle, |this| {
                let tag = this.tag_of(value);
                this.call(support::mark as *const (), &[this.vm.into(), tag, value.bits]);
                Ok(())
            });
        }
        value
    }

    pub(super) fn put(&mut self, area: Area, owner: Bits, value: Datum) {
        if let Some(plan) = self.plan_mut(owner) {
            plan.fields[if let Area::Slot(at) = area { at + 1 } else { 0 }] = value;
            return;
        }
        let old = self.recall((area, owner, NO_INDEX)).map(|old| self.refined(old).tag);
        let (value, place) = (self.publish(value), self.place_of(area, owner));
        self.store_datum(place, value, old);
        self.change(|changed| changed == area);
        self.remember((area, owner, NO_INDEX), value);
    }

    pub(super) fn template_of_object(&mut self, object: Bits) -> Bits {
        self.field(object, 0).map_or_else(|| self.structure(object, offsets::TEMPLATE), |template| template.bits)
    }

    /// One layer of a template whose class has `count`.
    pub(super) fn layer(&mut self, template: Bits, layer: usize, count: usize) -> Go<Bits> {
        let is_list = match self.plan(template).map(|plan| plan.kind) {
            Some(Unbuilt::Closure { is_list, .. }) => is_list,
            _ => {
                let flag = self.part(Area::Structure(offsets::FLAGS), template, offsets::FLAGS, 1);
                self.guard_equal(flag, i64::from(count > 1))?;
                count > 1
            }
        };
        Ok(if is_list { self.content(Area::Capture(layer), template).bits } else { template })
    }

    pub(super) fn surroundings(&mut self, host: Bits, layer: usize, class: Option<&Class>) -> Go<Bits> {
        let template = self.template_of_object(host);
        self.layer(template, layer, class.map_or(1, |class| class.layers.len()))
    }

    pub(super) fn own_class(&self) -> Option<&'gc Class<'gc>> {
        self.top().routine.plan.scope.map(|scope| scope.class)
    }

    /// The host of a closure that has one.
    pub(super) fn host_of(&mut self, closure: Bits) -> Go<Bits> {
        if let Some(host) = self.field(closure, 0) {
            return self.payload(host, tag::OBJECT);
        }
        let host = self.structure(closure, offsets::HOST);
        let is_absent = self.equals(host, 0_i64);
        self.guard(!is_absent).map(|()| host)
    }

    /// A capture as it is kept, which may be in a cell.
    pub(super) fn capture(&mut self, index: u16, layer: Option<u16>) -> Go<Datum> {
        let closure = match layer {
            Some(layer) => {
                let host = self.host();
                self.surroundings(host.bits, layer.into(), self.own_class())?
            }
            None => {
                let callee = self.callee();
                self.trusted(callee, tag::FUNCTION)
            }
        };
        Ok(self.content(Area::Capture(index.into()), closure))
    }

    pub(super) fn captured(&mut self, index: u16, layer: Option<u16>) -> Go<Datum> {
        let capture = self.capture(index, layer)?;
        if self.likely(capture, self.seen_tags()[0]) & only(tag::VARIABLE) == 0 {
            return self.expect(capture, self.seen_tags()[0], ANY & !only(tag::VARIABLE));
        }
        let cell = self.payload(capture, tag::VARIABLE)?;
        Ok(self.content(Area::Cell, cell))
    }

    /// One of an object's two flags.
    pub(super) fn flag(&mut self, object: Bits, flag: usize) -> Truth {
        if let Some(Unbuilt::Object(_, flags)) = self.plan(object).map(|plan| plan.kind) {
            return Truth::Known(flags[flag]);
        }
        let byte = self.part(Area::Flags, object, offsets::FLAGS + flag, 1);
        !self.equals(byte, 0_i64)
    }

    pub(super) fn set_flag(&mut self, object: Bits, flag: usize, holds: bool) {
        if let Some(Unbuilt::Object(_, flags)) = self.plan_mut(object).map(|plan| &mut plan.kind) {
            flags[flag] = holds;
            return;
        }
        self.store_byte(Place::new(object, offsets::FLAGS + flag), holds);
        self.change(|area| area == Area::Flags);
        self.remember(
            (Area::Flags, object, (offsets::FLAGS + flag).into()),
            Datum { tag: Tag::Known(tag::INT), bits: i64::from(holds).into() },
        );
    }
}
