//! The output, line by line.

use unicode_width::UnicodeWidthStr;

use crate::syntax::source::{Source, Span};
use crate::syntax::token::{Kind, Token};

const INDENT: &str = "    ";

#[derive(Default)]
struct Line<'a> {
    code: String,
    /// The comment after the code, and the column where it was written.
    comment: Option<(&'a str, usize)>,
}

pub struct Lines<'a> {
    source: &'a Source,
    finished: Vec<Line<'a>>,
    current: Line<'a>,
}

/// The width of the last line of `text`.
fn last_width(text: &str) -> usize {
    text.rsplit('\n').next().unwrap_or_default().width()
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a Source) -> Lines<'a> {
        Lines { source, finished: Vec::new(), current: Line::default() }
    }

    pub fn indent(&mut self, level: usize) {
        self.current.code.extend(std::iter::repeat_n(INDENT, level));
    }

    pub fn space(&mut self) {
        self.current.code.push(' ');
    }

    /// A comment is copied whole: the spaces that end an `| expect:` line are part of the expectation.
    pub fn push(&mut self, token: &Token, ends_line: bool) {
        let text = self.source.slice(token.span);
        if token.kind == Kind::Comment && ends_line && !token.starts_line && !text.contains('\n') {
            let line_start = self.source.line_span(self.source.line(token.span.start)).start;
            let column = self.source.slice(Span { start: line_start, end: token.span.start }).width();
            self.current.comment = Some((text, column));
        } else {
            self.current.code.push_str(text);
        }
    }

    pub fn end_line(&mut self) {
        self.finished.push(std::mem::take(&mut self.current));
    }

    /// Comments on neighbouring lines that were lined up stay so. Any other is one space from its code.
    pub fn finish(mut self) -> String {
        self.end_line();
        while self.finished.pop_if(|line| line.code.is_empty()).is_some() {}
        let column = |line: &Line<'_>| line.comment.map(|(_, column)| column);
        let mut text = String::with_capacity(self.source.text.len());
        for run in self.finished.chunk_by(|a, b| column(a).is_some() && column(a) == column(b)) {
            let widest = run.iter().map(|line| last_width(&line.code)).max().unwrap_or_default();
            for line in run {
                text.push_str(&line.code);
                if let Some((comment, _)) = line.comment {
                    text.extend(std::iter::repeat_n(' ', widest - last_width(&line.code)));
                    text.push_str(comment);
                }
                text.push('\n');
            }
        }
        text
    }
}

/// Ends each line of `formatted` as the same line of `original` ends.
pub fn with_line_ends_of(original: &str, formatted: &str) -> String {
    let mut endings = original.match_indices(['\r', '\n']).filter_map(|(at, found)| match found {
        "\n" if original[..at].ends_with('\r') => None,
        "\r" if original[at..].starts_with("\r\n") => Some("\r\n"),
        _ => Some(found),
    });
    let mut ending = "\n";
    let mut text = String::with_capacity(original.len());
    for line in formatted.split_terminator('\n') {
        ending = endings.next().unwrap_or(ending);
        text.push_str(line);
        // A CR and then an emptied line's LF would read back as one line end.
        text.push_str(if ending == "\n" && text.ends_with('\r') { "\r" } else { ending });
    }
    text
}
