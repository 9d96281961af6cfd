//! Bytes to text, a piece at a time, and text back to bytes.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::heap::Value;
use crate::library::system::{place_after, quoted};
use crate::syntax::decode::{self, Cause, normalize_line_ends};
use crate::vm::{Outcome, Stop, fail};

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

/// The Unicode encoding of a file that starts with `bytes`, and the length of its byte-order mark.
pub fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    match decode::detect(bytes) {
        (decode::Encoding::Utf8, mark) => (UTF_8, mark),
        (decode::Encoding::Utf16Le, mark) => (UTF_16LE, mark),
        (decode::Encoding::Utf16Be, mark) => (UTF_16BE, mark),
    }
}

/// UTF-16 gets a byte-order mark at the start of a file, since other programs need one.
pub fn encode<'a>(text: &'a str, encoding: &'static Encoding, starts_file: bool) -> Outcome<Cow<'a, [u8]>> {
    if encoding == UTF_8 {
        return Ok(text.as_bytes().into());
    }
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let order = if encoding == UTF_16LE { decode::Encoding::Utf16Le } else { decode::Encoding::Utf16Be };
        return Ok(decode::encode(text, order, starts_file).into());
    }
    let mut encoder = encoding.new_encoder();
    let room = encoder.max_buffer_length_from_utf8_without_replacement(text.len());
    let mut bytes = Vec::with_capacity(room.unwrap_or_default());
    match encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, true) {
        (EncoderResult::Unmappable(character), read) => {
            let (line, column) = place_after(&text[..text.floor_char_boundary(read - 1)]);
            let message = format!("{} has no `{character}` (line {line}, column {column})", encoding.name());
            Err(fail("bad-format", message).help("write it as `utf-8`, which has every character"))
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

    /// Moves as much as it can from `bytes` to `text`.
    pub fn decode(&mut self, is_at_end: bool) {
        if matches!(self.state, State::Undecided) && (is_at_end || self.bytes.len() >= 4 || self.bytes.contains(&b'\n'))
        {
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

    fn choose_encoding(&mut self) {
        if self.bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || self.bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
            self.fault = Some(Fault::Known(Cause::Utf32));
        }
        let (detected, mark) = detect(&self.bytes);
        let encoding = self.stated.filter(|_| mark == 0).unwrap_or(detected);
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
