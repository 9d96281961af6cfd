//! Reading and writing members and captures.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;

use super::objects::{NO_INDEX, pinned};
use crate::runtime::{Class, Quick, Register, Shape, TypeGuard, offsets, tag};
use crate::vm::jit::exits::Unbuilt;
use crate::vm::jit::profile::{Case, Same};
use crate::vm::jit::translate::emit::Place;
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{Bits, DEFINED, Datum, Tags, only};
use crate::vm::jit::translate::{Go, Translator};

/// What a store has to hold a value to.
#[derive(Clone, Copy)]
pub enum Demand<'gc> {
    Nothing,
    Tags(Tags),
    Below(u64),
    Type(&'gc TypeGuard<'gc>),
}

impl<'gc> From<Option<&'gc TypeGuard<'gc>>> for Demand<'gc> {
    fn from(type_guard: Option<&'gc TypeGuard<'gc>>) -> Demand<'gc> {
        type_guard.map_or(Demand::Nothing, Demand::Type)
    }
}

impl<'gc> Translator<'_, 'gc> {
    fn set_variable(&mut self, cell: Datum, value: Register) -> Go {
        let (cell, value) = (self.payload(cell, tag::VARIABLE)?, self.get(value));
        let old = self.content(Area::Cell, cell);
        self.guard_tags(old, DEFINED)?;
        let location = (Area::Structure(offsets::CELL_TYPE), cell, NO_INDEX);
        let ty = self.plan(cell).map(|_| Datum::NOTHING).or(self.recall(location)).unwrap_or_else(|| {
            let ty = self.load_datum(Place::new(cell, offsets::CELL_TYPE));
            self.remember(location, ty)
        });
        self.as_of_type(ty, value, &|this, value| {
            this.put(Area::Cell, cell, value);
            Ok(())
        })
    }

    fn read_slot(&mut self, to: Register, object: Bits, slot: usize, class: Option<&'gc Class<'gc>>) -> Go {
        let value = self.content(Area::Slot(slot), object);
        let class = self.known_shape(object).map(|shape| shape.class).or(class);
        let formula = class.and_then(|class| class.linked.get()?.formula(slot)).zip(class);
        let may_be_put_off = self.seen(|seen| seen.has_called) || self.possible(value) == only(tag::UNDEFINED);
        let Some((formula, class)) = formula.filter(|_| may_be_put_off) else { return self.yields_filled(to, value) };
        let is_put_off = self.has_tag(value, only(tag::UNDEFINED));
        self.split(is_put_off, |this, is_put_off| {
            if !is_put_off {
                return this.yields_filled(to, value);
            }
            if this.known_shape(object).is_none() {
                let shape = this.shape_of(object);
                let actual = this.load(Place::new(shape, offset_of!(Shape, class)), 8);
                this.guard_equal(actual, class)?;
            }
            this.fill(to, (object, slot), formula)
        })
    }

    pub(super) fn meet_demand(&mut self, demand: Demand<'gc>, object: Bits, value: Register) -> Go<Datum> {
        let (value, seen) = (self.get(value), self.seen_tags()[2]);
        match demand {
            Demand::Nothing => Ok(value),
            Demand::Tags(tags) => self.expect(value, seen, tags),
            Demand::Below(limit) => {
                let int = self.payload(value, tag::INT)?;
                let fits = self.test(IntCC::UnsignedLessThan, int, limit.cast_signed());
                self.guard(fits).map(|()| Datum::int(int))
            }
            Demand::Type(type_guard) => self.through(type_guard, object, value),
        }
    }

    fn write_slot(&mut self, object: Bits, slot: impl Into<u32>, value: Register, demand: Demand<'gc>) -> Go {
        let (value, area) = (self.meet_demand(demand, object, value)?, Area::Slot(slot.into() as usize));
        let old = self.content(area, object);
        self.guard_tags(old, DEFINED)?;
        self.put(area, object, value);
        Ok(())
    }

    fn write_field(
        &mut self,
        (object, shape): (Register, &'gc Shape<'gc>),
        slot: u16,
        value: Register,
        demand: Demand<'gc>,
    ) -> Go {
        let object = self.get(object);
        let object = self.guard_shape(object, shape)?;
        self.write_slot(object, slot, value, demand)
    }

    fn outer(&mut self, layer: u32) -> Go<Bits> {
        let host = self.host();
        let surroundings = self.surroundings(host.bits, layer as usize, self.own_class())?;
        self.host_of(surroundings)
    }

    fn by_slot(&mut self, object: Register, arm: impl Fn(&mut Self, Bits, u32, Demand<'gc>) -> Go) -> Go {
        let object = self.object_in(object)?;
        self.by_case(
            |case| {
                if let Case::Slot(Same(shape), slot, type_guard) = case {
                    Some((shape, slot, type_guard))
                } else {
                    None
                }
            },
            |this, (shape, ..)| this.guard_shape(object, shape).map(drop),
            |this, (_, slot, type_guard)| arm(this, object.bits, slot, type_guard.map(|it| it.0).into()),
        )
    }

    fn translate_read(&mut self, form: Quick<'gc>) -> Option<Go> {
        let host = |this: &mut Self| this.host().bits;
        Some(match form {
            Quick::GetCell { to, cell } => {
                let cell = self.get(cell);
                self.payload(cell, tag::VARIABLE).and_then(|cell| {
                    let value = self.content(Area::Cell, cell);
                    self.yields_filled(to, value)
                })
            }
            Quick::GetCapture { to, index } => {
                self.captured(index, None).and_then(|value| self.yields_filled(to, value))
            }
            Quick::GetLayerCapture { to, index, layer } => {
                self.captured(index, Some(layer)).and_then(|value| self.yields_filled(to, value))
            }
            Quick::GetSelf { to, slot } => {
                let host = host(self);
                self.read_slot(to, host, slot as usize, self.own_class())
            }
            Quick::GetGlobal { to, slot, object } => {
                self.read_slot(to, pinned(object), slot as usize, Some(object.shape.get().class))
            }
            Quick::GetOuter { to, slot, layer } => {
                let class = self.top().routine.plan.scope.and_then(|scope| scope.link().outer).map(|outer| outer.class);
                self.outer(layer).and_then(|outer| self.read_slot(to, outer, slot as usize, class))
            }
            Quick::GetField { to, object, slot, shape } => {
                let object = self.get(object);
                self.guard_shape(object, shape).and_then(|object| self.read_slot(to, object, slot.into(), None))
            }
            Quick::GetAnyField { to, object, .. } => {
                self.by_slot(object, |this, object, slot, _| this.read_slot(to, object, slot as usize, None))
            }
            Quick::GetStatic { to, object, site } => {
                let object = self.get(object);
                self.guard_shape(object, site.shape).and_then(|_| {
                    let value = self.content(Area::Slot(site.slot as usize), pinned(site.home));
                    self.yields_filled(to, value)
                })
            }
            Quick::HostHas { shape } => {
                let host = self.host();
                self.guard_shape(host, shape).map(drop)
            }
            _ => return None,
        })
    }

    fn write_own(&mut self, slot: u32, value: Register, demand: Demand<'gc>) -> Go {
        let host = self.host();
        self.write_slot(host.bits, slot, value, demand)
    }

    fn translate_write(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::NewCell { to, value } => {
                let fields = vec![self.get(value)];
                let cell = self.imagine(tag::VARIABLE, Unbuilt::Cell, fields);
                self.yields(to, cell)
            }
            Quick::SetCell { cell, value } => {
                let cell = self.get(cell);
                self.set_variable(cell, value)
            }
            Quick::SetCapture { value, index } => {
                self.capture(index, None).and_then(|cell| self.set_variable(cell, value))
            }
            Quick::SetLayerCapture { value, index, layer } => {
                self.capture(index, Some(layer)).and_then(|cell| self.set_variable(cell, value))
            }
            Quick::SetSelf { value, slot } => self.write_own(slot, value, Demand::Nothing),
            Quick::SetSelfTag { value, slot, tags } => self.write_own(slot, value, Demand::Tags(tags)),
            Quick::SetSelfUnsigned { value, slot, limit } => self.write_own(slot, value, Demand::Below(limit)),
            Quick::SetSelfChecked { value, slot, type_guard } => self.write_own(slot, value, Demand::Type(type_guard)),
            Quick::SetGlobal { value, slot, object } => self.write_slot(pinned(object), slot, value, Demand::Nothing),
            Quick::SetGlobalChecked { value, slot, type_guard } => {
                self.write_slot(pinned(type_guard.object?), slot, value, Demand::Type(type_guard))
            }
            Quick::SetOuter { value, slot, layer } => {
                self.outer(layer).and_then(|outer| self.write_slot(outer, slot, value, Demand::Nothing))
            }
            Quick::SetField { object, value, slot, shape } => {
                self.write_field((object, shape), slot, value, Demand::Nothing)
            }
            Quick::SetFieldTag { tag, object, value, slot, shape } => {
                self.write_field((object, shape), slot, value, Demand::Tags(only(tag)))
            }
            Quick::SetFieldChecked { object, value, slot, type_guard } => {
                self.write_field((object, type_guard.shape?), slot, value, Demand::Type(type_guard))
            }
            Quick::SetAnyField { object, value, .. } => {
                self.by_slot(object, |this, object, slot, demand| this.write_slot(object, slot, value, demand))
            }
            Quick::SetStatic { object, value, site } => {
                let object = self.get(object);
                let demand = site.type_guard.as_ref().into();
                self.guard_shape(object, site.shape)
                    .and_then(|_| self.write_slot(pinned(site.home), site.slot, value, demand))
            }
            _ => return None,
        })
    }

    pub(super) fn translate_member(&mut self, form: Quick<'gc>) -> Option<Go> {
        self.translate_read(form).or_else(|| self.translate_write(form)).or_else(|| self.translate_definition(form))
    }
}
