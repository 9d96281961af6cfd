//! Files that run cases of the `test` module, or print results of their own.

use rstest::rstest;

use super::test_file;
use crate::harness::Folder;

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
#[case::never_called_after_use("use test\nmore :: fn() { case(\"later\", fn() { }) }", "a.yalo: later")]
#[case::never_resumed(&format!("more :: fn() {{ yield(1), {LATER} }}\n(new Fiber(more)).resume()"), "never reached")]
#[case::no_cases("S :: test.Suite : { testSum :: fn() { } }\nS.run()", "has no cases")]
#[case::stored_function("S :: test.Suite : { test_a := fn() { test.fail(\"no\") } }\nS.run()", "S.test_a")]
#[case::lazy_function("S :: test.Suite : { let test_b = fn() { test.fail(\"no\") } }\nS.run()", "S.test_b")]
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

#[cfg(unix)]
#[test]
fn a_case_that_runs_out_of_time_shows_where_it_was() {
    let suite = "import test\ntest.case(\"spin\", fn() {\nprint(\"so far\"), while true, end\n})";
    let run = Folder::with(&[("a.yalo", suite)]).yalo(&["test", "a.yalo", "--timeout", "2"]);
    run.reports(1, &["a.yalo: spin", "stopped after 2 s", "so far", "a.yalo:3:"], "0 passed, 1 failed");
}
