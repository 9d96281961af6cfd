//! Defining the members of an object that is being built.

use super::members::Demand;
use crate::compile::WANTED;
use crate::runtime::{Quick, Register, Value, tag};
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{ANY, Datum, FILLED, Tags, only};
use crate::vm::jit::translate::{Go, Translator};

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn own_slot(&mut self, slot: u32) -> Datum {
        let host = self.host();
        self.content(Area::Slot(slot as usize), host.bits)
    }

    pub(super) fn guard_own_slot(&mut self, slot: u32, tags: Tags) -> Go<Datum> {
        let old = self.own_slot(slot);
        self.guard_tags(old, tags)
    }

    /// A constructor that was entered for one definition ends with it.
    pub(super) fn define(&mut self, slot: u32, value: Datum) -> Go {
        self.guard_own_slot(slot, ANY & !only(tag::REMOVED))?;
        let (host, wanted) = (self.host(), self.get(WANTED));
        if self.possible(wanted) & only(tag::NOTHING) == 0 {
            return self.give(value);
        }
        self.guard_tags(wanted, only(tag::NOTHING))?;
        self.put(Area::Slot(slot as usize), host.bits, value);
        Ok(())
    }

    pub(super) fn define_from(&mut self, slot: u32, value: Register, demand: Demand<'gc>) -> Go {
        let host = self.host();
        let value = self.meet_demand(demand, host.bits, value)?;
        self.define(slot, value)
    }

    pub(super) fn begin_lazy(&mut self, slot: u32, skip: usize) -> Go {
        let (old, host) = (self.guard_own_slot(slot, ANY & !only(tag::REMOVED))?, self.host());
        let is_needed = self.has_tag(old, only(tag::UNDEFINED));
        self.split(is_needed, |this, is_needed| {
            if !is_needed {
                return this.go_to(skip);
            }
            this.put(Area::Slot(slot as usize), host.bits, Datum::bare(tag::COMPUTING));
            Ok(())
        })
    }

    pub(super) fn translate_definition(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::DefineSelf { value, slot } => self.define_from(slot, value, Demand::Nothing),
            Quick::DefineChecked { value, slot, type_guard } => self.define_from(slot, value, Demand::Type(type_guard)),
            Quick::DefineUnlessNothing { value, slot } => self
                .tag_test(value, only(tag::NOTHING), Self::guard)
                .and_then(|()| self.guard_own_slot(slot, only(tag::UNDEFINED)))
                .map(drop),
            Quick::DefineConstant { slot, value } => {
                let old = self.own_slot(slot);
                let is_kept = self.has_tag(old, FILLED);
                self.split(is_kept, |this, is_kept| this.define(slot, if is_kept { old } else { Value::into(*value) }))
            }
            Quick::KeepDefined { slot } => self.guard_own_slot(slot, FILLED).map(drop),
            Quick::DefineEmpty { is_map, slot } => {
                self.guard_own_slot(slot, only(tag::UNDEFINED) | only(tag::COMPUTING)).and_then(|_| {
                    let empty = if is_map { self.new_map() } else { self.new_array(&[]) };
                    self.define(slot, empty)
                })
            }
            Quick::DefineBuilt { value, slot, shape } => {
                let value = self.get(value);
                self.guard_shape(value, shape).and_then(|_| self.define(slot, value))
            }
            Quick::DefineBuiltLocal { to, value, ty } => {
                let (ty, value) = (self.get(ty), self.get(value));
                let is_plain = self.guard_tags(ty, !only(tag::TYPE));
                is_plain
                    .and_then(|_| self.guard_tags(value, only(tag::OBJECT)))
                    .and_then(|value| self.yields(to, value))
            }
            Quick::BeginLazy { slot, offset } => self.begin_lazy(slot, self.position_after(offset)),
            _ => return None,
        })
    }
}
