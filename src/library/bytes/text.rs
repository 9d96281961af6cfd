//! Byte strings to text and back. Nothing is detected or dropped, so each undoes the other.

use encoding_rs::{DecoderResult, UTF_8};

use super::value::bytes_argument;
use crate::library::argument::{self, optional};
use crate::library::io::encoding::{names_ascii, stated_encoding};
use crate::library::platform::need_large_tables;
use crate::runtime::{Outcome, Stop, Value, fail};
use crate::vm::Vm;

pub fn to_text<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    need_large_tables();
    let bytes = bytes_argument("to_text", arguments[0])?;
    let label = optional(arguments, 1).map(|label| argument::string("to_text", label)).transpose()?;
    let encoding = stated_encoding(label.map_or(Value::Nothing, Value::Str))?.unwrap_or(UTF_8);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(usize::MAX);
    vm.budget.reserve(&vm.heap, room)?;
    vm.budget.work(bytes.len() / 64)?;
    let is_ascii = label.is_some_and(|label| names_ascii(label.as_str()));
    if let Some(position) = is_ascii.then(|| bytes.iter().position(|byte| !byte.is_ascii())).flatten() {
        return Err(not_valid("ASCII", position));
    }
    let mut text = String::with_capacity(room);
    if let (DecoderResult::Malformed(bad, after), read) =
        decoder.decode_to_string_without_replacement(&bytes, &mut text, true)
    {
        return Err(not_valid(encoding.name(), read.saturating_sub(usize::from(bad) + usize::from(after))));
    }
    text.shrink_to_fit();
    vm.heap.long_string(text)
}

fn not_valid(encoding: &str, position: usize) -> Stop {
    fail("bad-format", format!("the bytes are not valid {encoding}, from byte {}", position + 1))
        .help("name their encoding, as in `to_text(\"windows-1252\")`, or show them with `to_hex()`")
}

#[cfg(feature = "bytes")]
pub fn from_text<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    use super::value::{new_bytes, reserve_bytes};
    use crate::library::io::encoding::{check_ascii, encode};

    let (text, encoding) = (argument::text("from_text", arguments[0])?, stated_encoding(arguments[1])?);
    let encoding = encoding.unwrap_or(UTF_8);
    reserve_bytes(vm, if encoding == UTF_8 { text.len() } else { 2 * text.len() })?;
    check_ascii(text, arguments[1])?;
    Ok(new_bytes(&vm.heap, encode(text, encoding, false)?.into_owned()))
}
