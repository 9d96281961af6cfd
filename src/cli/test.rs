//! `yalo test`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::options::{parse_count, parse_size};
use super::test_runner::{Runner, is_helper};
use super::{Failure, Status, console, files};
use crate::syntax::diagnostic::Diagnostic;

#[derive(Args)]
pub struct Arguments {
    /// Files and folders; a file whose name starts with `_` is skipped
    #[arg(default_value = "tests", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Run only the tests whose path or name contains this
    #[arg(short, long, value_name = "TEXT")]
    filter: Option<String>,
    /// Fail a file that runs for longer than this
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_count)]
    timeout: u64,
    /// Fail a file that holds more than this, such as 500K, 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Collect garbage at every chance
    #[arg(long, hide = true)]
    stress_gc: bool,
    /// Collect garbage all the time, in the smallest slices
    #[arg(long, hide = true, conflicts_with = "stress_gc")]
    stress_barriers: bool,
    /// Interpret everything, and compile nothing to machine code
    #[arg(long)]
    no_jit: bool,
    /// Compile code that has run once, or with `=soon`, for a few hundred steps
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true, default_missing_value = "once")]
    stress_jit: Option<String>,
    /// Run every instruction in its general form
    #[arg(long, hide = true)]
    no_fast_paths: bool,
}

pub fn main(arguments: Arguments) -> Status {
    if arguments.paths.iter().any(|path| files::is_standard_input(path)) {
        return Err(Failure::usage("tests cannot be read from standard input", "name their files or folders"));
    }
    let files = files::yalo_files(&arguments.paths)?;
    let runner = runner(arguments)?;
    let (mut passed, mut failed) = (0, 0);
    for verdict in files.iter().filter(|file| !is_helper(file)).flat_map(|file| runner.run_file(file)) {
        let Some(fault) = verdict.fault else {
            passed += 1;
            continue;
        };
        failed += 1;
        let details: String = fault.lines().flat_map(|line| ["    ", line, "\n"]).collect();
        console::print(format!("FAIL {}\n{details}\n", verdict.name))?;
    }
    if passed + failed == 0 {
        console::report(&no_tests(runner.filter.as_deref()));
    }
    console::print(format!("{passed} passed, {failed} failed\n"))?;
    Ok(u8::from(failed > 0 || passed == 0).into())
}

fn runner(arguments: Arguments) -> Result<Runner, Failure> {
    let yalo = std::env::current_exe().map_err(|error| {
        Diagnostic::error("io", format!("`yalo` cannot find its own executable, to run the tests with: {error}"))
    })?;
    let memory = arguments.max_memory.map(|bytes| format!("--max-memory={bytes}"));
    let modes = [
        (arguments.stress_gc, "--stress-gc"),
        (arguments.stress_barriers, "--stress-barriers"),
        (arguments.no_jit, "--no-jit"),
        (arguments.no_fast_paths, "--no-fast-paths"),
    ];
    let compiling = arguments.stress_jit.map(|when| format!("--stress-jit={when}"));
    let flags = memory
        .into_iter()
        .chain(compiling)
        .chain(modes.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| flag.to_string()))
        .collect();
    Ok(Runner { yalo, flags, timeout: Duration::from_secs(arguments.timeout), filter: arguments.filter })
}

fn no_tests(filter: Option<&str>) -> Box<Diagnostic> {
    match filter {
        Some(filter) => Diagnostic::error("usage", format!("no test has `{filter}` in its path or name"))
            .help("the filter is plain text, and case matters"),
        None => Diagnostic::error("usage", "no tests were found")
            .help("a test is a `.yalo` file whose name does not start with `_`"),
    }
}
