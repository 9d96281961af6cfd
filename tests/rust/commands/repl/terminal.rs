//! The REPL, through a pseudo-terminal.

use std::fs;

use rexpect::session::{PtySession, spawn_command};

use crate::harness::Folder;

const PROMPT: &str = "yalo> ";

struct Terminal(PtySession);

impl Terminal {
    fn run(state: &Folder, words: &[&str]) -> Terminal {
        let mut command = state.command(words);
        command.env("TERM", "xterm").env("XDG_STATE_HOME", state.path());
        Terminal(spawn_command(command, Some(60_000)).unwrap())
    }

    fn open(state: &Folder) -> Terminal {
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
    let state = Folder::empty();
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
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.enter("kept := 6, kept * 2", "12");
    terminal.keys("println(kept * 100), while true, end\r", "600\r\n");
    terminal.keys("\x03", "interrupted");
    terminal.keys("", PROMPT);
    terminal.enter("kept * 7", "42");
}

#[test]
fn ctrl_c_stops_a_wait_for_input() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.keys("while true, trap(input(\"who\" + \"? \")), end\r", "who? ");
    terminal.keys("\x03", "interrupted");
    terminal.keys("", PROMPT);
    terminal.enter("6 * 7", "42");
}

#[test]
fn pasted_lines_reach_entries_and_input_in_order() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    let counting = "n += 1\r".repeat(1000);
    terminal.keys("n := 0\rrow := input(\"row? \")\ra\tb\r[row,\rn]\r", "[\"a\\tb\", 0]\r\n");
    terminal.enter(&format!("{counting}n * 7"), "7000");
}

#[test]
fn a_paste_that_input_leaves_is_the_next_entry() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.keys("name := input(\"who\" + \"? \")\r", "who? ");
    terminal.keys("", "\x1b[?2004h");
    terminal.enter("\x1b[200~ada\rname.upper()\x1b[201~", "\"ADA\"");
}

#[test]
fn what_is_typed_while_an_entry_runs_is_kept() {
    let state = Folder::empty();
    let (mut terminal, gate) = (Terminal::open(&state), state.join("gate"));
    terminal.keys(&format!("import io, println(5 * 5), while not io.exists({gate:?}), end\r"), "25\r\n");
    terminal.0.send("x := 6\rx * 7\rx * 8\r\x04").and_then(|_| terminal.0.flush()).unwrap();
    fs::write(gate, "").unwrap();
    terminal.keys("", "42\r\n");
    terminal.keys("", "48\r\n");
    terminal.0.exp_eof().unwrap();
}

#[test]
fn ctrl_c_drops_the_rest_of_a_paste() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.keys("n := 6\rprintln(n * 100), while true, end\rn = 0\r", "600\r\n");
    terminal.keys("\x03", "interrupted");
    terminal.keys("", PROMPT);
    terminal.enter("n * 7", "42");
}

#[test]
fn tab_completes_names_members_and_commands() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.enter("garden := { pond := { frogs := 20 }, title := \"ab\" }, 1 + 1", "2");
    terminal.enter("1 + gard\t.po\t.fr\t", "21");
    terminal.enter("garden.ti\t.upp\t()", "\"AB\"");
    terminal.enter("sqr\t(16)", "4.0");
    terminal.keys(":he\t\r", ":load FILE");
}

#[test]
fn history_outlasts_the_session() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.enter("6 * 7", "42");
    terminal.leave();
    assert!(state.read("yalo/history").contains("6 * 7\n"));
    Terminal::open(&state).enter("\x1b[A", "42");
}

#[test]
fn history_that_cannot_be_saved_is_a_warning() {
    let state = Folder::empty();
    state.write("yalo", "a file where the folder should be");
    let mut terminal = Terminal::open(&state);
    terminal.keys("6 * 7\r", "history is not kept");
    terminal.keys("", "42\r\n");
}

#[test]
fn input_shows_its_prompt_and_an_unfinished_line_stays() {
    let state = Folder::empty();
    let mut terminal = Terminal::open(&state);
    terminal.keys("print(input(\"who\" + \"? \").upper())\r", "who? ");
    terminal.enter("ada", "ADA");
}

#[test]
fn a_script_prints_by_lines_and_fails_in_colour() {
    let state = Folder::empty();
    Terminal::run(&state, &["-e", "println(6 * 7), while true, end"]).keys("", "42\r\n");
    Terminal::run(&state, &["-e", "throw \"no\""]).keys("", "\x1b[");
}
