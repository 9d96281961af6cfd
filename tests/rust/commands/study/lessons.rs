//! The lessons, and the blocks of the documentation that are made from them.
//! `YALO_UPDATE_DOCS=1 cargo test --test study` writes those blocks afresh.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rstest::rstest;
use serde_json::Value;

use super::{assert_fits, yalo_in};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn in_root(words: &str) -> String {
    yalo_in(Path::new(ROOT), words).succeeded()
}

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap().replace("\r\n", "\n")
}

/// The output that a lesson's comments state for each model.
fn stated(lesson: &str) -> BTreeMap<&str, String> {
    let mut outputs = BTreeMap::<&str, String>::new();
    for (models, line) in lesson.lines().filter_map(|line| line.strip_prefix("| under ")?.split_once(": ")) {
        models.split(' ').for_each(|model| outputs.entry(model).or_default().extend([line, "\n"]));
    }
    outputs
}

#[rstest]
fn a_lesson_shows_the_difference_that_it_states(#[files("examples/study/*.yalo")] file: PathBuf) {
    let path = format!("examples/study/{}", file.file_name().unwrap().display());
    let lesson = read(&path);
    let outputs = stated(&lesson);
    let report: Value = serde_json::from_str(&in_root(&format!("compare {path} --json"))).unwrap();
    assert_eq!(outputs.len(), report["models"].as_array().unwrap().len(), "it leaves a model out");
    for (model, output) in &outputs {
        assert_eq!(&in_root(&format!("run --semantics {model} {path}")), output, "under {model}");
    }
    assert!(outputs.values().collect::<BTreeSet<_>>().len() > 1, "every model prints the same");
    for group in report["groups"].as_array().unwrap() {
        let printed = group.as_array().unwrap().iter().map(|model| &outputs[model.as_str().unwrap()]);
        assert_eq!(printed.collect::<BTreeSet<_>>().len(), 1, "{group} do not agree");
    }
    assert!(lesson.lines().next().unwrap().ends_with('?'), "it does not open with its question");
    assert!(read("docs/inheritance.md").contains(&format!("<!-- lesson: {path} -->")), "the guide leaves it out");
    assert_fits(&in_root(&format!("compare {path}")));
}

fn block(kind: &str, words: &str) -> Option<String> {
    let (language, text) = match kind {
        "lesson" => ("yalo", read(words).split("\n| under ").next()?.to_owned()),
        "compare" | "explain" => ("text", in_root(&format!("{kind} {words}"))),
        "trace" => ("text", yalo_in(Path::new(ROOT), &format!("run {words}")).errors),
        _ => return None,
    };
    Some(format!("```{language}\n{}\n```\n", text.trim_end()))
}

/// Fills what stands between each `<!-- KIND: WORDS -->` and its `<!-- /KIND -->`.
fn regenerated(page: &str) -> String {
    let (mut fresh, mut lines) = (String::new(), page.lines());
    while let Some(line) = lines.next() {
        fresh.extend([line, "\n"]);
        let marker = line.strip_prefix("<!-- ").and_then(|rest| rest.strip_suffix(" -->")?.split_once(": "));
        if let Some((kind, block)) = marker.and_then(|(kind, words)| Some((kind, block(kind, words)?))) {
            let closing = format!("<!-- /{kind} -->");
            assert!(lines.any(|line| line == closing), "`{line}` is never closed");
            fresh.extend([&block, &closing, "\n"]);
        }
    }
    fresh
}

#[rstest]
#[case("README.md")]
#[case("docs/inheritance.md")]
#[case("docs/study-tools.md")]
fn the_tables_in_a_page_are_what_the_tools_print(#[case] path: &str) {
    let (page, file) = (read(path), Path::new(ROOT).join(path));
    assert!(page.contains("<!-- /"), "{path} has no generated block");
    let fresh = regenerated(&page);
    if std::env::var_os("YALO_UPDATE_DOCS").is_some() {
        return fs::write(file, fresh).unwrap();
    }
    let changes = similar::TextDiff::from_lines(&page, &fresh).unified_diff().to_string();
    assert!(page == fresh, "{changes}\n{path} is stale; run `YALO_UPDATE_DOCS=1 cargo test --test study`");
}
