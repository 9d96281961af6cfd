//! The command as a shell sees it: arguments, streams and exit statuses.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use rstest::rstest;
use tempfile::TempDir;

const YALO: &str = env!("CARGO_BIN_EXE_yalo");
const SHADOWING: &str =
    "A :: { x := 1, get :: fn() => x }\nB :: A : { x := 2 } | allow: shadowed-field\nprintln(B.get())";

struct Folder(TempDir);

#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    fn command(&self, words: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(YALO);
        command.args(words).current_dir(&self.0).stdin(Stdio::null());
        command
    }

    fn feed(&self, words: &[&str], input: &str) -> Run {
        let mut command = assert_cmd::Command::from_std(self.command(words));
        let output = command.write_stdin(input).timeout(Duration::from_secs(120)).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap(), out, err }
    }

    fn yalo(&self, words: &[&str]) -> Run {
        self.feed(words, "")
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn yalo(words: &[&str]) -> Run {
    Folder::with(&[]).yalo(words)
}

impl Run {
    #[track_caller]
    fn prints(&self, out: &str) {
        assert_eq!((self.status, &*self.out, &*self.err), (0, out, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, said: &str) {
        assert!(self.status == status && self.err.contains(said), "{self:#?}");
    }

    #[track_caller]
    fn reports(&self, status: i32, pieces: &[&str], summary: &str) {
        let has_pieces = pieces.iter().all(|piece| self.out.contains(piece));
        assert!(self.status == status && has_pieces && self.out.lines().last() == Some(summary), "{self:#?}");
    }
}

mod run {
    use super::*;

    #[rstest]
    #[case::subcommand(&["run", "a.yalo"])]
    #[case::bare(&["a.yalo"])]
    #[case::after_a_flag(&["--sandbox", "a.yalo"])]
    #[case::no_extension(&["tool"])]
    #[case::text(&["-e", "println(42)"])]
    #[case::text_with_a_hyphen(&["run", "-e", "-1, println(42)"])]
    #[case::dash(&["-"])]
    #[case::nothing_named(&[])]
    fn each_way_to_name_a_program(#[case] words: &[&str]) {
        let folder = Folder::with(&[("a.yalo", "println(42)"), ("tool", "#!/usr/bin/env yalo\nprintln(42)")]);
        folder.feed(words, "\u{feff}println(42)\r\n").prints("42\n");
    }

    #[rstest]
    fn all_after_the_file_is_the_scripts(
        #[values(&["a.yalo"], &["run", "tool"], &["tool"], &["--max-steps", "9999", "a.yalo"], &["-"])]
        start: &[&str],
    ) {
        let script = "import os\nprintln(os.args)";
        let words = [start, &["test", "--help", "--", "-e", "--trace", "é"]].concat();
        let run = Folder::with(&[("a.yalo", script), ("tool", script)]).feed(&words, script);
        run.prints("[\"test\", \"--help\", \"--\", \"-e\", \"--trace\", \"é\"]\n");
    }

    #[rstest]
    #[case(&["missing.yalo"], "there is no file `missing.yalo`")]
    #[case(&["a"], "did you mean `a.yalo`?")]
    #[case(&["sub"], "`sub` is a folder")]
    #[case(&["tset"], "did you mean the command `yalo test`?")]
    #[case(&["--sandbox", "run", "a.yalo"], "a command comes before its flags")]
    #[case(&["run"], "there is no program to run")]
    #[case(&["--fast", "a.yalo"], "--fast")]
    #[case(&["--semantics", "java", "a.yalo"], "shared-fields")]
    #[case(&["--max-memory", "lots", "a.yalo"], "such as 64M")]
    #[case(&["--max-memory", "99999999999G", "a.yalo"], "more than this computer can address")]
    #[case(&["--max-steps", "0", "a.yalo"], "above 0")]
    fn wrong_usage_is_status_two(#[case] words: &[&str], #[case] said: &str) {
        Folder::with(&[("a.yalo", ""), ("sub/b.yalo", "")]).yalo(words).fails(2, said);
    }

    #[test]
    fn output_comes_before_the_error_which_has_no_colour() {
        let folder = Folder::with(&[("a.yalo", "print(\"first\")\nthrow \"second\"")]);
        let both = fs::File::create(folder.0.path().join("both")).unwrap();
        let status = folder.command(&["a.yalo"]).stdout(both.try_clone().unwrap()).stderr(both).status().unwrap();
        assert_eq!(status.code(), Some(1));
        assert!(folder.read("both").starts_with("firsterror[error]: second\n --> a.yalo:2:1"));
    }

    #[test]
    fn exit_gives_its_status_and_keeps_the_output() {
        let run = yalo(&["-e", "print(1), exit(7)"]);
        assert_eq!((run.status, &*run.out), (7, "1"));
    }

    #[test]
    fn the_model_changes_the_answer() {
        yalo(&["-e", SHADOWING]).prints("1\n");
        yalo(&["--semantics", "shared-fields", "-e", SHADOWING]).prints("2\n");
    }

    #[test]
    fn trace_reports_everything_or_one_member() {
        let folder = Folder::with(&[("a.yalo", SHADOWING)]);
        assert!(folder.yalo(&["--trace", "a.yalo"]).err.contains("send get"));
        assert!(folder.yalo(&["--trace=get", "a.yalo"]).err.contains("send get"));
        folder.yalo(&["--trace=other", "a.yalo"]).prints("1\n");
    }

    #[rstest]
    #[case("--max-steps", "1_000", "1_000_000", "for i in [1, 50000], end for")]
    #[case("--max-memory", "1M", "64mb", "a := [0] * 500000")]
    fn limits_hold_on_both_sides(#[case] flag: &str, #[case] low: &str, #[case] high: &str, #[case] code: &str) {
        yalo(&[flag, low, "-e", code]).fails(1, "error[limit]");
        yalo(&[flag, high, "-e", code]).prints("");
    }

    #[rstest]
    #[case("while true, end")]
    #[case("while true, x = 1, end")]
    #[case("for i in [1, 10^15], x = i, end")]
    #[case("do, x = 1, until x == 2")]
    fn a_stopped_loop_is_placed_in_the_loop(#[case] endless: &str) {
        yalo(&["--max-steps", "100_000", "-e", &format!("x := 0\n{endless}")]).fails(1, "<command line>:2:");
    }

    #[test]
    fn the_sandbox_refuses_a_file() {
        let folder = Folder::with(&[("a.yalo", "import b"), ("b.yalo", "println(1)")]);
        folder.yalo(&["a.yalo"]).prints("1\n");
        folder.yalo(&["--sandbox", "a.yalo"]).fails(1, "may not use files");
    }
}

mod streams {
    use super::*;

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
        let input = fs::File::open(folder.0.path().join("a.yalo")).unwrap();
        let run = folder.command(words).stdin(input).stdout(full).output().unwrap();
        assert_eq!(run.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write the output"));
    }

    #[rstest]
    fn completions_name_the_flags(#[values("bash", "zsh", "fish", "powershell")] shell: &str) {
        assert!(yalo(&["completions", shell]).out.contains("max-memory"));
    }
}

#[cfg(unix)]
mod ctrl_c {
    use std::io::Read;
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    use super::*;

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
    #[case::in_a_full_pipe("print(\"x\" * 10_000_000), while true, end")]
    fn it_says_where_the_script_was(#[case] waiting: &str) {
        let (status, out, err) = interrupt(&format!("io.stderr.write(1), {waiting}"), libc::SIG_DFL);
        let pieces = ["error[interrupted]", "--> a.yalo:4:", "in wait at a.yalo:4:", "in the file at a.yalo:6:1"];
        assert!(pieces.iter().all(|piece| err.contains(piece)), "{err}");
        assert_eq!((status.signal(), out.trim_end_matches('x')), (Some(libc::SIGINT), "so far"));
    }

    #[test]
    fn a_child_may_tidy_up_and_the_script_does_not_go_on() {
        let child = "trap 'printf , && exit' INT; printf 1 >&2; while true; do sleep 0.05; done";
        let waiting = format!("os.run([\"sh\", \"-c\", {child:?}], capture = false), exit(3)");
        let (status, out, err) = interrupt(&waiting, libc::SIG_DFL);
        assert!(status.signal() == Some(libc::SIGINT) && out == "so far," && err.contains("a.yalo:4:"), "{out}\n{err}");
    }

    #[test]
    fn a_background_job_still_ignores_it() {
        let (status, out, _) = interrupt("io.stderr.write(1), time.sleep(0.5)", libc::SIG_IGN);
        assert_eq!((status.code(), &*out), (Some(0), "so far and on"));
    }

    #[test]
    fn a_case_that_runs_out_of_time_shows_where_it_was() {
        let suite = "import test\ntest.case(\"spin\", fn() {\nprint(\"so far\"), while true, end\n})";
        let run = Folder::with(&[("a.yalo", suite)]).yalo(&["test", "a.yalo", "--timeout", "2"]);
        run.reports(1, &["a.yalo: spin", "stopped after 2 s", "so far", "a.yalo:3:"], "0 passed, 1 failed");
    }
}

mod fmt {
    use super::*;

    #[test]
    fn check_lists_and_changes_nothing() {
        let folder = Folder::with(&[("a.yalo", "x:=1\n"), ("b.yalo", "x := 1\n")]);
        let run = folder.yalo(&["fmt", "--check", "a.yalo", "b.yalo", "./a.yalo"]);
        assert_eq!((run.status, &*run.out, &*folder.read("a.yalo")), (1, "a.yalo is not formatted\n", "x:=1\n"));
        folder.yalo(&["fmt", "--check", "b.yalo"]).prints("");
    }

    #[test]
    fn a_folder_is_formatted_past_a_broken_file() {
        let names = ["a.yalo", "sub/b.yalo", "notes.txt", ".hidden/c.yalo"];
        let folder = Folder::with(&names.map(|name| (name, if name == "a.yalo" { "x:=(" } else { "x:=1\r\n" })));
        folder.yalo(&["fmt", "."]).fails(1, "a.yalo:1:");
        assert_eq!(names.map(|name| folder.read(name)), ["x:=(", "x := 1\r\n", "x:=1\r\n", "x:=1\r\n"]);
    }

    #[test]
    fn standard_input_goes_to_standard_output() {
        Folder::with(&[]).feed(&["fmt", "-"], "x:=1\n").prints("x := 1\n");
        Folder::with(&[]).feed(&["fmt", "-"], "x := 1\n").prints("x := 1\n");
    }

    #[cfg(unix)]
    #[rstest]
    #[case(0o751, 0, "x := 1\n")]
    #[case(0o444, 1, "x:=1\n")]
    fn links_and_permissions_stay(#[case] mode: u32, #[case] status: i32, #[case] text: &str) {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = Folder::with(&[("a.yalo", "x:=1\n")]);
        let [file, link] = ["a.yalo", "link.yalo"].map(|name| folder.0.path().join(name));
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        symlink(&file, &link).unwrap();
        assert_eq!((folder.yalo(&["fmt", "link.yalo"]).status, &*folder.read("a.yalo")), (status, text));
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, mode);
        assert!(link.is_symlink());
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    }
}

mod test {
    use super::*;

    fn test_file(text: &str) -> Run {
        Folder::with(&[("tests/a.yalo", text), ("tests/_helper.yalo", "throw \"not a test\"")]).yalo(&["test"])
    }

    #[rstest]
    #[case::lines("println(1) | expect: 1\nprintln() | expect:\nprint(\" a\") | expect:  a")]
    #[case::error("println(1) | expect: 1\n1 div 0 | expect error: division-by-zero")]
    #[case::models(&format!("{SHADOWING}\n| under yalo ooplai: 1\n| under shared-fields: 2"))]
    #[case::saved_on_windows("\u{feff}println(1) | expect: 1\r\n")]
    #[case::prose("println(1) | expect: 1\n| under no circumstances, ever: 2")]
    fn a_right_file_passes(#[case] text: &str) {
        test_file(text).prints("1 passed, 0 failed\n");
    }

    #[rstest]
    #[case::wrong_line("println(1) | expect: 2", "    -2\n    +1\n")]
    #[case::extra_line("println(1) | expect: 1\nprintln(2)", "+2")]
    #[case::missing_line("| expect: 1", "-1")]
    #[case::trailing_space("println(\"a \") | expect: a", "+a <- ends in white space")]
    #[case::surprise("println(1) | expect: 1\nthrow \"boom\"", "error[error]: boom")]
    #[case::exit("println(1) | expect: 1\nexit(3)", ": 3")]
    #[case::no_error("x := 1 | expect error: overflow", "it ended without an error")]
    #[case::wrong_kind("1 div 0 | expect error: overflow", "expected error[overflow] at line 1")]
    #[case::wrong_place("1 div 0\n| expect error: division-by-zero", "at line 2")]
    #[case::wrong_model(&format!("{SHADOWING}\n| under yalo shared-fields: 1"), "under shared-fields:")]
    #[case::unknown_model("println(1) | under java: 1", "invalid value 'java'")]
    #[case::near_miss("println(1) | expect: 1\nabs(1) | Expect: 2", "a.yalo:2\n    `| Expect: 2` is nearly")]
    #[case::two_errors("abs(1) | expect error: overflow\nthrow \"x\" | expect error: error", "line 1 expects one too")]
    #[case::kind_in_a_message("throw \"error[overflow]\" | expect error: overflow", "expected error[overflow]")]
    #[case::no_warning("println(1) | expect warning", "expected a warning at line 1")]
    #[case::forgotten_suite("import test\nS :: test.Suite : { test_a :: fn() { } }\nprint(1) | expect: 1", "S.run()")]
    #[case::no_test("println(1)", "no `| expect:` comments")]
    #[case::flood("s := \"x\" * 100000\nwhile true, println(s), end | expect: x", "printed more than 64 MB")]
    fn a_wrong_file_fails(#[case] text: &str, #[case] said: &str) {
        test_file(text).reports(1, &["FAIL tests", said], "0 passed, 1 failed");
    }

    #[rstest]
    #[case::unstated("", "| expect: 1", None)]
    #[case::any_kind("| expect warning", "| expect: 1", None)]
    #[case::alone("| expect warning: shadowed-field", "", None)]
    #[case::wrong_kind("| expect warning: reused-object", "", Some("expected warning[reused-object] at line 2"))]
    #[case::wrong_line("", "| expect warning | expect: 1", Some("no comment expects this warning"))]
    fn stated_warnings_are_exact(#[case] second: &str, #[case] third: &str, #[case] said: Option<&str>) {
        let run = test_file(&format!("A :: {{ x := 1 }}\nB :: A : {{ x := 2 }} {second}\nprintln(A.x) {third}"));
        match said {
            None => run.prints("1 passed, 0 failed\n"),
            Some(said) => run.reports(1, &[said], "0 passed, 1 failed"),
        }
    }

    #[test]
    fn an_endless_test_is_stopped() {
        let run = Folder::with(&[("a.yalo", "while true, end | expect: 1")]).yalo(&["test", ".", "--timeout", "1"]);
        run.reports(1, &["stopped after 1 s"], "0 passed, 1 failed");
    }

    #[test]
    fn each_case_of_a_suite_counts() {
        let run = test_file(r#"println("ok one\nnoise\nnot ok two\n  wanted 2\nok three"), exit(1)"#);
        run.reports(1, &["a.yalo: two\n    wanted 2\n"], "2 passed, 1 failed");
    }

    #[test]
    fn a_printed_failure_counts_after_an_unfinished_line() {
        let run = test_file(r#"println("ok one is not ok now\nworking...not ok two")"#);
        run.reports(1, &["a.yalo: two"], "1 passed, 1 failed");
    }

    #[test]
    fn a_suite_that_breaks_off_fails() {
        test_file("println(\"ok one\"), throw \"boom\"").reports(1, &["boom"], "1 passed, 1 failed");
    }

    const GOOD: &str = "import io\nimport os\nimport test\ntest.case(\"good\", fn() { })\n";
    const LATER: &str = "test.case(\"later\", fn() { })";
    const BASE: &str = "Base :: test.Suite : { size := 1, test_size :: fn() { test.equal(size, 1) } }";

    #[rstest]
    #[case::forged_inside(r#"test.case("a", fn() { println("ok b\nnot ok c") })"#, 2)]
    #[case::forged_outside(r#"println("ok b")"#, 1)]
    #[case::in_a_fiber(r#"for x in new Fiber(fn() { test.case("a", fn() { yield(1) }) }), end"#, 2)]
    #[case::last_exit("exit(min(test.failed, 1))\nhelper :: fn() => abs(1)", 1)]
    #[case::exit_in_a_branch("if true, exit(0), else, abs(1), end\nprintln(\"some failed\"), exit(1)", 1)]
    #[case::exit_in_a_function(&format!("main :: fn() {{ {LATER}, exit(0) }}\nmain()"), 2)]
    #[case::only_a_base(&format!("{BASE}\nChild :: Base : {{ }}\nChild.run()"), 2)]
    #[case::joined(&format!("{BASE}\nOther :: test.Suite : {{ test_b :: fn() {{ }} }}\n(Base with Other).run()"), 3)]
    #[case::own_run("S :: test.Suite : { test_a :: fn() { }, run :: fn() { test.case(\"a\", test_a) } }\nS.run()", 2)]
    #[case::left_out(&format!("more :: fn() {{ {LATER} }}\n{BASE}\nif false, more(), Base.run(), end"), 1)]
    #[case::early_return(&format!("more :: fn() {{ if true, return, end, {LATER} }}\nmore()"), 1)]
    #[case::given_to_a_case("test_a :: fn() { }\ntest.case(\"one\", test_a)", 2)]
    #[case::fixtures("S :: test.Suite : { test_a :: fn() { }, test_rows := [1], test_on := fn(x) => x }\nS.run()", 2)]
    fn a_right_suite_passes(#[case] text: &str, #[case] count: usize) {
        test_file(&format!("{GOOD}{text}")).prints(&format!("{count} passed, 0 failed\n"));
    }

    #[rstest]
    #[case::printed_failure(r#"println("not ok mine")"#, "a.yalo: mine")]
    #[case::exit_in_a_case(r#"test.case("a", fn() { println("ok a"), exit(0) })"#, "did not finish")]
    #[case::exit_between(&format!("exit(0)\n{LATER}"), "a.yalo:6:1 did not run")]
    #[case::exit_in_a_helper(&format!("stop :: fn() {{ exit() }}\nif true, stop(), {LATER}, end"), "did not run")]
    #[case::exit_in_a_loop(&format!("for i in [1, 2]\nif i == 2, {LATER}, end\nexit(0)\nend"), "did not run")]
    #[case::paused(r#"(new Fiber(fn() { test.case("a", fn() { yield(1) }) })).resume()"#, "not resumed")]
    #[case::forgotten(BASE, "add `Base.run()`")]
    #[case::forgotten_child(&format!("{BASE}\nChild :: Base : {{ size = 2 }}"), "add `Child.run()`")]
    #[case::forgotten_value("Sums := test.Suite : { test_a :: fn() { } }", "add `Sums.run()`")]
    #[case::not_a_suite("Sums :: { test_sum :: fn() { } }", "a.yalo: test_sum")]
    #[case::bare_function("test_sum :: fn() { }", "nothing ran this function")]
    #[case::never_called(&format!("more :: fn() {{ {LATER} }}"), "a.yalo: later")]
    #[case::never_resumed(&format!("more :: fn() {{ yield(1), {LATER} }}\n(new Fiber(more)).resume()"), "never reached")]
    #[case::no_cases("S :: test.Suite : { testSum :: fn() { } }\nS.run()", "has no cases")]
    #[case::stored_function("S :: test.Suite : { test_a := fn() { test.fail(\"no\") } }\nS.run()", "S.test_a")]
    #[cfg_attr(unix, case::killed(r#"test.case("a", fn() { os.run(["sh", "-c", "kill -9 $PPID"]) })"#, "SIGKILL"))]
    #[cfg_attr(
        unix,
        case::after_a_child(
            r#"test.case("a", fn() { os.run(["printf", "busy"], capture = false), test.fail("no") })"#,
            "output:\n      busy"
        )
    )]
    fn a_case_that_failed_or_did_not_run_is_no_pass(#[case] text: &str, #[case] said: &str) {
        test_file(&format!("{GOOD}{text}")).reports(1, &[said], "1 passed, 1 failed");
    }

    #[test]
    fn a_failure_shows_its_trace_and_its_own_output() {
        let case = r#"test.case("bad", fn() { println("inside"), io.stderr.write("aside"), check(1) })"#;
        let run = test_file(&format!("{GOOD}check :: fn(n) {{ test.equal(n, 2) }}\nprintln(\"outside\")\n{case}"));
        let pieces = ["expected: 2", "in check at", "a.yalo:7:70", "output:\n      inside\n", "error:\n      aside\n"];
        run.reports(1, &pieces, "1 passed, 1 failed");
        assert!(!run.out.contains("outside"), "{run:#?}");
    }

    #[test]
    fn a_filter_keeps_inner_cases_and_counts_nothing_printed() {
        let inner = r#"test.case("outer", fn() { test.case("inner", fn() { test.fail("no") }) })"#;
        let folder = Folder::with(&[("a.yalo", &format!("{GOOD}println(\"ok set up\")\n{inner}\n{BASE}"))]);
        folder.yalo(&["test", ".", "-f", "outer"]).reports(1, &["a.yalo: inner"], "1 passed, 1 failed");
        folder.yalo(&["test", ".", "-f", "absent"]).reports(1, &[], "0 passed, 0 failed");
        folder.yalo(&["test", ".", "-f", "test_size"]).reports(1, &["nothing ran"], "0 passed, 1 failed");
    }

    #[rstest]
    #[case::file("sums", 0, "1 passed, 0 failed")]
    #[case::case("two", 0, "1 passed, 0 failed")]
    #[case::whole_suite("cases", 0, "2 passed, 0 failed")]
    #[case::none("absent", 1, "0 passed, 0 failed")]
    fn the_filter_chooses_files_and_cases(#[case] filter: &str, #[case] status: i32, #[case] summary: &str) {
        let suite = "import test\ntest.case(\"one\", fn() { })\ntest.case(\"two\", fn() { test.equal(2, 2) })";
        let files = [("sums.yalo", "println(1) | expect: 1"), ("bad.yalo", "| expect: 1"), ("cases.yalo", suite)];
        Folder::with(&files).yalo(&["test", ".", "--filter", filter]).reports(status, &[], summary);
    }

    #[test]
    fn a_missing_folder_is_wrong_usage() {
        yalo(&["test"]).fails(2, "`tests`");
    }
}
