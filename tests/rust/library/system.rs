//! `io`, `os` and the example tools, on real files and through the real command.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use rstest::rstest;
use tempfile::TempDir;

const YALO: &str = env!("CARGO_BIN_EXE_yalo");

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        for (name, bytes) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn script(&self, flags: &[&str], source: &str) -> Command {
        fs::write(self.path("main.yalo"), format!("import io\nimport os\n{source}")).unwrap();
        let mut command = Command::new(YALO);
        command.current_dir(self.0.path()).args(flags).arg("main.yalo");
        command
    }

    #[track_caller]
    fn prints(&self, source: &str, expected: &str) {
        self.script(&[], source).assert().success().stdout(expected.to_owned());
    }

    fn tool(&self, name: &str, arguments: &[&str]) -> Assert {
        let tool = format!("{}/examples/tools/{name}.yalo", env!("CARGO_MANIFEST_DIR"));
        Command::new(YALO).current_dir(self.0.path()).arg(tool).args(arguments).assert()
    }
}

#[track_caller]
fn fails_with(outcome: Assert, expected: &str) {
    let errors = String::from_utf8_lossy(&outcome.get_output().stderr).into_owned();
    assert!(errors.contains(expected), "{errors}");
    outcome.failure();
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[rstest]
#[case::clean("né\n\nb\n".into())]
#[case::no_final_line_end("né\n\nb".into())]
#[case::crlf("né\r\n\r\nb\r\n".into())]
#[case::cr("né\r\rb\r".into())]
#[case::mark("\u{feff}né\n\nb\n".into())]
#[case::utf16_le(utf16("\u{feff}né\r\n\r\nb\r\n", u16::to_le_bytes))]
#[case::utf16_be(utf16("\u{feff}né\n\nb", u16::to_be_bytes))]
#[case::utf16_unmarked(utf16("né\n\nb\n", u16::to_le_bytes))]
fn saved_forms_read_alike(#[case] bytes: Vec<u8>) {
    let source = r#"
        for line in io.lines("data"), print(line, "/"), end
        for line in io.stdin.lines(), print(line, "/"), end
        print(io.read("data").trim_end("\n"))"#;
    let folder = Folder::with(&[("data", &bytes)]);
    folder.script(&[], source).write_stdin(bytes).assert().success().stdout("né//b/né//b/né\n\nb");
}

#[test]
fn an_empty_file_has_no_lines() {
    let folder = Folder::with(&[("empty", b""), ("marked", b"\xEF\xBB\xBF")]);
    let source = r#"print(["empty", "marked"].flat_map(fn(path) => [io.read(path), io.lines(path).next()]))"#;
    folder.prints(source, r#"["", nothing, "", nothing]"#);
}

#[test]
fn line_ends_can_be_kept() {
    Folder::with(&[("data", b"a\r\nb\r")]).prints(r#"print(io.read("data", keep_line_ends = true))"#, "a\r\nb\r");
}

#[rstest]
#[case(b"caf\xE9 noir", "is not UTF-8: byte 0xE9 suggests a legacy code page, such as Windows-1252", 4)]
#[case(b"ab\0\x01\x02", "is binary data, not text: it holds byte 0x00", 3)]
#[case(b"a\xE2\x82", "stops in the middle of a character", 2)]
fn a_fault_is_placed_alike_whole_and_streamed(#[case] last_line: &[u8], #[case] cause: &str, #[case] column: usize) {
    let bytes = ["plain\r\n".repeat(20_000).as_bytes(), last_line].concat();
    let source = r#"
        println(trap(io.read("data")))
        count := 0
        println(trap(for line in io.lines("data"), count += 1, end), " ", count)"#;
    let message = format!("bad-format: `data` {cause} (line 20001, column {column})");
    Folder::with(&[("data", &bytes)]).prints(source, &format!("{message}\n{message} 20000\n"));
}

#[test]
fn encodings_are_read_and_written() {
    let folder = Folder::with(&[("old", b"caf\xE9 \x80")]);
    let source = r#"
        println(io.read("old", "latin-1"), io.lines("old", encoding = "windows-1252").next())
        io.write("new", "é€", "windows-1252")
        io.write("wide", "é", "utf-16le")
        io.append("wide", "€")
        println(trap(io.write("new", "é\né😀", "windows-1252")))
        println(trap(io.read("old", "unheard-of")).kind)"#;
    folder.prints(source, "café €café €\nbad-format: windows-1252 has no `😀` (line 2, column 2)\nwrong-arguments\n");
    assert_eq!(fs::read(folder.path("new")).unwrap(), b"\xE9\x80");
    assert_eq!(fs::read(folder.path("wide")).unwrap(), utf16("\u{feff}é€", u16::to_le_bytes));
}

#[rstest]
#[case::other_order(utf16("\u{feff}a\n", u16::to_be_bytes), "utf-16le")]
#[case::unmarked(utf16("a\n", u16::to_be_bytes), "utf-16")]
#[case::utf8_to_utf16(utf16("\u{feff}a\n", u16::to_le_bytes), "utf-8")]
#[case::legacy_to_marked("\u{feff}a\n".into(), "windows-1252")]
fn an_addition_takes_the_encoding_of_its_file(#[case] bytes: Vec<u8>, #[case] stated: &str) {
    let source = format!(r#"io.append("data", "é", "{stated}"), print(io.read("data"))"#);
    Folder::with(&[("data", &bytes)]).prints(&source, "a\né");
}

#[rstest]
#[case::utf16_to_utf8(b"a\n", r#""utf-16""#)]
#[case::legacy_to_utf8("é\n".as_bytes(), r#""windows-1252""#)]
#[case::utf8_to_legacy(b"caf\xE9", "nothing")]
#[case::utf32(b"\xFF\xFE\0\0a\0\0\0", "nothing")]
fn an_addition_that_would_mix_encodings_is_refused(#[case] bytes: &[u8], #[case] stated: &str) {
    let folder = Folder::with(&[("data", bytes)]);
    folder.prints(&format!(r#"print(trap(io.append("data", "é", {stated})).kind)"#), "bad-format");
    assert_eq!(fs::read(folder.path("data")).unwrap(), bytes);
}

#[test]
fn a_long_file_is_added_to_wherever_its_characters_fall() {
    let source = r#"
        for pad in [0, 2], io.write("data", "a".repeat(pad) + "€".repeat(3000)), io.append("data", "é"), end
        io.write("old", "é", "latin1"), io.append("old", "a"), io.append("old", "é", "latin1")
        print(io.read("data").len(), io.read("old", "latin1"), trap(io.write("old", "aé", "ascii")))"#;
    Folder::with(&[]).prints(source, "3003éaébad-format: ASCII has no `é` (line 1, column 2)");
}

#[rstest]
fn a_list_with_zeros_is_not_taken_for_utf16(#[values("a\0", "lib\0", "a\0b\0", "a\0lib\0", "ok\n\0")] list: &str) {
    let source = r#"io.append("data", "z\0"), print(trap(io.read("old")).kind, io.read("data", "utf-8"))"#;
    let folder = Folder::with(&[("data", list.as_bytes()), ("old", list.as_bytes())]);
    folder.prints(source, &format!("bad-format{list}z\0"));
}

#[test]
fn utf16_is_read_in_the_order_that_it_has() {
    let folder =
        Folder::with(&[("data", &utf16("a b", u16::to_be_bytes)), ("word", &utf16("hello", u16::to_le_bytes))]);
    folder.prints(r#"print(io.read("data", "utf-16"), io.read("word"))"#, "a bhello");
}

#[rstest]
#[case::member("import math, math.sin(1)")]
#[case::bare_name("use math, sin(1)")]
fn a_file_that_hides_a_standard_module_is_named(#[case] source: &str) {
    let outcome = Folder::with(&[("math.yalo", b"notes := 1")]).script(&[], source).assert();
    fails_with(outcome, "`math` is the file `math.yalo` here, which hides the standard module");
}

#[test]
fn standard_input_is_shared_with_the_prelude() {
    let source = r#"print([input(), io.stdin.lines().next(), input(), io.stdin.read()]), io.stderr.write("done", 1)"#;
    let outcome = Folder::with(&[]).script(&[], source).write_stdin("a\nb\nc\nd\ne").assert();
    outcome.success().stdout(r#"["a", "b", "c", "d\ne"]"#).stderr("done1");
}

#[test]
fn a_reader_gives_the_rest_and_can_be_closed() {
    let source = r#"
        first := io.lines("data"), second := io.lines("data")
        print([first.next(), first.read(), first.next(), second.next(), second.close(), second.next()])"#;
    Folder::with(&[("data", b"a\nb\nc")]).prints(source, r#"["a", "b\nc", nothing, "a", nothing, nothing]"#);
}

#[test]
fn a_large_file_streams_within_a_limit_that_it_cannot_be_read_in() {
    let folder = Folder::with(&[("data", format!("{}\n", "x".repeat(999)).repeat(12_000).as_bytes())]);
    let source = r#"total := 0, for line in io.lines("data"), total += line.len(), end, print(total), io.read("data")"#;
    fails_with(folder.script(&["--max-memory", "4M"], source).assert().stdout("11988000"), "error[limit]");
}

#[rstest]
#[case::json(r#"import json, json.parse("[" + "[[]],".repeat(200_000) + "1]")"#)]
#[case::shared_parts("import json, a := [1], for i in [1, 60], a = [a, a], end, json.stringify(a, 16)")]
#[case::csv(r#"import csv, csv.parse("a,b\n".repeat(200_000))"#)]
#[case::regex(r#"import regex, regex.replace("", "a".repeat(10_000), "b".repeat(10_000))"#)]
fn data_formats_keep_to_the_memory_limit(#[case] source: &str) {
    fails_with(Folder::with(&[]).script(&["--max-memory", "4M"], source).assert(), "error[limit]");
}

#[test]
fn a_step_limit_ends_a_sleep() {
    let outcome = Folder::with(&[]).script(&["--max-steps", "100000"], "import time, time.sleep(1e300)").assert();
    fails_with(outcome, "error[limit]");
}

#[test]
fn folders_are_made_listed_and_removed() {
    let folder = Folder::with(&[("in/b.txt", b"four")]);
    let source = r#"
        import time
        io.make_folder("in/a/deep"), io.make_folder("in")
        io.copy_file("in/b.txt", "in/a/deep/c"), io.copy_file("in/b.txt", "in/b.txt"), io.move("in/b.txt", "in/z")
        println(io.list("in"), io.walk("in").map(io.name), io.walk("in").map(io.size))
        println([io.is_file("in/z"), io.is_folder("in/z"), io.exists("in/b.txt")])
        println(abs(time.now() - io.modified("in/z")) < 3600, " ", trap(io.remove("in")).kind)
        io.remove("in/z"), io.remove("in", recursive = true)
        println(io.list())"#;
    folder.prints(source, "[\"a\", \"z\"][\"c\", \"z\"][4, 4]\n[true, false, false]\ntrue io\n[\"main.yalo\"]\n");
}

#[rstest]
fn the_sandbox_refuses(
    #[values(
        r#"io.read("data")"#,
        r#"io.lines("data")"#,
        r#"io.write("data", "")"#,
        r#"io.append("data", "x")"#,
        r#"io.exists("data")"#,
        r#"io.size("data")"#,
        r#"io.list()"#,
        r#"io.absolute(".")"#,
        r#"io.make_folder("new")"#,
        r#"io.copy_file("main.yalo", "data")"#,
        r#"io.move("data", "new")"#,
        r#"io.remove("data")"#,
        r#"os.env("PATH")"#,
        r#"os.environment()"#,
        r#"os.run(["true"])"#
    )]
    call: &str,
) {
    let folder = Folder::with(&[("data", b"kept")]);
    folder.script(&["--sandbox"], &format!("print(trap({call}).kind)")).assert().success().stdout("not-allowed");
    assert_eq!(folder.text("data"), "kept");
}

#[test]
fn arguments_and_environment() {
    let source = r#"print(os.args, [os.env("SET"), os.environment()["SET"], os.env("UNSET"), os.env("UNSET", 1)])"#;
    let folder = Folder::with(&[]);
    let outcome = folder.script(&[], source).args(["a b", "--help"]).env("SET", "é").env_remove("UNSET").assert();
    outcome.success().stdout(r#"["a b", "--help"]["é", "é", nothing, 1]"#);
}

#[test]
fn log_summary_counts_requests() {
    let request = |rest: &str| format!("192.0.2.1 - - [10/Oct/2024:13:55:36 +0000] \"GET {rest}\r\n");
    let log =
        ["/b?x=1 HTTP/1.1\" 200 10 \"-\" \"a b\"", "/a HTTP/1.1\" 304 -", "/b HTTP/1.1\" 200 5", "/c x\" 200 ?", "/d"];
    let folder = Folder::with(&[("log", log.map(request).concat().as_bytes())]);
    folder.tool("log_summary", &["log"]).success().stdout(
        "requests: 3\nbytes sent: 15\nlines not understood: 2\n\n\
         statuses\n         2  200\n         1  304\n\npages\n         2  /b\n         1  /a\n",
    );
}

#[test]
fn csv_report_types_its_columns() {
    let folder = Folder::with(&[("in.csv", "\u{feff}zip;price\r\n01234;2\r\n98765;4.5\r\n01234;\r\n".as_bytes())]);
    folder.tool("csv_report", &["in.csv", "--unknown", "x"]).code(2);
    folder.tool("csv_report", &["in.csv", "--separator", ";", "--output", "out.json"]).success();
    let expected = serde_json::json!({
        "rows": 3,
        "columns": {
            "zip": {"kind": "text", "filled": 3, "distinct": 2},
            "price": {
                "kind": "number", "filled": 2, "distinct": 2, "least": 2, "greatest": 4.5, "total": 6.5, "mean": 3.25,
            },
        },
        "records": [{"zip": "01234", "price": 2}, {"zip": "98765", "price": 4.5}, {"zip": "01234", "price": null}],
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&folder.text("out.json")).unwrap(), expected);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    /// Runs the script from a line of shell, in which `$0` is the command.
    fn in_shell(folder: &Folder, line: &str, source: &str) -> Assert {
        folder.script(&[], source);
        Command::new("sh").current_dir(folder.0.path()).args(["-c", line, YALO]).assert()
    }

    #[test]
    fn search_reads_text_in_any_form_and_passes_over_the_rest() {
        let wide = utf16("\u{feff}x\r\nTODO: wide\r\n", u16::to_le_bytes);
        let files: [(&str, &[u8]); 4] =
            [("d/a.bin", b"\x01\0\0todo"), ("d/b/c", &wide), ("d/e", b"todo now\nno"), ("d/.hidden", b"todo")];
        let folder = Folder::with(&files);
        let outcome = folder.tool("search", &["-i", "^to.o", "d"]).success();
        outcome
            .stdout("d/b/c:2:TODO: wide\nd/e:1:todo now\n")
            .stderr("skipped: `d/a.bin` is binary data, not text: it holds byte 0x00 (line 1, column 2)\n");
        folder.tool("search", &["absent", "d"]).code(1).stdout("");
    }

    #[test]
    fn paths_are_taken_apart() {
        let source = r#"
            path := io.join("a", "b", "c.tar.gz")
            print([path, io.parent(path), io.name(path), io.stem(path), io.extension(path)])
            print([io.parent("a"), io.parent("/"), io.extension(".rc"), io.join("a", "/b"), io.absolute("a")[1]])"#;
        Folder::with(&[])
            .prints(source, r#"["a/b/c.tar.gz", "a/b", "c.tar.gz", "c.tar", "gz"][".", "/", "", "/b", "/"]"#);
    }

    #[test]
    fn failures_name_the_path_and_the_cause() {
        let source = r#"
            println(trap(io.read("none")))
            println(trap(io.read(".")))
            println(trap(io.write("none/file", "")))
            println(trap(os.run(["./none"])))
            println(trap(os.run("ls -l")).kind, " ", trap(os.run([])).kind)"#;
        Folder::with(&[]).prints(
            source,
            "io: cannot read `none`: no such file or directory\nio: cannot read `.`: is a directory\n\
             io: cannot write `none/file`: no such file or directory\n\
             io: cannot run `./none`: no such file or directory\ntype-mismatch wrong-arguments\n",
        );
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = Folder::with(&[("data", b"old")]);
        let source = r#"print(trap(io.write("data", "x".repeat(100_000))).kind, io.list())"#;
        in_shell(&folder, "trap '' XFSZ; ulimit -f 8; $0 main.yalo", source).stdout(r#"io["data", "main.yalo"]"#);
        assert_eq!(folder.text("data"), "old");
    }

    #[test]
    fn writing_follows_links_and_keeps_permissions() {
        let folder = Folder::with(&[("d/data", b"old")]);
        fs::set_permissions(folder.path("d/data"), fs::Permissions::from_mode(0o762)).unwrap();
        for (target, link) in [("data", "d/link"), ("later", "d/dangling"), ("cycle", "d/cycle"), (".", "d/here")] {
            symlink(target, folder.path(link)).unwrap();
        }
        let source = r#"
            io.write("d/link", "new"), io.write("d/dangling", "made")
            print(io.is_link("d/link"), " ", trap(io.write("d/cycle", "")).kind, " ", io.walk("d").len())"#;
        in_shell(&folder, "umask 022; $0 main.yalo", source).success().stdout("true io 4");
        let state = |name| (folder.text(name), fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777);
        assert_eq!([state("d/data"), state("d/later")], [("new".to_owned(), 0o762), ("made".to_owned(), 0o644)]);
    }

    #[test]
    fn streams_that_go_to_a_file_are_written_in_order() {
        let folder = Folder::with(&[]);
        let source = r#"
            print(1), io.write("/dev/stdout", "2"), io.stderr.write(3), io.stdout.write(4)
            io.write("/dev/stderr", "5"), print(6), os.run(["printf", "7"], capture = false), print(8)"#;
        in_shell(&folder, "$0 main.yalo >out 2>&1", source).success();
        assert_eq!(folder.text("out"), "12345678");
    }

    #[test]
    fn files_that_a_loop_leaves_open_are_closed() {
        let source = r#"for pass in [1, 500], for line in io.lines("main.yalo"), break, end, end, print("done")"#;
        in_shell(&Folder::with(&[]), "ulimit -n 64; $0 main.yalo", source).success().stdout("done");
    }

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
        let folder = Folder::with(&[("data", b"a\nb"), ("d/part.yalo", b"x := 1")]);
        in_shell(&folder, "ulimit -n 40; $0 main.yalo", &source).success().stdout("io");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_plain_file_is_replaced_however_it_is_reached() {
        let folder = Folder::with(&[("a", b"old text"), ("b", b"old text"), ("c", b"old text"), ("short", b"s")]);
        let source = r#"
            io.write("/proc/self/cwd/a", "1"), io.write("/dev/fd/3", "2"), io.copy_file("short", "/proc/self/fd/4")
            io.copy_file("b", "/dev/fd/3")
            print(1), io.write("/dev/fd/1", "2"), io.copy_file("short", "/dev/stdout"), io.write("/dev/fd/5", "3"), print(4)"#;
        in_shell(&folder, "$0 main.yalo 3<>b 4<>c >out 5>&1", source).success();
        assert_eq!(["a", "b", "c", "out"].map(|name| folder.text(name)), ["1", "2", "s", "12s34"]);
    }

    #[test]
    fn removing_a_link_spares_its_folder() {
        let folder = Folder::with(&[("d/data", b"kept")]);
        symlink("d", folder.path("link")).unwrap();
        folder.prints(r#"print(io.is_link("link/")), io.remove("link/", true), print(io.exists("link"))"#, "truefalse");
        assert_eq!(folder.text("d/data"), "kept");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_walk_leaves_out_no_file_for_its_name() {
        use std::os::unix::ffi::OsStrExt;

        let folder = Folder::with(&[("d/a", b"")]);
        let odd = folder.path("d").join(std::ffi::OsStr::from_bytes(b"caf\xE9"));
        fs::create_dir(&odd).and_then(|()| fs::write(odd.join("b"), "")).unwrap();
        folder.prints(r#"print(io.walk("d").join(" "))"#, "d/a d/caf\u{fffd}/b");
    }

    #[test]
    fn a_linked_script_imports_from_beside_the_link_and_then_beside_its_file() {
        let folder = Folder::with(&[
            ("app/tool.yalo", b"import far, import near, print(far.x, near.x, script(\"parts/deep.yalo\").x)"),
            ("app/far.yalo", b"x := 1"),
            ("app/near.yalo", b"x := 0"),
            ("bin/near.yalo", b"x := 2"),
            ("app/parts/deep.yalo", b"x := 3"),
        ]);
        symlink("../app/tool.yalo", folder.path("bin/tool.yalo")).unwrap();
        in_shell(&folder, "$0 bin/tool.yalo; $0 main.yalo", r#"tool := script("bin/tool.yalo")"#).stdout("123123");
    }

    #[test]
    fn a_program_is_not_misheard() {
        let source = r#"
            list := ["printf", "a\\0b\\0c\\0d\\0e\\0"]
            print(trap(os.run(list)).kind, os.run(list, encoding = "utf-8").output.count("\0"))
            print(os.run(["printf", "o\\0k\\0\\n\\0"]).output, trap(os.run(["true"], env = ["A=B" => "c"])).kind)"#;
        Folder::with(&[]).prints(source, "bad-format5ok\nwrong-arguments");
    }

    #[test]
    fn an_unknown_local_zone_is_not_taken_for_utc() {
        let folder = Folder::with(&[]);
        let outcome = folder.script(&[], r#"import time, time.parts(0, "local")"#).env("TZ", "Europe/Pariss").assert();
        fails_with(outcome, "the variable `TZ` is `Europe/Pariss`");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_is_an_error() {
        for source in [r#"io.write("/dev/full", "x")"#, r#"io.append("/dev/full", "x")"#] {
            fails_with(Folder::with(&[]).script(&[], source).assert(), "`/dev/full`: no space left on device");
        }
    }

    #[rstest]
    #[case(r#"io.read("/dev/zero")"#)]
    #[case(r#"io.lines("/dev/zero", "utf-8").next()"#)]
    #[case(r#"os.run(["yes"])"#)]
    fn endless_input_stops_at_the_memory_limit(#[case] source: &str) {
        fails_with(Folder::with(&[]).script(&["--max-memory", "4M"], source).assert(), "error[limit]");
    }

    #[test]
    fn a_program_gets_its_words_as_they_are() {
        let source = r#"
            println(os.run(["printf", "%s/", "a b", "$HOME; *"]).output)
            println(os.run(["sh", "-c", "cat data; echo $WORD >&2; exit 3"], folder = "d", env = ["WORD" => "hi"]))
            println(os.run(["sh", "-c", "kill -9 $$"]).status)
            long := "line\n".repeat(200_000)
            println(os.run(["cat"], input = long).output == long, " ", os.run(["true"], input = long).status)"#;
        let expected = "a b/$HOME; */\n{status = 3, output = \"x\", errors = \"hi\\n\"}\n137\ntrue 0\n";
        Folder::with(&[("d/data", b"x")]).prints(source, expected);
    }

    #[test]
    fn a_collection_during_a_wait_repeats_nothing_and_loses_nothing() {
        let source = r#"
            output_size :: fn() => os.run(["sh", "-c", "printf x >>runs; cat data"]).output.len()
            for pass in [1, 6], assert(output_size() == 1_200_000), end
            print(io.read("runs"), io.stdin.read().len())"#;
        let data = "x".repeat(1_200_000);
        let folder = Folder::with(&[("data", data.as_bytes())]);
        folder.script(&["--max-memory", "3M"], source).write_stdin(data).assert().success().stdout("xxxxxx1200000");
    }

    #[test]
    fn the_local_zone_follows_summer_time() {
        let source = r#"
            import time
            for month in [1, 7] step 6, print(time.format(time.of(2024, month, 1), "%H", "local")), end"#;
        Folder::with(&[]).script(&[], source).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").assert().stdout("0102");
    }
}
