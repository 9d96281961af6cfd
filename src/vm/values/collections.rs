//! Indexing, slicing and unpacking.

use std::ops::Range;

use gc_arena::Gc;

use super::foreign::is_foreign_number;
use super::text::describe;
use super::types::TypedPlace;
use crate::compile::Reg;
use crate::lineage::{Kind, Symbol};
use crate::narrow::offset_of_index;
use crate::runtime::exact_int;
use crate::runtime::{Arguments, Array, Heap, MAX_ELEMENTS, Map, Outcome, Stop, Str, Value, check_array_size, fail};
use crate::vm::Vm;
use crate::vm::calls::call::above_frame;
use crate::vm::driver::budget::Budget;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::members::has_protocol;
use crate::vm::objects::positions::members_by_position;
use crate::vm::objects::templates::existing_object;

pub fn unset_element(position: usize) -> Stop {
    fail("unset-member", format!("element {} has no value yet", position + 1)).help("assign to it before reading it")
}

/// An int, or a double that equals one.
pub fn whole_number<'gc>(value: Value<'gc>, what: &str) -> Outcome<i64> {
    match value {
        Value::Int(int) => Some(int),
        Value::Double(double) => exact_int(double.get()),
        _ => None,
    }
    .ok_or_else(|| {
        let error = fail("type-mismatch", format!("{what} must be a whole number, not {}", describe(value)));
        match value {
            _ if is_foreign_number(value) => error.help("`int(value)` turns a big int into a plain one"),
            Value::Double(_) => error.help("`div` divides to an int, and `floor` rounds to one"),
            Value::Str(_) => error.help("only a map has keys, and an empty one is `[=>]`; `int(text)` reads a number"),
            _ => error,
        }
    })
}

/// The position, from 0, that `index` stands for among `count` things.
pub fn position_in<'gc>(index: Value<'gc>, count: usize, what: &str) -> Outcome<usize> {
    let index = whole_number(index, "an index")?;
    if (1..=count as i64).contains(&index) {
        return Ok(offset_of_index(index));
    }
    let range = if count == 0 { "is empty".to_owned() } else { format!("has the indices 1 to {count}") };
    Err(fail("index-out-of-range", format!("there is no index {index}: {what} {range}"))
        .help(crate::syntax::suggest::index_hint(index)))
}

/// `top(container)`.
pub fn top_of<'gc>(container: Value<'gc>) -> Outcome<usize> {
    match container {
        Value::Array(array) => Ok(array.len()),
        Value::Str(text) => Ok(text.characters()),
        Value::Map(map) => Ok(map.len()),
        Value::Object(_) | Value::Function(_) => Ok(members_by_position(container)?.len()),
        _ => Err(fail("type-mismatch", format!("{} has no `top`", describe(container)))
            .help("arrays, strings, maps and objects do")),
    }
}

fn not_indexable<'gc>(container: Value<'gc>) -> Stop {
    fail("type-mismatch", format!("{} cannot be indexed", describe(container)))
        .help("arrays, strings, maps and objects can; call a function with `( )`")
}

#[cold]
fn no_such_key<'gc>(map: Gc<'gc, Map<'gc>>, key: Value<'gc>) -> Stop {
    let short = |key: Value<'gc>| key.as_str().filter(|key| key.len() < 64);
    fail("no-such-key", format!("the map has no key equal to {}", describe(key)))
        .help("test with `has(key)`, or give a default with `get(key, default)`")
        .suggest(short(key).unwrap_or_default(), map.entries().take(200).filter_map(|(key, _)| short(key)))
}

/// Makes room for `count` more elements, within the limits.
pub fn reserve_growth<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    array: Gc<'gc, Array<'gc>>,
    count: usize,
) -> Outcome<()> {
    let (needed, capacity) = (array.len().saturating_add(count), array.elements().capacity());
    if needed > capacity {
        let grown = (capacity + capacity / 2).min(MAX_ELEMENTS).max(needed).max(4);
        budget.reserve(heap, (grown - capacity).saturating_mul(size_of::<Value>()))?;
        check_array_size(needed)?;
        array.reserve_exact(heap, grown);
    }
    Ok(())
}

fn substring<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    text: Gc<'gc, Str>,
    range: Range<usize>,
) -> Outcome<Value<'gc>> {
    let bytes = Str::byte_of_character(text, range.start)..Str::byte_of_character(text, range.end);
    budget.reserve_string(heap, bytes.len())?;
    Ok(heap.string(&text.as_str()[bytes]))
}

pub fn slice_of<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    container: Value<'gc>,
    first: Value<'gc>,
    last: Value<'gc>,
) -> Outcome<Value<'gc>> {
    let range_in = |count: usize, what: &str| -> Outcome<Range<usize>> {
        let (from, to) = (whole_number(first, "an index")?, whole_number(last, "an index")?);
        // An empty slice may start just past the end, or end just before the start.
        if to < from && (1..=count as i64 + 1).contains(&from) && to >= 0 {
            return Ok(0..0);
        }
        Ok(position_in(first, count, what)?..position_in(last, count, what)? + 1)
    };
    match container {
        Value::Str(text) => substring(budget, heap, text, range_in(text.characters(), "the string")?),
        Value::Array(array) => {
            let range = range_in(array.len(), "the array")?;
            budget.reserve_elements(heap, range.len())?;
            Ok(Value::Array(Array::new(heap, array.elements()[range].to_vec(), array.element_type)))
        }
        _ => {
            Err(fail("type-mismatch", format!("{} cannot be sliced", describe(container)))
                .help("arrays and strings can"))
        }
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn index_into(&mut self, to: Reg, container: Value<'gc>, index: Value<'gc>) -> Outcome<()> {
        let value = match container {
            Value::Array(array) => {
                let position = position_in(index, array.len(), "the array")?;
                array.get(position).filter(|element| !element.is_hole()).ok_or_else(|| unset_element(position))?
            }
            Value::Str(text) => {
                let position = position_in(index, text.characters(), "the string")?;
                substring(&mut self.budget, &self.heap, text, position..position + 1)?
            }
            Value::Map(map) => map.value_at(self.find_key(map, index)?.1.ok_or_else(|| no_such_key(map, index))?),
            _ => match (self.protocol(container, PROTOCOLS.get_item)?, existing_object(container)) {
                (Some(get_item), _) => {
                    return self.call(get_item, &Arguments::from_iter([index]), above_frame(&self.stack, Some(to)));
                }
                (None, Some(object)) => self.member_at(object, index)?,
                (None, None) => {
                    self.foreign_form("get_item", &[container, index])?.ok_or_else(|| not_indexable(container))?
                }
            },
        };
        self.stack.set(to, value);
        Ok(())
    }

    /// `value`, as `array` would hold it. It may call back.
    pub fn fit_element(&mut self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> Outcome<Value<'gc>> {
        match array.element_type {
            Some(ty) => self.fit_or_fail(value, ty, &TypedPlace::Element),
            None => Ok(value),
        }
    }

    /// `array.push(value)`. It may call back.
    pub fn push(&mut self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> Outcome<()> {
        let value = self.fit_element(array, value)?;
        reserve_growth(&mut self.budget, &self.heap, array, 1)?;
        array.push(&self.heap, value);
        Ok(())
    }

    pub(in crate::vm) fn set_index(
        &mut self,
        container: Value<'gc>,
        index: Value<'gc>,
        value: Value<'gc>,
    ) -> Outcome<()> {
        match container {
            Value::Array(array) => {
                let position = position_in(index, array.len(), "the array").map_err(|error| match index {
                    Value::Int(index) if index > array.len() as i64 => {
                        error.help("add an element with `push`, start with `[0] * size`, or use a map, `[=>]`")
                    }
                    _ => error,
                })?;
                let value = self.fit_element(array, value)?;
                array.set(&self.heap, position, value);
                Ok(())
            }
            Value::Map(map) => self.insert(map, index, value),
            Value::Foreign(foreign) if foreign.rules.is_some() => {
                Err(fail("immutable", format!("{} cannot be changed", describe(container)))
                    .help("make a new one, from its parts"))
            }
            Value::Str(_) => {
                Err(fail("immutable", "a string cannot be changed").help("make a new one, with `+` or `replace`"))
            }
            _ => match (self.protocol(container, PROTOCOLS.set_item)?, existing_object(container)) {
                (Some(set_item), _) => {
                    self.call(set_item, &Arguments::from_iter([index, value]), above_frame(&self.stack, None))
                }
                (None, Some(object)) => self.set_member_at(object, index, value),
                (None, None) => Err(not_indexable(container)),
            },
        }
    }

    pub(in crate::vm) fn remove_index(&mut self, container: Value<'gc>, index: Value<'gc>) -> Outcome<()> {
        match (container, existing_object(container)) {
            (Value::Array(array), _) => {
                let position = position_in(index, array.len(), "the array")?;
                self.budget.work((array.len() - position) / 4)?;
                array.change(&self.heap, |elements| elements.remove(position));
            }
            (Value::Map(map), _) => {
                let position = self.find_key(map, index)?.1.ok_or_else(|| no_such_key(map, index))?;
                map.remove_at(&self.heap, position);
            }
            (_, Some(object)) => self.remove_member_at(object, index)?,
            _ => {
                return Err(fail("type-mismatch", format!("nothing can be removed from {}", describe(container))));
            }
        }
        Ok(())
    }

    /// `top` inside `[ ]`. An object with its own `get_item` has its own `len` too.
    pub(in crate::vm) fn last_index(&mut self, container: Value<'gc>) -> Outcome<Value<'gc>> {
        if has_protocol(container, PROTOCOLS.get_item)
            && let Some(length) = self.call_protocol(container, Symbol::new("len"), &[])?
        {
            return Ok(length);
        }
        self.foreign_form("top", &[container])?.map_or_else(|| top_of(container).map(Value::from), Ok)
    }

    pub(in crate::vm) fn unpack(&mut self, first: Reg, count: u16, from: Value<'gc>) -> Outcome<()> {
        let values: Vec<Value> = match from {
            Value::Array(array) => array.elements().iter().take(usize::from(count) + 1).copied().collect(),
            Value::Object(object) => {
                self.data_with_keys(object, |kind| kind != Kind::Method)?.into_iter().skip(1).step_by(2).collect()
            }
            _ => {
                return Err(fail("type-mismatch", format!("{} cannot be unpacked", describe(from)))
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
        (first..).zip(values).for_each(|(register, value)| self.stack.set(register, value));
        Ok(())
    }
}
