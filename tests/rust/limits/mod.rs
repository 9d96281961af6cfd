//! Both sides of every limit that `docs/limits.md` states, on the stack that a new thread gets.

mod grants;
mod growth;
mod memory;
mod program_size;
mod run_time_size;
mod steps;

use yalo::{Builder, Error, Vm};

use crate::harness::in_process;

const MEGABYTE: usize = 1 << 20;

/// What the program printed, and how it ended.
fn run_with(settings: impl FnOnce(Builder) -> Builder + Send, text: &str) -> (String, Result<(), Error>) {
    let run = || in_process::run(settings(Vm::builder()), text);
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 * MEGABYTE).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

#[track_caller]
fn assert_prints(text: &str, expected: &str) {
    let (output, ending) = run_with(|builder| builder, text);
    ending.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(output, expected);
}

#[track_caller]
fn assert_clear(ending: Result<(), Error>, kind: &str) {
    let error = ending.expect_err("it is past the limit");
    let rendered = error.to_string();
    assert!(rendered.len() < 3000, "{} bytes: {:.3000}", rendered.len(), rendered);
    assert_eq!(error.kind(), kind, "{rendered}");
    assert!(error.place().is_some() && rendered.contains("help:"), "{rendered}");
}

#[track_caller]
fn assert_fails(text: &str, kind: &str) {
    assert_clear(run_with(|builder| builder, text).1, kind);
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

/// Wraps a program in everything that could outlive an ordinary error.
fn guarded(text: &str) -> String {
    format!("try\n{text}\ncatch e\nprint(\"caught \", e)\nfinally\nprint(\"finally\")\nend")
}
