//! The table of a comparison, with its causes, its redefinitions and its errors.

use serde_json::{Value, json};

use super::{line, names, sentence};
use crate::study::comparison::{Blame, Comparison, Redefinition, Row};
use crate::study::rows::{self, Tone};

/// More than anyone reads, and few enough for a page to lay out at every keystroke.
const MOST_ROWS: usize = 300;

pub fn comparison(comparison: &Comparison) -> Value {
    let failures = comparison.failures.iter().map(|failure| {
        let (line, text) = (line(failure.value.spot.as_ref()), sentence(&failure.value.to_string()));
        json!({ "models": failure.model_names(), "line": line, "text": text })
    });
    let mut rows: Vec<(usize, &Row)> = comparison.rows.iter().enumerate().collect();
    rows.sort_by_cached_key(|(_, row)| !row.differs());
    rows.truncate(MOST_ROWS);
    rows.sort_by_key(|&(position, _)| position);
    json!({
        "summary": comparison.summary(),
        "caveat": comparison.caveat(),
        "groups": comparison.groups.iter().map(|models| names(models)).collect::<Value>(),
        "rows": rows.iter().map(|(_, each)| row(each)).collect::<Value>(),
        "redefinitions": comparison.redefinitions.iter().take(MOST_ROWS).map(redefinition).collect::<Value>(),
        "rowsLeftOut": comparison.rows.len() - rows.len(),
        "redefinitionsLeftOut": comparison.redefinitions.len().saturating_sub(MOST_ROWS),
        "failures": failures.collect::<Value>(),
    })
}

fn row(row: &Row) -> Value {
    let shown = rows::shown(&row.cells.iter().collect::<Vec<_>>());
    let cells = shown.iter().zip(&row.cells).map(|(lines, cell)| {
        let lines: Value = lines.iter().map(|(tone, text)| json!({ "tone": tone_name(*tone), "text": text })).collect();
        json!({ "lines": lines, "isLikeFirst": *cell == row.cells[0] })
    });
    json!({
        "line": line(row.spot.as_ref()),
        "statement": row.statement,
        "differs": row.differs(),
        "cells": cells.collect::<Value>(),
        "causes": row.blames.iter().flat_map(causes).collect::<Value>(),
    })
}

fn tone_name(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "plain",
        Tone::Error => "error",
        Tone::Aside => "aside",
    }
}

/// Each sentence, with the changed model that bears it out. A search that found nothing has no such model.
fn causes(blame: &Blame) -> impl Iterator<Item = Value> {
    blame.lines().into_iter().enumerate().map(|(position, text)| {
        json!({ "text": text, "model": blame.causes.get(position).map(|cause| cause.changed.name()) })
    })
}

fn redefinition(redefinition: &Redefinition) -> Value {
    let verdicts = redefinition.verdicts.iter();
    let verdicts = verdicts.map(|it| json!({ "models": it.model_names(), "text": sentence(&it.value.text()) }));
    json!({ "title": redefinition.meeting.title(), "verdicts": verdicts.collect::<Value>() })
}
