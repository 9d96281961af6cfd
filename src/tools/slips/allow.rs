//! `| allow: KIND`, which silences a line.

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::Slip;
use super::walk::Finder;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::suggest;

const DIRECTIVE: &str = "allow:";

/// The lines of one file on which a kind of warning is not given.
#[derive(Default)]
pub struct Allowed(FxHashSet<(usize, Slip)>);

impl Allowed {
    pub fn covers(&self, warning: &Diagnostic) -> bool {
        let line = warning.place.as_ref().map(|place| place.line());
        line.zip(Slip::named(&warning.kind)).is_some_and(|allowance| self.0.contains(&allowance))
    }
}

impl Finder<'_> {
    /// Searches the text, since the tree has no comments and reading the tokens again would cost more than the walk.
    pub(super) fn read_allowances(&mut self) -> Allowed {
        let (source, mut allowed) = (self.source, Allowed::default());
        self.barred_strings.sort_unstable_by_key(|string| string.start);
        for at in memchr::memchr_iter(b'|', source.text.as_bytes()) {
            let Some(rest) = source.text[at + 1..].trim_start_matches([' ', '\t']).strip_prefix(DIRECTIVE) else {
                continue;
            };
            let before = self.barred_strings.partition_point(|string| string.start as usize <= at);
            if self.barred_strings[..before].last().is_some_and(|string| at < string.end as usize) {
                continue;
            }
            let line = source.line(at as u32);
            let stands_alone = source.text[source.line_span(line).start as usize..at].trim().is_empty();
            let list = rest.split(['|', '\n']).next().unwrap_or_default();
            let mut start = source.text.len() - rest.len();
            for item in list.split(',') {
                // A reason may follow the last kind.
                let mut words = item.split_whitespace();
                let (word, is_last) =
                    (words.next().unwrap_or_default().trim_end_matches(['.', ':', ';']), words.next());
                match Slip::named(word) {
                    Some(slip) => _ = allowed.0.insert((line + usize::from(stands_alone), slip)),
                    None if is_last.is_none() || word.contains('-') => {
                        let start = (start + item.find(word).unwrap_or_default()) as u32;
                        self.unknown_kind(word, Span { start, end: start + word.len() as u32 });
                    }
                    None => {}
                }
                if is_last.is_some() {
                    break;
                }
                start += item.len() + 1;
            }
        }
        allowed
    }

    fn unknown_kind(&mut self, word: &str, span: Span) {
        let message = match word {
            "" => "this `allow:` names no kind of warning".to_owned(),
            _ => format!("there is no warning of the kind `{word}`"),
        };
        let help = match suggest::closest(word, Slip::ALL.iter().map(|slip| slip.name())) {
            Some(kind) => format!("write `| allow: {kind}`"),
            None => "write the word that stands in `warning[...]`, as in `| allow: unused-value`".to_owned(),
        };
        let warning = Slip::UnknownWarning.warning(message).note("so this comment silences nothing").help(help);
        self.warn(span, warning);
    }

    /// A test says so where it is meant to fail, and the error will explain more than a warning could.
    pub(super) fn expects_error(&self, span: Span) -> bool {
        let line = self.source.slice(self.source.line_span(self.source.line(span.start)));
        memmem::find(line.as_bytes(), b"| expect error").is_some()
    }
}
