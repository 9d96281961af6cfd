//! The table of `yalo compare`, and the account of redefinitions under it.

use anstyle::Style;

use super::{Column, ERROR, FAINT, GAP, MARKED, MODEL, PLAIN, STRONG, Sheet, WIDTH, column, widest};
use crate::lineage::Model;
use crate::study::comparison::{Comparison, Row};
use crate::study::group;
use crate::study::rows::{self, Lines, Tone};

/// A column is not squeezed below these. If the table still does not fit, its rows are stacked.
const LEAST_STATEMENT: usize = 20;
const LEAST_CELL: usize = 13;
const LONGEST_WHOLE_WORD: usize = 28;
const MODELS_WIDTH: usize = 22;
const PLACES_WIDTH: usize = 12;

pub fn comparison(comparison: &Comparison, has_colour: bool) -> String {
    let mut sheet = Sheet { text: String::new(), has_colour };
    if !comparison.rows.is_empty() {
        let cells: Vec<Vec<Lines>> =
            comparison.rows.iter().map(|row| rows::shown(&row.cells.iter().collect::<Vec<_>>())).collect();
        let margin = widest(comparison.rows.iter().map(line_number)).max(2) + 2;
        match widths(comparison, &cells, WIDTH - margin) {
            Some(widths) => grid(&mut sheet, comparison, &cells, margin, &widths),
            None => stacked(&mut sheet, comparison, &cells, margin),
        }
        sheet.space();
    }
    sheet.paragraph(0, PLAIN, &comparison.summary());
    comparison.caveat().inspect(|caveat| sheet.paragraph(0, MARKED, caveat));
    causes(&mut sheet, comparison);
    for redefinition in &comparison.redefinitions {
        sheet.space();
        sheet.paragraph(0, STRONG, &redefinition.meeting.title());
        for verdict in &redefinition.verdicts {
            sheet.labelled(2, models(comparison, &verdict.models), vec![(PLAIN, verdict.value.text())]);
        }
    }
    if !comparison.failures.is_empty() {
        sheet.space();
        sheet.paragraph(0, STRONG, "Errors that ended a run");
    }
    for failure in &comparison.failures {
        sheet.labelled(2, models(comparison, &failure.models), vec![(PLAIN, failure.value.to_string())]);
    }
    sheet.finish()
}

fn causes(sheet: &mut Sheet, comparison: &Comparison) {
    let blames = comparison.blames();
    if !blames.is_empty() {
        sheet.space();
        sheet.paragraph(0, STRONG, "The choice that makes each difference");
    }
    for (blame, rows) in blames {
        let lines = blame.lines().into_iter().map(|line| (PLAIN, line));
        sheet.labelled(2, column(PLACES_WIDTH, FAINT, places(&rows)), lines.collect());
    }
}

/// `line 3`, or `lines 3, 4`.
fn places(rows: &[&Row]) -> String {
    let place = |row: &&Row| match &row.spot {
        Some(spot) if spot.other_file.is_some() => spot.to_string(),
        Some(spot) => spot.line.to_string(),
        None => "the end".to_owned(),
    };
    let mut places: Vec<String> = rows.iter().map(place).collect();
    places.dedup();
    let noun = match places.len() {
        _ if line_number(rows[0]).is_empty() => "",
        1 => "line ",
        _ => "lines ",
    };
    format!("{noun}{}", places.join(", "))
}

fn models(comparison: &Comparison, models: &[Model]) -> Column {
    if models.len() > 1 && models.len() == comparison.models.len() {
        return column(MODELS_WIDTH, MODEL, "every model");
    }
    let names: Vec<&str> = models.iter().map(|model| model.name()).collect();
    column(MODELS_WIDTH, MODEL, names.join(", "))
}

fn line_number(row: &Row) -> String {
    row.spot.as_ref().filter(|spot| spot.other_file.is_none()).map(|spot| spot.line.to_string()).unwrap_or_default()
}

fn statement(row: &Row) -> String {
    match row.spot.as_ref().filter(|spot| spot.other_file.is_some()) {
        Some(spot) => format!("{spot}: {}", row.statement),
        None => row.statement.clone(),
    }
}

fn marker(row: &Row, margin: usize) -> Column {
    let (sign, style) = if row.differs() { ('*', MARKED) } else { (' ', FAINT) };
    column(margin, style, format!("{sign}{:>width$}", line_number(row), width = margin - 1))
}

fn styled(lines: &Lines) -> Vec<(Style, String)> {
    let style = |tone: Tone| match tone {
        Tone::Plain => PLAIN,
        Tone::Error => ERROR,
        Tone::Aside => FAINT,
    };
    lines.iter().map(|(tone, line)| (style(*tone), line.clone())).collect()
}

/// The widths of the statement's column and each group's, if they fit in `room`.
fn widths(comparison: &Comparison, cells: &[Vec<Lines>], room: usize) -> Option<Vec<usize>> {
    let statements = widest(comparison.rows.iter().map(statement)).max("statement".len());
    let word = widest(comparison.rows.iter().flat_map(|row| row.statement.split(' ')));
    let mut columns = vec![(statements, word.clamp(LEAST_STATEMENT, LONGEST_WHOLE_WORD))];
    for (position, models) in comparison.groups.iter().enumerate() {
        let heading = widest(models.iter().map(|model| model.name()));
        let content = widest(cells.iter().flat_map(|row| &row[position]).map(|(_, line)| line));
        columns.push((content.max(heading), LEAST_CELL.max(heading)));
    }
    while columns.iter().map(|(width, _)| width + GAP).sum::<usize>() > room {
        let (width, _) =
            columns.iter_mut().filter(|(width, least)| width > least).max_by_key(|(width, least)| width - least)?;
        *width -= 1;
    }
    Some(columns.into_iter().map(|(width, _)| width).collect())
}

fn grid(sheet: &mut Sheet, comparison: &Comparison, cells: &[Vec<Lines>], margin: usize, widths: &[usize]) {
    let mut heading = vec![column(margin, STRONG, "line"), column(widths[0], STRONG, "statement")];
    heading.extend(
        comparison
            .groups
            .iter()
            .zip(&widths[1..])
            .map(|(models, &width)| (width, models.iter().map(|model| (MODEL, model.name().to_owned())).collect())),
    );
    sheet.row(0, &heading);
    sheet.row(0, &heading.iter().map(|&(width, _)| column(width, FAINT, "-".repeat(width))).collect::<Vec<_>>());
    for (row, cells) in comparison.rows.iter().zip(cells) {
        let mut columns = vec![marker(row, margin), column(widths[0], PLAIN, statement(row))];
        columns.extend(cells.iter().zip(&widths[1..]).map(|(lines, &width)| (width, styled(lines))));
        sheet.row(0, &columns);
    }
}

/// Each statement on a line of its own, and under it each different result with the models that gave it.
/// A model under which the statement did nothing is left out.
fn stacked(sheet: &mut Sheet, comparison: &Comparison, cells: &[Vec<Lines>], margin: usize) {
    for (row, cells) in comparison.rows.iter().zip(cells) {
        sheet.labelled(0, marker(row, margin), vec![(STRONG, statement(row))]);
        let results = comparison.models.iter().filter_map(|model| {
            let position = comparison.groups.iter().position(|models| models.contains(model))?;
            (!row.cells[position].events.is_empty()).then(|| (*model, &cells[position]))
        });
        for result in group(results) {
            sheet.labelled(margin + 2 * GAP, models(comparison, &result.models), styled(result.value));
        }
    }
}
