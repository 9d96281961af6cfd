//! `yalo run`, which is also what `yalo` does when no subcommand is named.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

use clap::{Args, CommandFactory, ValueHint};

use super::interrupt::{self, Stops};
use super::options::VmOptions;
use super::{Cli, Failure, Status, console, files, huge_pages};
use crate::library::end_orphans;
use crate::library::testing::{self, journal};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::syntax::suggest;
use crate::vm::{Ending, Machine};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub options: VmOptions,
    /// Run this text instead of a file
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    /// Where `yalo test` wants the results recorded
    #[arg(long, value_name = "FOLDER", hide = true)]
    journal: Option<PathBuf>,
    /// The program, or `-` for standard input; all that follows is the program's own arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = ValueHint::FilePath)]
    script: Vec<OsString>,
}

impl Arguments {
    pub fn of_script(script: Vec<OsString>, options: VmOptions) -> Arguments {
        Arguments { options, code: None, journal: None, script }
    }

    pub fn has_program(&self) -> bool {
        self.code.is_some() || !self.script.is_empty()
    }
}

pub fn main(arguments: Arguments) -> Status {
    if let Some(folder) = &arguments.journal {
        journal::open(folder)
            .map_err(|error| Diagnostic::error("io", format!("cannot record the results: {error}")))?;
    }
    let mut words = arguments.script.into_iter();
    let source = match arguments.code {
        Some(code) => Source::new("<command line>", None, &code),
        None => read_program(Path::new(&words.next().ok_or_else(no_program)?))?,
    };
    huge_pages::expect_script(source.text.len());
    let mut host = arguments.options.host(words.map(script_argument).collect::<Result<_, _>>()?);
    interrupt::install(&mut host, if journal::is_open() { Stops::Test } else { Stops::Program });
    // The system takes the heap back at once, where dropping it would visit every object.
    let machine = Box::leak(Box::new(Machine::new(host)));
    let ending = machine.with(|vm| vm.start_file(&source)).map_or_else(Ending::Failed, |()| machine.run(None));
    machine.with(|vm| end_orphans(vm, &ending));
    if interrupt::take() {
        if let Ending::Failed(error) = ending {
            console::report(&error);
        }
        return Ok(interrupt::end_process());
    }
    machine.with(|vm| testing::close_journal(vm, &source, &ending));
    match ending {
        Ending::Failed(error) => Err(error.into()),
        Ending::Exited(status) => Ok(exit_code(status)),
        Ending::Finished | Ending::Paused => Ok(ExitCode::SUCCESS),
    }
}

/// A status that does not fit a byte must not wrap round to success.
pub fn exit_code(status: i32) -> ExitCode {
    u8::try_from(status).unwrap_or(u8::MAX).into()
}

fn no_program() -> Failure {
    Failure::usage("there is no program to run", "name a file, `-` for standard input, or `-e CODE`")
}

fn script_argument(word: OsString) -> Result<String, Failure> {
    word.into_string().map_err(|word| {
        Failure::usage(format!("the argument {word:?} is not UTF-8"), "a program's arguments must be Unicode text")
    })
}

/// A word that names no file may have been meant as a subcommand.
fn read_program(path: &Path) -> Result<Rc<Source>, Failure> {
    files::read_source(path).map_err(|failure| {
        let (cli, word) = (Cli::command(), files::name_of(path));
        let is_file = path.exists() || path.with_added_extension("yalo").exists();
        let help = match suggest::closest(&word, cli.get_subcommands().map(|command| command.get_name())) {
            _ if is_file || files::is_standard_input(path) => return failure,
            _ if cli.find_subcommand(&word).is_some() => format!("a command comes before its flags: `yalo {word} ...`"),
            Some(command) => format!("did you mean the command `yalo {command}`?"),
            None => return failure,
        };
        Failure::usage(format!("there is no file `{word}`"), help)
    })
}
