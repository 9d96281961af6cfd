//! Whether a space goes between two tokens on one line.

use super::roles::Roles;
use crate::syntax::token::{Kind, Token};

pub fn has_space(left: &Token, right: &Token, roles: &Roles) -> bool {
    use Kind::*;
    match (left.kind, right.kind) {
        (_, Comment | Continuation) => true,
        // Put together, these would be read as something else.
        (Minus, Minus) | (Question, Question | Dot) => true,
        (Int, Dot) => right.spaced,
        (_, CloseParen | CloseBracket | StrMiddle | StrTail | Comma | Dot | Question | Ellipsis | Caret) => false,
        (OpenParen | OpenBracket | StrHead | StrMiddle | Dot | Caret, _) => false,
        (Minus, _) => !roles.negations.contains(&left.span.start),
        (OpenBrace, _) => !roles.list_braces.contains(&left.span.start),
        (_, CloseBrace) => !roles.list_braces.contains(&right.span.start),
        (_, Semicolon) => false,
        (Fn | Trap, OpenParen) => false,
        // Here the space is what tells `step (a + b)` from a call.
        (before, OpenParen | OpenBracket) if before.ends_operand() => right.spaced,
        _ => true,
    }
}
