//! What `yalo check` finds in names, definitions and lineages.

use rstest::rstest;

use super::{entries, findings, findings_in};
use crate::harness::Folder;

#[rstest]
#[case::misspelt("total := 1\nprintln(totl)", "2 undefined-name")]
#[case::before_its_definition("println(x)\nx := 1", "1 undefined-name")]
#[case::after_its_block("if true\n y := 1\nend\nprintln(y)", "4 undefined-name")]
#[case::local_of_another("f :: fn() { y := 1 }\ng :: fn() => y\ng()", "2 undefined-name")]
#[case::member_of_another("A :: { x := 1 }\nprintln(x)", "2 undefined-name")]
#[case::two_lets("let a = 1\nlet a = 2", "2 duplicate-definition")]
#[case::missing_script("import nowhere", "1 import")]
#[case::primitive_retyped("x :: int\nx = 2\nx :: string", "3 type-mismatch")]
#[case::value_retyped("x := 1\nx :: string", "2 type-mismatch")]
#[case::other_braces("a :: { x := 1 }\na :: { x := 1 }", "2 type-mismatch")]
#[case::shorter("A :: {}\na :: A\na :: a : {}\na :: A", "4 type-mismatch")]
#[case::after_remove("a :: {}\nremove a\na :: {}\na :: {}", "4 type-mismatch")]
#[case::local("A :: {}, B :: {}\nf :: fn() {\n a :: A\n a :: B\n}\nf()", "4 type-mismatch")]
#[case::from_outside("o :: { x :: int }\no.x :: string", "2 type-mismatch")]
#[case::function_twice("f :: fn() => 1\nf :: fn() => 2", "2 type-mismatch")]
#[case::refine_nothing("A :: {}\nB :: A : {\n refine x = 1\n}", "3 nothing-to-override")]
#[case::refine_var("A :: { x :: number }\nB :: A : {\n refine x :: int\n}", "3 incompatible-redefinition")]
#[case::refine_wider("A :: { const x :: int }\nB :: A : { refine x :: int? }", "2 incompatible-redefinition")]
#[case::narrowed_parameter(
    "type day = int where it > 0\nA :: { m :: fn(d :: int) => d }\nB :: A : {\n m :: fn(d :: day) => d\n}",
    "4 incompatible-redefinition"
)]
#[case::widened_result(
    "P :: {}, Q :: P : {}\nA :: { m :: fn() -> Q => Q }\nB :: A : { m :: fn() -> P => P }",
    "3 incompatible-redefinition"
)]
#[case::prelude_parent("E :: Error : { to_string :: fn(more) => more }", "1 incompatible-redefinition")]
#[case::slot_types("A :: { x :: int }, B :: { x :: string }\nC :: A with B", "2 slot-conflict")]
#[case::slot_kinds("A :: { x := 1 }, B :: { x :: fn() => 1 }\nc := new (A with B)", "2 slot-conflict")]
#[case::nested("N :: { A :: { x :: int }, B :: { x :: bool } }\nC :: N.A with N.B", "2 slot-conflict")]
#[case::inherited_name("N :: { A :: { x :: int } }\nM :: N : {\n C :: A with { x :: bool }\n}", "3 slot-conflict")]
#[case::in_function("A :: { x :: int }\nf :: fn() => A with { x :: bool }\ntrap(println(1))\nf()", "2 slot-conflict")]
#[case::closed("C :: { oneof(R, G) }\nR :: C : {}\nB :: C : {}", "3 closed-type")]
#[case::two_cases("C :: { oneof(R, G) }\nR :: C : {}, G :: C : {}\nY :: R with G", "3 closed-type")]
#[case::requirement("M :: { require(size) }\nA :: {}\nB :: A overlay M", "3 missing-requirement")]
#[case::mixin_member("M :: { require(size), x := 1 }\nprintln(M.x)", "2 missing-requirement")]
#[case::new_mixin("M :: { require(size) }\nm := new M", "2 missing-requirement")]
#[case::included("A :: { x := 1 }\nB :: {\n include A\n x := 2\n}", "4 duplicate-definition")]
#[case::customized("box :: { width := 1 }\nb := box(widht = 2)", "2 no-such-member")]
fn finds_the_error_that_a_run_ends_with(#[case] program: &str, #[case] expected: &str) {
    assert_eq!(findings_in(program), [expected]);
    let kind = expected.split_once(' ').unwrap().1;
    Folder::with_main(program).yalo(&["run", "main.yalo"]).fails(1, &format!("error[{kind}]"));
}

const CLASH: &str = "A :: { x :: int }, B :: { x :: string }, Fine :: { x :: int }\n";

#[rstest]
#[case::trapped("trap(C :: A with B)")]
#[case::tried("try\n c := A with B\ncatch\nend")]
#[case::called_in_trap("f :: fn() => A with B\ng :: fn() => f()\ntrap(g())")]
#[case::passed_to_a_trap("attempt :: fn(f) => trap(f())\nattempt(fn() => A with B)")]
#[case::never_built("println(A is (A with B))")]
#[case::reassigned("C := B\nC = Fine\nD :: A with C")]
#[case::parameter("f :: fn(B) => A with B\nf(Fine)")]
#[case::written_back("set :: { ; args[1] = Fine }\nC := B\nset(C)\nD :: A with C")]
#[case::specialized_by_alias("P :: {}\nq := P\nq :: P : { y := 1 }\nR :: P : { refine y = 2 }")]
#[case::specialized_after_alias("P :: {}\nq := P\nP :: P : { y := 1 }\nR :: q : { refine y = 2 }")]
#[case::branches("if true\n y :: int\nelse\n y :: string\nend")]
#[case::removed("y :: int\nremove y\ny :: string")]
#[case::replaced_type("N :: { let T = B }\nM :: N overlay { let T = Fine }\nC :: A with M.T")]
#[case::hidden_by_inherited("N :: { B :: Fine }\nM :: N : { C :: A with B }")]
#[case::unknown_parent("f :: fn(Base) => Base : { C :: A with B }\nf({ B :: Fine })")]
#[case::later_layer("P :: { m :: fn() => n() }\nQ :: P : { n :: fn() => 1 }\nQ.m()")]
#[case::added_member("P :: { m :: fn() => extra }\nP.extra := 1\nP.m()")]
#[case::function_as_layer("f :: A : fn() => x\nf()")]
#[case::assigned_not_shadowed("C :: A : { x = 2 }")]
#[case::shadowed_on_purpose("C :: A : { x :: any = 2 }\nP :: { x := 1 }\nQ :: A : P")]
#[case::fresh_in_loop("for i in [1, 2]\n a := new A\n n :: int\nend\nf :: fn() { for i in [1, 2], a :: A, end }")]
#[case::ordered_variants("variant m :: fn(a :: number) => 1\nvariant m :: fn(a :: int) => 2")]
#[case::settled_variants(
    "variant m :: fn(a :: int, b) => 1\nvariant m :: fn(a, b :: int) => 2\nvariant m :: fn(a :: int, b :: int) => 3"
)]
#[case::unrelated_variants("variant m :: fn(a :: A) => 1\nvariant m :: fn(a :: Fine) => 2")]
fn says_nothing_of_a_program_that_runs(#[case] program: &str) {
    let program = format!("{CLASH}{program}");
    assert_eq!(findings_in(&program), [""; 0]);
    Folder::with_main(&program).yalo(&["run", "main.yalo"]).succeeds();
}

#[rstest]
#[case("A :: { x := 1 }\nB :: A : {\n x := 2\n}\nC :: B : {}", "3 shadowed-field")]
#[case("Point :: { x := 0 }\nfor i in [1, 3]\n p :: Point\nend", "3 reused-object")]
#[case("variant m :: fn(a :: int, b) => 1\nvariant m :: fn(a, b :: int) => 2", "2 ambiguous-variant")]
#[case("variant m :: fn(a :: int or bool) => 1\nvariant m :: fn(a :: int?) => 2", "2 ambiguous-variant")]
#[case(
    "A :: {}, B :: {}, C :: A with B\nvariant m :: fn(a :: A) => 1\nvariant m :: fn(b :: B) => 2",
    "3 ambiguous-variant"
)]
fn warns_and_succeeds(#[case] program: &str, #[case] expected: &str) {
    assert_eq!(findings_in(program), [expected]);
    let run = Folder::with_main(program).yalo(&["check", "main.yalo"]);
    assert!(run.succeeds().err.starts_with("warning["), "{run:#?}");
}

#[test]
fn reads_lineages_from_imports() {
    let main = "import shapes\nuse shapes\nA :: shapes.Box with { w :: bool }\nB :: Box : { refine h = 1 }\n\
                c := script(\"shapes.yalo\")(sise = 2)\nimport broken";
    let shapes = "size := 1\nBox :: { w :: int }";
    let folder = Folder::with(&[("main.yalo", main), ("shapes.yalo", shapes), ("broken.yalo", "x := )")]);
    let expected = [
        "main.yalo:3 slot-conflict",
        "main.yalo:4 nothing-to-override",
        "main.yalo:5 no-such-member",
        "broken.yalo:1 syntax",
    ];
    assert_eq!(findings(&folder, &["main.yalo"]), expected);
    assert_eq!(findings(&folder, &["main.yalo", "broken.yalo"]), expected);
}

#[test]
fn shows_a_cycle_of_imports() {
    let folder = Folder::with(&[("a.yalo", "import b"), ("b.yalo", "import a")]);
    let found = entries(&folder, &["a.yalo"]);
    assert_eq!(found[0]["message"], "scripts import each other in a cycle: a.yalo -> b.yalo -> a.yalo");
}

#[test]
fn a_file_written_as_a_layer_is_judged_where_it_is_joined() {
    let main = "A :: { x := 1, y := 2 } overlay script(\"part.yalo\")";
    let folder = Folder::with(&[("main.yalo", main), ("part.yalo", "override x := y")]);
    assert_eq!(findings(&folder, &["."]), [""; 0]);
    assert!(findings(&folder, &["part.yalo"]).contains(&"part.yalo:1 nothing-to-override".to_owned()));
}

#[test]
fn follows_the_chosen_model() {
    let folder = Folder::with(&[("main.yalo", "A :: { x :: int }\nB :: A : { x :: string }")]);
    let under = |model| findings(&folder, &["--semantics", model, "main.yalo"]);
    assert_eq!(under("yalo"), [""; 0]);
    assert_eq!(under("yazoo"), ["main.yalo:2 type-mismatch"]);
    assert_eq!(under("odl"), ["main.yalo:2 slot-conflict"]);
}
