//! A program's text, and places in it.

use std::path::PathBuf;
use std::rc::Rc;

/// A range of bytes in a [`Source`]'s text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// Decoded text whose lines all end in `\n`.
#[derive(Debug)]
pub struct Source {
    /// What errors call it: a path as the user wrote it, or a name such as `<stdin>`.
    pub name: String,
    /// The file that it came from, which its imports are relative to.
    pub path: Option<PathBuf>,
    pub text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: &str, path: Option<PathBuf>, text: &str) -> Rc<Source> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Rc::new(Source { name: name.to_owned(), path, text, line_starts })
    }

    /// The line and column of a byte offset. Both start at 1, and columns count characters.
    pub fn line_column(&self, offset: u32) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1] as usize..offset as usize];
        (line, before.chars().count() + 1)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Rc<Source>,
    pub span: Span,
}

impl Place {
    pub fn new(source: &Rc<Source>, span: Span) -> Place {
        Place { source: source.clone(), span }
    }

    pub fn line(&self) -> usize {
        self.source.line_column(self.span.start).0
    }

    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (line, column) = self.source.line_column(self.span.start);
        write!(f, "{}:{line}:{column}", self.source.name)
    }
}
