//! How often an ancestor is built when several paths lead to it.

use proptest::prelude::*;
use proptest::sample::subsequence;

use super::trial::{check, run};

/// The parents of each of seven types, in any order, taken from the types before it.
fn family() -> impl Strategy<Value = Vec<Vec<usize>>> {
    let parents = |count: usize| subsequence((0..count).collect::<Vec<_>>(), 0..=count.min(3)).prop_shuffle();
    (0..7).map(parents).collect::<Vec<_>>()
}

/// Every path to every ancestor, parents first and from left to right.
fn walk(family: &[Vec<usize>], child: usize) -> Vec<usize> {
    family[child].iter().flat_map(|&parent| walk(family, parent)).chain([child]).collect()
}

#[test]
fn with_builds_a_shared_ancestor_once() {
    check(family(), &["diamonds", "trees"], |family| {
        let last = family.len() - 1;
        let mut program = "built := []\n".to_owned();
        for (number, parents) in family.iter().enumerate() {
            for (prefix, operator) in [("W", " with "), ("C", " : ")] {
                let parents: Vec<String> = parents.iter().map(|parent| format!("{prefix}{parent}")).collect();
                let base = if parents.is_empty() { String::new() } else { parents.join(operator) + " : " };
                program += &format!("{prefix}{number} :: {base}{{ built.push({number}) }}\n");
            }
        }
        let tests: Vec<String> = (0..=last).map(|number| format!("merged is W{number}")).collect();
        program += &format!("built = []\nmerged :: W{last}\nprintln(built)\nprintln([{}])\n", tests.join(", "));
        program += &format!("built = []\nconcatenated :: C{last}\nprintln(built)");

        let paths = walk(&family, last);
        let firsts = paths.iter().enumerate().filter(|&(position, ancestor)| !paths[..position].contains(ancestor));
        let once: Vec<usize> = firsts.map(|(_, &ancestor)| ancestor).collect();
        let is_ancestor: Vec<bool> = (0..=last).map(|number| once.contains(&number)).collect();
        let expected = [format!("{once:?}"), format!("{is_ancestor:?}"), format!("{paths:?}")];
        prop_assert_eq!(run(&program)?, expected, "{}", program);
        Ok(if once == paths { "trees" } else { "diamonds" })
    });
}
