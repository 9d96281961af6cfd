//! When the command makes machine code, and what the system sees of that.

use std::os::unix::process::CommandExt;

use rstest::rstest;

use crate::harness::{Folder, Run};

/// It prints a sum, and then the permissions of each executable mapping that no file is behind.
const PROGRAM: &str = r#"
import io
total := 0
for i in [1, PASSES], total += i mod 7, end
println(total)
for line in io.read("/proc/self/maps").lines()
    fields := line.split()
    if fields[2][3] == "x" and (fields.len() == 5 or fields[2][2] == "w"), println(fields[2]), end
end
"#;

fn with_passes(passes: u32) -> Folder {
    Folder::with_main(&PROGRAM.replace("PASSES", &passes.to_string()))
}

#[test]
fn a_hot_loop_is_compiled_into_a_page_that_cannot_be_written() {
    with_passes(700_000).yalo(&["main.yalo"]).prints("2100000\nr-xp\n");
}

#[rstest]
#[case::short(700, &["main.yalo"], "2100\n")]
#[case::turned_off(700_000, &["--no-jit", "main.yalo"], "2100000\n")]
fn nothing_is_compiled(#[case] passes: u32, #[case] words: &[&str], #[case] output: &str) {
    with_passes(passes).yalo(words).prints(output);
}

/// Has the system answer with `action` whenever memory is to be made executable.
fn on_making_code(mut command: std::process::Command, action: u32) -> std::process::Command {
    let step = |code: u32, k: u32, jt: u8, jf: u8| libc::sock_filter { code: code.try_into().unwrap(), jt, jf, k };
    let load = |offset: u32| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset, 0, 0);
    let mut steps = [
        load(0),
        step(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_mprotect.try_into().unwrap(), 0, 3),
        load(32),
        step(libc::BPF_JMP | libc::BPF_JSET, libc::PROT_EXEC.cast_unsigned(), 0, 1),
        step(libc::BPF_RET, action, 0, 0),
        step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0, 0),
    ];
    let install = move || {
        let filter = libc::sock_fprog { len: 6, filter: steps.as_mut_ptr() };
        let is_installed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
                && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &raw const filter) == 0
        };
        if is_installed { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    unsafe { command.pre_exec(install) };
    command
}

#[test]
fn where_memory_cannot_be_made_executable_the_interpreter_runs() {
    let folder = with_passes(700_000);
    let refuse = libc::SECCOMP_RET_ERRNO | libc::EACCES.cast_unsigned();
    Run::of(on_making_code(folder.command(&["main.yalo"]), refuse), "").prints("2100000\n");
}

#[test]
fn the_sandbox_does_not_even_try() {
    let folder = Folder::with_main("total := 0, for i in [1, 700_000], total += i mod 7, end, println(total)");
    let survives = |words: &[&str]| {
        on_making_code(folder.command(words), libc::SECCOMP_RET_KILL_PROCESS).output().unwrap().status.success()
    };
    assert!(survives(&["--sandbox", "main.yalo"]) && !survives(&["main.yalo"]));
}
