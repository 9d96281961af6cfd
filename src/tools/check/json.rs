//! Diagnostics as JSON, for other tools.

use serde_json::{Value, json};

use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;

/// An array with one object for each diagnostic.
pub fn to_json(diagnostics: &[Diagnostic]) -> Value {
    let entry = |diagnostic: &Diagnostic| {
        let related = diagnostic.related.iter().map(|(place, text)| located(json!({ "message": text }), Some(place)));
        let entry = json!({
            "severity": if diagnostic.is_warning { "warning" } else { "error" },
            "kind": diagnostic.kind,
            "message": diagnostic.message,
            "related": related.collect::<Value>(),
            "notes": diagnostic.notes,
            "help": diagnostic.help,
        });
        located(entry, diagnostic.place.as_ref())
    };
    diagnostics.iter().map(entry).collect()
}

fn located(mut entry: Value, place: Option<&Place>) -> Value {
    let start = place.map(|place| place.source.line_column(place.span.start));
    let end = place.map(|place| place.source.line_column(place.span.end));
    entry["file"] = json!(place.map(|place| &place.source.name));
    for (line, column, position) in [("line", "column", start), ("end_line", "end_column", end)] {
        entry[line] = json!(position.map(|(line, _)| line));
        entry[column] = json!(position.map(|(_, column)| column));
    }
    entry
}
