//! Text to tokens. The lexer never fails: what it cannot read becomes a [`Kind::Invalid`] token.

mod lexeme;
mod significant;

use lexeme::{Lexeme, Quotes};
pub use significant::significant;

use super::source::Span;
use super::token::{Flaw, Kind, Token};

/// Every token of `text`, comments and line breaks included.
pub fn scan(text: &str) -> Vec<Token> {
    let mut lexer = Lexer { text, at: 0, tokens: Vec::with_capacity(text.len() / 4), open_strings: Vec::new() };
    if text.starts_with("#!") {
        lexer.push(Kind::Comment, 0, text.find('\n').unwrap_or(text.len()));
    }
    while lexer.step() {}
    if let Some(outermost) = lexer.open_strings.first() {
        lexer.abandon_string(outermost.head, outermost.quotes, text.len());
    }
    name_members(&mut lexer.tokens);
    lexer.tokens
}

/// A reserved word is a name after `.`, and before `::` or `:=`.
fn name_members(tokens: &mut [Token]) {
    for at in 0..tokens.len() {
        if tokens[at].kind.is_reserved() {
            let follows_dot = at > 0 && tokens[at - 1].kind == Kind::Dot;
            if follows_dot || tokens.get(at + 1).is_some_and(|next| next.kind.is_definer()) {
                tokens[at].kind = Kind::Name;
            }
        }
    }
}

/// A string whose `\(` is waiting for its `)`. A stack of these takes the place of recursion.
struct OpenString {
    /// The index of its [`Kind::StrHead`].
    head: usize,
    quotes: Quotes,
    open_parens: usize,
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    open_strings: Vec<OpenString>,
}

impl Lexer<'_> {
    /// Reads one token, unless the text is used up.
    fn step(&mut self) -> bool {
        let rest = lexeme::skip_blanks(&self.text[self.at..]);
        let start = self.text.len() - rest.len();
        let previous = self.tokens.last().map_or(Kind::Newline, |token| token.kind);
        let Ok((rest, lexeme)) = lexeme::next(rest, previous) else { return false };
        let end = self.text.len() - rest.len();
        match (lexeme, self.open_strings.last_mut()) {
            (Lexeme::Quote(quotes), _) => self.string_piece(start, end, quotes, None),
            (Lexeme::Token(Kind::CloseParen), Some(&mut OpenString { head, quotes, open_parens: 0 })) => {
                self.open_strings.pop();
                self.string_piece(start, end, quotes, Some(head));
            }
            (Lexeme::Token(Kind::Newline), Some(OpenString { quotes: Quotes::Single, open_parens: 0, .. })) => {
                self.abandon_string(self.tokens.len(), Quotes::Single, start);
            }
            (Lexeme::Token(kind), open) => {
                match (kind, open) {
                    (Kind::OpenParen, Some(open)) => open.open_parens += 1,
                    (Kind::CloseParen, Some(open)) => open.open_parens -= 1,
                    _ => {}
                }
                self.push(kind, start, end);
            }
        }
        true
    }

    fn push(&mut self, kind: Kind, start: usize, end: usize) {
        let starts_line = self.tokens.last().is_none_or(|token| token.kind == Kind::Newline);
        let span = Span { start: start as u32, end: end as u32 };
        self.tokens.push(Token { kind, span, spaced: start > self.at, starts_line, partner: None });
        self.at = end;
    }

    /// Reads from a string's opening, or from the `)` that resumes the string begun at token `head`.
    fn string_piece(&mut self, start: usize, body: usize, quotes: Quotes, head: Option<usize>) {
        let (rest, ending) = lexeme::string_body(&self.text[body..], quotes);
        let end = self.text.len() - rest.len();
        let first = head.unwrap_or(self.tokens.len());
        match ending {
            lexeme::Ending::Closed => self.push(if head.is_some() { Kind::StrTail } else { Kind::Str }, start, end),
            lexeme::Ending::Interpolation => {
                self.push(if head.is_some() { Kind::StrMiddle } else { Kind::StrHead }, start, end);
                self.open_strings.push(OpenString { head: first, quotes, open_parens: 0 });
            }
            lexeme::Ending::Unclosed => {
                self.push(Kind::Str, start, end);
                self.abandon_string(first, quotes, end);
            }
        }
    }

    /// Folds an unclosed string into one token, with the one-line strings around it: in `"\(x"` the
    /// second quote seems to open a string, but the mistake is in the first.
    fn abandon_string(&mut self, mut head: usize, quotes: Quotes, end: usize) {
        let mut flaw = Flaw::UnclosedLongString;
        if quotes == Quotes::Single {
            flaw = Flaw::UnclosedString;
            while let Some(outer) = self.open_strings.pop_if(|open| open.quotes == Quotes::Single) {
                head = head.min(outer.head);
                flaw = Flaw::UnclosedInterpolation;
            }
        }
        self.tokens.truncate(head + 1);
        self.tokens[head].kind = Kind::Invalid(flaw);
        self.tokens[head].span.end = end as u32;
        self.at = end;
    }
}
