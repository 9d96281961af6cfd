//! Rendered diagnostics, and suggestions.

use insta::assert_snapshot;
use rstest::rstest;

use super::only_error;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::suggest::{closest, foreign_name_hint};

fn place_of(source: &std::rc::Rc<Source>, text: &str) -> Place {
    let start = source.text.find(text).unwrap() as u32;
    Place::new(source, Span { start, end: start + text.len() as u32 })
}

#[test]
fn a_full_report_is_headed_by_its_primary_place() {
    let main = Source::new("main.yalo", None, "first\n2\n3\n4\nfifth\n6\nx := {\n}\n");
    let library = Source::new("lib.yalo", None, "\n\tother := 1");
    let mut error = Diagnostic::error("type-mismatch", "it does not fit")
        .at(place_of(&main, "{\n}"))
        .marked("here")
        .related(place_of(&library, "other"), "in a library")
        .related(place_of(&main, "first"), "far above")
        .related(place_of(&main, "fifth"), "near")
        .note("why")
        .help("how");
    error.trace = ["in f, called at main.yalo:9:1".into()].into();
    assert_snapshot!(error, @"
    error[type-mismatch]: it does not fit
     --> main.yalo:7:6
      |
    1 | first
      | ----- far above
    ...
    5 | fifth
      | ----- near
    6 | 6
    7 | x := {
      |      ^ here
      |
     ::: lib.yalo:2:2
      |
    2 |     other := 1
      |     ----- in a library
      |
      = note: why
      = help: how
      in f, called at main.yalo:9:1
    ");
}

#[test]
fn a_huge_line_is_cut_and_keeps_its_column() {
    let text = format!("x := [{} % {}]", "é, ".repeat(50_000), "é, ".repeat(50_000));
    assert_snapshot!(only_error(&text), @"
    error[syntax]: Yalo has no `%`
     --> test.yalo:1:150008
      |
    1 | ...é, é, é, é, é, é, é, é, é, é,  % é, é, é, é, é, é, é, é, é, é, é, é, é, é, é...
      |                                   ^
      |
      = help: write `mod`
    ");
}

#[test]
fn the_end_of_the_text_can_be_marked() {
    assert_snapshot!(only_error("x := 1 +\n\n"), @"
    error[syntax]: expected a value, found the end of the text
     --> test.yalo:1:9
      |
    1 | x := 1 +
      |         ^
    ");
}

#[test]
fn a_warning_needs_no_place() {
    let mut warning = Diagnostic::error("shadow", "look out");
    warning.is_warning = true;
    assert_eq!(warning.render(false), "warning[shadow]: look out");
}

#[test]
fn colour_is_only_there_when_asked_for() {
    let error = only_error("a % b");
    assert!(!error.render(false).contains('\x1b'));
    assert!(error.render(true).contains('\x1b') && error.render(true).contains("test.yalo:1:3\n"));
}

#[rstest]
#[case("totl", Some("total"))]
#[case("pritnln", Some("println"))]
#[case("toString", Some("to_string"))]
#[case("X", Some("x"))]
#[case("y", None)]
#[case("total", None)]
#[case("banana", None)]
fn suggests_a_near_name(#[case] name: &str, #[case] expected: Option<&str>) {
    assert_eq!(closest(name, ["x", "print", "println", "total", "to_string"]), expected);
}

#[rstest]
#[case("this", Some("`self`"))]
#[case("null", Some("`nothing`"))]
#[case("True", Some("`true`"))]
#[case("len", Some("x.len()"))]
#[case("xrange", Some("[1, 10]"))]
#[case("elif", Some("`elseif`"))]
#[case("R_error_code", Some("registers"))]
#[case("total", None)]
fn knows_other_languages_names(#[case] name: &str, #[case] words: Option<&str>) {
    let hint = foreign_name_hint(name);
    assert_eq!(hint.is_some(), words.is_some());
    assert!(hint.unwrap_or_default().contains(words.unwrap_or_default()));
}
