//! Every command, when an output is closed or full.

use std::fs;

use rstest::rstest;

use super::SHADOWING;
use crate::harness::Folder;

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

fn folder() -> Folder {
    Folder::with(&[("a.yalo", "println( 1 ) | expect: 1")])
}

#[rstest]
#[case(&["-e", "while true, println(1), end"], 0)]
#[case(&["a.yalo"], 0)]
#[case(&["--help"], 0)]
#[case(&["completions", "bash"], 0)]
#[case(&["test", "a.yalo"], 0)]
#[case(&["compare", "a.yalo"], 0)]
#[case(&["fmt", "--check", "a.yalo"], 1)]
fn a_closed_output_is_quiet(#[case] words: &[&str], #[case] status: i32) {
    let run = folder().command(words).stdout(closed_pipe()).output().unwrap();
    assert_eq!((run.status.code(), &*String::from_utf8_lossy(&run.stderr)), (Some(status), ""));
}

#[rstest]
#[case(&["-e", "throw \"x\""], 1)]
#[case(&["--trace", "-e", SHADOWING], 0)]
#[case(&["--fast"], 2)]
fn a_closed_error_stream_is_no_panic(#[case] words: &[&str], #[case] status: i32) {
    assert_eq!(folder().command(words).stderr(closed_pipe()).output().unwrap().status.code(), Some(status));
}

#[cfg(target_os = "linux")]
#[rstest]
#[case(&["a.yalo"])]
#[case(&["-e", "while true, println(1), end"])]
#[case(&["-e", "print(1), exit(0)"])]
#[case(&["--help"])]
#[case(&["completions", "zsh"])]
#[case(&["test", "a.yalo"])]
#[case(&["compare", "a.yalo"])]
#[case(&["fmt", "-"])]
#[case(&["repl"])]
fn a_full_disk_is_an_error(#[case] words: &[&str]) {
    let folder = folder();
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let input = fs::File::open(folder.join("a.yalo")).unwrap();
    let run = folder.command(words).stdin(input).stdout(full).output().unwrap();
    assert_eq!(run.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write the output"));
}
