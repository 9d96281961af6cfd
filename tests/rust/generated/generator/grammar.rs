//! Random text from a grammar.

use fastrand::Rng;

/// Each rule's alternatives. A word after `$` names a rule, and the first alternative is the shallowest.
pub type Rules = &'static [(&'static str, &'static [&'static str])];

const MAX_DEPTH: usize = 11;

pub fn expand(rng: &mut Rng, rules: Rules, pattern: &str) -> String {
    let mut text = String::new();
    expand_into(rng, rules, pattern, 0, &mut text);
    text
}

fn expand_into(rng: &mut Rng, rules: Rules, pattern: &str, depth: usize, out: &mut String) {
    let mut pieces = pattern.split('$');
    out.extend(pieces.next());
    for piece in pieces {
        let (rule, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(piece.len()));
        let (_, choices) = rules.iter().find(|(name, _)| *name == rule).unwrap_or_else(|| panic!("no rule `{rule}`"));
        let choice = if depth < MAX_DEPTH { choices[rng.usize(..choices.len())] } else { choices[0] };
        expand_into(rng, rules, choice, depth + 1, out);
        out.push_str(rest);
    }
}
