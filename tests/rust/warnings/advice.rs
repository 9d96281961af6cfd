//! The line that a warning says to write instead, where one kind has several.

use rstest::rstest;

use crate::harness::{Folder, yalo};

#[rstest]
#[case("n := 3\nif n == 1\nprint(1)\nelse n == 2\nprint(2)\nend", "write `elseif n == 2`")]
#[case("n := 3\nif n == 1\nprint(1)\nelse\nn == 2\nprint(2)\nend", "write `n = 2`")]
#[case("n := 3\n--n\nprint(n)", "write `n -= 1`")]
#[case("Late :: Error : {}\ntry\nprint(1)\ncatch Late\nend", "write `catch e :: Late`")]
#[case("Bag :: { remove :: fn(x) {}, drop :: fn(x) { remove(x) } }", "write `self.remove(x)`")]
#[case("xs := []\nif not xs, print(1), end", "test `xs.is_empty()`, with no `not`")]
#[case("n := 2\nif not (n mod 2), print(1), end", "test `n mod 2 == 0`")]
#[case("P :: { x := 0, y := 0, init :: fn(x, y) { {x, y} := [x, y] } }", "write `{self.x, self.y} = [x, y]`")]
#[case("P :: { x := 0, y := 0, init :: fn(x, y) { {x, y} = [x, y] } }", "write `{self.x, self.y} = [x, y]`")]
#[case("R :: { rows := [], init :: fn(rows) { rows = self.rows } }", "write `self.rows = rows`")]
#[case("A :: { save :: fn() {} }\nB :: A : { save :: fn() { super.save } }", "write `super.save()`")]
#[case("P :: { name := 0, init :: fn(name) { self.name == name } }", "write `self.name = name`")]
#[case("x := 9\nif x == 1 or x == 2 or 3 or 4, print(1), end", "write `x == 2 or x == 3 or x == 4`")]
#[case("xs := [1]\nxs.len()\nprint(1)", "write `result := xs.len()`")]
#[case("xs := [1]\nxs.map(fn(x) => x * 2)\nprint(1)", "write `xs = xs.map(")]
#[case("use collections\na := new Set([1]), b := new Set([2])\nc := a | b", "write `a.union(b)`")]
#[case("x := 4\nk := (x shl 8) | 0xff", "write `x shl 8 bor 0xff`")]
#[case("x := 1,000\nprint(x)", "write `x := 1000`")]
#[case("row := [0]\ngrid := [row] * 2\ngrid[1][1] = 5", "=> copy(row))`")]
#[case("Bill :: {\ntotal := 100\n- 20\n}", "end it with the `-`")]
fn it_fits_the_slip(#[case] program: &str, #[case] advice: &str) {
    let report = yalo(&["-e", program]).err;
    assert!(report.contains(advice), "{report}");
}

#[test]
fn check_explains_a_range_of_strings_once() {
    let report = Folder::with_main("for s in [\"a\", \"b\"], println(s), end").yalo(&["check", "main.yalo"]).err;
    assert_eq!(report.matches("to loop over two elements, write `([a, b])`").count(), 1, "{report}");
}
