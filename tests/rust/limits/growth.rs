//! What is repeated without end takes no more memory, or steps, each time.

use std::collections::BTreeMap;

use rstest::rstest;
use yalo::Vm;

use super::{MEGABYTE, run_with};

#[rstest]
#[case::updating_a_record("s := { n := 0 }, for i in [1, 100_000], s = s(n = s.n + 1), end, print(s.n)", "100000")]
#[case::updating_in_turn(
    "s := { a := 0, b := 0 }, for i in [1, 50_000], s = s(a = s.b + 1), s = s(b = s.a + 1), end, print(s.b)",
    "100000"
)]
#[case::ever_new_names(
    r#"import reflect
    Note :: {}, sum := 0
    for i in [1, 60_000]
        note := new Note
        reflect.define(note, "never_again_\(i)", 1)
        sum += reflect.get(note, "never_again_\(i)")
    end
    print(sum)"#,
    "60000"
)]
fn memory_stays_the_same(#[case] text: &str, #[case] expected: &str) {
    let (output, ending) = run_with(|builder| builder.max_memory(2 * MEGABYTE), text);
    ending.unwrap();
    assert_eq!(output, expected);
}

#[test]
fn copying_many_lets_to_the_host_takes_steps_in_proportion() {
    let text = "Row :: { n := 0, let twice = 2 * n }, rows := [], for i in [1, 3000], rows.push(Row(n = i)), end, rows";
    let rows: Vec<BTreeMap<String, i64>> = Vm::builder().max_steps(3000 * 100).build().eval(text).unwrap();
    assert!(rows.len() == 3000 && rows.iter().all(|row| row["twice"] == 2 * row["n"]));
}

#[test]
fn a_let_that_the_host_does_not_need_may_fail() {
    #[derive(serde::Deserialize)]
    struct Report {
        rows: Vec<BTreeMap<String, f64>>,
    }
    let text = "Row :: { n := 1, let part = 1 / n }, all := [], for i in [1, 300], all.push(Row(n = i)), end
        { rows := all, ignored := [Row(n = 0)] }";
    assert_eq!(Vm::new().eval::<Report>(text).unwrap().rows[299]["part"], 1.0 / 300.0);
}
