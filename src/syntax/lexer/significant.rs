//! From every token to those that the parser reads.

use crate::syntax::source::Span;
use crate::syntax::token::{Flaw, Kind, Token};

/// Drops comments and the line breaks that cannot end a statement, pairs the brackets, and adds [`Kind::Eof`].
pub fn significant(text: &str, tokens: Vec<Token>) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len() + 1);
    let mut line_break: Option<Token> = None;
    let mut continuation: Option<Token> = None;
    for mut token in tokens {
        match token.kind {
            Kind::Continuation => continuation = Some(token),
            Kind::Comment if !text[token.span.start as usize..token.span.end as usize].contains('\n') => {}
            Kind::Comment | Kind::Newline => {
                let span = Span { start: token.span.start, end: token.span.start };
                line_break.get_or_insert(Token { kind: Kind::Newline, span, ..token });
            }
            kind => {
                let is_joined = continuation.take().is_some() || kind.continues_line_above() || kept.is_empty();
                token.spaced = kept.last().is_none_or(|last| last.span.end < token.span.start);
                token.starts_line = line_break.is_some() || kept.is_empty();
                kept.extend(line_break.take().filter(|_| !is_joined));
                kept.push(token);
            }
        }
    }
    kept.extend(continuation.map(|token| Token { kind: Kind::Invalid(Flaw::LastContinuation), ..token }));
    let end = kept.last().map_or(0, |last| last.span.end);
    kept.push(Token {
        kind: Kind::Eof,
        span: Span { start: end, end },
        spaced: true,
        starts_line: true,
        partner: None,
    });
    pair_brackets(&mut kept);
    kept
}

/// A closing bracket pairs with the nearest open one of its shape; any opened in between stay unpaired.
fn pair_brackets(tokens: &mut [Token]) {
    let mut open_by_shape: [Vec<u32>; 4] = Default::default();
    for at in 0..tokens.len() {
        let shape = match tokens[at].kind {
            Kind::OpenParen | Kind::CloseParen => 0,
            Kind::OpenBracket | Kind::CloseBracket => 1,
            Kind::OpenBrace | Kind::CloseBrace => 2,
            Kind::StrHead | Kind::StrTail => 3,
            _ => continue,
        };
        if tokens[at].kind.opens_bracket() {
            open_by_shape[shape].push(at as u32);
        } else if let Some(opening) = open_by_shape[shape].pop() {
            tokens[at].partner = Some(opening);
            tokens[opening as usize].partner = Some(at as u32);
            for open in &mut open_by_shape {
                while open.pop_if(|inner| *inner > opening).is_some() {}
            }
        }
    }
}
