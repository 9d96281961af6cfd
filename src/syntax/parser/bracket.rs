//! `( )` and `[ ]`, and the lists inside them.

use super::input::{Halt, Parsed, Tokens, nested};
use super::recovery;
use super::scope::Scope;
use crate::syntax::token::Kind;

fn closer_of(opening: Kind) -> (Kind, &'static str) {
    match opening {
        Kind::OpenBracket => (Kind::CloseBracket, "]"),
        Kind::OpenBrace => (Kind::CloseBrace, "}"),
        _ => (Kind::CloseParen, ")"),
    }
}

/// The bracket that `opening` is at, what `inner` reads, and the closing bracket.
pub fn bracketed<'t, T>(opening: Tokens<'t>, inner: impl FnOnce(Tokens<'t>) -> Parsed<'t, T>) -> Parsed<'t, T> {
    let (closer, spelling) = closer_of(opening.kind());
    let result = nested(opening, Scope { ignores_lines: true, ..opening.scope }, |input| {
        let (rest, output) = inner(input.advance())?;
        if rest.kind() == closer { Ok((rest, output)) } else { rest.expected(&format!("`{spelling}`")) }
    });
    match result {
        Ok((rest, output)) => Ok((rest.advance(), output)),
        Err(nom::Err::Failure(halt)) if ran_past_the_end(opening, &halt) => {
            let stop = opening.moved_to(halt.at);
            stop.fail(recovery::unclosed(opening, stop, spelling))
        }
        Err(error) => Err(error),
    }
}

/// Whether the parser stopped only because it read on past the place of a missing closer.
fn ran_past_the_end(opening: Tokens<'_>, halt: &Halt) -> bool {
    let stop = opening.moved_to(halt.at);
    let line = |input: Tokens<'_>| input.context.source.line(input.span().start);
    opening.partner().is_none()
        && !matches!(stop.kind(), Kind::Invalid(_))
        && !halt.diagnostic.as_deref().is_some_and(recovery::is_unclosed)
        && (stop.kind() == Kind::Eof || stop.kind().closes_bracket() || line(stop) > line(opening))
}

/// Brackets around items that are separated by commas, and may end in one.
pub fn list<'t, T>(opening: Tokens<'t>, mut item: impl FnMut(Tokens<'t>) -> Parsed<'t, T>) -> Parsed<'t, Vec<T>> {
    let (closer, spelling) = closer_of(opening.kind());
    bracketed(opening, |mut input| {
        let mut items = Vec::new();
        while input.kind() != closer {
            let (rest, output) = item(input)?;
            items.push(output);
            input = match rest.kind() {
                Kind::Comma => rest.advance(),
                kind if kind == closer => rest,
                _ => return rest.expected(&format!("`,` or `{spelling}`")),
            };
        }
        Ok((input, items))
    })
}
