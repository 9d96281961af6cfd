//! Walking the tokens around a place, in text that need not parse.

use std::iter::successors;

use rustc_hash::FxHashMap;

use crate::syntax::lexer;
use crate::syntax::source::{Source, Span};
use crate::syntax::token::{Kind, Token};

/// No walk takes more steps, so that a file full of errors does not take quadratic time.
const REACH: usize = 400;
/// Longer code is not repeated in a hint.
const LONGEST_QUOTE: usize = 80;

const BEFORE_THE_TEXT: Token =
    Token { kind: Kind::Newline, span: Span { start: 0, end: 0 }, spaced: true, starts_line: true, partner: None };

/// A source's tokens, with what the rules look up about them.
#[derive(Debug)]
pub struct Outline {
    tokens: Vec<Token>,
    /// For each token, the innermost pair of brackets around it.
    enclosing: Vec<Option<u32>>,
    definitions: FxHashMap<Box<str>, Vec<u32>>,
}

impl Outline {
    fn of(source: &Source) -> Outline {
        let tokens = lexer::significant(&source.text, lexer::scan(&source.text));
        let (mut open, mut enclosing) = (Vec::new(), Vec::with_capacity(tokens.len()));
        let mut definitions = FxHashMap::<Box<str>, Vec<u32>>::default();
        for (index, token) in tokens.iter().enumerate() {
            enclosing.push(open.last().copied());
            match token.partner {
                Some(_) if token.kind.opens_bracket() => open.push(index as u32),
                Some(_) => drop(open.pop()),
                None => {}
            }
            let before = tokens.get(index.wrapping_sub(1)).map_or("", |before| source.slice(before.span));
            if token.kind == Kind::Name
                && (matches!(before, "let" | "import") || before != "." && tokens[index + 1].kind.is_definer())
            {
                definitions.entry(source.slice(token.span).into()).or_default().push(index as u32);
            }
        }
        Outline { tokens, enclosing, definitions }
    }
}

/// One token. A step before the first gives a line break, and a step past the end stays there.
#[derive(Clone, Copy)]
pub struct At<'s> {
    source: &'s Source,
    outline: &'s Outline,
    index: isize,
}

impl PartialEq for At<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl PartialOrd for At<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        self.index.partial_cmp(&other.index)
    }
}

/// `code`, if it is short and plain enough to stand in a hint.
pub fn quotable(code: &str) -> Option<&str> {
    (code.len() <= LONGEST_QUOTE && !code.contains(|c: char| c.is_control() || c == '`')).then_some(code)
}

impl<'s> At<'s> {
    /// The first and last tokens that `span` touches.
    pub fn ends_of(source: &'s Source, span: Span) -> (At<'s>, At<'s>) {
        let outline = source.outline.get_or_init(|| Outline::of(source));
        let at = |offset: u32| {
            let index = outline.tokens.partition_point(|token| token.span.start < offset) as isize;
            let found = At { source, outline, index: 0 }.moved_to(index);
            if offset < found.previous().span().end { found.previous() } else { found }
        };
        (at(span.start), at(span.end.saturating_sub(1).max(span.start)))
    }

    fn moved_to(self, index: isize) -> At<'s> {
        At { index: index.clamp(-1, self.outline.tokens.len() as isize - 1), ..self }
    }

    fn token(self) -> &'s Token {
        self.outline.tokens.get(self.index as usize).unwrap_or(&BEFORE_THE_TEXT)
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// Itself, if it is of that kind.
    pub fn only(self, kind: Kind) -> Option<At<'s>> {
        self.is(kind).then_some(self)
    }

    /// Whether it is of that kind, with no space before it.
    pub fn touches(self, kind: Kind) -> bool {
        self.is(kind) && !self.is_spaced()
    }

    pub fn is_spaced(self) -> bool {
        self.token().spaced
    }

    pub fn starts_line(self) -> bool {
        self.token().starts_line
    }

    pub fn ends_line(self) -> bool {
        matches!(self.next().kind(), Kind::Newline | Kind::Eof)
    }

    pub fn span(self) -> Span {
        self.token().span
    }

    pub fn text(self) -> &'s str {
        self.source.slice(self.span())
    }

    /// The source from its start on, comments included.
    pub fn raw_text(self) -> &'s str {
        &self.source.text[self.span().start as usize..]
    }

    /// The code from it through `last`, if there is any and it is [`quotable`].
    pub fn through(self, last: At<'s>) -> Option<&'s str> {
        (self <= last).then(|| self.source.slice(self.span().to(last.span()))).and_then(quotable)
    }

    /// The code inside the bracket that it opens.
    pub fn inside(self) -> Option<&'s str> {
        let closing = self.partner()?;
        if closing == self.next() { Some("") } else { self.next().through(closing.previous()) }
    }

    pub fn next(self) -> At<'s> {
        self.moved_to(self.index + 1)
    }

    pub fn previous(self) -> At<'s> {
        self.moved_to(self.index - 1)
    }

    pub fn partner(self) -> Option<At<'s>> {
        self.token().partner.map(|index| self.moved_to(index as isize))
    }

    /// The opening bracket that it stands in, or that it closes.
    pub fn enclosing(self) -> Option<At<'s>> {
        self.outline.enclosing.get(self.index as usize)?.map(|index| self.moved_to(index as isize))
    }

    /// The opening brackets around it, the innermost first.
    pub fn ancestors(self) -> impl Iterator<Item = At<'s>> {
        successors(self.enclosing(), |opening| opening.enclosing()).take(REACH)
    }

    /// It and the tokens after it, to the end of the line or of the brackets. What inner brackets hold is left out.
    pub fn rest_of_line(self) -> impl Iterator<Item = At<'s>> {
        let step = |at: &At<'s>| Some(at.partner().filter(|closing| closing > at).unwrap_or(at.next()));
        let end = self.enclosing().and_then(At::partner);
        successors(Some(self), step)
            .take_while(move |&at| !matches!(at.kind(), Kind::Newline | Kind::Eof) && Some(at) != end)
            .take(REACH)
    }

    /// The tokens before it, the nearest first, within its brackets. What inner brackets hold is left out.
    pub fn backwards(self) -> impl Iterator<Item = At<'s>> {
        let step = |at: &At<'s>| Some(at.partner().filter(|opening| opening < at).unwrap_or(at.previous()));
        let start = self.enclosing().unwrap_or(self.moved_to(-1));
        successors(Some(self.previous()), step).take_while(move |&at| at > start).take(REACH)
    }

    /// The first token of its line that is within its brackets.
    pub fn line_start(self) -> At<'s> {
        self.backwards().take_while(|at| !at.is(Kind::Newline)).last().unwrap_or(self)
    }

    pub fn line_end(self) -> At<'s> {
        self.rest_of_line().last().unwrap_or(self)
    }

    /// The first token of the statement, or the item of a list, that it is part of.
    pub fn item_start(self) -> At<'s> {
        self.backwards().take_while(|at| !at.separates()).last().unwrap_or(self)
    }

    pub fn item_end(self) -> At<'s> {
        self.rest_of_line().take_while(|at| !at.separates()).last().unwrap_or(self)
    }

    pub fn starts_item(self) -> bool {
        self.previous().separates() || self.previous().kind().opens_bracket()
    }

    /// The code of each item in the list that starts with it, if all can be quoted.
    pub fn items(self) -> Option<Vec<&'s str>> {
        let starts = self.rest_of_line().filter(|&at| at == self || at.previous().is(Kind::Comma));
        starts.filter(|at| !at.kind().closes_bracket()).map(|start| start.through(start.item_end())).collect()
    }

    fn separates(self) -> bool {
        matches!(self.kind(), Kind::Newline | Kind::Comma | Kind::Semicolon)
    }

    pub fn indentation(self) -> usize {
        self.source.indentation(self.span().start)
    }

    /// The first tokens of the lines above its own, the nearest first, within its brackets.
    pub fn lines_above(self) -> impl Iterator<Item = At<'s>> {
        self.line_start().backwards().filter(|at| at.starts_line() && !at.is(Kind::Newline))
    }

    /// Whether what stands before it on its line has to be followed by a value.
    pub fn is_where_a_value_goes(self) -> bool {
        let before = self.previous();
        match before.kind() {
            _ if self.starts_line() => self.enclosing().is_some_and(|opening| !opening.is(Kind::OpenBrace)),
            Kind::Comma => self.enclosing().is_some_and(|opening| !opening.is(Kind::OpenBrace)),
            Kind::OpenBrace | Kind::Semicolon | Kind::Else | Kind::Do | Kind::Try | Kind::Finally => false,
            Kind::End | Kind::For | Kind::Catch => false,
            kind => !kind.ends_operand(),
        }
    }

    /// Whether it is the `)` of `fn(...)`.
    pub fn closes_parameters(self) -> bool {
        self.is(Kind::CloseParen) && self.partner().is_some_and(|opening| opening.previous().is(Kind::Fn))
    }

    /// Whether it is a `{` that builds an object, and is not the body of a `fn`.
    pub fn opens_object(self) -> bool {
        let heading_end = if self.previous().is(Kind::Newline) { self.previous() } else { self };
        let is_outside =
            |at: &At| at.separates() || matches!(at.kind(), Kind::CloseBrace | Kind::FatArrow | Kind::Colon);
        self.is(Kind::OpenBrace) && !heading_end.backwards().take_while(|at| !is_outside(at)).any(|at| at.is(Kind::Fn))
    }

    /// Where the file defines or imports that name, in any scope.
    pub fn definitions_of(self, name: &str) -> impl Iterator<Item = At<'s>> + use<'s> {
        let found = self.outline.definitions.get(name).into_iter().flatten();
        found.take(REACH).map(move |&index| self.moved_to(index as isize))
    }

    pub fn is_defined(self) -> bool {
        self.definitions_of(self.text()).next().is_some()
    }

    /// The nearest definition of its name above it that is in brackets around it, or in none.
    pub fn visible_definition(self) -> Option<At<'s>> {
        self.definitions_of(self.text()).filter(|&name| name < self && name.shares_brackets_with(self)).last()
    }

    /// Whether `other` is somewhere inside the brackets that it stands in.
    pub fn shares_brackets_with(self, other: At<'s>) -> bool {
        self.enclosing().is_none_or(|opening| opening < other && opening.partner().is_some_and(|end| other < end))
    }
}
