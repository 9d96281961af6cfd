//! A diagnostic as text for a terminal.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::diagnostic::Diagnostic;
use super::source::{Place, Source};

/// A line of more bytes than this is cut down to the surroundings of its markers.
const LONGEST_LINE: usize = 160;
/// How many bytes of a cut line are kept before a marker's start, and after it.
const KEPT_BEFORE: usize = 40;
const KEPT_AFTER: usize = 60;
const GAP: &str = "...";

struct Mark<'a> {
    place: Place,
    label: &'a str,
    kind: AnnotationKind,
}

impl Diagnostic {
    /// The whole report, with no line end after it.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message).id(&*self.kind));
        let mut headers = Vec::new();
        for marks in self.marks_by_source() {
            let place = marks[0].place.clone();
            headers.push(place.to_string());
            group = group.element(excerpt(&place.source, marks).path(place.to_string()));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut text = renderer.term_width(4 * LONGEST_LINE).render(&[group]);
        for header in &headers {
            drop_excerpt_position(&mut text, header);
        }
        for call in &*self.trace {
            text.push_str("\n  ");
            text.push_str(call);
        }
        text
    }

    /// The primary place comes first.
    fn marks_by_source(&self) -> Vec<Vec<Mark<'_>>> {
        let primary = self.place.iter().map(|place| Mark {
            place: place.as_written(),
            label: &self.marker,
            kind: AnnotationKind::Primary,
        });
        let related = self.related.iter().map(|(place, label)| Mark {
            place: place.as_written(),
            label,
            kind: AnnotationKind::Context,
        });
        let mut groups: Vec<Vec<Mark<'_>>> = Vec::new();
        for mark in primary.chain(related) {
            match groups.iter_mut().find(|group| Rc::ptr_eq(&group[0].place.source, &mark.place.source)) {
                Some(group) => group.push(mark),
                None => groups.push(vec![mark]),
            }
        }
        groups
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// The renderer adds a line and column to a header, but counts them in the excerpt, which may be cut.
fn drop_excerpt_position(text: &mut String, header: &str) {
    let added = text.match_indices(header).find_map(|(at, _)| {
        let start = at + header.len();
        let rest = text[start..].lines().next()?;
        rest.chars().all(|c| c == ':' || c.is_ascii_digit()).then_some(start..start + rest.len())
    });
    text.replace_range(added.unwrap_or_default(), "");
}

/// The marked lines of one source. A mark that spans lines is shown on its first.
fn excerpt<'a>(source: &Source, mut marks: Vec<Mark<'a>>) -> Snippet<'a, Annotation<'a>> {
    marks.sort_by_key(|mark| mark.place.span.start);
    let first_line = marks[0].place.line();
    let mut text = String::new();
    let mut annotations = Vec::new();
    let mut next_line = first_line;
    for on_line in marks.chunk_by(|a, b| a.place.line() == b.place.line()) {
        let line = on_line[0].place.line();
        // The renderer folds a gap of several lines away, but shows a gap of one.
        if line == next_line + 1 {
            copy_line(source, next_line, &[], &mut text);
        } else {
            text.extend(std::iter::repeat_n('\n', line - next_line));
        }
        for (mark, range) in on_line.iter().zip(copy_line(source, line, on_line, &mut text)) {
            annotations.push(mark.kind.span(range).label(Some(mark.label).filter(|label| !label.is_empty())));
        }
        next_line = line + 1;
    }
    Snippet::source(text).line_start(first_line).annotations(annotations)
}

/// Appends a line, or the parts of it around `marks`, and gives the place of each mark in `out`.
fn copy_line(source: &Source, number: usize, marks: &[Mark<'_>], out: &mut String) -> Vec<Range<usize>> {
    let span = source.line_span(number);
    let line = source.slice(span);
    let within = |offset: u32| line.floor_char_boundary(offset.saturating_sub(span.start) as usize);
    let (before, after) = if line.len() > LONGEST_LINE { (KEPT_BEFORE, KEPT_AFTER) } else { (line.len(), line.len()) };
    let mut copied = 0;
    let mut copy_around = |start: usize, out: &mut String| {
        let from = line.floor_char_boundary(start.saturating_sub(before)).max(copied);
        if from > copied {
            out.push_str(GAP);
        }
        copied = line.floor_char_boundary(start + after);
        out.push_str(&line[from..copied]);
        copied
    };
    let mut ranges = Vec::new();
    for mark in marks {
        let start = within(mark.place.span.start);
        let copied = copy_around(start, out);
        let end = within(mark.place.span.end).clamp(start, copied);
        ranges.push(out.len() - (copied - start)..out.len() - (copied - end));
    }
    if marks.is_empty() {
        copy_around(0, out);
    }
    out.push_str(if copied < line.len() { GAP } else { "" });
    out.push('\n');
    ranges
}
