//! The results that a file states in its comments, and how a run differs from them.

use std::path::Path;
use std::time::Duration;

use indexmap::IndexMap;
use similar::TextDiff;

use super::process::Run;

const SHOWN_DIFF_LINES: usize = 60;
const SHOWN_LINE_BYTES: usize = 400;

#[derive(Default)]
pub struct Expectations {
    /// The lines of output under each model. `None` is a run with no `--semantics`.
    outputs: IndexMap<Option<String>, Vec<String>>,
    /// The kind and line of the error that ends every run.
    error: Option<(String, usize)>,
}

impl Expectations {
    pub fn read(text: &str) -> Expectations {
        let mut found = Expectations::default();
        for (number, line) in (1..).zip(text.lines()) {
            if let Some(rest) = after(line, "| expect:").next() {
                found.outputs.entry(None).or_default().push(rest.strip_prefix(' ').unwrap_or(rest).to_owned());
            } else if let Some(kind) = after(line, "| expect error: ").find_map(first_word) {
                found.outputs.entry(None).or_default();
                found.error = Some((kind.to_owned(), number));
            } else if let Some((models, output)) = after(line, "| under ").find_map(models_and_output) {
                for model in models.split_whitespace() {
                    found.outputs.entry(Some(model.to_owned())).or_default().push(output.to_owned());
                }
            }
        }
        found
    }

    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    pub fn models(&self) -> impl Iterator<Item = Option<&str>> {
        self.outputs.keys().map(Option::as_deref)
    }

    pub fn fault(&self, path: &Path, model: Option<&str>, run: &Run) -> Option<String> {
        let expected = &self.outputs[&model.map(str::to_owned)];
        // What a stopped run printed is cut off at no particular place.
        let has_wrong_output = run.status.is_ok() && !run.output.lines().eq(expected);
        let wrong_output = has_wrong_output.then(|| diff(expected, &run.output));
        let faults: Vec<String> = wrong_output.into_iter().chain(self.wrong_ending(path, run)).collect();
        (!faults.is_empty()).then(|| faults.join("\n"))
    }

    fn wrong_ending(&self, path: &Path, run: &Run) -> Option<String> {
        let Some((kind, line)) = &self.error else { return (!run.exited_with(0)).then(|| run.describe_ending()) };
        let place = format!("{}:{line}:", path.file_name().unwrap_or_default().display());
        let is_right =
            run.exited_with(1) && run.errors.contains(&format!("error[{kind}]")) && run.errors.contains(&place);
        (!is_right).then(|| format!("expected error[{kind}] at line {line}, but {}", run.describe_ending()))
    }
}

/// What follows each `marker` in the line.
fn after<'a>(line: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    line.match_indices(marker).map(move |(at, _)| &line[at + marker.len()..])
}

fn first_word(text: &str) -> Option<&str> {
    text.split(char::is_whitespace).next().filter(|word| !word.is_empty())
}

fn models_and_output(text: &str) -> Option<(&str, &str)> {
    let is_list = |models: &str| models.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | ' '));
    text.split_once(": ").filter(|(models, _)| !models.is_empty() && is_list(models))
}

fn diff(expected: &[String], printed: &str) -> String {
    let expected: String = expected.iter().flat_map(|line| [line, "\n"]).collect();
    let printed: String = printed.lines().flat_map(|line| [line, "\n"]).collect();
    let changes = TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(&expected, &printed);
    let whole = changes.unified_diff().context_radius(2).header("expected", "printed").to_string();
    let mut lines: Vec<String> = whole.lines().take(SHOWN_DIFF_LINES).map(shown_line).collect();
    let hidden = whole.lines().count() - lines.len();
    lines.extend((hidden > 0).then(|| format!("... and {hidden} more lines")));
    lines.join("\n")
}

fn shown_line(line: &str) -> String {
    if line.len() > SHOWN_LINE_BYTES {
        format!("{}...", &line[..line.floor_char_boundary(SHOWN_LINE_BYTES)])
    } else if line.starts_with(['+', '-']) && line.ends_with(char::is_whitespace) {
        format!("{line}<- ends in white space")
    } else {
        line.to_owned()
    }
}
