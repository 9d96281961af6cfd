//! An override asks no more of its callers than its parent did.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::trial::{check, run};

/// A heading that states each part with the given probability. The default, 1, fits every type and check.
fn heading(stated: f64) -> impl Strategy<Value = String> {
    let ty = || select(vec!["ubyte", "int", "double", "number", "int?", "int or string", "any"]);
    let parameter = (
        option::weighted(stated, ty()),
        option::weighted(stated / 2.0, select(vec!["it == 1", "it /= 300", "it == 1 or it is int"])),
    );
    let count = select(vec![1, 2, 2, 2, 2, 2, 2]);
    let names = select(vec![["a", "b"], ["a", "b"], ["a", "b"], ["a", "c"], ["c", "b"], ["b", "a"]]);
    let parts = (vec(parameter, 2), count, 0..4usize, names, prop::bool::weighted(0.15));
    parts.prop_map(|(parameters, count, required, names, has_rest)| {
        let written = parameters.iter().take(count).enumerate().map(|(position, (ty, check))| {
            let ty = ty.map_or(String::new(), |ty| format!(" :: {ty}"));
            let check = check.map_or(String::new(), |check| format!(" where {check}"));
            format!("{}{ty}{}{check}", names[position], if position < required { "" } else { " = 1" })
        });
        written.chain(has_rest.then(|| "rest...".to_owned())).collect::<Vec<_>>().join(", ")
    })
}

/// Prints one line, with a `+` for each of many calls that `o.m` takes and a `-` for each that it refuses.
const TRY_CALLS: &str = r#"
try_calls :: fn(o) {
    note :: fn(error) { print(error and "-" or "+") }
    values := [1, -1, 300, 2.0, 2.5, "text", nothing]
    note(trap(o.m())), note(trap(o.m(1, 1, 1)))
    for x in values
        note(trap(o.m(x))), note(trap(o.m(a = x))), note(trap(o.m(b = x))), note(trap(o.m(c = x)))
        note(trap(o.m(1, b = x))), note(trap(o.m(b = 1, a = x))), note(trap(o.m(c = x, a = 1)))
        for y in values, note(trap(o.m(x, y))), end
    end for
    println()
}
"#;

#[test]
fn accepted_override_takes_every_call_that_its_parent_took() {
    let cases = (heading(0.8), vec(heading(0.25), 4));
    check(cases, &["all refused", "widened"], |(first, overrides)| {
        let mut program = format!("{TRY_CALLS}o :: {{ m :: fn({first}) => 0 }}\ntry_calls(o)\n");
        // Each override that is accepted becomes the parent of the next.
        for heading in &overrides {
            program += &format!("error := trap(o :: o : {{ m :: fn({heading}) => 0 }})\n");
            program += "if error, println(error.kind), else, try_calls(o), end\n";
        }

        let lines = run(&program)?;
        prop_assert_eq!(lines.len(), overrides.len() + 1, "{}", program);
        let accepted: Vec<&String> = lines.iter().filter(|line| *line != "incompatible-redefinition").collect();
        prop_assert!(accepted[0].contains('+'), "{program}");
        for (parent, child) in accepted.iter().zip(&accepted[1..]) {
            let is_kept = parent.len() == child.len() && !parent.chars().zip(child.chars()).any(|c| c == ('+', '-'));
            prop_assert!(is_kept, "{program}\nparent {parent}\nchild  {child}");
        }
        Ok(match accepted[..] {
            [_] => "all refused",
            [first, .., last] if first != last => "widened",
            _ => "unchanged",
        })
    });
}
