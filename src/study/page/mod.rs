//! `--html`: one page that needs nothing else, and has no script.

mod compare;
mod explain;
mod listing;
pub(super) mod svg;
mod translations;

pub use compare::comparison;
pub use explain::explanation;

use super::gallery::Exhibit;
use super::statements::printable;
use crate::lineage::Model;
use crate::syntax::source::Source;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("diagram.css"));

const LEGEND: &str = "<p class=\"legend\">Layers run from top to bottom. Each line takes a definition to the member \
    that it went into. A dashed line is a definition whose place a later one took, and a dashed box is a member that \
    is shadowed, local, hidden or removed, or is no part of the lineage.</p>";

/// All that comes from the program goes through this.
fn escaped(text: &str) -> String {
    html_escape::encode_text(&printable(text)).into_owned()
}

/// A sentence, with what stands between backticks set as code.
fn prose(text: &str) -> String {
    let parts: Vec<String> = text.split('`').map(escaped).collect();
    if parts.len().is_multiple_of(2) {
        return escaped(text);
    }
    let set = |(position, part): (usize, String)| if position % 2 == 1 { format!("<code>{part}</code>") } else { part };
    parts.into_iter().enumerate().map(set).collect()
}

/// A page is made to be passed on, so it does not tell the folders that its program was in.
fn file_name(source: &Source) -> &str {
    source.name.rsplit(std::path::is_separator).next().unwrap_or_default()
}

fn chips(models: &[Model]) -> String {
    let chips: Vec<String> =
        models.iter().map(|model| format!("<span class=\"model\">{}</span>", model.name())).collect();
    chips.join(" ")
}

fn section(title: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("<section>\n<h2>{}</h2>\n{body}\n</section>\n", prose(title)) }
}

fn document(title: &str, subtitle: &str, body: &str) -> String {
    let (title, subtitle) = (escaped(title), prose(subtitle));
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p>{subtitle}</p></header>
<main>
{body}</main>
</body>
</html>
"#
    )
}

fn gallery(exhibits: &[Exhibit]) -> String {
    let mut html = String::new();
    for exhibit in exhibits {
        let figures = exhibit.drawings.iter().map(|drawing| {
            let picture = match &drawing.value {
                Ok(anatomy) => {
                    let refusal = anatomy.refusal.iter().map(|why| format!("<p class=\"error\">{}</p>", prose(why)));
                    refusal.chain([svg::diagram(anatomy, 0)]).collect()
                }
                Err(absence) => format!("<p class=\"aside\">{}</p>", prose(absence)),
            };
            format!("<figure><figcaption>{}</figcaption>{picture}</figure>\n", chips(&drawing.models))
        });
        let body = format!("<div class=\"figures\">\n{}</div>", figures.collect::<String>());
        html += &section(&format!("Inside `{}`, model by model", exhibit.name), &body);
    }
    html
}
