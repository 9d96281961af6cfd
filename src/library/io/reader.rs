//! An open file, or standard input, read as text.
//!
//! What has been read stays in the reader until a script gets it, so a call that is started again
//! after a collection loses nothing, even from a pipe.

use std::fs::File;
use std::io::{self, ErrorKind, Read};

use super::encoding::{Decoder, stated_encoding};
use crate::library::system::{check_buffer, data_of, io_failure, quoted, require, text_of};
use crate::runtime::{Foreign, ForeignKind, Native, Outcome, Value, check_string_size};
use crate::vm::Vm;

const CHUNK_BYTES: usize = 32 << 10;

pub static READER: ForeignKind = ForeignKind {
    name: "reader",
    methods: &[
        Native::new("next", &[], |vm, arguments| data_of::<Reader>(arguments[0])?.next_line(vm)),
        Native::new("read", &[], |vm, arguments| data_of::<Reader>(arguments[0])?.rest(vm)),
        Native::new("close", &[], |_, arguments| {
            *data_of(arguments[0])? = Reader::new(Source::Ended, String::new(), Decoder::default());
            Ok(Value::Nothing)
        }),
    ],
};

enum Source {
    File(File),
    Input,
    Ended,
}

struct Reader {
    source: Source,
    name: String,
    decoder: Decoder,
    /// Where the text that the script has not had yet begins.
    start: usize,
    /// How much of that is known to hold no line end.
    searched: usize,
    lines_taken: usize,
}

/// Takes a path, or `nothing` for standard input; an encoding; and whether to keep line ends as they are.
pub fn open<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let decoder = Decoder::new(stated_encoding(arguments[1])?, arguments[2].is_truthy());
    let reader = if arguments[0].is_nothing() {
        Reader::new(Source::Input, "standard input".to_owned(), decoder)
    } else {
        require(vm.host.grants.read_files, "read files")?;
        let (path, name) = (text_of(arguments[0]), quoted(text_of(arguments[0])));
        let file = File::open(path).map_err(|error| io_failure(vm, &format!("read {name}"), &error))?;
        Reader::new(Source::File(file), name, decoder)
    };
    // The charge also brings on the collection that closes files which a loop has left open.
    Ok(Foreign::value(&vm.heap, &READER, reader, 2 * CHUNK_BYTES))
}

impl Reader {
    fn new(source: Source, name: String, decoder: Decoder) -> Reader {
        Reader { source, name, decoder, start: 0, searched: 0, lines_taken: 0 }
    }

    fn is_at_end(&self) -> bool {
        matches!(self.source, Source::Ended)
    }

    fn next_line<'gc>(&mut self, vm: &mut Vm<'gc>) -> Outcome<Value<'gc>> {
        loop {
            let unread = &self.decoder.text[self.start..];
            let length = match memchr::memchr(b'\n', &unread.as_bytes()[self.searched..]) {
                Some(offset) => self.searched + offset,
                None => {
                    self.searched = unread.len();
                    self.decoder.check(&self.name, self.lines_taken, self.start)?;
                    if !self.is_at_end() {
                        self.fill(vm)?;
                        self.decoder.decode(self.is_at_end());
                        continue;
                    } else if unread.is_empty() {
                        return Ok(Value::Nothing);
                    }
                    unread.len()
                }
            };
            check_string_size(length)?;
            self.start += unread.len().min(length + 1);
            (self.searched, self.lines_taken) = (0, self.lines_taken + 1);
            return Ok(vm.heap.string(&unread[..length]));
        }
    }

    fn rest<'gc>(&mut self, vm: &mut Vm<'gc>) -> Outcome<Value<'gc>> {
        if let Source::File(file) = &self.source {
            // A file that is too large is refused before it is read.
            let size = file.metadata().map_or(0, |metadata| metadata.len());
            check_buffer(vm, if self.lines_taken == 0 { size.try_into().unwrap_or(usize::MAX) } else { 0 })?;
        }
        while !self.is_at_end() {
            self.fill(vm)?;
        }
        self.decoder.decode(true);
        self.decoder.check(&self.name, self.lines_taken, self.start)?;
        self.drop_taken();
        vm.budget.reserve_string(&vm.heap, self.decoder.text.len())?;
        let mut text = std::mem::take(&mut self.decoder.text);
        text.shrink_to_fit();
        self.searched = 0;
        vm.heap.long_string(text)
    }

    fn drop_taken(&mut self) {
        self.decoder.text.drain(..std::mem::take(&mut self.start));
    }

    /// Reads more bytes, or finds that there are none.
    fn fill(&mut self, vm: &mut Vm) -> Outcome<()> {
        self.drop_taken();
        check_buffer(vm, self.decoder.text.len() + self.decoder.bytes.len())?;
        let bytes = &mut self.decoder.bytes;
        let count = match &mut self.source {
            Source::File(file) => read_chunk(file, bytes),
            Source::Input => read_input_line(vm, bytes),
            Source::Ended => Ok(0),
        };
        match count {
            Ok(0) => self.source = Source::Ended,
            Ok(count) => vm.budget.work(count / 64)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => vm.budget.work(1)?,
            Err(error) => return Err(io_failure(vm, &format!("read {}", self.name), &error)),
        }
        Ok(())
    }
}

/// One read, so that a line from a pipe is seen as soon as it is written.
fn read_chunk(file: &mut File, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let before = bytes.len();
    bytes.resize(before + CHUNK_BYTES, 0);
    let count = file.read(&mut bytes[before..]);
    bytes.truncate(before + count.as_ref().unwrap_or(&0));
    count
}

/// Later lines stay with the host, where `input` finds them. UTF-16, with its zeros, is not cut.
fn read_input_line(vm: &mut Vm, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let ready = vm.host.input.fill_buf()?;
    let count = match memchr::memchr2(b'\n', 0, ready) {
        Some(end) if ready[end] == b'\n' && ready.get(end + 1) != Some(&0) => end + 1,
        _ => ready.len(),
    };
    bytes.extend_from_slice(&ready[..count]);
    vm.host.input.consume(count);
    Ok(count)
}
