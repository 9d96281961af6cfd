//! The diagram of one object: its layers on the left, its members on the right, and a line from each
//! definition to the member that it went into. It has one width, so that it fits a narrow screen.

use unicode_width::UnicodeWidthChar;

use super::escaped;
use crate::lineage::Kind;
use crate::study::anatomy::{Anatomy, DefinitionView, MemberView};

const WIDTH: usize = 340;
const LAYER_WIDTH: usize = 150;
const MEMBER_LEFT: usize = 192;
const TOP: usize = 22;
const HEADING: usize = 26;
const LINE: usize = 20;
const JOINT: usize = 24;
const MEMBER_GAP: usize = 6;
/// The advance of a character of the diagram's monospaced font, in tenths of a pixel.
const ADVANCE: usize = 73;
const SMALL_ADVANCE: usize = 61;

/// Text cut to `pixels`.
fn fitted(text: &str, pixels: usize, advance: usize) -> String {
    let columns = pixels * 10 / advance;
    let ends = text.char_indices().scan(0, |used, (at, character)| {
        *used += character.width().unwrap_or(2);
        Some((at, *used))
    });
    let ends: Vec<(usize, usize)> = ends.collect();
    match ends.iter().find(|&&(_, used)| used >= columns) {
        Some(&(at, _)) if ends.last().is_some_and(|&(_, used)| used > columns) => escaped(&format!("{}…", &text[..at])),
        _ => escaped(text),
    }
}

/// `shared_layers` are drawn as common to two objects.
pub fn diagram(anatomy: &Anatomy, shared_layers: usize) -> String {
    let mut shapes = vec![
        r#"<text class="small" x="1" y="12">layers</text>"#.to_owned(),
        format!(r#"<text class="small" x="{MEMBER_LEFT}" y="12">members</text>"#),
    ];
    let (mut middles, mut members_bottom) = (Vec::new(), TOP);
    for member in &anatomy.members {
        let height = draw_member(&mut shapes, member, members_bottom);
        middles.push(members_bottom + height / 2);
        members_bottom += height + MEMBER_GAP;
    }
    let mut by_layer: Vec<Vec<(usize, &DefinitionView)>> = vec![Vec::new(); anatomy.layers.len()];
    for (position, member) in anatomy.members.iter().enumerate() {
        member.definitions.iter().for_each(|definition| by_layer[definition.layer].push((position, definition)));
    }
    let mut y = TOP;
    for (position, (layer, definitions)) in anatomy.layers.iter().zip(&by_layer).enumerate() {
        if position > 0 {
            let (operator, baseline) = (layer.operator, y + 16);
            shapes.push(format!(r#"<path class="spine" d="M18 {y}v{JOINT}"/>"#));
            shapes.push(format!(r#"<text class="operator" x="26" y="{baseline}">{operator}</text>"#));
            y += JOINT;
        }
        let height = HEADING + definitions.len() * LINE + 2;
        let class = if position < shared_layers { "layer common" } else { "layer" };
        let tip = escaped(&[&[layer.spot.to_string()], &layer.notes[..]].concat().join("; "));
        let (label, baseline) = (fitted(layer.label, LAYER_WIDTH - 16, ADVANCE), y + 18);
        shapes.push(format!(
            r#"<g><title>{tip}</title><rect class="{class}" x="1" y="{y}" width="{LAYER_WIDTH}" height="{height}" rx="5"/><text class="name" x="9" y="{baseline}">{label}</text></g>"#
        ));
        for (line, &(member, definition)) in definitions.iter().enumerate() {
            let middle = y + HEADING + line * LINE + LINE / 2 - 2;
            draw_definition(&mut shapes, &anatomy.members[member], definition, (middle, middles[member]));
        }
        y += height;
    }
    let height = y.max(members_bottom) + 2;
    let summary = html_escape::encode_double_quoted_attribute(&anatomy.name);
    format!(
        r#"<svg role="img" aria-label="The layers and members of {summary}" viewBox="0 0 {WIDTH} {height}">{}</svg>"#,
        shapes.join("\n")
    )
}

/// Gives the height that it took.
fn draw_member(shapes: &mut Vec<String>, member: &MemberView, y: usize) -> usize {
    let width = WIDTH - MEMBER_LEFT - 1;
    let variants = (member.versions.len() > 1).then(|| format!("{} variants", member.versions.len()));
    let note = member.fate.clone().or(variants);
    let height = if note.is_some() { 38 } else { 24 };
    let (class, radius) = if member.kind == Kind::Method { ("method", 12) } else { ("slot", 3) };
    let fate = if member.fate.is_some() { " aside" } else { "" };
    let tip = escaped(&[vec![member.title()], member.details()].concat().join(", "));
    let (x, title) = (MEMBER_LEFT + 8, fitted(&member.title(), width - 12, ADVANCE));
    let note = note.map(|note| {
        format!(r#"<text class="small" x="{x}" y="{}">{}</text>"#, y + 31, fitted(&note, width - 12, SMALL_ADVANCE))
    });
    shapes.push(format!(
        r#"<g><title>{tip}</title><rect class="{class}{fate}" x="{MEMBER_LEFT}" y="{y}" width="{width}" height="{height}" rx="{radius}"/><text x="{x}" y="{}">{title}</text>{}</g>"#,
        y + 16,
        note.unwrap_or_default()
    ));
    height
}

fn draw_definition(
    shapes: &mut Vec<String>,
    member: &MemberView,
    definition: &DefinitionView,
    (from, to): (usize, usize),
) {
    let verb = definition.decision.as_ref().map_or("", |decision| decision.verb);
    let class = match verb {
        "refused" => "refused",
        _ if definition.is_superseded => "superseded",
        "" => "first",
        _ => "again",
    };
    let name = fitted(member.name, LAYER_WIDTH - 20 - verb.len() * SMALL_ADVANCE / 10, ADVANCE);
    let (start, bend, baseline) = (LAYER_WIDTH + 1, (LAYER_WIDTH + MEMBER_LEFT) / 2, from + 4);
    let (tip, right) = (escaped(&format!("{}: {}", definition.spot, definition.text)), LAYER_WIDTH - 6);
    shapes.push(format!(
        r#"<g class="{class}"><title>{tip}</title><text x="9" y="{baseline}">{name}</text><text class="verb" x="{right}" y="{baseline}">{verb}</text><path d="M{start} {from}C{bend} {from} {bend} {to} {MEMBER_LEFT} {to}"/><circle cx="{start}" cy="{from}" r="2.5"/></g>"#
    ));
}
