//! `yalo explain`.

use rstest::rstest;

use crate::harness::{Folder, Run, assert_fits, assert_says, installed};

const FAMILY: &str = r#"Named :: {
    const id :: int = 1 where it > 0
    name := "anon"
    secret := 3
    let shout = name.upper()
    invariant id < 100
    greet :: fn(who :: string = "you" where it /= "") -> string ensure it /= "" => "hi"
    area :: fn()
}
Left :: Named : {
    size :: int = 1, name := "left"
    hit :: fn(x :: int) => 1
    greet :: fn(whom where it == "") ensure it.len() < 9 => "ho"
}
Right :: Named : { size :: int = 2, hit :: fn(x :: string) => 2, refine id = 7, remove secret, local k := 2 }
Both :: Left with Right overlay { size := 9 }
Both.extra := true
shelf :: { item :: Left }
count := 3
"#;

#[rstest]
#[case::layers("1 Named line 1 invariant id < 100 2 : Left line 10 3 with Right line 15")]
#[case::pair_of_layers("joined to Named by `:`; removes secret 4 overlay Both line 16")]
#[case::refined("id = 7 (slot 1, const, type int, where it > 0)")]
#[case::shadowed("name = \"anon\" (slot 2, shadowed by Left's)")]
#[case::removed("secret (slot 3, removed by Right)")]
#[case::lazy("shout (slot 4, let, not computed yet)")]
#[case::merged("Right line 15 size :: int = 2 merges with Left's")]
#[case::replaced("Both line 16 size := 9 replaces Right's")]
#[case::local("k = 2 (slot 7, local to Right)")]
#[case::added("extra = true (slot 8, added to this object)")]
#[case::overridden("overrides Named's under the inherited contract")]
#[case::inherited_heading("fn(whom :: string = \"you\") -> string runs Left's body")]
#[case::renamed("`whom` also answers to the name `who`")]
#[case::preconditions("`whom` needs `it == \"\"` (Left) or `it /= \"\"` (Named)")]
#[case::postconditions("ensures `it /= \"\"` (Named) ensures `it.len() < 9` (Left)")]
#[case::variants("=> fn(x :: int) runs Left's body => fn(x :: string) runs Right's body")]
#[case::abstract_method("=> fn() is abstract")]
fn an_object_is_taken_apart(#[case] phrase: &str) {
    let report = Folder::with_main(FAMILY).yalo_line("explain main.yalo Both").output();
    assert_says(&report, phrase);
    assert_fits(&report);
}

#[test]
fn the_model_changes_the_answer() {
    let report = Folder::with_main(FAMILY).yalo_line("explain main.yalo shelf.item --semantics shared-fields").output();
    assert_says(&report, "shelf.item is Named : Left, under shared-fields");
    assert_says(&report, "name = \"left\" (slot 2)");
    assert!(!report.contains("ensures `it /= \"\"`"), "an unchecked override inherits no contract:\n{report}");
}

#[rstest]
#[case("Left Both", "Left may be specialized to Both. - Both may not be specialized to Left")]
#[case("Left Right", "part at layer 2: Left has `: Left` (line 10), and Right has `: Right` (line 15)")]
#[case("Right Both", "`Both is Right` is true, through an operand of `with`")]
#[case("Right Both", "Right may not be specialized to Both")]
#[case("Left shelf.item", "They have the same layers.")]
#[case("Left shelf", "They share no first layer")]
fn two_names_are_related(#[case] names: &str, #[case] phrase: &str) {
    assert_says(&Folder::with_main(FAMILY).yalo_line(&format!("explain main.yalo {names}")).output(), phrase);
}

#[rstest]
#[case::built_before("A.x = 5\nthrow \"no\"", "A", "x = 5")]
#[case::says_where("throw \"no\"", "A", "The program stopped at line 2 (error: no)")]
#[case::endless("while true, end", "A --max-steps 9000", "x = 1")]
#[case::exited("exit(3)", "A", "x = 1")]
#[case::constructor_failed("B :: A : { x := 2, throw \"no\" }", "B", "x (slot 1, shadowed by B's)")]
#[case::removed_in_a_failure("B :: A : { remove x, x := 2, throw \"no\" }", "B", "x (slot 1, removed by B)")]
#[case::refused_override("B :: A : { m :: fn() => 2 }", "B", "m :: fn() => 2 is refused (incompatible-redefinition)")]
#[case::refused_without_braces("M :: { m := 1 }\nB :: A with M", "B", "B is A with M, under yalo It is refused")]
#[case::refusal_caught("trap(B :: A : { m :: fn() => 2 })", "B", "It is refused, with incompatible-redefinition")]
#[case::mixin("M :: { require(x) }", "M", "a mixin that requires x")]
#[case::borrowed("B :: opens A : { local x }", "B", "x = 1 (slot 1, hidden by `local`)")]
#[case::customized("let b = A(x = 4)", "b", "2 overlay {} line 2 a customization")]
#[case::function("f :: { calls := 0; calls += 1 }\nf()", "f", "calls = 1")]
fn unusual_objects_and_failed_runs_are_explained(#[case] rest: &str, #[case] words: &str, #[case] phrase: &str) {
    let program = Folder::with_main(&format!("A :: {{ x := 1, m :: fn(n) => 1 }}\n{rest}"));
    assert_says(&program.yalo_line(&format!("explain main.yalo {words}")).output(), phrase);
}

#[rstest]
#[case("Bth", "did you mean `Both`?")]
#[case("count", "`count` is the int 3, which has no layers")]
#[case("shelf.itme", "error[no-such-member]")]
#[case("Late", "the program stopped here, before it built `Late`")]
fn a_name_that_is_no_object_is_refused(#[case] name: &str, #[case] phrase: &str) {
    let run = Folder::with_main(&format!("{FAMILY}throw \"no\"\nLate :: {{ }}"))
        .yalo_line(&format!("explain main.yalo {name}"));
    assert_eq!(run.status, 1);
    assert_says(&run.err, phrase);
}

#[test]
fn the_repl_explains_its_workspace() {
    let session = "A :: { x := 1 }\nB :: A : { x := 2 }\n:explain B\n:explain A B\nprintln(B.x + 40)\n";
    let output = Folder::empty().feed(&["repl"], session).out;
    for phrase in ["x = 1 (slot 1, shadowed by B's)", "A may be specialized to B.", "42"] {
        assert_says(&output, phrase);
    }
}

#[test]
fn graphviz_draws_the_programs_text_as_text() {
    let folder = Folder::with_main(r#"A :: { x := "\"]; made [label=\\N &lt;" }, B :: A : { x := 2 }"#);
    let graph = folder.yalo_line("explain main.yalo B --dot").output();
    assert_says(&graph, "layer_0_1 -> member_0_1 [label=\"shadows\"");
    let Some(dot) = installed(&["dot"], "-V") else { return };
    let drawn = Run::of(folder.program(dot, &["-Tjson"]), graph);
    let drawn: serde_json::Value = serde_json::from_str(&drawn.err_is("").out).unwrap();
    let nodes: Vec<_> =
        drawn["objects"].as_array().unwrap().iter().filter(|object| object["pos"].is_string()).collect();
    assert_eq!(nodes.len(), 4);
    let mut texts =
        nodes.iter().flat_map(|node| node["_ldraw_"].as_array().unwrap()).filter_map(|step| step["text"].as_str());
    assert!(texts.any(|text| text == r#"x = "\"]; made [label=\\N &lt;""#), "{nodes:#?}");
}
