//! The input that the nom parsers share, and the smallest parsers over it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use super::recovery::Errors;
use super::scope::Scope;
use super::{MAX_DEPTH, MAX_NESTING, advice};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source, Span};
use crate::syntax::token::{Kind, Token};
use crate::syntax::{lexer, with_stack};

pub type Parsed<'t, T> = IResult<Tokens<'t>, T, Halt>;

/// Why a parser stopped: a mistake, or with no diagnostic, a token that belongs to another parser.
pub struct Halt {
    pub at: usize,
    pub diagnostic: Option<Box<Diagnostic>>,
}

impl ParseError<Tokens<'_>> for Halt {
    fn from_error_kind(input: Tokens<'_>, _: ErrorKind) -> Halt {
        Halt { at: input.at, diagnostic: None }
    }

    fn append(_: Tokens<'_>, _: ErrorKind, other: Halt) -> Halt {
        other
    }
}

pub struct Context {
    pub source: Rc<Source>,
    pub tokens: Vec<Token>,
    pub errors: RefCell<Errors>,
    own_names: OnceCell<FxHashSet<Box<str>>>,
}

impl Context {
    pub fn new(source: &Rc<Source>) -> Context {
        let tokens = lexer::significant(&source.text, lexer::scan(&source.text));
        Context { source: source.clone(), tokens, errors: RefCell::default(), own_names: OnceCell::new() }
    }

    /// Whether the file has a variable or a parameter called `word`.
    pub fn uses_as_name(&self, word: &str) -> bool {
        let is_named_by =
            |next: Kind| next.is_definer() || matches!(next, Kind::Comma | Kind::CloseParen | Kind::Assign);
        let collect = || {
            let named = self.tokens.windows(2).filter(|pair| pair[0].kind == Kind::Name && is_named_by(pair[1].kind));
            named.map(|pair| self.source.slice(pair[0].span).into()).collect()
        };
        self.own_names.get_or_init(collect).contains(word)
    }
}

#[derive(Clone, Copy)]
pub struct Tokens<'t> {
    pub context: &'t Context,
    pub at: usize,
    pub scope: Scope,
    /// The height of the tallest tree built since the innermost expression began.
    pub height: u16,
}

impl<'t> Tokens<'t> {
    pub fn new(context: &'t Context) -> Tokens<'t> {
        Tokens { context, at: 0, scope: Scope::default(), height: 0 }
    }

    pub fn token(self) -> &'t Token {
        &self.context.tokens[self.at]
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn span(self) -> Span {
        self.token().span
    }

    pub fn text(self) -> &'t str {
        self.context.source.slice(self.span())
    }

    pub fn is_word(self, word: &str) -> bool {
        self.kind() == Kind::Name && self.text() == word
    }

    /// Whether the next token is `kind`, with no space before it.
    pub fn touches(self, kind: Kind) -> bool {
        self.kind() == kind && !self.token().spaced
    }

    pub fn moved_to(self, at: usize) -> Tokens<'t> {
        Tokens { at: at.min(self.context.tokens.len() - 1), ..self }
    }

    pub fn advance(self) -> Tokens<'t> {
        let next = self.moved_to(self.at + 1);
        if self.scope.ignores_lines { next.skip_line_break() } else { next }
    }

    pub fn skip_line_break(self) -> Tokens<'t> {
        if self.kind() == Kind::Newline { self.moved_to(self.at + 1) } else { self }
    }

    /// The input at the last token read that is not a line break.
    pub fn previous(self) -> Tokens<'t> {
        let previous = self.moved_to(self.at.saturating_sub(1));
        if previous.kind() == Kind::Newline { previous.moved_to(previous.at - 1) } else { previous }
    }

    /// The input at the bracket that pairs with the next token.
    pub fn partner(self) -> Option<Tokens<'t>> {
        self.token().partner.map(|at| self.moved_to(at as usize))
    }

    pub fn with_scope(self, scope: Scope) -> Tokens<'t> {
        Tokens { scope, ..self }
    }

    /// The span of all that was read since `start`.
    pub fn span_from(self, start: Tokens<'t>) -> Span {
        start.span().to(self.previous().span())
    }

    pub fn place(self, span: Span) -> Place {
        Place::new(&self.context.source, span)
    }

    pub fn error(self, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::error("syntax", message).at(self.place(span))
    }

    /// Records a mistake that leaves the statement readable.
    pub fn report(self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.context.errors.borrow_mut().add(self.error(span, message).help(help), false);
    }

    /// Gives up on the statement.
    pub fn fail<T>(self, diagnostic: Box<Diagnostic>) -> Result<T, nom::Err<Halt>> {
        Err(nom::Err::Failure(Halt { at: self.at, diagnostic: Some(diagnostic) }))
    }

    pub fn refuse<T>(
        self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Result<T, nom::Err<Halt>> {
        self.fail(self.error(span, message).help(help))
    }

    pub fn expected<T>(self, what: &str) -> Result<T, nom::Err<Halt>> {
        self.fail(advice::unexpected(self, what))
    }

    /// Finishes an expression that began at `start` and whose operands have all been read.
    pub fn node(self, start: Tokens<'t>, kind: ExprKind) -> Parsed<'t, Expr> {
        if self.height > MAX_DEPTH {
            return self.previous().too_deep();
        }
        Ok((Tokens { height: self.height + 1, ..self }, Expr { kind, span: self.span_from(start) }))
    }

    pub fn too_deep<T>(self) -> Parsed<'t, T> {
        let message = format!("this expression chains more than {MAX_DEPTH} operations");
        self.past_limit(message, "split it over several statements, or put the values in an array and loop over it")
    }

    /// Ends the parse, since what follows would pass the same limit again and again.
    fn past_limit<T>(self, message: String, help: &str) -> Parsed<'t, T> {
        let diagnostic = self.error(self.span(), message).help(help);
        self.context.errors.borrow_mut().abandon(diagnostic.clone());
        self.fail(diagnostic)
    }
}

/// The next token, if it is `kind`.
pub fn token<'t>(kind: Kind) -> impl Fn(Tokens<'t>) -> Parsed<'t, Span> {
    move |input| if input.kind() == kind { Ok((input.advance(), input.span())) } else { mismatch(input) }
}

/// A word that is a keyword only here.
pub fn keyword<'t>(word: &'static str) -> impl Fn(Tokens<'t>) -> Parsed<'t, Span> {
    move |input| if input.is_word(word) { Ok((input.advance(), input.span())) } else { mismatch(input) }
}

/// Like [`token`], for one after which the line may break.
pub fn operator<'t>(kind: Kind) -> impl Fn(Tokens<'t>) -> Parsed<'t, Span> {
    move |input| token(kind)(input).map(|(rest, span)| (rest.skip_line_break(), span))
}

fn mismatch<T>(input: Tokens<'_>) -> Parsed<'_, T> {
    Err(nom::Err::Error(Halt::from_error_kind(input, ErrorKind::Tag)))
}

/// Makes it a mistake for `parser` not to match.
pub fn expect<'t, T>(
    what: &'static str,
    mut parser: impl Parser<Tokens<'t>, Output = T, Error = Halt>,
) -> impl FnMut(Tokens<'t>) -> Parsed<'t, T> {
    move |input| match parser.parse(input) {
        Err(nom::Err::Error(_)) => input.expected(what),
        result => result,
    }
}

/// Any word, as the name of a member.
pub fn word(input: Tokens<'_>) -> Parsed<'_, Name> {
    if !input.kind().is_word() {
        return mismatch(input);
    }
    Ok((input.advance(), Name { text: input.text().into(), span: input.span() }))
}

/// A word that is not reserved.
pub fn name(input: Tokens<'_>) -> Parsed<'_, Name> {
    if input.kind().is_word() && Kind::of_word(input.text()).is_reserved() {
        return input.fail(advice::reserved_word(input));
    }
    expect("a name", word)(input)
}

/// Runs `parser` in `scope`, and then returns to the scope around it.
pub fn scoped<'t, T>(
    input: Tokens<'t>,
    scope: Scope,
    parser: impl FnOnce(Tokens<'t>) -> Parsed<'t, T>,
) -> Parsed<'t, T> {
    let (rest, output) = parser(input.with_scope(scope))?;
    Ok((rest.with_scope(input.scope), output))
}

/// Like [`scoped`], one level of nesting further in.
pub fn nested<'t, T>(
    input: Tokens<'t>,
    scope: Scope,
    parser: impl FnOnce(Tokens<'t>) -> Parsed<'t, T>,
) -> Parsed<'t, T> {
    if scope.nesting >= MAX_NESTING {
        let message = format!("brackets, blocks and functions are nested more than {MAX_NESTING} deep");
        return input.past_limit(message, "give an inner part a name of its own; for a chain of tests, use `elseif`");
    }
    with_stack(|| scoped(input, Scope { nesting: scope.nesting + 1, ..scope }, parser))
}
