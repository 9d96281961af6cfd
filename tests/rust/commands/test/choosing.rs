//! Which files and cases are run.

use rstest::rstest;

use crate::harness::{Folder, yalo};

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
