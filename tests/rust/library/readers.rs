//! Readers of files and of standard input, and how long they stay open.

use rstest::rstest;

use crate::harness::Folder;

#[test]
fn standard_input_is_shared_with_the_prelude() {
    let source = r#"print([input(), io.stdin.lines().next(), input(), io.stdin.read()]), io.stderr.write("done", 1)"#;
    let run = Folder::empty().script_fed(&[], source, "a\nb\nc\nd\ne");
    run.succeeds().out_is(r#"["a", "b", "c", "d\ne"]"#).err_is("done1");
}

#[test]
fn a_reader_gives_the_rest_and_can_be_closed() {
    let source = r#"
        first := io.lines("data"), second := io.lines("data")
        print([first.next(), first.read(), first.next(), second.next(), second.close(), second.next()])"#;
    Folder::with_bytes(&[("data", b"a\nb\nc")])
        .script_prints(source, r#"["a", "b\nc", nothing, "a", nothing, nothing]"#);
}

#[cfg(unix)]
#[test]
fn files_that_a_loop_leaves_open_are_closed() {
    let source = r#"for pass in [1, 500], for line in io.lines("main.yalo"), break, end, end, print("done")"#;
    Folder::empty().script_in_shell("ulimit -n 64; $0 main.yalo", source).succeeds().out_is("done");
}

#[cfg(unix)]
#[rstest]
fn dead_readers_give_way_to_any_opening(
    #[values(
        r#"io.read("data")"#,
        r#"io.write("data", "x")"#,
        r#"io.append("data", "x")"#,
        r#"io.copy_file("data", "copy")"#,
        r#"io.list()"#,
        r#"io.walk()"#,
        r#"io.remove("d", recursive = true)"#,
        r#"os.run(["true"])"#,
        r#"script(io.join("d", "part.yalo"))"#,
        r#"time.parts(0, "Asia/Tokyo")"#,
        r#"time.parse("2024-01-01T00:00[Asia/Tokyo]")"#
    )]
    call: &str,
) {
    let source = format!(
        r#"
        import time
        ballast := [0] * 2_000_000
        readers := []
        print(trap(while true, readers.push(io.lines("data")), end).kind)
        readers.clear()
        result := {call}"#
    );
    let folder = Folder::with_bytes(&[("data", b"a\nb"), ("d/part.yalo", b"x := 1")]);
    folder.script_in_shell("ulimit -n 40; $0 main.yalo", &source).succeeds().out_is("io");
}
