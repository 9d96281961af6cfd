//! The REPL, through a pipe and through a pseudo-terminal.

use std::fs;
use std::time::Duration;

use rstest::rstest;
use tempfile::TempDir;

const YALO: &str = env!("CARGO_BIN_EXE_yalo");

/// The status, output and errors of a session in a folder that holds a small library.
fn session(input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("my lib")).unwrap();
    fs::write(folder.path().join("my lib/box.yalo"), "import size\nBox :: { width := size.width }\n7").unwrap();
    fs::write(folder.path().join("my lib/size.yalo"), "width := 3").unwrap();
    let mut command = assert_cmd::Command::new(YALO);
    command.arg("repl").current_dir(&folder).write_stdin(input).timeout(Duration::from_secs(120));
    let run = command.output().unwrap();
    (run.status.code().unwrap(), String::from_utf8(run.stdout).unwrap(), String::from_utf8(run.stderr).unwrap())
}

#[rstest]
#[case::values("1 + 1\n\"a\"\n[1, \"b\"]\nnothing\nfalse", "2\n\"a\"\n[1, \"b\"]\nfalse\n")]
#[case::statements_are_silent("x := 1\n\n| a comment\nx += 1\nprintln(x)\n", "2\n")]
#[case::own_text("P :: { to_string :: fn() => \"a P\" }\n[P]", "[a P]\n")]
#[case::continued("f :: fn(n) {\nif n > 0\n\nreturn 1 +\n2\nend if\n}\nf(1)", "3\n")]
#[case::long_string("\"\"\"a\n:help\"\"\"", "\"a\\n:help\"\n")]
#[case::replaced("f :: fn() => 1\ng :: fn() => f()\ng()\nf :: fn() => 2\ng()", "1\n2\n")]
#[case::specialized("A :: { x := 1 }\na :: A\nb := a\na :: A : { y := 2 }\nb.y", "2\n")]
#[case::input("name := input()\nAda\nname", "\"Ada\"\n")]
#[case::input_on_windows("\u{feff}name := input()\r\nAda\r\nname\r\n", "\"Ada\"\n")]
#[case::carriage_returns("1\r[2,\r3]\r", "1\n[2, 3]\n")]
#[case::load(":load my lib/box.yalo\nBox.width = 9\n:load \"my lib/box.yalo\"\nBox.width", "3\n")]
#[case::quit("1\n:quit\n2", "1\n")]
#[case::variants("variant f :: fn(x :: int) => 1\nvariant f :: fn(x :: string) => 2\n[f(0), f(\"\")]", "[1, 2]\n")]
#[case::variant_beside_a_function("f :: fn(x) => 1\nvariant f :: fn(x :: int) => 2\n[f(\"\"), f(0)]", "[1, 2]\n")]
#[case::variant_replaced(
    "variant f :: fn(x :: int) => 1\nvariant f :: fn() => 2\nvariant f :: fn(y::int) => 3\n[f(0), f()]",
    "[3, 2]\n"
)]
#[case::variants_dropped("variant f :: fn() => 1\nf := 0\nvariant f :: fn(x) => 2\ntrap(f()) == nothing", "false\n")]
fn a_piped_session_prints(#[case] input: &str, #[case] output: &str) {
    assert_eq!(session(input), (0, output.to_owned(), String::new()));
}

#[rstest]
#[case::at_run_time("x := 1\nx := 2, y := 1 div 0\nx", "<entry 2>:1:")]
#[case::half_defined("y := 1, throw \"no\"\nprintln(y)\n1", "`y` is not defined")]
#[case::syntax("x := )\n1", "error[syntax]")]
#[case::rest_of_a_broken_block("if true\n  x := )\n  println(2)\nelse\n  println(3)\nend if\n1", "error[syntax]")]
#[case::unfinished("1\nx := {\n", "error[syntax]")]
#[case::in_to_string("P :: { to_string :: fn() { throw \"no text\" } }\nP\n1", "no text")]
#[case::failed_variant(
    "variant f :: fn(x :: int) => 1\nvariant f :: fn(x :: int) => 2, throw \"no\"\nvariant f :: fn() => 3\nf(0)",
    "no"
)]
#[case::missing_file(":load absent.yalo\n1", "there is no file `absent.yalo`")]
#[case::no_file(":load\n1", "needs a file")]
#[case::misspelt_command(":laod x\n1", "did you mean `:load`?")]
#[case::unknown_name(":explain Absent\n1", "Absent")]
fn an_error_does_not_end_the_session(#[case] input: &str, #[case] said: &str) {
    let (status, output, errors) = session(input);
    assert_eq!((status, &*output), (0, "1\n"), "{errors}");
    assert!(errors.contains(said), "{errors}");
}

#[test]
fn a_variant_is_reported_where_it_was_written() {
    let first = "variant f :: fn(x :: int) {\n    return x div 0\n}\n";
    let later =
        "variant f :: fn() => [].pop()\nvariant f :: fn(a, b) => 1\nf(1)\nf()\n[trap(f()).file, trap(f(1)).line]";
    let (_, output, errors) = session(format!("{first}{later}"));
    assert_eq!(output, "[\"<entry 2>\", 2]\n");
    let pieces = ["--> <entry 1>:2:", "2 |     return x div 0", "in f at <entry 1>:2:", "--> <entry 2>:1:22"];
    assert!(pieces.iter().all(|piece| errors.contains(piece)), "{errors}");
}

#[test]
fn exit_ends_it_with_its_status() {
    assert_eq!(session("print(1)\nexit(4)\n2"), (4, "1".to_owned(), String::new()));
}

#[test]
fn help_and_explain_answer() {
    assert!(session(":help").1.contains(":load FILE"));
    let (_, output, errors) = session("A :: { side := 1 }\nB :: A : { side := 2 }\n:explain B");
    assert!(output.contains("side") && output.contains("shadow"), "{output}{errors}");
}

#[test]
fn other_encodings_are_read_or_named() {
    let utf16: Vec<u8> = "\u{feff}\"é\"\r\n2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(session(utf16).1, "\"é\"\n2\n");
    let (_, output, errors) = session(b"\"caf\xe9\"\n2\n");
    assert!(output == "2\n" && errors.contains("UTF-8"), "{output}{errors}");
}

#[test]
fn a_long_entry_is_read_in_good_time() {
    assert_eq!(session(format!("a := [\n{}]\ntop(a)", "    1,\n".repeat(30_000))).1, "30000\n");
}

#[cfg(unix)]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};

    use super::*;

    const PROMPT: &str = "yalo> ";

    struct Terminal(PtySession);

    impl Terminal {
        fn run(state: &TempDir, words: &[&str]) -> Terminal {
            let mut command = std::process::Command::new(YALO);
            command.args(words).env("TERM", "xterm").env("XDG_STATE_HOME", state.path()).env_remove("NO_COLOR");
            Terminal(spawn_command(command, Some(60_000)).unwrap())
        }

        fn open(state: &TempDir) -> Terminal {
            let mut terminal = Terminal::run(state, &[]);
            terminal.keys("", PROMPT);
            terminal
        }

        /// Types, and waits to see a text.
        #[track_caller]
        fn keys(&mut self, keys: &str, seen: &str) {
            self.0.send(keys).unwrap();
            self.0.flush().unwrap();
            self.0.exp_string(seen).unwrap();
        }

        /// Types a line, and waits for its answer and the next prompt.
        #[track_caller]
        fn enter(&mut self, line: &str, answer: &str) {
            self.keys(&format!("{line}\r"), &format!("{answer}\r\n"));
            self.keys("", PROMPT);
        }

        fn leave(mut self) {
            self.0.send_control('d').unwrap();
            self.0.exp_eof().unwrap();
        }
    }

    #[test]
    fn an_entry_is_continued_or_dropped() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("40 +\r", "....> ");
        terminal.enter("2", "42");
        terminal.keys("40 +\r", "....> ");
        terminal.keys("\x03", PROMPT);
        terminal.enter("3 * 3", "9");
        terminal.leave();
    }

    #[test]
    fn ctrl_c_stops_a_loop_and_keeps_the_workspace() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.enter("kept := 6, kept * 2", "12");
        terminal.keys("println(kept * 100), while true, end\r", "600\r\n");
        terminal.keys("\x03", "interrupted");
        terminal.keys("", PROMPT);
        terminal.enter("kept * 7", "42");
    }

    #[test]
    fn ctrl_c_stops_a_wait_for_input() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("while true, trap(input(\"who\" + \"? \")), end\r", "who? ");
        terminal.keys("\x03", "interrupted");
        terminal.keys("", PROMPT);
        terminal.enter("6 * 7", "42");
    }

    #[test]
    fn pasted_lines_reach_entries_and_input_in_order() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        let counting = "n += 1\r".repeat(1000);
        terminal.keys("n := 0\rrow := input(\"row? \")\ra\tb\r[row,\rn]\r", "[\"a\\tb\", 0]\r\n");
        terminal.enter(&format!("{counting}n * 7"), "7000");
    }

    #[test]
    fn a_paste_that_input_leaves_is_the_next_entry() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("name := input(\"who\" + \"? \")\r", "who? ");
        terminal.keys("", "\x1b[?2004h");
        terminal.enter("\x1b[200~ada\rname.upper()\x1b[201~", "\"ADA\"");
    }

    #[test]
    fn what_is_typed_while_an_entry_runs_is_kept() {
        let state = TempDir::new().unwrap();
        let (mut terminal, gate) = (Terminal::open(&state), state.path().join("gate"));
        terminal.keys(&format!("import io, println(5 * 5), while not io.exists({gate:?}), end\r"), "25\r\n");
        terminal.0.send("x := 6\rx * 7\rx * 8\r\x04").and_then(|_| terminal.0.flush()).unwrap();
        fs::write(gate, "").unwrap();
        terminal.keys("", "42\r\n");
        terminal.keys("", "48\r\n");
        terminal.0.exp_eof().unwrap();
    }

    #[test]
    fn ctrl_c_drops_the_rest_of_a_paste() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("n := 6\rprintln(n * 100), while true, end\rn = 0\r", "600\r\n");
        terminal.keys("\x03", "interrupted");
        terminal.keys("", PROMPT);
        terminal.enter("n * 7", "42");
    }

    #[test]
    fn tab_completes_names_members_and_commands() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.enter("garden := { pond := { frogs := 20 }, title := \"ab\" }, 1 + 1", "2");
        terminal.enter("1 + gard\t.po\t.fr\t", "21");
        terminal.enter("garden.ti\t.upp\t()", "\"AB\"");
        terminal.enter("sqr\t(16)", "4.0");
        terminal.keys(":he\t\r", ":load FILE");
    }

    #[test]
    fn history_outlasts_the_session() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.enter("6 * 7", "42");
        terminal.leave();
        assert!(fs::read_to_string(state.path().join("yalo/history")).unwrap().contains("6 * 7\n"));
        Terminal::open(&state).enter("\x1b[A", "42");
    }

    #[test]
    fn history_that_cannot_be_saved_is_a_warning() {
        let state = TempDir::new().unwrap();
        fs::write(state.path().join("yalo"), "a file where the folder should be").unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("6 * 7\r", "history is not kept");
        terminal.keys("", "42\r\n");
    }

    #[test]
    fn input_shows_its_prompt_and_an_unfinished_line_stays() {
        let state = TempDir::new().unwrap();
        let mut terminal = Terminal::open(&state);
        terminal.keys("print(input(\"who\" + \"? \").upper())\r", "who? ");
        terminal.enter("ada", "ADA");
    }

    #[test]
    fn a_script_prints_by_lines_and_fails_in_colour() {
        let state = TempDir::new().unwrap();
        Terminal::run(&state, &["-e", "println(6 * 7), while true, end"]).keys("", "42\r\n");
        Terminal::run(&state, &["-e", "throw \"no\""]).keys("", "\x1b[");
    }
}
