//! Arrays, maps and strings, and the loops over them.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;

use super::numbers::Rest;
use crate::compile::Reg;
use crate::runtime::offsets::ELEMENTS;
use crate::runtime::{MAX_ELEMENTS, Quick, Register, offsets, tag};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::exits::Cause;
use crate::vm::jit::profile::{Case, Same};
use crate::vm::jit::run::SPARE_VALUES;
use crate::vm::jit::support;
use crate::vm::jit::translate::emit::{PAYLOAD, Place, VALUE_BYTES};
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{BOOLS, Bits, Datum, FILLED, Tag, Tags, only, single};
use crate::vm::jit::translate::{Ended, Go, Translator};

const COLLECTIONS: Tags = only(tag::ARRAY) | only(tag::MAP) | only(tag::STR);

pub fn is_in_array(area: Area) -> bool {
    matches!(area, Area::Extent(_) | Area::Position | Area::Element)
}

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn fill_spare(&mut self, values: &[Datum]) {
        let values: Vec<Datum> = values.iter().map(|&value| self.real(value)).collect();
        (0..)
            .step_by(VALUE_BYTES)
            .zip(values)
            .for_each(|(offset, value)| self.store_datum(self.spare().plus(offset), value, None));
    }

    /// Calls one of the support functions that take values.
    pub(super) fn ask(&mut self, function: *const (), values: &[Datum], extra: Bits) -> Datum {
        self.fill_spare(values);
        let tag = self.call(function, &[self.vm.into(), values.len().into(), extra]);
        Datum { tag: Tag::Dynamic(tag), bits: self.load(self.spare().plus(PAYLOAD), 8).into() }
    }

    pub(super) fn new_array(&mut self, elements: &[Datum]) -> Datum {
        let array = self.ask(support::new_array as *const (), elements, Bits::Constant(0)).bits;
        self.note_structure(array, offsets::ELEMENT_TYPE, 0_i64);
        self.remember((Area::Extent(ELEMENTS.length), array, ELEMENTS.length.into()), Datum::int(elements.len()));
        Datum::new(tag::ARRAY, array)
    }

    pub(super) fn new_map(&mut self) -> Datum {
        Datum::new(tag::MAP, self.ask(support::new_map as *const (), &[], Bits::Constant(0)).bits)
    }

    pub(super) fn length_of_array(&mut self, array: Bits) -> Bits {
        let length = self.part(Area::Extent(ELEMENTS.length), array, ELEMENTS.length, 8);
        if let Bits::Word(word) = length { self.within(word, (0, MAX_ELEMENTS as i64)) } else { length }
    }

    /// The length of a collection that has been of one kind.
    pub(super) fn length(&mut self, container: Datum, seen: Tags) -> Go<Bits> {
        let container = self.expect(container, seen, COLLECTIONS)?;
        Ok(match single(self.possible(container)) {
            Some(tag::ARRAY) => self.length_of_array(container.bits),
            Some(tag::STR) => self.part(Area::Structure(offsets::CHARACTERS), container.bits, offsets::CHARACTERS, 4),
            _ => self.ask(support::length as *const (), &[container], Bits::Constant(0)).bits,
        })
    }

    /// It counts from 0, and is huge for an index below 1.
    pub(super) fn position_from(&mut self, index: Bits) -> Bits {
        match self.range(index) {
            (i64::MIN, _) => self.compute(Opcode::Iadd, index, -1_i64).into(),
            _ => self.checked(BinaryOp::Subtract, index, Bits::Constant(1)).unwrap_or(index),
        }
    }

    pub(super) fn element_at(&mut self, array: Bits, position: Bits) -> Place {
        let start = self.part(Area::Extent(ELEMENTS.start), array, ELEMENTS.start, 8);
        if let Bits::Constant(position @ 0..4096) = self.known(position) {
            return Place::new(start, crate::narrow::offset(position) * VALUE_BYTES);
        }
        let distance = self.compute(Opcode::Ishl, position, i64::from(VALUE_BYTES.ilog2()));
        Place::new(self.compute(Opcode::Iadd, start, distance), 0)
    }

    fn place_of_element(&mut self, array: Bits, index: Bits) -> Go<Place> {
        if let Some(address) = self.recall((Area::Position, array, index)) {
            return Ok(Place(address.bits, 0));
        }
        let (position, length) = (self.position_from(index), self.length_of_array(array));
        let is_inside = self.test(IntCC::UnsignedLessThan, position, length);
        self.guard(is_inside)?;
        let place = self.element_at(array, position);
        let address = self.address(place);
        self.remember((Area::Position, array, index), Datum::int(address));
        Ok(place)
    }

    pub(super) fn element(&mut self, array: Datum, index: Datum) -> Go<Datum> {
        let (array, index) = (self.payload(array, tag::ARRAY)?, self.payload(index, tag::INT)?);
        if let Some(element) = self.recall((Area::Element, array, index)) {
            return Ok(element);
        }
        let place = self.place_of_element(array, index)?;
        let element = self.load_datum(place);
        Ok(self.remember((Area::Element, array, index), element))
    }

    fn is_array_and_int(&self, container: Datum, index: Datum) -> bool {
        let seen = self.seen_tags();
        self.likely(container, seen[0]) == only(tag::ARRAY) && self.likely(index, seen[1]) == only(tag::INT)
    }

    pub(super) fn get_index(&mut self, to: Reg, [container, index]: [Datum; 2]) -> Go {
        let element = match self.is_array_and_int(container, index) {
            true => self.element(container, index)?,
            false => self.ask(support::index as *const (), &[container, index], Bits::Constant(0)),
        };
        self.yields_filled(to, element)
    }

    fn as_element(&mut self, array: Bits, value: Datum, rest: Rest<Self>) -> Go {
        let actual = self.structure(array, offsets::ELEMENT_TYPE);
        if actual == Bits::Constant(0) {
            return rest(self, value);
        }
        self.by_case(
            |case| if let Case::Type(ty) = case { Some(ty.map(|Same(ty)| ty)) } else { None },
            |this, ty| this.guard_equal(actual, ty),
            |this, ty| {
                let value = ty.map_or(Ok(value), |ty| this.admit(&ty.test, value, this.seen_tags()[2]))?;
                rest(this, value)
            },
        )
    }

    pub(super) fn set_index(&mut self, [container, index, value]: [Datum; 3]) -> Go {
        if !self.is_array_and_int(container, index) {
            let outcome = self.ask(support::store as *const (), &[container, index, value], Bits::Constant(0));
            self.guard_tags(outcome, only(tag::NOTHING))?;
            self.change(|area| area == Area::Element);
            return Ok(());
        }
        let (array, index) = (self.payload(container, tag::ARRAY)?, self.payload(index, tag::INT)?);
        let place = self.place_of_element(array, index)?;
        self.as_element(array, value, &|this, value| {
            let old = this.recall((Area::Element, array, index)).map(|old| this.refined(old).tag);
            let value = this.publish(value);
            this.store_datum(place, value, old);
            this.change(|area| area == Area::Element);
            this.remember((Area::Element, array, index), value);
            Ok(())
        })
    }

    pub(super) fn set_length(&mut self, array: Bits, length: Bits) {
        self.store(Place::new(array, ELEMENTS.length), length);
        self.change(is_in_array);
        self.remember((Area::Extent(ELEMENTS.length), array, ELEMENTS.length.into()), Datum::int(length));
    }

    fn push(&mut self, to: Register, array: Register, value: Register) -> Go {
        let (array, value) = (self.get(array), self.get(value));
        let array = self.payload(array, tag::ARRAY)?;
        self.as_element(array, value, &|this, value| {
            let (length, capacity) = (this.length_of_array(array), this.load(Place::new(array, ELEMENTS.capacity), 8));
            let has_room = this.test(IntCC::UnsignedLessThan, length, capacity);
            this.unless(has_room, |this| {
                let has_grown = this.call(support::grow as *const (), &[this.vm.into(), array]);
                let has_grown = this.equals(has_grown, 1_i64);
                this.leave_unless(has_grown, Cause::End, false)
            })?;
            this.change(is_in_array);
            let (value, place) = (this.publish(value), this.element_at(array, length));
            this.store_datum(place, value, None);
            let longer = this.checked(BinaryOp::Add, length, Bits::Constant(1))?;
            this.set_length(array, longer);
            this.yields(to, Datum::NOTHING)
        })
    }

    fn unpack(&mut self, first: Register, from: Register, count: u16) -> Go {
        let whole = self.get(from);
        let finish = |this: &mut Self, parts: Vec<Datum>| {
            parts.iter().try_for_each(|&part| this.guard_tags(part, FILLED).map(drop))?;
            (first.register()..).zip(parts).for_each(|(register, part)| this.set(register, part));
            Ok(())
        };
        if self.likely(whole, self.seen_tags()[0]) == only(tag::ARRAY) {
            let array = self.payload(whole, tag::ARRAY)?;
            let length = self.length_of_array(array);
            self.guard_equal(length, i64::from(count))?;
            let parts =
                (1..=count).map(|index| self.element(whole, Datum::int(i64::from(index)))).collect::<Go<_>>()?;
            return finish(self, parts);
        }
        self.by_case(
            |case| match case {
                Case::Shape(Same(shape)) if shape.is_record && shape.layout.slot_count == usize::from(count) => {
                    Some(shape)
                }
                _ => None,
            },
            |this, shape| this.guard_shape(whole, shape).map(drop),
            |this, _| {
                let parts = (0..count).map(|slot| this.content(Area::Slot(slot.into()), whole.bits)).collect();
                finish(this, parts)
            },
        )
    }

    pub(super) fn start_each(&mut self, state: Reg, next: usize) -> Go {
        let items = self.get(state);
        self.expect(items, self.seen_tags()[0], COLLECTIONS)?;
        self.set(state + 1, Datum::int(0_i64));
        self.begin_each(next)
    }

    /// The first step of a `for` stands at the loop's end. It is translated here too, so that the loop has one way in.
    pub fn begin_each(&mut self, next: usize) -> Go {
        let (share, runs) = (self.share, self.top().profile.seen.borrow()[next].runs.max(1));
        self.share = self.weight() / (self.top().weight * f64::from(runs));
        self.at_position(next, Self::translate_instruction);
        self.share = share;
        Err(Ended)
    }

    pub(super) fn continue_each(&mut self, state: Reg, has_key: bool, body: usize) -> Go {
        let (items, cursor) = (self.get(state), self.int_in(state + 1)?);
        let begin_pass = |this: &mut Self, [cursor, key, value]: [Datum; 3]| {
            let value = this.expect(value, this.seen(|seen| seen.result), FILLED)?;
            (state + 1..).zip([cursor, key, value]).for_each(|(register, datum)| this.set(register, datum));
            this.pass_again(body)
        };
        if self.likely(items, self.seen_tags()[0]) == only(tag::ARRAY) {
            let array = self.payload(items, tag::ARRAY)?;
            let length = self.length_of_array(array);
            let has_more = self.test(IntCC::UnsignedLessThan, cursor, length);
            return self.split(has_more, |this, has_more| {
                if !has_more {
                    return Ok(());
                }
                let (place, next) =
                    (this.element_at(array, cursor), Datum::int(this.compute(Opcode::Iadd, cursor, 1_i64)));
                let element = this.load_datum(place);
                begin_pass(this, [next, next, element])
            });
        }
        self.fill_spare(&[items, Datum::int(cursor), Datum::NOTHING, Datum::NOTHING]);
        let tag = Tag::Dynamic(self.call(support::next_in as *const (), &[self.vm.into(), i64::from(has_key).into()]));
        let answer = self.guard_tags(Datum { tag, ..Datum::NOTHING }, BOOLS)?;
        let has_more = self.has_tag(answer, only(tag::TRUE));
        self.split(has_more, |this, has_more| {
            if !has_more {
                return Ok(());
            }
            let [cursor, key, value] = [1, 2, 3].map(|part| this.load_datum(this.spare().plus(part * VALUE_BYTES)));
            begin_pass(this, [Datum::int(cursor.bits), key, value])
        })
    }

    pub(super) fn translate_collection(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::NewArray { to, first, count } if usize::from(count) <= SPARE_VALUES => {
                let elements = self.run_of(first, count);
                let array = self.new_array(&elements);
                self.yields(to, array)
            }
            Quick::NewMap { to } => {
                let map = self.new_map();
                self.yields(to, map)
            }
            Quick::Interpolate { to, first, count }
                if usize::from(count) <= SPARE_VALUES && !self.seen(|seen| seen.has_called) =>
            {
                let pieces = self.run_of(first, count);
                let text = self.ask(support::interpolate as *const (), &pieces, Bits::Constant(0));
                self.guard_tags(text, only(tag::STR)).and_then(|text| self.yields(to, text))
            }
            Quick::Slice { to, container, bounds } => self.int_in(bounds.register()).and_then(|first| {
                let values = [self.get(container), Datum::int(first), Datum::int(self.int_in(bounds.register() + 1)?)];
                let part = self.ask(support::slice as *const (), &values, Bits::Constant(0));
                self.yields_filled(to, part)
            }),
            Quick::Length { to, container } => {
                let (container, [subject, _, argument]) = (self.get(container), self.seen_tags());
                self.length(container, subject | argument).and_then(|length| self.yields(to, Datum::int(length)))
            }
            Quick::Unpack { first, from, count } => self.unpack(first, from, count),
            Quick::Push { to, array, value } => self.push(to, array, value),
            _ => return None,
        })
    }
}
