//! A reserved word as a variable. Defining one is legal, since a member may have any name, so the error
//! comes where it is used.

use super::cursor::At;
use super::{Advice, Stumble};
use crate::syntax::token::Kind;

pub fn used_as_a_variable(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    // A word such as `new` or `end` is taken at face value, and the parser stops at what follows it.
    let word = [first, first.previous()].into_iter().find(|&word| stands_as_a_variable(word))?;
    let name = word.text();
    let rename = format!("give it another name, such as `my_{name}`");
    let is_own_member =
        |definition: &At| definition.enclosing().is_some_and(At::opens_object) && definition.shares_brackets_with(word);
    let definition = word.visible_definition().or_else(|| word.definitions_of(name).find(is_own_member));
    let help = match definition.filter(is_own_member) {
        Some(_) => format!("write `self.{name}` for the member, or {rename}"),
        None => rename,
    };
    let advice = Advice::help(help).blaming(word, format!("`{name}` is a reserved word, not a variable"));
    Some(definition.into_iter().fold(advice, |advice, definition| advice.related(definition, "it is defined here")))
}

fn stands_as_a_variable(word: At<'_>) -> bool {
    let (after, opening) = (word.next(), word.enclosing());
    let is_value = matches!(word.kind(), Kind::True | Kind::False | Kind::Nothing | Kind::SelfObject);
    let is_parameter = word.starts_item() && opening.is_some_and(|opening| opening.previous().is(Kind::Fn));
    if !word.kind().is_reserved() || is_value || is_parameter {
        return false;
    }
    let is_unpacked = opening
        .filter(|opening| opening.is(Kind::OpenBrace))
        .and_then(At::partner)
        .is_some_and(|end| matches!(end.next().kind(), Kind::DefineValue | Kind::Assign));
    let is_assigned = after.kind().assigns() && (word.starts_item() || word.starts_line());
    let has_suffix = [Kind::Dot, Kind::OpenBracket, Kind::OpenParen].into_iter().any(|kind| after.touches(kind));
    let is_alone = word.is(Kind::Code) && word.ends_line() && opening.is_some_and(|opening| !opening.opens_object());
    is_unpacked || is_assigned || word.is_defined() && (word.is_where_a_value_goes() || has_suffix || is_alone)
}
