//! The text form of values.

use std::fmt::Write;

use gc_arena::Gc;
use rustc_hash::FxHashSet;

use crate::lineage::Kind;
use crate::runtime::{Object, Outcome, Stop, Value, check_string_size, fail};
use crate::syntax::with_stack;
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::members::has_protocol;
use crate::vm::objects::positions::visible_data;

/// How deeply data may be nested and still be printed.
pub const MAX_TEXT_DEPTH: usize = 2000;
/// The characters of a value that a message quotes.
const EXCERPT: usize = 40;
/// Text is counted against the limits each time that it has grown by this much.
const CHECK_EVERY: usize = 1 << 16;

/// The shortest text that reads back as `double`, and never reads as an int.
pub fn double_text(out: &mut String, double: f64) {
    if !double.is_finite() {
        return out.push_str(if double.is_nan() {
            "nan"
        } else if double > 0.0 {
            "inf"
        } else {
            "-inf"
        });
    }
    let mut buffer = ryu::Buffer::new();
    let shortest = buffer.format_finite(double);
    let Some((digits, exponent)) = shortest.split_once('e') else { return out.push_str(shortest) };
    let _ = match exponent.parse::<i32>().unwrap_or_default() {
        0..21 => write!(out, "{double}.0"),
        -6..0 => write!(out, "{double}"),
        exponent => write!(out, "{digits}e{exponent:+}"),
    };
}

/// Appends a value that holds no others, and gives whether it was one.
#[inline]
pub fn write_plain(out: &mut String, value: Value) -> bool {
    match value {
        Value::Str(text) => out.push_str(text.as_str()),
        Value::Int(int) => out.push_str(itoa::Buffer::new().format(int)),
        Value::Double(double) => double_text(out, double.get()),
        Value::Nothing => out.push_str("nothing"),
        Value::False => out.push_str("false"),
        Value::True => out.push_str("true"),
        _ => return false,
    }
    true
}

/// Appends a string as it would be written in a program.
fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            '\0' => out.push_str("\\0"),
            _ if character.is_control() => out.extend(character.escape_unicode()),
            _ => out.push(character),
        }
    }
    out.push('"');
}

fn write_opaque(out: &mut String, value: Value) {
    let _ = match value {
        Value::Function(closure) => match closure.routine.get().map(|routine| routine.label()) {
            Some("fn") | None => write!(out, "<fn>"),
            Some(name) => write!(out, "<fn {name}>"),
        },
        Value::Native(native) => write!(out, "<fn {}>", native.name),
        Value::Type(ty) => write!(out, "{}", ty.ty),
        _ if value.is_hole() => write!(out, "unset"),
        _ => write!(out, "<{}>", value.type_name()),
    };
}

/// One walk over the values. What needs a script is noted, and done for all of them at once.
#[derive(Default)]
struct TextWalk<'gc> {
    text: String,
    checked_length: usize,
    /// The containers that the walk is inside.
    open: FxHashSet<usize>,
    /// Objects with a `to_string`, each with where its text belongs.
    own_texts: Vec<(usize, Value<'gc>)>,
    /// Objects with `let`s that have not been computed, each followed by the member's name.
    uncomputed: Vec<Value<'gc>>,
}

/// A short phrase for a value in a message, such as `the int 5`. It runs no script.
pub fn describe<'gc>(value: Value<'gc>) -> String {
    let mut text = String::new();
    match value {
        Value::Str(string) => {
            let end = string.as_str().char_indices().nth(EXCERPT).map_or(string.len(), |(end, _)| end);
            write_quoted(&mut text, &string.as_str()[..end]);
            format!("the string {text}{}", if end < string.len() { "..." } else { "" })
        }
        _ if write_plain(&mut text, value) => match value.as_number() {
            Some(_) => format!("the {} {text}", value.type_name()),
            None => format!("`{text}`"),
        },
        Value::Array(_) => "an array".to_owned(),
        Value::Object(object) if object.shape.get().lineage.label() != "{}" => {
            format!("an object of `{}`", object.shape.get().lineage.label())
        }
        Value::Object(_) | Value::Template(_) => "an object".to_owned(),
        Value::Type(ty) => format!("the type `{}`", ty.ty),
        _ if value.is_hole() => "an unset value".to_owned(),
        _ => format!("a {}", value.type_name()),
    }
}

#[cold]
pub fn not_text(answer: Value) -> Stop {
    fail("type-mismatch", format!("`to_string` must give a string, not {}", describe(answer)))
        .help("convert it with `string(value)`")
}

impl<'gc> Vm<'gc> {
    /// The values' text forms, joined. It may call back.
    pub fn text(&mut self, values: &[Value<'gc>]) -> Outcome<String> {
        self.text_with(values, "", false)
    }

    /// As [`Self::text`], with `separator` between the values, and with strings in quotes if `quotes`.
    pub fn text_with(&mut self, values: &[Value<'gc>], separator: &str, quotes: bool) -> Outcome<String> {
        let mut walk = TextWalk::default();
        for (position, &value) in values.iter().enumerate() {
            walk.text.push_str(if position > 0 { separator } else { "" });
            self.write(&mut walk, value, quotes)?;
        }
        self.budget.work(values.len())?;
        if !walk.uncomputed.is_empty() {
            return Err(self.call_runtime_first("compute_members", &[self.heap.array(walk.uncomputed)])?);
        }
        if walk.own_texts.is_empty() {
            return Ok(walk.text);
        }
        // The script gets the rest of the text too, since a `to_string` may change what was walked.
        let (mut pieces, mut start) = (Vec::new(), 0);
        for &(end, object) in &walk.own_texts {
            pieces.extend([self.heap.string(&walk.text[start..end]), object]);
            start = end;
        }
        pieces.push(self.heap.string(&walk.text[start..]));
        let joined = self.call_runtime("join_texts", &[self.heap.array(pieces)])?;
        Ok(joined.as_str().unwrap_or_default().to_owned())
    }

    fn write(&mut self, walk: &mut TextWalk<'gc>, value: Value<'gc>, quotes: bool) -> Outcome<()> {
        let length = walk.text.len() + value.as_str().map_or(0, str::len) + size_of_val(&walk.own_texts[..]);
        if length > walk.checked_length + CHECK_EVERY {
            self.budget.reserve(&self.heap, length)?;
            check_string_size(length)?;
            self.budget.work((length - walk.checked_length) / 16)?;
            walk.checked_length = length;
        }
        let value = match value {
            Value::Function(closure) => closure.object.get().map_or(value, Value::Object),
            _ => value,
        };
        match value {
            Value::Str(text) if quotes => write_quoted(&mut walk.text, text.as_str()),
            Value::Object(_) if has_protocol(value, PROTOCOLS.to_string) => {
                walk.own_texts.push((walk.text.len(), value))
            }
            Value::Array(_) | Value::Map(_) | Value::Object(_) => {
                return with_stack(|| self.write_container(walk, value));
            }
            Value::Nothing | Value::Double(_) if let Some(word) = self.word_for(value) => walk.text.push_str(word),
            _ if write_plain(&mut walk.text, value) => {}
            _ => match self.foreign_form("to_string", &[value])?.as_ref().and_then(|text| text.as_str()) {
                Some(text) => walk.text.push_str(text),
                None => write_opaque(&mut walk.text, value),
            },
        }
        Ok(())
    }

    fn write_container(&mut self, walk: &mut TextWalk<'gc>, container: Value<'gc>) -> Outcome<()> {
        let address = container.address().unwrap_or_default();
        if !walk.open.insert(address) {
            walk.text.push_str("...");
            return Ok(());
        }
        if walk.open.len() > MAX_TEXT_DEPTH {
            let message = format!("this value is nested more than {MAX_TEXT_DEPTH} deep, too deeply to print");
            return Err(fail("stack-overflow", message).help("walk it in a loop, or give its objects a `to_string`"));
        }
        let separator = |position: usize| if position > 0 { ", " } else { "" };
        walk.text.push(if let Value::Object(_) = container { '{' } else { '[' });
        match container {
            Value::Array(array) => {
                for (position, element) in (0..).map_while(|position| array.get(position)).enumerate() {
                    walk.text.push_str(separator(position));
                    self.write(walk, element, true)?;
                }
            }
            Value::Map(map) => {
                walk.text.push_str(if map.len() == 0 { "=>" } else { "" });
                for (position, (key, value)) in map.entries().enumerate() {
                    walk.text.push_str(separator(position));
                    self.write(walk, key, true)?;
                    walk.text.push_str(" => ");
                    self.write(walk, value, true)?;
                }
            }
            Value::Object(object) => self.write_members(walk, object)?,
            _ => {}
        }
        walk.text.push(if let Value::Object(_) = container { '}' } else { ']' });
        walk.open.remove(&address);
        Ok(())
    }

    fn write_members(&mut self, walk: &mut TextWalk<'gc>, object: Gc<'gc, Object<'gc>>) -> Outcome<()> {
        for (position, member) in visible_data(object).into_iter().enumerate() {
            walk.text.push_str(if position > 0 { ", " } else { "" });
            walk.text.extend(member.name.into_iter().flat_map(|name| [name.as_str(), " = "]));
            match (member.slot.map(|slot| object.slots.get(slot)), member.name) {
                (Some(Value::Undefined), Some(name)) if member.kind == Kind::Let => {
                    walk.uncomputed.extend([Value::Object(object), self.heap.literal(name.as_str())]);
                }
                (Some(Value::Computing), _) => walk.text.push_str("..."),
                (value, _) => self.write(walk, value.unwrap_or(Value::Unset), true)?,
            }
        }
        Ok(())
    }
}
