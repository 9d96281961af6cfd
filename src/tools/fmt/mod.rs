//! The formatter. It changes only the spaces at the start of a line and between tokens, so every
//! token and comment stays on its line, and errors keep their line numbers.

mod indent;
mod lines;
mod roles;
mod spacing;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source};
use crate::syntax::token::Kind;
use crate::syntax::{self, decode, lexer};
use indent::Indenter;
use lines::Lines;
use roles::Roles;

/// The formatted text, with `\n` line ends. A file with a syntax error is refused.
pub fn format(source: &Rc<Source>) -> Result<String, Box<Diagnostic>> {
    let file = syntax::parse(source)?;
    let tokens = lexer::scan(&source.text);
    let roles = Roles::of(&file, &tokens);
    let mut indenter = Indenter::new(source, &roles);
    let mut lines = Lines::new(source);
    let is_code = |kind: Kind| !matches!(kind, Kind::Comment | Kind::Newline | Kind::Continuation);
    let mut next_code = 0;
    for (at, token) in tokens.iter().enumerate() {
        while next_code < at || tokens.get(next_code).is_some_and(|next| !is_code(next.kind)) {
            next_code += 1;
        }
        if token.kind == Kind::Newline {
            lines.end_line();
            continue;
        }
        if token.starts_line {
            lines.indent(indenter.start_line(tokens.get(next_code), next_code == at));
        } else if spacing::has_space(&tokens[at - 1], token, &roles) {
            lines.space();
        }
        lines.push(token, tokens.get(at + 1).is_none_or(|next| next.kind == Kind::Newline));
        if is_code(token.kind) {
            indenter.pass(token);
        }
    }
    let formatted = lines.finish();
    check_same_tokens(source, &formatted)?;
    Ok(formatted)
}

/// Formats a file, keeping its encoding, its byte-order mark and the way each line ends.
pub fn format_bytes(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Box<Diagnostic>> {
    let formatted = format(&Source::decode(name, None, bytes)?)?;
    let original = decode::decode(bytes).map_err(|error| Diagnostic::error("syntax", format!("`{name}` {error}")))?;
    Ok(decode::encode(&lines::with_line_ends_of(&original.text, &formatted), original.encoding, original.has_bom))
}

/// The result overwrites the user's file, so a fault here must be an error and not a changed program.
fn check_same_tokens(source: &Rc<Source>, formatted: &str) -> Result<(), Box<Diagnostic>> {
    let result = Source::new(&source.name, None, formatted);
    let [before, after] = [source, &result].map(|source| lexer::significant(&source.text, lexer::scan(&source.text)));
    let changed = before
        .iter()
        .zip(&after)
        .find(|(old, new)| old.kind != new.kind || source.slice(old.span) != result.slice(new.span));
    match changed {
        None => Ok(()),
        Some((token, _)) => {
            Err(Diagnostic::error("format", "formatting would change what this means, so it was not done")
                .at(Place::new(source, token.span))
                .help("this is a fault in the formatter; parentheses around the expression should avoid it"))
        }
    }
}
