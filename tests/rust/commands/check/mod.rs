//! `yalo check`: what it finds, what it leaves alone, and that a run agrees.

mod definitions;
mod project_programs;
mod report;
mod values;

use serde_json::Value;

use crate::harness::Folder;

/// What `yalo check --json` reports. Its exit status has to agree.
pub fn entries(folder: &Folder, words: &[&str]) -> Vec<Value> {
    let run = folder.yalo(&[&["check", "--json"], words].concat());
    let found: Vec<Value> = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:#?}"));
    run.exits(found.iter().any(|entry| entry["severity"] == "error").into());
    found
}

/// Each finding as `file:line kind`.
fn findings(folder: &Folder, words: &[&str]) -> Vec<String> {
    let brief = |entry: &Value| format!("{}:{} {}", entry["file"], entry["line"], entry["kind"]).replace('"', "");
    entries(folder, words).iter().map(brief).collect()
}

fn findings_in(program: &str) -> Vec<String> {
    let found = findings(&Folder::with_main(program), &["main.yalo"]);
    found.iter().map(|finding| finding.replace("main.yalo:", "")).collect()
}
