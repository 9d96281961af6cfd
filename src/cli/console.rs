//! Standard output and error. Subcommands write through this, since `println!` panics on a closed pipe.

use std::io::{self, BufWriter, IsTerminal, Write};

use super::Failure;
use crate::library::testing::journal;
use crate::syntax::diagnostic::Diagnostic;

const OUTPUT_BUFFER: usize = 32 << 10;

/// Whether to use colour on a stream: only on a terminal, and not under `NO_COLOR`.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// Writes to standard output at once, adding no line end.
pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    check_written(output.write_all(text.as_ref()).and_then(|()| output.flush()))
}

/// A closed pipe is passed over, so that `yalo test | head` still ends with the true status.
pub fn check_written(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let error = Diagnostic::error("io", format!("cannot write the output: {error}"));
            Err(error.help("check that there is room where it is sent").into())
        }
        _ => Ok(()),
    }
}

/// Writes an error or a warning to standard error.
pub fn report(diagnostic: &Diagnostic) {
    journal::record_report(diagnostic);
    let text = diagnostic.render(has_colour(&io::stderr())) + "\n";
    // If this fails there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Where a script prints: by lines on a terminal, and otherwise by blocks.
pub fn script_output() -> Box<dyn Write> {
    let output = io::stdout();
    if output.is_terminal() { Box::new(output) } else { Box::new(BufWriter::with_capacity(OUTPUT_BUFFER, output)) }
}
