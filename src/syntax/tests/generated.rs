//! Generated programs, whole and damaged.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::errors;
use crate::syntax::source::Source;
use crate::syntax::{RESERVED, is_incomplete};

pub fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// In a form, `§` is an expression, `·` is optional space, and `¬` is space that may break the line.
const EXPRESSIONS: &[&str] = &[
    "§·+¬§",
    "§·- ¬§",
    "§·^¬§",
    "- §",
    "§ and ¬§",
    "(¬§·<¬§¬)",
    "§ : ¬§",
    "f(¬§¬,¬b·=¬§¬)",
    "[¬§¬=>¬§¬]",
    "a[¬§¬]",
    "(§)¬.·end",
    "(§)·?",
    "new T(§·...)",
    "\"a\\(·(§)·)b\"",
    "\"\"\"a\n\\(¬§¬)b\"\"\"",
    "(fn·(¬a¬)·=>¬§)",
    "fn()¬when (§)¬{¬return §¬}",
    "{¬x·:=¬§¬;¬§¬}",
    "{·§·}",
    "trap(¬if (§)\n§\nelse¬§\nend¬)",
    "§ &\n* §",
];
const STATEMENTS: &[&str] =
    &["x·:=¬§", "x·::¬§ where¬ §", "{·a,¬b·}·=¬§", "for i in [§,¬§] step §\nend for", "do¬ §\nuntil §"];

fn filled(forms: &'static [&str], operand: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    (select(forms), proptest::collection::vec(operand, 3)).prop_map(|(form, operands)| {
        operands.iter().fold(form.to_owned(), |text, operand| text.replacen('§', operand, 1))
    })
}

/// A valid program with untidy spacing.
pub fn program() -> impl Strategy<Value = String> {
    let atom = select(&["a", "1", "2.5", "\"s\"", "self", "3_d"][..]).prop_map(str::to_owned);
    let expression = atom.prop_recursive(4, 24, 2, |inner| filled(EXPRESSIONS, inner));
    let statements = proptest::collection::vec(filled(STATEMENTS, expression), 1..4);
    (statements, proptest::collection::vec(any::<Index>(), 31)).prop_map(|(statements, choices)| {
        let mut choices = choices.iter().cycle();
        let mut pick = |options: &[&'static str]| *choices.next().unwrap().get(options);
        let mut text = String::new();
        for character in statements.join("\n").chars() {
            match character {
                '·' => text.push_str(pick(&["", " ", "\t "])),
                '¬' => text.push_str(pick(&[" ", "  ", "\n", " | note\n  ", " |* note *| ", "\n\n| note\n"])),
                _ => text.push(character),
            }
        }
        text
    })
}

fn fragment() -> impl Strategy<Value = String> {
    let signs = &[
        "(", ")", "[", "]", "{", "}", "\"", "\"\"\"", "\\(", "\\", "\n", ",", ";", "::", ":=", "=", ".", "&", "|*",
        "'", "é",
    ];
    prop_oneof![
        select(&signs[..]).prop_map(str::to_owned),
        select(RESERVED).prop_map(|word| format!(" {word} ")),
        ".{0,2}"
    ]
}

fn assert_reports_are_sound(text: &str) {
    let errors = errors(text);
    assert!(!is_incomplete(text) || !errors.is_empty());
    for error in errors {
        let place = error.place.as_ref().unwrap();
        assert!(place.text().len() <= text.len());
        assert!(error.render(false).contains(&format!("--> {place}\n")), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn generated_programs_parse(text in program()) {
        prop_assert_eq!(errors(&text).first().map(ToString::to_string), None);
    }

    #[test]
    fn damaged_programs_get_sound_reports(mut text in program(), edits in proptest::collection::vec((any::<Index>(), 0..6usize, fragment()), 1..4)) {
        for (at, length, fragment) in edits {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            text.replace_range(start..text.floor_char_boundary(start + length), &fragment);
        }
        assert_reports_are_sound(&text);
    }

    #[test]
    fn jumbles_get_sound_reports(fragments in proptest::collection::vec(fragment(), 0..30)) {
        assert_reports_are_sound(&fragments.concat());
    }

    #[test]
    fn any_bytes_are_read_or_refused_with_a_place(bytes in proptest::collection::vec(prop_oneof![Just(0), Just(b'a'), any::<u8>()], 0..20)) {
        match Source::decode("test.yalo", None, &bytes) {
            Ok(source) => assert_reports_are_sound(&source.text),
            Err(error) => prop_assert!(error.render(false).contains("--> test.yalo:")),
        }
    }
}
