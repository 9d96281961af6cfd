//! From a script's value to a Rust one. Reading a `let` may ask, so this runs inside a native.

use std::rc::Rc;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error as _, Visitor};

use super::handle::{CROSSING, Handles, TOKEN};
use super::lazy::compute_alike;
use super::misfit::{MAX_EXCHANGE_DEPTH, Misfit};
use crate::lineage::Symbol;
use crate::runtime::exact_int;
use crate::runtime::{MAX_ELEMENTS, Stop, Value};
use crate::vm::{Vm, describe, existing_object, is_callable, members_by_position, visible_data};

/// The most that one copy may take when there is no memory limit.
const MAX_COPY_BYTES: usize = MAX_ELEMENTS * size_of::<Value>();

/// Up to this many members into a copy, starting again for one `let` costs little.
const FEW_MEMBERS: usize = 200;

pub fn from_script<'gc, T: DeserializeOwned>(
    vm: &mut Vm<'gc>,
    handles: &Rc<Handles>,
    value: Value<'gc>,
) -> Result<T, Misfit> {
    let room = vm.host.limits.memory_bytes.unwrap_or(MAX_COPY_BYTES);
    T::deserialize(Reader {
        walk: &mut Walk { vm, handles, whole: value, members_read: 0, open: Vec::new(), room },
        value,
    })
}

struct Walk<'a, 'gc> {
    vm: &'a mut Vm<'gc>,
    handles: &'a Rc<Handles>,
    whole: Value<'gc>,
    members_read: usize,
    /// The addresses of the containers that the walk is inside.
    open: Vec<Option<usize>>,
    /// The bytes that the copy may still take. Shared parts can make it far larger than the value.
    room: usize,
}

impl<'gc> Walk<'_, 'gc> {
    fn read<'de, S: DeserializeSeed<'de>>(&mut self, seed: S, value: Value<'gc>) -> Result<S::Value, Misfit> {
        if value.is_hole() {
            return Err(Misfit::new("unset-member", "it is unset"));
        }
        let text_bytes = value.as_str().map_or(0, str::len);
        self.vm.budget.work(1 + text_bytes / 64)?;
        let room = self.room.checked_sub(size_of::<Value>() + text_bytes);
        self.room = room.ok_or_else(|| Misfit::new("too-large", "its copy would take too much memory"))?;
        seed.deserialize(Reader { walk: self, value })
    }
}

struct Reader<'w, 'a, 'gc> {
    walk: &'w mut Walk<'a, 'gc>,
    value: Value<'gc>,
}

impl<'w, 'a, 'gc> Reader<'w, 'a, 'gc> {
    fn mismatch(&self, expected: &dyn de::Expected) -> Misfit {
        Misfit::custom(format_args!("expected {expected}, found {}", describe(self.value)))
    }

    /// Visits the elements, keys or member names in `items`, and then checks that none is left over.
    fn enter<T>(
        self,
        items: Vec<Value<'gc>>,
        visit: impl FnOnce(&mut Parts<'w, 'a, 'gc>) -> Result<T, Misfit>,
    ) -> Result<T, Misfit> {
        if self.walk.open.contains(&self.value.address()) {
            return Err(Misfit::custom("it contains itself"));
        }
        if self.walk.open.len() == MAX_EXCHANGE_DEPTH {
            return Err(Misfit::too_deep());
        }
        self.walk.open.push(self.value.address());
        let mut parts = Parts { walk: self.walk, container: self.value, items, taken: 0 };
        let result = visit(&mut parts);
        parts.walk.open.pop();
        match (parts.taken, parts.items.len()) {
            (taken, count) if taken < count && result.is_ok() => {
                Err(Misfit::custom(format_args!("it has {count} values, where {taken} were expected")))
            }
            _ => result,
        }
    }

    /// The names of an object's data and `let`s, if the value is an object that is no function.
    fn member_names(&mut self) -> Result<Option<Vec<&'static str>>, Misfit> {
        let Some(object) = existing_object(self.value) else { return Ok(None) };
        // It refuses a mixin that has no base.
        members_by_position(self.value)?;
        Ok(Some(visible_data(object).iter().filter_map(|position| position.name.map(Symbol::as_str)).collect()))
    }

    fn visit_members<'de, V: Visitor<'de>>(self, names: &[&str], visitor: V) -> Result<V::Value, Misfit> {
        let names = names.iter().map(|name| self.walk.vm.heap.string(name)).collect();
        self.enter(names, |parts| visitor.visit_map(parts))
    }
}

/// A whole double may stand for an int, as in a script's own typed places.
macro_rules! ints {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
            match self.value {
                Value::Double(double) if let Some(int) = exact_int(double.get()) => visitor.visit_i64(int),
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_, '_, '_> {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Misfit> {
        match self.value {
            Value::Nothing => visitor.visit_unit(),
            Value::False | Value::True => visitor.visit_bool(self.value.is_truthy()),
            Value::Int(int) => visitor.visit_i64(int),
            Value::Double(double) => visitor.visit_f64(double.get()),
            Value::Str(text) => visitor.visit_str(text.as_str()),
            Value::Array(array) => self.enter(array.elements().clone(), |parts| visitor.visit_seq(parts)),
            Value::Map(map) => self.enter(map.entries().map(|(key, _)| key).collect(), |parts| {
                visitor.visit_map(Entries { parts, values: map.entries().map(|(_, value)| value).collect() })
            }),
            value if is_callable(value) => Err(self.mismatch(&visitor)),
            _ => match self.member_names()? {
                Some(names) => self.visit_members(&names, visitor),
                None => Err(self.mismatch(&visitor)),
            },
        }
    }

    /// Only the members that the struct names are read, so the others may be unset, costly or cyclic.
    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        let Some(mut names) = self.member_names()? else { return self.deserialize_any(visitor) };
        names.retain(|name| fields.contains(name));
        self.visit_members(&names, visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if self.value.is_nothing() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Misfit> {
        if name != TOKEN {
            return visitor.visit_newtype_struct(self);
        }
        CROSSING.set(Some(self.walk.handles.hold(self.walk.vm, self.value)));
        visitor.visit_unit()
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        match self.value {
            Value::Str(name) => visitor.visit_enum(StrDeserializer::new(name.as_str())),
            Value::Map(map) if map.len() == 1 => {
                let (keys, values) = map.entries().unzip();
                self.enter(keys, |parts| visitor.visit_enum(MapAccessDeserializer::new(Entries { parts, values })))
            }
            _ => Err(self.mismatch(&"a variant's name, or a map from its name to its data")),
        }
    }

    /// An empty array is the empty tuple, as which a Rust function takes no arguments.
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.value {
            Value::Array(array) => self.enter(array.elements().clone(), |_| visitor.visit_unit()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_unit()
    }

    ints!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128);
    ints!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);

    serde::forward_to_deserialize_any! {
        bool f32 f64 char str string bytes byte_buf unit_struct seq tuple tuple_struct map identifier
    }
}

/// An array's elements, a map's keys, or the names of an object's members.
struct Parts<'w, 'a, 'gc> {
    walk: &'w mut Walk<'a, 'gc>,
    container: Value<'gc>,
    items: Vec<Value<'gc>>,
    taken: usize,
}

impl Parts<'_, '_, '_> {
    fn next<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit> {
        let Some(&item) = self.items.get(self.taken) else { return Ok(None) };
        self.taken += 1;
        self.walk.read(seed, item).map(Some)
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_, '_, '_> {
    type Error = Misfit;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit> {
        self.next(seed).map_err(|misfit| misfit.inside(format_args!("[{}]", self.taken)))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.taken)
    }
}

/// An object's members.
impl<'de> de::MapAccess<'de> for Parts<'_, '_, '_> {
    type Error = Misfit;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit> {
        self.next(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misfit> {
        let name = self.items[self.taken - 1].as_str().unwrap_or_default();
        self.walk.members_read += 1;
        let value = self.walk.vm.get_member(self.container, Symbol::new(name));
        if matches!(value, Err(Stop::Callback)) && self.walk.members_read > FEW_MEMBERS {
            compute_alike(self.walk.vm, self.walk.whole, self.container, Symbol::new(name))?;
        }
        let value = value?;
        self.walk.read(seed, value).map_err(|misfit| misfit.inside(format_args!(".{name}")))
    }
}

struct Entries<'p, 'w, 'a, 'gc> {
    parts: &'p mut Parts<'w, 'a, 'gc>,
    values: Vec<Value<'gc>>,
}

impl<'de> de::MapAccess<'de> for Entries<'_, '_, '_, '_> {
    type Error = Misfit;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Misfit> {
        self.parts.next(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Misfit> {
        let Parts { walk, items, taken, .. } = self.parts;
        walk.read(seed, self.values[*taken - 1]).map_err(|misfit| match items[*taken - 1] {
            Value::Str(key) => misfit.inside(format_args!("[{:?}]", key.as_str())),
            Value::Int(key) => misfit.inside(format_args!("[{key}]")),
            _ => misfit.inside("[...]"),
        })
    }
}
