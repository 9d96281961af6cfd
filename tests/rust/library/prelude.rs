//! The parts of the prelude and of the `test` module that need standard input, arguments or an exit status.

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use rstest::rstest;

fn run(program: &str, arguments: &[&str], input: &[u8]) -> Assert {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.yalo"), program).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_yalo"));
    command.current_dir(&folder).arg("main.yalo").args(arguments).write_stdin(input).assert()
}

#[rstest]
#[case::plain(b"a\nb\n")]
#[case::no_final_line_end(b"a\nb")]
#[case::saved_on_windows(b"\xef\xbb\xbfa\r\nb\r\n")]
fn input_gives_lines_and_then_nothing(#[case] input: &[u8]) {
    run("println([input(\"> \"), input(), input()])", &[], input).success().stdout("> [\"a\", \"b\", nothing]\n");
}

#[test]
fn input_that_is_not_utf8_is_an_error() {
    run("println(trap(input()).kind, input())", &[], b"caf\xe9\n!\n").success().stdout("bad-format!\n");
}

#[test]
fn exit_sets_the_status_and_cannot_be_trapped() {
    run("print(\"bye\"), trap(exit(3)), print(\"never\")", &[], b"").code(3).stdout("bye");
}

#[rstest]
#[case("[].append(1)", "did you mean `push`?")]
#[case("\"a\".length()", "did you mean `len()`?")]
#[case("[].filtr(abs)", "did you mean `filter`?")]
#[case("[=>].contains(1)", "did you mean `has`?")]
fn a_wrong_method_name_gets_the_right_one(#[case] program: &str, #[case] help: &str) {
    let errors = String::from_utf8(run(program, &[], b"").code(1).get_output().stderr.clone()).unwrap();
    assert!(errors.contains(help), "{errors}");
}

const SUITE: &str = r#"import test
test.case("unequal", fn() { test.equal("1", 1) })
test.case("throws", fn() { throw "first\nok second" })
Files :: test.Suite : {
    tear_down :: fn() { throw "cannot tidy" }
    test_broken :: fn() { [].pop() }
    test_fine :: fn() { }
}
Files.run()
test.case("passes", fn() { })
"#;

#[test]
fn a_failed_case_prints_its_place_and_cause() {
    run(SUITE, &[], b"").success().stdout(
        r#"not ok unequal
  at main.yalo:2
  expected: 1
  actual: "1"
not ok throws
  at main.yalo:3
  error[error]: first
  ok second
not ok Files.test_broken
  at main.yalo:6
  error[index-out-of-range]: `pop` has nothing to take: the array is empty
not ok Files.test_fine
  at main.yalo:5
  error[error]: cannot tidy
ok passes
"#,
    );
}

#[test]
fn the_first_argument_filters_the_cases() {
    run(SUITE, &["pass"], b"").success().stdout("ok passes\n");
}
