//! JSON text to values, with no tree in between.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::MAX_DEPTH;
use crate::library::system::{checked_string, place_after, push_within_limits, text_of, without_mark};
use crate::runtime::{Map, Outcome, Stop, Value, fail};
use crate::syntax::with_stack;
use crate::vm::Vm;

/// How many short strings are remembered, so that the keys of a list of records are made once.
const MAX_SHARED: usize = 1024;
const LONGEST_SHARED: usize = 32;

pub fn parse<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let text = without_mark(text_of(arguments[0]));
    vm.budget.work(text.len() / 64)?;
    let mut builder = Builder { vm, depth: 0, shared: FxHashMap::default(), stop: None };
    let mut parser = serde_json::Deserializer::from_str(text);
    parser.disable_recursion_limit();
    let parsed = builder.deserialize(&mut parser).and_then(|value| parser.end().map(|()| value));
    parsed.map_err(|error| builder.stop.unwrap_or_else(|| bad_json(text, &error)))
}

fn bad_json(text: &str, error: &serde_json::Error) -> Stop {
    if text.trim().is_empty() {
        return fail("bad-format", "bad JSON: the text is empty (line 1, column 1)");
    }
    // The parser counts bytes and LFs, where people count characters and any line end.
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = if error.is_eof() { text.len() } else { (line_start + error.column()).saturating_sub(1) };
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let (line, column) = place_after(before);
    let cause = error.to_string().replace("EOF while parsing", "the text ends inside").replace("a list", "an array");
    let cause = cause.split(" at line ").next().unwrap_or_default().replace("ident", "`true`, `false` or `null`");
    let found = match after.chars().next() {
        Some(found) if found.is_control() || found.is_whitespace() => format!(", at U+{:04X}", u32::from(found)),
        Some(found) => format!(", at `{found}`"),
        None => String::new(),
    };
    let failure = fail("bad-format", format!("bad JSON: {cause}{found} (line {line}, column {column})"));
    let help = match after.chars().next() {
        None => "the text may have been cut short",
        Some('\'' | '“' | '”' | '‘' | '’') => "JSON puts strings and keys in straight double quotes",
        Some('`') => "remove the code fence round the data",
        _ if ["NaN", "Infinity"].iter().any(|word| after.starts_with(word)) => {
            "JSON has only finite numbers; write `null`, or a string"
        }
        _ if ["True", "False", "None"].iter().any(|word| after.starts_with(word)) => {
            "JSON writes `true`, `false` and `null`"
        }
        Some('/' | '#') => "JSON has no comments",
        Some('\u{a0}') => "replace this non-breaking space with a plain one",
        _ if cause == "trailing comma" => "remove the comma before it",
        _ if cause == "trailing characters" => "if each line holds a value, parse the lines one by one",
        _ if cause.contains("nested") => "flatten the data, or split it into several documents",
        _ => return failure,
    };
    failure.help(help)
}

struct Builder<'a, 'gc> {
    vm: &'a mut Vm<'gc>,
    depth: usize,
    shared: FxHashMap<&'gc str, Value<'gc>>,
    /// What really stopped the parser, when that was no fault of the text.
    stop: Option<Stop>,
}

impl<'gc> Builder<'_, 'gc> {
    fn attempt<T, E: de::Error>(&mut self, work: impl FnOnce(&mut Vm<'gc>) -> Outcome<T>) -> Result<T, E> {
        work(self.vm).map_err(|stop| {
            self.stop = Some(stop);
            E::custom("stopped")
        })
    }

    fn nested<T, E: de::Error>(&mut self, build: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        if self.depth == MAX_DEPTH {
            return Err(E::custom(format!("it is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let built = with_stack(|| build(self));
        self.depth -= 1;
        built
    }
}

impl<'de, 'gc> DeserializeSeed<'de> for &mut Builder<'_, 'gc> {
    type Value = Value<'gc>;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value<'gc>, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de, 'gc> Visitor<'de> for &mut Builder<'_, 'gc> {
    type Value = Value<'gc>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value<'gc>, E> {
        Ok(Value::Nothing)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value<'gc>, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, int: i64) -> Result<Value<'gc>, E> {
        Ok(int.into())
    }

    fn visit_u64<E>(self, int: u64) -> Result<Value<'gc>, E> {
        Ok(i64::try_from(int).map_or((int as f64).into(), Value::Int))
    }

    fn visit_f64<E>(self, double: f64) -> Result<Value<'gc>, E> {
        Ok(double.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value<'gc>, E> {
        let is_short = text.len() <= LONGEST_SHARED;
        if is_short && let Some(&known) = self.shared.get(text) {
            return Ok(known);
        }
        let string = self.attempt(|vm| checked_string(vm, text))?;
        if is_short && self.shared.len() < MAX_SHARED {
            self.shared.insert(text_of(string), string);
        }
        Ok(string)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value<'gc>, A::Error> {
        self.nested(|builder| {
            let mut elements = Vec::new();
            while let Some(element) = items.next_element_seed(&mut *builder)? {
                builder.attempt(|vm| push_within_limits(vm, &mut elements, element))?;
            }
            Ok(builder.vm.heap.array(elements))
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value<'gc>, A::Error> {
        self.nested(|builder| {
            let map = Map::new(&builder.vm.heap);
            while let Some(key) = entries.next_key_seed(&mut *builder)? {
                let value = entries.next_value_seed(&mut *builder)?;
                builder
                    .attempt(|vm| vm.budget.reserve_elements(&vm.heap, 1).and_then(|()| vm.insert(map, key, value)))?;
            }
            Ok(Value::Map(map))
        })
    }
}
