//! The program's source, numbered and coloured.

use crate::study::statements::Spot;
use crate::syntax::lexer;
use crate::syntax::source::Source;
use crate::syntax::token::Kind;

use super::escaped;

fn class_of(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Comment => Some("comment"),
        Kind::Str | Kind::StrHead | Kind::StrMiddle | Kind::StrTail | Kind::Int | Kind::Double => Some("literal"),
        _ if kind.is_reserved() || kind == Kind::Colon => Some("keyword"),
        _ => None,
    }
}

pub fn listing(source: &Source, marked_lines: &[usize]) -> String {
    let mut lines = vec![String::new()];
    let mut write = |text: &str, class: Option<&str>| {
        for (position, part) in text.split('\n').enumerate() {
            lines.extend((position > 0).then(String::new));
            let (part, last) = (escaped(&part.replace('\t', "    ")), lines.len() - 1);
            lines[last] +=
                &class.map_or_else(|| part.clone(), |class| format!("<span class=\"{class}\">{part}</span>"));
        }
    };
    let (text, mut written) = (source.text.trim_end(), 0);
    for token in lexer::scan(text) {
        let (start, end) = (token.span.start as usize, token.span.end as usize);
        if let Some(class) = class_of(token.kind) {
            write(&text[written..start], None);
            write(&text[start..end], Some(class));
            written = end;
        }
    }
    write(&text[written..], None);
    let items = (1..).zip(lines).map(|(number, line)| {
        let class = if marked_lines.contains(&number) { " class=\"marked\"" } else { "" };
        format!("<li id=\"line-{number}\"{class}>{line}</li>\n")
    });
    format!("<ol class=\"listing\">\n{}</ol>", items.collect::<String>())
}

/// A link to a line of the listing, or the plain place if it is in another file.
pub fn link(spot: &Spot) -> String {
    match spot.other_file {
        Some(_) => format!("<span class=\"spot\">{}</span>", escaped(&spot.to_string())),
        None => format!("<a class=\"spot\" href=\"#line-{}\">{spot}</a>", spot.line),
    }
}
