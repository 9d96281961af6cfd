//! The form of the report, whatever it finds.

use rstest::rstest;
use serde_json::json;

use super::{entries, findings, findings_in};
use crate::harness::Folder;

#[rstest]
#[case::syntax("x := )\ny := 1 +* 2\nprintln(x, y, zed)", &["1 syntax", "2 syntax", "3 undefined-name"])]
#[case::refusals("let a = 1, let a = 2\nlet b = 1\nlet b = 2", &["1 duplicate-definition", "3 duplicate-definition"])]
#[case::each_use("println(nope)\nprintln(nope)", &["1 undefined-name", "2 undefined-name"])]
#[case::inherited_once("A :: {}\nB :: A : { refine x = 1 }\nC :: B : {}\nD :: C : {}", &["2 nothing-to-override"])]
#[case::computed_path("use script(\"a\" + \".yalo\")\nprintln(anything)", &[])]
#[case::endless("A :: { let next = (A : {}).next }\nB :: A.next : B\nlet c = d, let d = c\nE :: c : {}", &["2 undefined-name"])]
fn reports_each_mistake_once(#[case] program: &str, #[case] expected: &[&str]) {
    assert_eq!(findings_in(program), expected);
}

#[test]
fn runs_nothing() {
    Folder::with_main("println(1)\nexit(3)").yalo(&["check", "main.yalo"]).prints("");
}

#[test]
fn json_has_the_documented_fields() {
    let folder = Folder::with(&[("main.yalo", "größe := 1, println(gröse)")]);
    let expected = json!({
        "severity": "error", "kind": "undefined-name", "message": "`gröse` is not defined",
        "file": "main.yalo", "line": 1, "column": 21, "end_line": 1, "end_column": 26,
        "related": [], "notes": [], "help": "did you mean `größe`?",
    });
    assert_eq!(entries(&folder, &["main.yalo"]), [expected]);
}

#[test]
fn bad_files_are_reported() {
    let folder = Folder::with_bytes(&[("binary.yalo", b"x := \"\xff\"")]);
    assert_eq!(findings(&folder, &["binary.yalo"]), ["binary.yalo:1 syntax"]);
    folder.yalo(&["check", "missing.yalo"]).exits(2);
}

#[test]
fn check_words_each_hint_for_its_own_place() {
    let program = "a := [1], b := [2], c := {}\nprintln(len(a))\nprintln(len(b))\nc.push(1)\n";
    let run = Folder::with_main(program).yalo(&["check", "main.yalo"]);
    let shown = run.exits(1).out.clone() + &run.err;
    assert!(["`a.len()`", "`b.len()`", "`c := []`"].iter().all(|code| shown.contains(code)), "{shown}");
}
