//! The `yalo` command. Each subcommand is a file with its `Arguments` and a `main`.

mod check;
mod console;
mod export;
mod files;
mod fmt;
mod huge_pages;
mod interrupt;
mod models;
mod options;
mod repl;
mod run;
mod sample;
mod study;
mod test;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::syntax::diagnostic::Diagnostic;
pub use crate::tools::test_runner;

/// Yalo, a prototype-object scripting language.
#[derive(Parser)]
#[command(name = "yalo", version, args_conflicts_with_subcommands = true)]
#[command(
    override_usage = "yalo [OPTIONS] FILE [ARGS]...\n       yalo [OPTIONS] -e CODE [ARGS]...\n       yalo COMMAND ..."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(run::Arguments),
    /// Try the language one entry at a time
    Repl(options::VmOptions),
    /// Run files with `| expect:` comments, and suites written with the `test` module
    Test(test::Arguments),
    /// Find errors without running anything
    Check(check::Arguments),
    /// Give files the standard indentation and spacing
    Fmt(fmt::Arguments),
    /// Run a program under each model of inheritance, and show where they differ
    Compare(study::CompareArguments),
    /// Take an object apart: its layers, slots and methods
    Explain(study::ExplainArguments),
    /// Show the choices that each model of inheritance makes
    Models(models::ModelsArguments),
    /// Find a small program that tells two models apart
    Differ(models::DifferArguments),
    /// Write random class hierarchies
    #[command(hide = true)]
    Sample(sample::Arguments),
    /// Print a program as Python, JavaScript, Ruby, Java, C++ or Scala
    Export(export::Arguments),
    /// Serve an editor over the standard streams
    Lsp {
        /// Has no effect; some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn main(self) -> Status {
        match self {
            Command::Run(arguments) => run::main(arguments),
            Command::Repl(options) => repl::main(options),
            Command::Test(arguments) => test::main(arguments),
            Command::Check(arguments) => check::main(arguments),
            Command::Fmt(arguments) => fmt::main(arguments),
            Command::Compare(arguments) => study::compare(arguments),
            Command::Explain(arguments) => study::explain(arguments),
            Command::Models(arguments) => models::models(arguments),
            Command::Differ(arguments) => models::differ(arguments),
            Command::Sample(arguments) => sample::main(arguments),
            Command::Export(arguments) => export::main(arguments),
            Command::Lsp { .. } => Ok(crate::tools::lsp::serve()?),
            Command::Completions { shell } => print_completions(shell),
        }
    }
}

/// How a subcommand ends. A failure has not been reported yet.
type Status = Result<ExitCode, Failure>;

enum Failure {
    /// In the program, or while working on it: exit status 1.
    Error(Box<Diagnostic>),
    /// In the command line, which includes naming a file that cannot be read: exit status 2.
    Usage(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Failure {
    fn from(error: Box<Diagnostic>) -> Failure {
        Failure::Error(error)
    }
}

impl Failure {
    fn usage(message: impl Into<String>, help: impl Into<String>) -> Failure {
        Failure::Usage(Diagnostic::error("usage", message).help(help))
    }

    /// Reports it, and gives its exit status.
    fn report(&self) -> u8 {
        let (error, status) = match self {
            Failure::Error(error) => (error, 1),
            Failure::Usage(error) => (error, 2),
        };
        console::report(error);
        status
    }
}

pub fn main() -> ExitCode {
    dispatch(std::env::args_os().collect()).unwrap_or_else(|failure| failure.report().into())
}

fn dispatch(words: Vec<OsString>) -> Status {
    if let Some(script) = plain_script(&words) {
        return run::main(run::Arguments::of_script(script.to_vec(), options::VmOptions::default()));
    }
    match Cli::try_parse_from(words) {
        Ok(Cli { command: Some(command), .. }) => command.main(),
        Ok(Cli { command: None, run }) => without_command(run),
        Err(answer) => {
            let printed = answer.print();
            if answer.use_stderr() {
                return Ok(ExitCode::from(2));
            }
            console::check_written(printed).map(|()| ExitCode::SUCCESS)
        }
    }
}

/// With no program either, a terminal gets the REPL, and anything else is read as the program.
fn without_command(arguments: run::Arguments) -> Status {
    match (arguments.has_program(), std::io::stdin().is_terminal()) {
        (true, _) => run::main(arguments),
        (false, true) => repl::main(arguments.options),
        (false, false) => run::main(run::Arguments::of_script(vec!["-".into()], arguments.options)),
    }
}

/// A script and its arguments with no flag before them, which need not wait for the parser to be built.
fn plain_script(words: &[OsString]) -> Option<&[OsString]> {
    let script = words.get(if words.get(1)? == "run" { 2 } else { 1 }..)?;
    let file = script.first()?;
    let is_flag = file.as_encoded_bytes().starts_with(b"-");
    (!is_flag && files::is_yalo_file(Path::new(file))).then_some(script)
}

fn print_completions(shell: clap_complete::Shell) -> Status {
    // The generator panics if a write fails, so it is given memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "yalo", &mut script);
    console::print(script).map(|()| ExitCode::SUCCESS)
}
