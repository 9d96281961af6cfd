//! Reports for a terminal, within 80 columns.

mod compare;
mod explain;
mod models;

use anstyle::{AnsiColor, Style};
pub use compare::comparison;
pub use explain::explanation;
pub use models::{model, models};
use textwrap::WordSplitter::{HyphenSplitter, NoHyphenation};
use textwrap::core::display_width;

use super::statements::printable;

const WIDTH: usize = 80;
const GAP: usize = 2;

const PLAIN: Style = Style::new();
const STRONG: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();
const MODEL: Style = AnsiColor::Cyan.on_default();
const NOTED: Style = AnsiColor::Yellow.on_default();
const MARKED: Style = NOTED.bold();
const ERROR: Style = AnsiColor::Red.on_default();

/// A width, and the paragraphs to wrap within it.
type Column = (usize, Vec<(Style, String)>);

fn column(width: usize, style: Style, text: impl Into<String>) -> Column {
    (width, vec![(style, text.into())])
}

struct Sheet {
    text: String,
    has_colour: bool,
}

impl Sheet {
    /// Ends a block with one empty line.
    fn space(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn paragraph(&mut self, indent: usize, style: Style, text: &str) {
        self.row(indent, &[column(WIDTH - indent, style, text)]);
    }

    /// A label, and a text in the width that is left.
    fn labelled(&mut self, indent: usize, label: Column, text: Vec<(Style, String)>) {
        let rest = WIDTH - indent - label.0 - GAP;
        self.row(indent, &[label, (rest, text)]);
    }

    fn row(&mut self, indent: usize, columns: &[Column]) {
        let wrap = |(width, paragraphs): &Column| {
            let mut lines = Vec::new();
            for (style, text) in paragraphs {
                let text = printable(text);
                // Names of models and kinds of errors have hyphens, and are easier to read whole.
                let splitter = if widest(text.split(' ')) > *width { HyphenSplitter } else { NoHyphenation };
                let options = textwrap::Options::new(*width).word_splitter(splitter);
                lines.extend(textwrap::wrap(&text, options).into_iter().map(|line| (*style, line.into_owned())));
            }
            lines
        };
        let wrapped: Vec<Vec<(Style, String)>> = columns.iter().map(wrap).collect();
        for position in 0..wrapped.iter().map(Vec::len).max().unwrap_or(0) {
            // Spaces are written only before a text, so that no line ends in them.
            let mut owed = indent;
            for (lines, (width, _)) in wrapped.iter().zip(columns) {
                let Some((style, line)) = lines.get(position).filter(|(_, line)| !line.is_empty()) else {
                    owed += width + GAP;
                    continue;
                };
                let style = if self.has_colour { *style } else { PLAIN };
                self.text.push_str(&format!("{:owed$}{style}{line}{style:#}", ""));
                owed = width.saturating_sub(display_width(line)) + GAP;
            }
            self.text.push('\n');
        }
    }

    fn finish(self) -> String {
        format!("{}\n", self.text.trim_end())
    }
}

fn widest<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> usize {
    texts.into_iter().map(|text| display_width(text.as_ref())).max().unwrap_or(0)
}
