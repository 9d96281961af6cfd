//! Bytes to text, for files as people save them. Scripts and data files both come through here.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// Text without its byte-order mark. Its line ends are as they were: see [`normalize_line_ends`].
#[derive(Debug)]
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: Encoding,
    pub has_bom: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("is not UTF-8: byte 0x{0:02X} suggests a legacy code page, such as Windows-1252")]
    LegacyCodePage(u8),
    #[error("is binary data, not text: it holds byte 0x{0:02X}")]
    Binary(u8),
    #[error("stops in the middle of a character")]
    Truncated,
    #[error("is damaged UTF-16: half of a surrogate pair stands alone")]
    LoneSurrogate,
    #[error("is UTF-32")]
    Utf32,
}

/// Reads as the rest of a sentence that starts with the file's name.
#[derive(Debug, thiserror::Error)]
#[error("{cause} (line {line}, column {column})")]
pub struct DecodeError {
    pub cause: Cause,
    pub line: usize,
    pub column: usize,
    /// The text before the fault, with `\n` line ends.
    pub before: String,
}

impl DecodeError {
    fn after(text: &str, cause: Cause) -> DecodeError {
        let before = normalize_line_ends(text).into_owned();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        DecodeError { cause, line, column, before }
    }

    pub fn help(&self) -> &'static str {
        match self.cause {
            Cause::Binary(_) => "check that this is the file you meant",
            Cause::Truncated | Cause::LoneSurrogate => "the file may have been cut short; copy or save it again",
            Cause::LegacyCodePage(_) | Cause::Utf32 => "save the file as UTF-8",
        }
    }
}

/// The encoding of a file that starts with `bytes`, and the length of its byte-order mark.
pub fn detect(bytes: &[u8]) -> (Encoding, usize) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
        [0xFF, 0xFE, ..] => (Encoding::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (Encoding::Utf16Be, 2),
        _ => (unmarked_utf16(&bytes[..bytes.len().min(4096)]).unwrap_or(Encoding::Utf8), 0),
    }
}

/// Whether text never holds this character. Tab, line ends, form feed and escape are fine.
fn is_binary(unit: u16) -> bool {
    matches!(unit, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F)
}

fn units(bytes: &[u8], encoding: Encoding) -> impl Iterator<Item = u16> {
    let read = if encoding == Encoding::Utf16Be { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&pair| read(pair))
}

/// UTF-16 gives itself away by the zero byte in each of its ASCII characters.
fn unmarked_utf16(sample: &[u8]) -> Option<Encoding> {
    if !sample.contains(&0) {
        return None;
    }
    let ascii = |encoding: Encoding| units(sample, encoding).filter(|&unit| unit < 0x80).count();
    let encoding =
        if ascii(Encoding::Utf16Be) > ascii(Encoding::Utf16Le) { Encoding::Utf16Be } else { Encoding::Utf16Le };
    // A few stray zeros in what is otherwise UTF-8 must not turn it into Chinese.
    let is_mostly_ascii = ascii(encoding) * 4 >= sample.len();
    let is_utf8 = str::from_utf8(sample).map_or_else(|error| error.error_len().is_none(), |_| true);
    let is_otherwise_utf8 = is_utf8 && !sample.iter().any(|&byte| byte != 0 && is_binary(byte.into()));
    let has_breaks = units(sample, encoding).any(|unit| matches!(unit, 0x0A | 0x0D | 0x20 | 0x22 | 0x2C));
    let is_text = !units(sample, encoding).any(is_binary);
    (is_text && (is_mostly_ascii || (has_breaks && !is_otherwise_utf8))).then_some(encoding)
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>, DecodeError> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(DecodeError::after("", Cause::Utf32));
    }
    let (encoding, mark) = detect(bytes);
    let text = match encoding {
        Encoding::Utf8 => Cow::Borrowed(utf8(&bytes[mark..])?),
        _ => Cow::Owned(utf16(&bytes[mark..], encoding)?),
    };
    match text.find('\0') {
        Some(at) => Err(DecodeError::after(&text[..at], Cause::Binary(0))),
        None => Ok(Decoded { text, encoding, has_bom: mark > 0 }),
    }
}

pub fn utf8(bytes: &[u8]) -> Result<&str, DecodeError> {
    str::from_utf8(bytes).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let before = String::from_utf8_lossy(good);
        if let Some(at) = before.find('\0') {
            return DecodeError::after(&before[..at], Cause::Binary(0));
        }
        let cause = match error.error_len() {
            _ if bytes.iter().any(|&byte| is_binary(byte.into())) => Cause::Binary(bad[0]),
            // One last byte could as well be a code page's letter, unless the rest is plainly UTF-8.
            None if bad.len() > 1 || !good.is_ascii() => Cause::Truncated,
            _ => Cause::LegacyCodePage(bad[0]),
        };
        DecodeError::after(&before, cause)
    })
}

fn utf16(bytes: &[u8], encoding: Encoding) -> Result<String, DecodeError> {
    let mut text = String::with_capacity(bytes.len() / 2);
    for decoded in char::decode_utf16(units(bytes, encoding)) {
        text.push(decoded.map_err(|_| DecodeError::after(&text, Cause::LoneSurrogate))?);
    }
    if bytes.len() % 2 == 1 { Err(DecodeError::after(&text, Cause::Truncated)) } else { Ok(text) }
}

/// The inverse of [`decode`].
pub fn encode(text: &str, encoding: Encoding, has_bom: bool) -> Vec<u8> {
    let mark = if has_bom { "\u{feff}" } else { "" };
    let units = mark.encode_utf16().chain(text.encode_utf16());
    match encoding {
        Encoding::Utf8 => [mark, text].concat().into_bytes(),
        Encoding::Utf16Le => units.flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => units.flat_map(u16::to_be_bytes).collect(),
    }
}

/// Turns CRLF and CR into `\n`.
pub fn normalize_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}
