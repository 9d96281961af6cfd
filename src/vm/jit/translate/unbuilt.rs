//! Objects, closures and cells that are allocated only once something needs their address.

use std::rc::Rc;

use cranelift_codegen::ir;

use super::Translator;
use super::emit::{Place, VALUE_BYTES};
use super::state::Area;
use super::values::{Bits, Datum, Tag};
use crate::runtime::{offsets, tag};
use crate::vm::jit::exits::Unbuilt;
use crate::vm::jit::support;

#[derive(Clone)]
pub struct Plan<'gc> {
    pub kind: Unbuilt<'gc>,
    pub fields: Vec<Datum>,
}

impl Plan<'_> {
    pub fn is_like(&self, other: &Self) -> bool {
        let identity = |plan: &Self| match plan.kind {
            Unbuilt::Object(linked, flags) => (Bits::from(linked), Bits::Constant(0), flags),
            Unbuilt::Closure { routine, class, is_list } => (routine.into(), class.into(), [is_list, false]),
            Unbuilt::Cell => (Bits::Constant(0), Bits::Constant(0), [true, true]),
        };
        // A closure's host is an object or nothing, and which of the two has to stay known.
        let has_like_host = !matches!(self.kind, Unbuilt::Closure { .. }) || self.fields[0].tag == other.fields[0].tag;
        identity(self) == identity(other) && self.fields.len() == other.fields.len() && has_like_host
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub fn imagine(&mut self, tag: u8, kind: Unbuilt<'gc>, fields: Vec<Datum>) -> Datum {
        self.imagined += 1;
        self.at.state.unbuilt.insert(self.imagined, Rc::new(Plan { kind, fields }));
        Datum::new(tag, Bits::Unbuilt(self.imagined))
    }

    pub fn plan(&self, bits: Bits) -> Option<&Plan<'gc>> {
        if let Bits::Unbuilt(id) = self.known(bits) { Some(&self.at.state.unbuilt[&id]) } else { None }
    }

    pub fn plan_mut(&mut self, bits: Bits) -> Option<&mut Plan<'gc>> {
        let Bits::Unbuilt(id) = self.known(bits) else { return None };
        self.at.state.unbuilt.get_mut(&id).map(Rc::make_mut)
    }

    pub fn field(&self, owner: Bits, position: usize) -> Option<Datum> {
        self.plan(owner).map(|plan| self.at.state.settled(plan.fields[position]))
    }

    /// The same value, allocated if it was not.
    pub fn real(&mut self, datum: Datum) -> Datum {
        if let Bits::Unbuilt(_) = datum.bits { Datum { bits: self.word(datum.bits).into(), ..datum } } else { datum }
    }

    /// Allocates it with nothing in it, and adds it to `unfilled`. That is done apart, since things can refer to each other.
    fn allocate(&mut self, bits: Bits, unfilled: &mut Vec<usize>) -> Bits {
        let Bits::Unbuilt(id) = self.known(bits) else { return self.known(bits) };
        let plan = self.at.state.unbuilt[&id].clone();
        let (vm, count) = (Bits::from(self.vm), plan.fields.len() - 1);
        let (word, flags) = match plan.kind {
            Unbuilt::Cell => (self.call(support::new_cell as *const (), &[vm]), [false; 2]),
            Unbuilt::Object(linked, flags) => {
                let template = self.allocate(plan.fields[0].bits, unfilled);
                let word = self.call(support::object_maker(count), &[vm, linked.shape.into(), template, count.into()]);
                self.note_structure(word.into(), offsets::SHAPE, linked.shape);
                self.note_structure(word.into(), offsets::TEMPLATE, template);
                (word, flags)
            }
            Unbuilt::Closure { routine, class, is_list } => {
                let host = self.allocate(plan.fields[0].bits, unfilled);
                let word = self
                    .call(support::new_closure as *const (), &[vm, routine.into(), class.into(), host, count.into()]);
                self.note_structure(word.into(), offsets::ROUTINE, routine);
                self.note_structure(word.into(), offsets::CLASS, class);
                self.note_structure(word.into(), offsets::HOST, host);
                (word, [is_list, false])
            }
        };
        for flag in (0..2).filter(|&flag| flags[flag]) {
            self.store_byte(Place::new(word, offsets::FLAGS + flag), true);
        }
        self.at.state.built.insert(id, word);
        unfilled.push(id);
        word.into()
    }

    /// What is stored into something new needs no write barrier, since a collection has yet to see that.
    pub fn build(&mut self, id: usize) -> ir::Value {
        let mut unfilled = Vec::new();
        let whole = self.allocate(Bits::Unbuilt(id), &mut unfilled);
        while let Some(id) = unfilled.pop() {
            let (plan, owner) = (self.at.state.unbuilt[&id].clone(), self.known(Bits::Unbuilt(id)));
            for (position, &field) in plan.fields.iter().enumerate() {
                let field = Datum { bits: self.allocate(field.bits, &mut unfilled), ..field };
                let (area, place) = match (plan.kind, position.checked_sub(1)) {
                    (Unbuilt::Cell, _) => (Area::Cell, Place::new(owner, offsets::CELL_VALUE)),
                    (_, None) => continue,
                    (kind, Some(at)) => {
                        let area = if let Unbuilt::Object(..) = kind { Area::Slot(at) } else { Area::Capture(at) };
                        (area, Place::new(self.structure(owner, offsets::VALUES), at * VALUE_BYTES))
                    }
                };
                self.store_datum(place, field, Some(Tag::Known(tag::NOTHING)));
                self.remember((area, owner, Bits::Constant(0)), field);
            }
        }
        self.word(whole)
    }
}
