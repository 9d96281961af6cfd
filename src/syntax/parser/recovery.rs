//! Going on after a mistake, without blaming the code that follows for it.

use super::input::{Halt, Tokens};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::habits;
use crate::syntax::source::Place;
use crate::syntax::token::{Flaw, Kind};

/// No one reads further, and a file of noise should be refused quickly.
const MOST_ADVISED: usize = 100;

#[derive(Default)]
pub struct Errors {
    /// Each with whether more text could mend it.
    found: Vec<(Diagnostic, bool)>,
    /// The token at which the parser last lost its way.
    last_lost: Option<usize>,
    is_abandoned: bool,
    /// Openings and closings, as token indices, in which the closing starts its line.
    closed: Vec<(usize, usize)>,
    /// Each `else` that has an `if` after it on its line, with its own `if` and the place where that stopped.
    else_ifs: Vec<[usize; 3]>,
}

fn start_of(diagnostic: &Diagnostic) -> u32 {
    diagnostic.place.as_ref().map_or(0, |place| place.span.start)
}

impl Errors {
    #[expect(clippy::boxed_local, reason = "diagnostics are built boxed")]
    pub fn add(&mut self, diagnostic: Box<Diagnostic>, wants_more_text: bool) {
        if !self.is_abandoned {
            self.found.push((*diagnostic, wants_more_text));
        }
    }

    pub fn abandon(&mut self, diagnostic: Box<Diagnostic>) {
        self.add(diagnostic, false);
        self.is_abandoned = true;
    }

    pub fn only_want_more_text(&self) -> bool {
        !self.found.is_empty() && self.found.iter().all(|&(_, wants_more_text)| wants_more_text)
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let mut diagnostics: Vec<Diagnostic> = self.found.into_iter().map(|(diagnostic, _)| diagnostic).collect();
        let line = |diagnostic: &Diagnostic| diagnostic.place.as_ref().map(Place::line);
        let keep_one_a_line = |diagnostics: &mut Vec<Diagnostic>| {
            // The sort is stable, so each line keeps the error that was found first.
            diagnostics.sort_by_key(line);
            diagnostics.dedup_by_key(|diagnostic| line(diagnostic));
        };
        keep_one_a_line(&mut diagnostics);
        // Advice may move an error to the line of its cause.
        diagnostics.iter_mut().take(MOST_ADVISED).for_each(habits::advise);
        keep_one_a_line(&mut diagnostics);
        diagnostics
    }
}

/// Records the mistake that stopped a parser which began at `start`.
pub fn record(start: Tokens<'_>, halt: Halt) {
    let stop = start.moved_to(halt.at);
    let diagnostic = halt.diagnostic.unwrap_or_else(|| super::advice::unexpected(stop, "a statement"));
    let wants_more_text = matches!(
        stop.kind(),
        Kind::Eof | Kind::Invalid(Flaw::UnclosedLongString | Flaw::UnclosedComment | Flaw::LastContinuation)
    ) && (start_of(&diagnostic) >= stop.span().start || is_unclosed(&diagnostic));
    let mut errors = start.context.errors.borrow_mut();
    errors.add(diagnostic, wants_more_text);
    errors.last_lost = Some(halt.at);
}

const NEVER_CLOSED: &str = "opened here";

pub fn is_unclosed(diagnostic: &Diagnostic) -> bool {
    diagnostic.marker == NEVER_CLOSED
}

/// The error for an `opening` whose `closer` has not come by `stop`.
pub fn unclosed(opening: Tokens<'_>, stop: Tokens<'_>, closer: &str) -> Box<Diagnostic> {
    let mut diagnostic = stop
        .error(opening.span(), format!("this `{}` is never closed", opening.text()))
        .marked(NEVER_CLOSED)
        .help(format!("add the missing `{closer}`"));
    if stop.kind() != Kind::Eof {
        diagnostic = diagnostic.related(stop.place(stop.span()), format!("expected `{closer}` before this"));
    }
    diagnostic
}

/// Records that the statements after `opening` ran on to `stop`, unless an earlier mistake explains it.
pub fn record_unclosed(opening: Tokens<'_>, stop: Tokens<'_>, explain: impl FnOnce() -> Box<Diagnostic>) {
    let mut errors = stop.context.errors.borrow_mut();
    if errors.is_abandoned || errors.last_lost.replace(stop.at).is_some_and(|lost| lost >= opening.at) {
        return;
    }
    if let Some(diagnostic) = else_if_that_took_an_end(&errors, opening, stop) {
        return errors.add(diagnostic, stop.kind() == Kind::Eof);
    }
    let mut diagnostic = explain();
    let is_brace = |at: usize| stop.moved_to(at).kind() == Kind::OpenBrace;
    let inner = errors.closed.iter().rev().take_while(|&&(_, closing)| closing > opening.at);
    let suspects = inner.filter(|&&(inner, closing)| {
        is_brace(inner) == is_brace(opening.at)
            && indentation(stop.moved_to(closing)) < indentation(stop.moved_to(inner))
    });
    if let Some(&(suspect, _)) = suspects.last() {
        let place = stop.place(stop.moved_to(suspect).span());
        diagnostic = diagnostic.related(place, "going by the indentation, this is the one left open");
    }
    if is_brace(opening.at) {
        // What followed was judged as if it stood inside the braces.
        while errors.found.pop_if(|(later, _)| start_of(later) > opening.span().start).is_some() {}
    }
    errors.add(diagnostic, stop.kind() == Kind::Eof);
}

/// Remembers an `else if`, whose second `if` may prove to have taken the `end` of the first.
pub fn note_else_if(own_if: Tokens<'_>, word: Tokens<'_>, stop: Tokens<'_>) {
    word.context.errors.borrow_mut().else_ifs.push([word.at, own_if.at, stop.at]);
}

/// Each block around an `else if` takes the `end` of the next, so the one left open may be far out.
fn else_if_that_took_an_end(errors: &Errors, opening: Tokens<'_>, stop: Tokens<'_>) -> Option<Box<Diagnostic>> {
    let depth = |at: usize| indentation(stop.moved_to(at));
    let inner = errors.else_ifs.iter().rev().take_while(|&&[word, ..]| word > opening.at);
    let suspects = inner.filter(|&&[_, own_if, closing]| {
        let has_own_end = depth(closing) == depth(own_if) && depth(own_if) > depth(opening.at);
        !has_own_end
    });
    // Brackets close their own blocks, so an `else if` inside a pair is not the cause.
    let past_brackets = |at: &usize| Some(stop.moved_to(*at).partner().map_or(*at, |closing| closing.at.max(*at)) + 1);
    let direct: Vec<usize> =
        std::iter::successors(Some(opening.at), past_brackets).take_while(|&at| at < stop.at).collect();
    let is_block = !opening.kind().opens_bracket();
    let word = suspects.map(|&[word, ..]| word).filter(|word| is_block && direct.binary_search(word).is_ok()).min()?;
    let word = stop.moved_to(word);
    let message = "`else if` opens a second `if`, which needs an `end` of its own";
    Some(stop.error(word.span().to(word.advance().span()), message).help("write `elseif` as one word"))
}

/// Remembers a closing, which may prove to have been meant for something further out.
pub fn note_closed(opening: Tokens<'_>, closing: Tokens<'_>) {
    if closing.token().starts_line {
        closing.context.errors.borrow_mut().closed.push((opening.at, closing.at));
    }
}

fn indentation(input: Tokens<'_>) -> usize {
    input.context.source.indentation(input.span().start)
}

/// The end of the statement or heading that began at `start` and went wrong at token `mistake`.
pub fn skip_past(start: Tokens<'_>, mistake: usize) -> Tokens<'_> {
    if start.context.errors.borrow().is_abandoned {
        return start.moved_to(usize::MAX);
    }
    let mut input = start;
    loop {
        let kind = input.kind();
        // After an unclosed bracket, the line that could not continue it is a statement of its own.
        let ends_here = (kind == Kind::Newline && input.at + 1 >= mistake)
            || (input.at >= mistake
                && (kind == Kind::Comma || start.scope.open_blocks.accept(kind) && kind.ends_block()));
        if kind == Kind::Eof || (kind.closes_bracket() && input.partner().is_some()) || ends_here {
            return input;
        }
        input = input.moved_to(input.partner().unwrap_or(input).at + 1);
    }
}

/// Where to go on after a bad statement. Lines indented under it are taken to be part of it, as is an
/// `end` that follows them.
pub fn skip_statement(start: Tokens<'_>, mistake: usize) -> Tokens<'_> {
    let first_line_end = skip_past(start, mistake);
    let depth = indentation(start);
    let mut input = first_line_end;
    while input.kind() == Kind::Newline && start.token().starts_line {
        let next = input.advance();
        let is_own_end = next.kind() == Kind::End && input.at > first_line_end.at && indentation(next) == depth;
        if is_own_end {
            return skip_past(next, next.at + 1);
        }
        if indentation(next) <= depth {
            break;
        }
        input = skip_line(next);
    }
    if input.at == start.at { input.advance() } else { input }
}

fn skip_line(mut input: Tokens<'_>) -> Tokens<'_> {
    loop {
        input = skip_past(input, input.at);
        if input.kind() != Kind::Comma && !input.kind().ends_block() {
            return input;
        }
        input = input.advance();
    }
}
