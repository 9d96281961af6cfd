//! Runs every `yalo` block in the documentation, each in an empty folder of its own.

use yalo::cli::test_runner::has_expectations;

use crate::harness::{Folder, project};

fn fault(code: &str) -> Option<String> {
    let command = if has_expectations(code) { "test" } else { "run" };
    let run = Folder::with(&[("example.yalo", code)]).yalo(&[command, "example.yalo"]);
    (run.status != 0).then(|| run.out + &run.err)
}

#[test]
fn every_block_does_what_it_says() {
    let blocks = project::documented_programs();
    let faults: Vec<String> = blocks
        .iter()
        .filter_map(|(page, line, code)| Some(format!("{}:{line}\n{}", page.display(), fault(code)?)))
        .collect();
    assert!(!blocks.is_empty(), "no block was found");
    assert!(faults.is_empty(), "{} of {} blocks failed\n\n{}", faults.len(), blocks.len(), faults.join("\n"));
}

#[test]
fn a_wrong_block_is_caught() {
    assert!(fault("println(1) | expect: 2").is_some());
    assert!(fault("throw \"no\"").is_some());
    assert_eq!(fault("println(1)"), None);
}
