//! Choosing the encoding of an addition, so that a file never ends up in two.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use encoding_rs::{Encoding, UTF_8};

use super::encoding::{detect, is_utf16, is_utf32};
use crate::library::system::{io_failure, quoted};
use crate::runtime::{Outcome, fail};
use crate::vm::Vm;

/// How much of each end of a file is looked at.
const SAMPLE_BYTES: u64 = 4096;

/// `None` for a file that holds nothing yet.
pub fn encoding_to_append(
    vm: &Vm,
    path: &str,
    text: &str,
    stated: Option<&'static Encoding>,
) -> Outcome<Option<&'static Encoding>> {
    if !fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0) {
        return Ok(None);
    }
    let wanted = stated.unwrap_or(UTF_8);
    let [start, end] = match ends_of(path) {
        Ok(ends) => ends,
        // A log may be open to writers only.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return Ok(Some(wanted)),
        Err(error) => return Err(io_failure(vm, &format!("write {}", quoted(path)), &error)),
    };
    let expects_zeros = text.contains('\0') || stated.is_some_and(|stated| !is_utf16(stated));
    let (found, mark) = detect(&start, expects_zeros);
    let is_utf8 = is_cut_from_utf8(&start, end.is_empty()) && is_cut_from_utf8(&end, true);
    let is_ascii = start.is_ascii() && end.is_ascii();
    let (held, help) = match stated {
        _ if is_utf32(&start) => ("is UTF-32", "save the file as UTF-8"),
        _ if mark > 0 || is_utf16(found) => return Ok(Some(found)),
        Some(stated) if is_utf16(stated) && is_utf8 && !start.contains(&0) => ("is UTF-8", "leave the `encoding` out"),
        _ if text.is_ascii() => return Ok(Some(wanted)),
        Some(stated) if stated != UTF_8 && is_utf8 && !is_ascii => ("is UTF-8", "leave the `encoding` out"),
        None if !is_utf8 => ("is not UTF-8", "name the file's encoding, as in `encoding = \"windows-1252\"`"),
        _ => return Ok(Some(wanted)),
    };
    Err(fail("bad-format", format!("{} {held}, so adding {} would spoil it", quoted(path), wanted.name())).help(help))
}

/// The second is empty if the first is the whole file.
fn ends_of(path: &str) -> io::Result<[Vec<u8>; 2]> {
    let (mut file, mut start, mut end) = (File::open(path)?, Vec::new(), Vec::new());
    let size = file.metadata()?.len();
    (&file).take(SAMPLE_BYTES).read_to_end(&mut start)?;
    if size > SAMPLE_BYTES {
        file.seek(SeekFrom::Start(size - SAMPLE_BYTES))?;
        file.take(SAMPLE_BYTES).read_to_end(&mut end)?;
        // The cut may fall inside a character.
        let partial = end.iter().take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count();
        end.drain(..partial);
    }
    Ok([start, end])
}

fn is_cut_from_utf8(bytes: &[u8], is_at_end: bool) -> bool {
    str::from_utf8(bytes).map_or_else(|error| !is_at_end && error.error_len().is_none(), |_| true)
}
