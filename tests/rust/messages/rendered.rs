//! Errors as a user sees them, one snapshot for each group. Review changes with `cargo insta review`.

use crate::harness::Folder;

/// What the command says about each program, which is given as its lines and has to fail.
fn reports(programs: &[(&str, &[&str])]) -> String {
    let report = |&(name, lines): &(&str, &[&str])| {
        let file = format!("{name}.yalo");
        let run = Folder::with(&[(&file, &(lines.join("\n") + "\n"))]).yalo(&["run", &file]);
        run.exits(1).out_is("").err.clone()
    };
    programs.iter().map(report).collect::<Vec<_>>().join("\n")
}

#[test]
fn lineage_errors_show_where_they_part() {
    let shown = reports(&[
        ("shorter_lineage", &[r#"Person :: { name := "" }"#, "Bob :: Person : { badge := 1 }", "Bob :: Person"]),
        (
            "lineages_that_part",
            &[
                "Animal :: { legs := 4 }",
                r#"Dog :: { sound := "woof" }"#,
                r#"Cat :: { sound := "mew" }"#,
                "rex :: Animal : Dog",
                "rex :: Animal : Cat",
            ],
        ),
        ("look_alike_braces", &["Joe :: { age :: int }", "Joe :: { age :: int }"]),
        (
            "another_operator",
            &["Base :: { x := 1 }", "Extra :: { y := 2 }", "item :: Base : Extra", "item :: Base overlay Extra"],
        ),
        (
            "argument_of_another_lineage",
            &[
                "Animal :: { legs := 4 }",
                "Dog :: Animal : { tricks := 1 }",
                "Cat :: Animal : { lives := 9 }",
                "walk :: fn(dog :: Dog) { }",
                "walk(Cat)",
            ],
        ),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn misspellings_get_suggestions() {
    let shown = reports(&[
        ("misspelt_name", &["total := 1", "println(totl)"]),
        ("misspelt_member", &[r#"car :: { colour := "red" }"#, "println(car.color)"]),
        ("misspelt_parameter", &["area :: fn(width, height) => width * height", "area(widht = 1, height = 2)"]),
        ("misspelt_override", &["Base :: { speed := 1 }", "Fast :: Base : { override sped := 2 }"]),
        ("misspelt_customization", &["Box :: { width := 1 }", "println(Box(widht = 2))"]),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn other_languages_habits_get_hints() {
    let shown = reports(&[
        ("this", &["Point :: { x := 0, get :: fn() => this.x }"]),
        ("alias", &["a := [1]", "b := [2]", "b =@ a"]),
        ("class", &["class Point { }"]),
        ("def", &["def area(width, height):"]),
        ("slashes", &["// a comment"]),
        ("ampersands", &["println(true && false)"]),
        ("percent", &["println(7 % 2)"]),
        ("null", &["next := null"]),
        ("semicolon", &["count := 1;"]),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn unclosed_code_points_at_its_opening() {
    let shown = reports(&[
        ("unclosed_brace", &["Point :: {", "    x := 0", "println(1)"]),
        ("unclosed_block", &["sign :: fn(n) {", "    if n < 0", "        return -1", "    return 1", "}"]),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn traces_keep_both_ends() {
    let shown = reports(&[
        ("short_trace", &["inner :: fn() => 1 div 0", "outer :: fn() => inner() + 1", "outer()"]),
        (
            "shortened_trace",
            &["dig :: fn(depth) {", r#"    if depth == 0, throw "rock", end"#, "    dig(depth - 1)", "}", "dig(100)"],
        ),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn class_mistakes_name_the_way_out() {
    let shown = reports(&[
        (
            "missing_super_init",
            &["Parent :: { init :: fn(size) { } }", "Child :: Parent : { init :: fn() { } }", "new Child"],
        ),
        ("abstract_method", &["Shape :: { area :: fn() }", "new Shape"]),
        (
            "data_to_the_right",
            &["Parent :: { show :: fn() => label }", r#"Child :: Parent : { label := "child" }"#, "Child.show()"],
        ),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn overlay_refusals_explain_themselves() {
    let shown = reports(&[
        (
            "replacement_of_another_type",
            &["Server :: { port :: int = 80 }", r#"Odd :: Server overlay { port := "http" }"#],
        ),
        (
            "missing_requirement",
            &["Taxed :: { require(price) }", r#"Gift :: { name := "vase" }"#, "Priced :: Gift overlay Taxed"],
        ),
        (
            "mixin_without_override",
            &[
                r#"Named :: { require(), name := "anonymous" }"#,
                r#"Gift :: { name := "vase" }"#,
                "Both :: Gift overlay Named",
            ],
        ),
        ("included_twice", &["Sized :: { width := 2 }", "Shelf :: { include Sized, width := 5 }"]),
        ("cyclic_let", &["let hen = egg", "let egg = hen", "println(hen)"]),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn refinement_refusals_explain_themselves() {
    let shown = reports(&[
        (
            "narrowed_variable",
            &["Vehicle :: { colour :: string? }", "Painted :: Vehicle : { refine colour :: string }"],
        ),
        (
            "widened_constant",
            &["Cycle :: { const wheels :: int = 2 }", "Odd :: Cycle : { refine wheels :: number = 2.5 }"],
        ),
        ("freed_constant", &["Cycle :: { const wheels := 2 }", "Odd :: Cycle : { refine var wheels }"]),
        (
            "narrowed_parameter",
            &["Oven :: { heat :: fn(degrees :: int) { } }", "Toaster :: Oven : { heat :: fn(degrees :: ubyte) { } }"],
        ),
        (
            "added_check",
            &["Oven :: { heat :: fn(degrees) { } }", "Toaster :: Oven : { heat :: fn(degrees where it < 200) { } }"],
        ),
        (
            "widened_result",
            &["Scale :: { read :: fn() -> int => 1 }", "Fine :: Scale : { read :: fn() -> number => 1.5 }"],
        ),
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn multiple_inheritance_refusals_explain_themselves() {
    let shown = reports(&[
        ("slot_conflict", &["Badge :: { id :: int }", "Passport :: { id :: string }", "Papers :: Badge with Passport"]),
        (
            "no_variant",
            &["variant fee :: fn(kilos :: number) => 1", "variant fee :: fn(urgent :: bool) => 2", r#"fee("piano")"#],
        ),
        (
            "new_reply",
            &[
                "Reader :: { variant read :: fn(text :: string) -> int => 1 }",
                r#"Odd :: Reader : { variant read :: fn(n :: int) -> string => "?" }"#,
            ],
        ),
        ("broken_invariant", &["Period :: { first := 1, last := 5, invariant first <= last }", "Period.last = 0"]),
        ("closed_type", &["Payment :: { oneof(Cash, Card) }", "Barter :: Payment : { goods := [] }"]),
        (
            "two_cases",
            &[
                "Payment :: { oneof(Cash, Card) }",
                "Cash :: Payment : { }",
                "Card :: Payment : { }",
                "Both :: Cash with Card",
            ],
        ),
        ("hiding_what_is_inherited", &["List :: { items := [] }", "Stack :: List : { local items }"]),
    ]);
    insta::assert_snapshot!(shown);
}
