//! Interrupting a run.

use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use rstest::rstest;

use crate::harness::{Folder, YALO};

/// Runs `waiting` in a function, and sends the signal to its whole group as a terminal does.
/// The script's input stays open, and its output is not read until it has ended.
fn interrupt(waiting: &str, disposition: libc::sighandler_t) -> (std::process::ExitStatus, String, String) {
    let start = "import io, import os, import time\nprint(\"so far\")\nwait :: fn() {";
    let folder = Folder::with(&[("a.yalo", &format!("{start}\n{waiting}\n}}\nwait()\nprint(\" and on\")"))]);
    let mut command = folder.command(&["a.yalo"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
    let dispose = move || {
        unsafe { libc::signal(libc::SIGINT, disposition) };
        Ok(())
    };
    let mut child = unsafe { command.pre_exec(dispose) }.spawn().unwrap();
    let _input = child.stdin.take().filter(|_| disposition == libc::SIG_DFL);
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    unsafe { libc::killpg(child.id().try_into().unwrap(), libc::SIGINT) };
    child.wait().unwrap();
    let run = child.wait_with_output().unwrap();
    (run.status, String::from_utf8(run.stdout).unwrap(), String::from_utf8(run.stderr).unwrap())
}

#[rstest]
#[case::in_a_loop("while true, end")]
#[case::in_input("trap(input()), exit(3)")]
#[case::in_a_reader("io.stdin.read()")]
#[case::in_sleep("time.sleep(1000)")]
#[case::in_a_read_from_a_child("os.spawn([\"sh\", \"-c\", \"trap '' INT; exec sleep 1000\"]).stdout.next()")]
#[case::in_a_huge_power("import big, print(big.int(3)^20_000_000)")]
#[case::in_a_full_pipe("print(\"x\" * 10_000_000), while true, end")]
fn it_says_where_the_script_was(#[case] waiting: &str) {
    let (status, out, err) = interrupt(&format!("io.stderr.write(1), {waiting}"), libc::SIG_DFL);
    let pieces = ["error[interrupted]", "--> a.yalo:4:", "in wait at a.yalo:4:", "in the file at a.yalo:6:1"];
    assert!(pieces.iter().all(|piece| err.contains(piece)), "{err}");
    assert_eq!((status.signal(), out.trim_end_matches('x')), (Some(libc::SIGINT), "so far"));
}

#[test]
fn it_stops_native_code() {
    let waiting = "for i in [1, 9223372036854775807], if i == 3_000_000, io.stderr.write(1), end, end";
    let (status, _, err) = interrupt(waiting, libc::SIG_DFL);
    assert!(status.signal() == Some(libc::SIGINT) && err.contains("in wait at a.yalo:4:"), "{err}");
}

#[test]
fn a_child_may_tidy_up_and_the_script_does_not_go_on() {
    let child = "trap 'printf , && exit' INT; printf 1 >&2; while true; do sleep 0.05; done";
    let waiting = format!("os.run([\"sh\", \"-c\", {child:?}], capture = false), exit(3)");
    let (status, out, err) = interrupt(&waiting, libc::SIG_DFL);
    assert!(status.signal() == Some(libc::SIGINT) && out == "so far," && err.contains("a.yalo:4:"), "{out}\n{err}");
}

#[test]
fn it_is_passed_on_to_a_child_with_a_group_of_its_own() {
    // The child says that it is ready, and that it has tidied up, on the script's own streams.
    let child = "trap 'printf , >&3 && exit' INT; printf 1 >&4; while true; do sleep 0.05; done";
    let script = format!("import os, os.run([\"sh\", \"-c\", {child:?}], timeout = 1000)");
    let folder = Folder::with_main(&script);
    let mut command = folder.program("sh", &["-c", "exec $0 main.yalo 3>&1 4>&2", YALO]);
    let heed = || {
        unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
        Ok(())
    };
    let mut yalo = unsafe { command.pre_exec(heed) }.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    yalo.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    unsafe { libc::kill(yalo.id().try_into().unwrap(), libc::SIGINT) };
    assert_eq!(yalo.wait_with_output().unwrap().stdout, b",");
}

#[test]
fn a_background_job_still_ignores_it() {
    let (status, out, _) = interrupt("io.stderr.write(1), time.sleep(0.5)", libc::SIG_IGN);
    assert_eq!((status.code(), &*out), (Some(0), "so far and on"));
}
