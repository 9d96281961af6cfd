//! `yalo run --trace`.

use crate::harness::{Folder, assert_says};

const CHAIN: &str = "\
A :: { m :: fn() => 1, n :: fn() => 0 }
B :: A : { }
C :: B : { m :: fn() => super.m() + 1 }
D :: C : { }
println(D.m(), D.n())
";

#[test]
fn constructors_sends_and_super_sends_go_to_standard_error() {
    let run = Folder::with_main(CHAIN).yalo_line("run --trace main.yalo");
    assert_eq!(run.out, "20\n");
    let lines: Vec<&str> = run.err.lines().filter(|line| !line.contains("main")).collect();
    assert_eq!(
        lines[lines.len() - 7..],
        [
            "trace: construct A, layer 1 of 4 in A : B : C : D  [line 4]",
            "trace: construct B, layer 2 of 4 in A : B : C : D  [line 4]",
            "trace: construct C, layer 3 of 4 in A : B : C : D  [line 4]",
            "trace: construct D, layer 4 of 4 in A : B : C : D  [line 4]",
            "trace: send m to D: passed D, found in C  [line 5]",
            "trace:   super.m from C on D: passed B, found in A  [line 3]",
            "trace: send n to D: passed D, C, B, found in A  [line 5]",
        ]
    );
}

#[test]
fn a_name_narrows_the_trace_to_one_member() {
    let trace = Folder::with_main(CHAIN).yalo_line("run --trace=n main.yalo").err;
    assert_says(&trace, "send n to D");
    assert!(trace.lines().all(|line| line.contains("send n ") || line.contains("construct A,")), "{trace}");
}

#[test]
fn every_pass_of_a_loop_is_traced() {
    let program = Folder::with_main("A :: { m :: fn() => 1 }\nfor i in [1, 50], A.m(), end");
    assert_eq!(program.yalo_line("run --trace=m main.yalo").err.matches("send m to A").count(), 50);
}

#[test]
fn the_trace_follows_the_model() {
    let run = Folder::with_main(CHAIN).yalo_line("run --trace=m --semantics dynamic-super --max-steps 200 main.yalo");
    assert_says(&run.err, "super.m from C on D: found in C");
}

#[test]
fn the_chosen_variant_is_named() {
    let program = Folder::with_main("A :: { m :: fn(x :: int) => 1 }\nB :: A : { m :: fn(x :: string) => 2 }\nB.m(1)");
    assert_says(
        &program.yalo_line("run --trace=m --semantics odl main.yalo").err,
        "chose the variant fn(x :: int) of A",
    );
}
