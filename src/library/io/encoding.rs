//! Bytes to text, a piece at a time, and text back to bytes.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::library::platform::need_large_tables;
use crate::library::system::{place_after, quoted};
use crate::runtime::{Outcome, Stop, Value, fail};
use crate::syntax::decode::{self, Cause, normalize_line_ends};

/// How much of its start decides a text's encoding, and how much is waited for if that holds a zero.
const SAMPLE_BYTES: usize = 4096;
const LEAST_SAMPLE_BYTES: usize = 64;

/// The encoding that an `encoding` argument names, unless it is `nothing`.
pub fn stated_encoding(label: Value) -> Outcome<Option<&'static Encoding>> {
    let Some(label) = label.as_str() else { return Ok(None) };
    let spellings = [label.to_owned(), label.replace(['-', '_'], "")];
    let found = spellings.iter().find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()));
    found.map(Some).ok_or_else(|| {
        fail("wrong-arguments", format!("there is no encoding {}", quoted(label)))
            .help("some names are `utf-8`, `utf-16le`, `windows-1252`, `iso-8859-2`, `macintosh` and `shift_jis`")
    })
}

/// To browsers, ASCII is one more name of Windows-1252. Whoever writes it means no more than ASCII.
pub fn names_ascii(label: &str) -> bool {
    label.to_ascii_lowercase().contains("ascii")
}

pub fn check_ascii(text: &str, label: Value) -> Outcome<()> {
    let is_ascii = label.as_str().is_some_and(names_ascii);
    match is_ascii.then(|| text.char_indices().find(|(_, character)| !character.is_ascii())).flatten() {
        Some((offset, character)) => Err(lacks("ASCII", character, &text[..offset])),
        None => Ok(()),
    }
}

fn lacks(encoding: &str, character: char, before: &str) -> Stop {
    let (line, column) = place_after(before);
    fail("bad-format", format!("{encoding} has no `{character}` (line {line}, column {column})"))
        .help("write it as `utf-8`, which has every character")
}

pub fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

pub fn is_utf32(start: &[u8]) -> bool {
    start.starts_with(&[0xFF, 0xFE, 0, 0]) || start.starts_with(&[0, 0, 0xFE, 0xFF])
}

/// The Unicode encoding of a file that starts with `bytes`, and the length of its byte-order mark.
/// `expects_zeros` says that they may well be a list with a zero after each item.
pub fn detect(bytes: &[u8], expects_zeros: bool) -> (&'static Encoding, usize) {
    let (found, mark) = decode::detect(bytes);
    let (encoding, unit_of): (_, fn([u8; 2]) -> u16) = match found {
        decode::Encoding::Utf8 => return (UTF_8, mark),
        decode::Encoding::Utf16Le => (UTF_16LE, u16::from_le_bytes),
        decode::Encoding::Utf16Be => (UTF_16BE, u16::from_be_bytes),
    };
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let units = || sample.as_chunks().0.iter().map(|&pair| unit_of(pair));
    // Any two ASCII bytes make a unit above U+2000, so such a list can pass for Chinese with a few letters in it.
    let (count, alphabetic) = (units().count(), units().filter(|&unit| unit < 0x2000).count());
    let has_breaks = units().any(|unit| matches!(unit, 0x09 | 0x0A | 0x0D | 0x20 | 0x22 | 0x2C));
    let is_sure = match has_breaks {
        true => 2 * alphabetic > count || !sample.is_ascii(),
        false => alphabetic == count && count > 4 && !expects_zeros,
    };
    if mark > 0 || is_sure { (encoding, mark) } else { (UTF_8, 0) }
}

/// UTF-16 gets a byte-order mark at the start of a file, since other programs need one.
pub fn encode<'a>(text: &'a str, encoding: &'static Encoding, starts_file: bool) -> Outcome<Cow<'a, [u8]>> {
    if encoding == UTF_8 {
        return Ok(text.as_bytes().into());
    }
    if is_utf16(encoding) {
        let order = if encoding == UTF_16LE { decode::Encoding::Utf16Le } else { decode::Encoding::Utf16Be };
        return Ok(decode::encode(text, order, starts_file).into());
    }
    let mut encoder = encoding.new_encoder();
    let room = encoder.max_buffer_length_from_utf8_without_replacement(text.len());
    let mut bytes = Vec::with_capacity(room.unwrap_or_default());
    match encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, true) {
        (EncoderResult::Unmappable(character), read) => {
            Err(lacks(encoding.name(), character, &text[..text.floor_char_boundary(read - 1)]))
        }
        _ => Ok(bytes.into()),
    }
}

#[derive(Default)]
enum State {
    #[default]
    Undecided,
    Utf8,
    Other(encoding_rs::Decoder),
}

#[derive(Clone, Copy)]
enum Fault {
    Known(Cause),
    NotIn(&'static Encoding),
}

/// The caller adds to `bytes`, and takes from `text`.
#[derive(Default)]
pub struct Decoder {
    pub bytes: Vec<u8>,
    pub text: String,
    stated: Option<&'static Encoding>,
    keeps_line_ends: bool,
    expects_zeros: bool,
    state: State,
    /// The text so far ended in CR, so an LF that comes next belongs to it.
    follows_return: bool,
    /// Why nothing can follow `text`.
    fault: Option<Fault>,
}

impl Decoder {
    pub fn new(stated: Option<&'static Encoding>, keeps_line_ends: bool) -> Decoder {
        Decoder { stated, keeps_line_ends, ..Decoder::default() }
    }

    /// For the output of a program, which may be like that of `find -print0`.
    pub fn for_program(stated: Option<&'static Encoding>) -> Decoder {
        Decoder { stated, expects_zeros: true, ..Decoder::default() }
    }

    /// Moves as much as it can from `bytes` to `text`.
    pub fn decode(&mut self, is_at_end: bool) {
        need_large_tables();
        if matches!(self.state, State::Undecided) && (is_at_end || self.has_enough_to_choose()) {
            self.choose_encoding();
        }
        let piece = match &mut self.state {
            _ if self.fault.is_some() => return,
            State::Undecided => return,
            State::Utf8 => self.take_utf8(is_at_end),
            State::Other(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(self.bytes.len());
                let mut piece = String::with_capacity(room.unwrap_or_default());
                let bytes = std::mem::take(&mut self.bytes);
                let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut piece, is_at_end);
                self.fault = matches!(result, DecoderResult::Malformed(..)).then(|| Fault::NotIn(decoder.encoding()));
                piece
            }
        };
        self.append(piece);
    }

    /// Decodes the last bytes. Unlike `decode`, it may be called again afterwards.
    pub fn finish(&mut self) {
        self.decode(true);
        self.state = State::Utf8;
    }

    fn has_enough_to_choose(&self) -> bool {
        self.bytes.contains(&b'\n') || self.bytes.len() >= if self.bytes.contains(&0) { LEAST_SAMPLE_BYTES } else { 4 }
    }

    fn choose_encoding(&mut self) {
        if is_utf32(&self.bytes) {
            self.fault = Some(Fault::Known(Cause::Utf32));
        }
        let (detected, mark) = detect(&self.bytes, self.expects_zeros);
        // The name `utf-16` does not say which byte comes first.
        let is_overruled = |stated| mark > 0 || (is_utf16(stated) && is_utf16(detected));
        let encoding = self.stated.filter(|&stated| !is_overruled(stated)).unwrap_or(detected);
        self.bytes.drain(..mark);
        self.state =
            if encoding == UTF_8 { State::Utf8 } else { State::Other(encoding.new_decoder_without_bom_handling()) };
    }

    fn take_utf8(&mut self, is_at_end: bool) -> String {
        String::from_utf8(std::mem::take(&mut self.bytes)).unwrap_or_else(|failure| {
            let (bytes, error) = (failure.as_bytes(), failure.utf8_error());
            if is_at_end || error.error_len().is_some() {
                self.fault = decode::utf8(bytes).err().map(|error| Fault::Known(error.cause));
            }
            self.bytes = bytes[error.valid_up_to()..].to_vec();
            String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()
        })
    }

    fn append(&mut self, mut piece: String) {
        // Stating an encoding says that it is text, so that lists with zeros between items can be read.
        if let Some(zero) = memchr::memchr(0, piece.as_bytes()).filter(|_| self.stated.is_none()) {
            piece.truncate(zero);
            self.fault = Some(Fault::Known(Cause::Binary(0)));
        }
        if !self.keeps_line_ends && !piece.is_empty() {
            if std::mem::replace(&mut self.follows_return, piece.ends_with('\r')) && piece.starts_with('\n') {
                piece.remove(0);
            }
            if let Cow::Owned(normalized) = normalize_line_ends(&piece) {
                piece = normalized;
            }
        }
        if self.text.is_empty() { self.text = piece } else { self.text.push_str(&piece) }
    }

    /// Fails if decoding has stopped short. `lines_taken` lines came before the text at `start`.
    pub fn check(&self, name: &str, lines_taken: usize, start: usize) -> Outcome<()> {
        self.fault.map_or(Ok(()), |fault| {
            let (line, column) = place_after(&self.text[start..]);
            Err(fault.error(name, lines_taken + line, column))
        })
    }
}

impl Fault {
    fn error(self, name: &str, line: usize, column: usize) -> Stop {
        let (cause, help) = match self {
            Fault::Known(cause @ Cause::LegacyCodePage(_)) => {
                (cause.to_string(), "name its encoding, as in `encoding = \"windows-1252\"`, or save it as UTF-8")
            }
            Fault::Known(cause @ Cause::Binary(0)) => (
                cause.to_string(),
                "if it is text, name its `encoding`: `utf-8` for a list with zeros between items, or `utf-16le`",
            ),
            Fault::Known(cause) => {
                (cause.to_string(), decode::DecodeError { cause, line, column, before: String::new() }.help())
            }
            Fault::NotIn(encoding) => {
                (format!("is not valid {}", encoding.name()), "it is damaged, or needs another `encoding`")
            }
        };
        fail("bad-format", format!("{name} {cause} (line {line}, column {column})")).help(help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_is_the_same_wherever_the_pieces_are_cut() {
        let text = "é,€\r\n\r\n𝄞\rlast";
        for encoding in [decode::Encoding::Utf8, decode::Encoding::Utf16Le, decode::Encoding::Utf16Be] {
            let bytes = decode::encode(text, encoding, true);
            for size in 1..bytes.len() {
                let mut decoder = Decoder::new(None, false);
                for piece in bytes.chunks(size) {
                    decoder.bytes.extend(piece);
                    decoder.decode(false);
                }
                decoder.decode(true);
                assert_eq!((decoder.text.as_str(), decoder.fault.is_none()), ("é,€\n\n𝄞\nlast", true));
            }
        }
    }
}
