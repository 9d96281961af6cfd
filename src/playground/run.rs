//! One run of a program, whose output goes to the page as it comes, and which cannot flood it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Answer, FILE_NAME, OWN_LIMITS, model_named, problem};
use crate::library::Standard;
use crate::library::platform::clock;
use crate::study::run_until;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::tools::reviewer;
use crate::vm::{Ending, Host, Limits, Machine};

#[derive(Deserialize)]
pub struct Request {
    code: String,
    model: String,
    /// All of its standard input.
    input: String,
    /// What messages call it.
    name: Option<String>,
    limits: RunLimits,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
struct RunLimits {
    seconds: u64,
    memory_bytes: Option<usize>,
    output_bytes: usize,
    output_lines: usize,
}

/// What the program has written to either stream. One buffer keeps the two in order.
struct Console {
    send: fn(&str),
    /// The stream that `unsent` was written to.
    stream: &'static str,
    unsent: Vec<u8>,
    bytes_left: usize,
    lines_left: usize,
    is_flooded: bool,
    interrupt: Arc<AtomicBool>,
}

impl Console {
    fn write(&mut self, stream: &'static str, bytes: &[u8]) {
        if self.stream != stream {
            self.send_all();
            self.stream = stream;
        }
        let mut room = bytes.len().min(self.bytes_left);
        for line_end in memchr::memchr_iter(b'\n', &bytes[..room]) {
            self.lines_left -= 1;
            if self.lines_left == 0 {
                (room, self.bytes_left) = (line_end + 1, line_end + 1);
                break;
            }
        }
        self.bytes_left -= room;
        self.unsent.extend_from_slice(&bytes[..room]);
        if room < bytes.len() {
            self.is_flooded = true;
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }

    fn send_all(&mut self) {
        if !self.unsent.is_empty() {
            (self.send)(&json!({ self.stream: String::from_utf8_lossy(&self.unsent) }).to_string());
            self.unsent.clear();
        }
    }

    /// Holds back the start of a character whose end is yet to be written.
    fn flush(&mut self) {
        let last = self.unsent.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let held = self.unsent.split_off(self.unsent.len() - if is_unfinished { last.len() } else { 0 });
        self.send_all();
        self.unsent = held;
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.send_all();
        (self.send)(&json!({ "problem": problem(diagnostic) }).to_string());
    }
}

struct Stream(&'static str, Rc<RefCell<Console>>);

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.borrow_mut().write(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.borrow_mut().flush();
        Ok(())
    }
}

/// Gives the exit status. An error that ends the run is sent as its last news.
pub fn run(request: Request, send: fn(&str)) -> Answer {
    let Request { code, model, input, name, limits } = request;
    let interrupt = Arc::<AtomicBool>::default();
    let console = Rc::new(RefCell::new(Console {
        send,
        stream: "output",
        unsent: Vec::new(),
        bytes_left: limits.output_bytes,
        lines_left: limits.output_lines.max(1),
        is_flooded: false,
        interrupt: interrupt.clone(),
    }));
    let mut host = Host {
        output: Box::new(Stream("output", console.clone())),
        errors: Box::new(Stream("errors", console.clone())),
        input: Box::new(io::Cursor::new(input)),
        limits: Limits { memory_bytes: limits.memory_bytes, steps: None },
        model: model_named(&model)?,
        interrupt,
        ..Host::new(&Standard)
    };
    let warned = console.clone();
    reviewer::attach(&mut host, move |warning| warned.borrow_mut().report(warning));

    let (source, start) = (Source::new(name.as_deref().unwrap_or(FILE_NAME), None, &code), clock());
    let is_late = || (clock() - start).as_secs() >= limits.seconds;
    let mut machine = Machine::new(host);
    let ending = match machine.with(|vm| vm.start_file(&source)) {
        Ok(()) => run_until(&mut machine, is_late),
        Err(error) => Ending::Failed(error),
    };
    let console = &mut *console.borrow_mut();
    console.send_all();
    let status = match within_limits(ending, limits, console.is_flooded, is_late()) {
        Ending::Failed(error) => {
            console.report(&error);
            1
        }
        Ending::Exited(status) => u8::try_from(status).unwrap_or(u8::MAX),
        Ending::Finished | Ending::Paused => 0,
    };
    Ok(Value::from(status))
}

/// Names the limit, where it is one of the page's that ended the run.
fn within_limits(ending: Ending, limits: RunLimits, is_flooded: bool, is_late: bool) -> Ending {
    let RunLimits { seconds, output_bytes, output_lines, .. } = limits;
    let flood = format!("the program printed more than its {output_lines} lines or {output_bytes} bytes");
    let mut error = match ending {
        Ending::Failed(error) => error,
        // Its last statement may be the one that printed too much.
        _ if is_flooded => Diagnostic::error("limit", ""),
        ending => return ending,
    };
    if is_flooded {
        error.message = flood;
    } else if error.kind == "interrupted" && is_late {
        error.message = format!("the program took more than its {seconds} s");
    } else {
        return Ending::Failed(error);
    }
    error.kind = "limit".into();
    Ending::Failed(error.help(format!("look for an endless loop, or {OWN_LIMITS}")))
}
