//! Indexing, slicing and unpacking.

use std::ops::Range;

use gc_arena::Gc;

use super::arithmetic::exact_int;
use super::call::Arguments;
use super::types::Place;
use super::{Outcome, Stop, Vm, fail};
use crate::compile::Reg;
use crate::heap::{Array, Map, Str, Value};
use crate::lineage::{Kind, Symbol};
use crate::narrow::offset_of_index;

pub fn unset_element(position: usize) -> Stop {
    fail("unset-member", format!("element {} has no value yet", position + 1)).help("assign to it before reading it")
}

impl<'gc> Vm<'gc> {
    /// An int, or a double that equals one.
    pub fn whole_number(&self, value: Value<'gc>, what: &str) -> Outcome<i64> {
        match value {
            Value::Int(int) => Some(int),
            Value::Double(double) => exact_int(double.get()),
            _ => None,
        }
        .ok_or_else(|| {
            let error = fail("type-mismatch", format!("{what} must be a whole number, not {}", self.describe(value)));
            match value {
                Value::Double(_) => error.help("`div` divides to an int, and `floor` rounds to one"),
                Value::Str(_) => {
                    error.help("only a map has keys, and an empty one is `[=>]`; `int(text)` reads a number")
                }
                _ => error,
            }
        })
    }

    /// The position, from 0, that `index` stands for among `count` things.
    pub fn position_in(&self, index: Value<'gc>, count: usize, what: &str) -> Outcome<usize> {
        let index = self.whole_number(index, "an index")?;
        if (1..=count as i64).contains(&index) {
            return Ok(offset_of_index(index));
        }
        let range = if count == 0 { "is empty".to_owned() } else { format!("has the indices 1 to {count}") };
        Err(fail("index-out-of-range", format!("there is no index {index}: {what} {range}"))
            .help(crate::syntax::suggest::index_hint(index)))
    }

    fn not_indexable(&self, container: Value<'gc>) -> Stop {
        fail("type-mismatch", format!("{} cannot be indexed", self.describe(container)))
            .help("arrays, strings, maps and objects can; call a function with `( )`")
    }

    #[cold]
    fn no_such_key(&self, map: Gc<'gc, Map<'gc>>, key: Value<'gc>) -> Stop {
        let short = |key: Value<'gc>| key.as_str().filter(|key| key.len() < 64);
        fail("no-such-key", format!("the map has no key equal to {}", self.describe(key)))
            .help("test with `has(key)`, or give a default with `get(key, default)`")
            .suggest(short(key).unwrap_or_default(), map.entries().take(200).filter_map(|(key, _)| short(key)))
    }

    fn characters(&mut self, text: Gc<'gc, Str>, range: Range<usize>) -> Outcome<Value<'gc>> {
        let bytes = Str::byte_of_character(text, range.start)..Str::byte_of_character(text, range.end);
        self.reserve_string(bytes.len())?;
        Ok(self.string(&text.as_str()[bytes]))
    }

    pub(super) fn index_into(&mut self, to: Reg, container: Value<'gc>, index: Value<'gc>) -> Outcome<()> {
        let value = match container {
            Value::Array(array) => {
                let position = self.position_in(index, array.len(), "the array")?;
                array.get(position).filter(|element| !element.is_hole()).ok_or_else(|| unset_element(position))?
            }
            Value::Str(text) => {
                let position = self.position_in(index, text.characters(), "the string")?;
                self.characters(text, position..position + 1)?
            }
            Value::Map(map) => map.value_at(self.find_key(map, index)?.1.ok_or_else(|| self.no_such_key(map, index))?),
            _ => match (self.protocol(container, self.words.get_item)?, self.existing_object(container)) {
                (Some(get_item), _) => {
                    return self.call(get_item, &Arguments::from_iter([index]), self.above_frame(Some(to)));
                }
                (None, Some(object)) => self.member_at(object, index)?,
                (None, None) => return Err(self.not_indexable(container)),
            },
        };
        self.set(to, value);
        Ok(())
    }

    /// `value`, as `array` would hold it. It may ask.
    pub fn fit_element(&mut self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> Outcome<Value<'gc>> {
        match array.element_type {
            Some(ty) => self.fit_or_fail(value, ty, &Place::Element),
            None => Ok(value),
        }
    }

    /// `array.push(value)`. It may ask.
    pub fn push(&mut self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> Outcome<()> {
        let value = self.fit_element(array, value)?;
        self.reserve_growth(array, 1)?;
        array.change(&self.heap, |elements| elements.push(value));
        Ok(())
    }

    /// Makes room for `count` more elements, within the limits.
    pub fn reserve_growth(&mut self, array: Gc<'gc, Array<'gc>>, count: usize) -> Outcome<()> {
        let (needed, capacity) = (array.len().saturating_add(count), array.elements().capacity());
        if needed > capacity {
            let grown = (capacity + capacity / 2).min(crate::heap::MAX_ELEMENTS).max(needed).max(4);
            self.reserve((grown - capacity).saturating_mul(size_of::<Value>()))?;
            super::errors::check_array_size(needed)?;
            array.change(&self.heap, |elements| elements.reserve_exact(grown - elements.len()));
        }
        Ok(())
    }

    pub(super) fn set_index(&mut self, container: Value<'gc>, index: Value<'gc>, value: Value<'gc>) -> Outcome<()> {
        match container {
            Value::Array(array) => {
                let position = self.position_in(index, array.len(), "the array").map_err(|error| match index {
                    Value::Int(index) if index > array.len() as i64 => {
                        error.help("add an element with `push`, start with `[0] * size`, or use a map, `[=>]`")
                    }
                    _ => error,
                })?;
                let value = self.fit_element(array, value)?;
                array.change(&self.heap, |elements| elements[position] = value);
                Ok(())
            }
            Value::Map(map) => self.insert(map, index, value),
            Value::Str(_) => {
                Err(fail("immutable", "a string cannot be changed").help("make a new one, with `+` or `replace`"))
            }
            _ => match (self.protocol(container, self.words.set_item)?, self.existing_object(container)) {
                (Some(set_item), _) => {
                    self.call(set_item, &Arguments::from_iter([index, value]), self.above_frame(None))
                }
                (None, Some(object)) => self.set_member_at(object, index, value),
                (None, None) => Err(self.not_indexable(container)),
            },
        }
    }

    pub(super) fn remove_index(&mut self, container: Value<'gc>, index: Value<'gc>) -> Outcome<()> {
        match (container, self.existing_object(container)) {
            (Value::Array(array), _) => {
                let position = self.position_in(index, array.len(), "the array")?;
                self.work((array.len() - position) / 4)?;
                array.change(&self.heap, |elements| elements.remove(position));
            }
            (Value::Map(map), _) => {
                map.remove_at(self.find_key(map, index)?.1.ok_or_else(|| self.no_such_key(map, index))?);
            }
            (_, Some(object)) => self.remove_member_at(object, index)?,
            _ => {
                return Err(fail("type-mismatch", format!("nothing can be removed from {}", self.describe(container))));
            }
        }
        Ok(())
    }

    pub(super) fn slice(&mut self, container: Value<'gc>, first: Value<'gc>, last: Value<'gc>) -> Outcome<Value<'gc>> {
        let range_in = |count: usize, what: &str| -> Outcome<Range<usize>> {
            let (from, to) = (self.whole_number(first, "an index")?, self.whole_number(last, "an index")?);
            // An empty slice may start just past the end, or end just before the start.
            if to < from && (1..=count as i64 + 1).contains(&from) && to >= 0 {
                return Ok(0..0);
            }
            Ok(self.position_in(first, count, what)?..self.position_in(last, count, what)? + 1)
        };
        match container {
            Value::Str(text) => self.characters(text, range_in(text.characters(), "the string")?),
            Value::Array(array) => {
                let range = range_in(array.len(), "the array")?;
                self.reserve_elements(range.len())?;
                Ok(Value::Array(Array::new(&self.heap, array.elements()[range].to_vec(), array.element_type)))
            }
            _ => Err(fail("type-mismatch", format!("{} cannot be sliced", self.describe(container)))
                .help("arrays and strings can")),
        }
    }

    /// `top` inside `[ ]`. An object with its own `get_item` has its own `len` too.
    pub(super) fn last_index(&mut self, container: Value<'gc>) -> Outcome<Value<'gc>> {
        if self.has_protocol(container, self.words.get_item)
            && let Some(length) = self.ask_method(container, Symbol::new("len"), &[])?
        {
            return Ok(length);
        }
        self.count(container).map(Value::from)
    }

    /// `top(container)`.
    pub fn count(&mut self, container: Value<'gc>) -> Outcome<usize> {
        match container {
            Value::Array(array) => Ok(array.len()),
            Value::Str(text) => Ok(text.characters()),
            Value::Map(map) => Ok(map.len()),
            Value::Object(_) | Value::Function(_) => Ok(self.positions(container)?.len()),
            _ => Err(fail("type-mismatch", format!("{} has no `top`", self.describe(container)))
                .help("arrays, strings, maps and objects do")),
        }
    }

    pub(super) fn unpack(&mut self, first: Reg, count: u16, from: Value<'gc>) -> Outcome<()> {
        let values: Vec<Value> = match from {
            Value::Array(array) => array.elements().iter().take(usize::from(count) + 1).copied().collect(),
            Value::Object(object) => {
                self.data_with_keys(object, |kind| kind != Kind::Method)?.into_iter().skip(1).step_by(2).collect()
            }
            _ => {
                return Err(fail("type-mismatch", format!("{} cannot be unpacked", self.describe(from)))
                    .help("an array or an object can"));
            }
        };
        if values.len() != usize::from(count) {
            let found = if let Value::Array(array) = from { array.len() } else { values.len() };
            return Err(fail("type-mismatch", format!("{found} values cannot be unpacked into {count} places"))
                .help("list one place for each value"));
        }
        if let Some(position) = values.iter().position(Value::is_hole) {
            return Err(unset_element(position));
        }
        (first..).zip(values).for_each(|(register, value)| self.set(register, value));
        Ok(())
    }
}
