//! The line that a warning says to write instead, where one kind has several.

use rstest::rstest;

use crate::harness::yalo;

#[rstest]
#[case("n := 3\nif n == 1\nprint(1)\nelse n == 2\nprint(2)\nend", "write `elseif n == 2`")]
#[case("n := 3\nif n == 1\nprint(1)\nelse\nn == 2\nprint(2)\nend", "write `n = 2`")]
#[case("n := 3\n--n\nprint(n)", "write `n -= 1`")]
#[case("Late :: Error : {}\ntry\nprint(1)\ncatch Late\nend", "write `catch e :: Late`")]
#[case("Bag :: { remove :: fn(x) {}, drop :: fn(x) { remove(x) } }", "write `self.remove(x)`")]
fn it_fits_the_slip(#[case] program: &str, #[case] advice: &str) {
    let report = yalo(&["-e", program]).err;
    assert!(report.contains(advice), "{report}");
}
