//! From a Rust value to a script's.

use std::fmt::Display;
use std::rc::Rc;

use serde::{Serialize, Serializer, ser};

use super::handle::{CROSSING, Handles, TOKEN};
use super::misfit::{MAX_EXCHANGE_DEPTH, Misfit};
use crate::runtime::{Map, Value};
use crate::vm::Vm;

type Made<'gc> = Result<Value<'gc>, Misfit>;

pub fn to_script<'gc>(vm: &mut Vm<'gc>, handles: &Rc<Handles>, value: &(impl Serialize + ?Sized)) -> Made<'gc> {
    value.serialize(Writer { vm, handles, depth: 0 })
}

struct Writer<'a, 'gc> {
    vm: &'a mut Vm<'gc>,
    handles: &'a Rc<Handles>,
    depth: usize,
}

impl<'a, 'gc> Writer<'a, 'gc> {
    fn part(&mut self, part: &(impl Serialize + ?Sized)) -> Made<'gc> {
        part.serialize(Writer { vm: self.vm, handles: self.handles, depth: self.depth })
    }

    fn open(self, variant: Option<&'static str>) -> Result<Container<'a, 'gc>, Misfit> {
        if self.depth == MAX_EXCHANGE_DEPTH {
            return Err(Misfit::too_deep());
        }
        Ok(Container { writer: Writer { depth: self.depth + 1, ..self }, parts: Vec::new(), variant })
    }

    fn map(&mut self, keys_and_values: &[Value<'gc>]) -> Made<'gc> {
        let map = Map::new(&self.vm.heap);
        for &[key, value] in keys_and_values.as_chunks().0 {
            self.vm.insert_unreserved(map, key, value)?;
        }
        Ok(Value::Map(map))
    }
}

/// An array or map in the making. A map's keys and values alternate.
struct Container<'a, 'gc> {
    writer: Writer<'a, 'gc>,
    parts: Vec<Value<'gc>>,
    variant: Option<&'static str>,
}

impl<'gc> Container<'_, 'gc> {
    fn add(&mut self, part: &(impl Serialize + ?Sized)) -> Result<(), Misfit> {
        self.parts.push(self.writer.part(part)?);
        Ok(())
    }

    fn close(mut self, is_map: bool) -> Made<'gc> {
        let value = if is_map { self.writer.map(&self.parts)? } else { self.writer.vm.heap.array(self.parts) };
        let Some(variant) = self.variant else { return Ok(value) };
        let name = self.writer.vm.heap.string(variant);
        self.writer.map(&[name, value])
    }
}

fn int<'gc>(number: impl TryInto<i64> + Display + Copy) -> Made<'gc> {
    number.try_into().map(Value::Int).map_err(|_| Misfit::new("overflow", format_args!("{number} does not fit an int")))
}

macro_rules! ints {
    ($($method:ident: $ty:ty),*) => {$(
        fn $method(self, number: $ty) -> Made<'gc> {
            int(number)
        }
    )*};
}

impl<'a, 'gc> Serializer for Writer<'a, 'gc> {
    type Ok = Value<'gc>;
    type Error = Misfit;
    type SerializeSeq = Container<'a, 'gc>;
    type SerializeTuple = Container<'a, 'gc>;
    type SerializeTupleStruct = Container<'a, 'gc>;
    type SerializeTupleVariant = Container<'a, 'gc>;
    type SerializeMap = Container<'a, 'gc>;
    type SerializeStruct = Container<'a, 'gc>;
    type SerializeStructVariant = Container<'a, 'gc>;

    ints!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128);
    ints!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128);

    fn serialize_bool(self, truth: bool) -> Made<'gc> {
        Ok(truth.into())
    }

    fn serialize_f32(self, number: f32) -> Made<'gc> {
        Ok(f64::from(number).into())
    }

    fn serialize_f64(self, number: f64) -> Made<'gc> {
        Ok(number.into())
    }

    fn serialize_char(self, character: char) -> Made<'gc> {
        self.serialize_str(character.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Made<'gc> {
        Ok(self.vm.heap.long_string(text.to_owned())?)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Made<'gc> {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Made<'gc> {
        Ok(Value::Nothing)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Made<'gc> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Made<'gc> {
        Ok(Value::Nothing)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Made<'gc> {
        Ok(Value::Nothing)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Made<'gc> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Made<'gc> {
        if name != TOKEN {
            return value.serialize(self);
        }
        let held = CROSSING.take().and_then(|handle| self.handles.value(self.vm, &handle));
        held.ok_or_else(|| Misfit::new("type-mismatch", "the handle belongs to another VM"))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Made<'gc> {
        self.collect_map([(variant, value)])
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Container<'a, 'gc>, Misfit> {
        self.open(Some(variant))
    }
}

/// Serde has a trait for each kind of container, and they differ only in their methods' names.
macro_rules! container {
    ($name:ident, is_map: $is_map:literal, $($method:ident($($key:ident)?)),+) => {
        impl<'gc> ser::$name for Container<'_, 'gc> {
            type Ok = Value<'gc>;
            type Error = Misfit;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? part: &T) -> Result<(), Misfit> {
                $(self.add($key)?;)?
                self.add(part)
            })+

            fn end(self) -> Made<'gc> {
                self.close($is_map)
            }
        }
    };
}

container!(SerializeSeq, is_map: false, serialize_element());
container!(SerializeTuple, is_map: false, serialize_element());
container!(SerializeTupleStruct, is_map: false, serialize_field());
container!(SerializeTupleVariant, is_map: false, serialize_field());
container!(SerializeMap, is_map: true, serialize_key(), serialize_value());
container!(SerializeStruct, is_map: true, serialize_field(key));
container!(SerializeStructVariant, is_map: true, serialize_field(key));
