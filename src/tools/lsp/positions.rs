//! The protocol counts lines from 0 and columns in UTF-16 units. A source counts bytes.

use lsp_types::{Position, Range};

use crate::syntax::source::{Place, Source, Span};

pub fn position(source: &Source, offset: u32) -> Position {
    let line = source.line(offset);
    let before = source.slice(Span { start: source.line_span(line).start, end: offset });
    Position::new(line as u32 - 1, before.encode_utf16().count() as u32)
}

pub fn range(place: &Place) -> Range {
    Range::new(position(&place.source, place.span.start), position(&place.source, place.span.end))
}

/// A position beyond its line's end, or the text's, means that end.
pub fn offset(source: &Source, position: Position) -> u32 {
    let end = source.text.len() as u32;
    if position.line as usize >= source.line(end) {
        return end;
    }
    let line = source.line_span(position.line as usize + 1);
    let mut units = 0;
    let reached = source.slice(line).char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > position.character as usize
    });
    reached.map_or(line.end, |(at, _)| line.start + at as u32)
}

/// A cursor just after a name is still on it.
pub fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}
