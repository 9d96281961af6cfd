//! What the `test` module prints when its file is simply run.

use crate::harness::Folder;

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
    Folder::with_main(SUITE).yalo(&["main.yalo"]).succeeds().out_is(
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
    Folder::with_main(SUITE).yalo(&["main.yalo", "pass"]).succeeds().out_is("ok passes\n");
}
