//! Runs every `yalo` block in the documentation, each in an empty folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;
use yalo::cli::test_runner::has_expectations;

/// Each block's code, with the line of its opening fence.
fn yalo_blocks(page: &str) -> Vec<(usize, String)> {
    let (mut lines, mut blocks) = ((1..).zip(page.lines()), Vec::new());
    while let Some((number, line)) = lines.next() {
        let opening = line.trim_start();
        let (fence, language) = opening.split_at(opening.len() - opening.trim_start_matches('`').len());
        if fence.len() < 3 || language.contains('`') {
            continue;
        }
        let indent = &line[..line.len() - opening.len()];
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != fence);
        let code = inside.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
        blocks.extend((language.trim() == "yalo").then_some((number, code)));
    }
    blocks
}

fn fault(code: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("example.yalo"), code).unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_yalo"))
        .args([if has_expectations(code) { "test" } else { "run" }, "example.yalo"])
        .current_dir(&folder)
        .timeout(Duration::from_secs(120))
        .output()
        .unwrap();
    (!run.status.success()).then(|| String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned())
}

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = [root.to_owned(), root.join("docs")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    files.map(|file| file.unwrap().path()).filter(|file| file.extension().is_some_and(|end| end == "md")).collect()
}

#[test]
fn every_block_does_what_it_says() {
    let (mut count, mut faults) = (0, Vec::new());
    for page in pages() {
        for (line, code) in yalo_blocks(&fs::read_to_string(&page).unwrap()) {
            count += 1;
            faults.extend(fault(&code).map(|fault| format!("{}:{line}\n{fault}", page.display())));
        }
    }
    assert!(count > 0, "no block was found");
    assert!(faults.is_empty(), "{} of {count} blocks failed\n\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn only_yalo_blocks_are_taken() {
    let page = "```sh\nyalo\n```\n- item\n  ```yalo\n  x := 1\n  ```\n````md\n```yalo\nquoted\n```\n````\n";
    assert_eq!(yalo_blocks(page), [(5, "x := 1\n".to_owned())]);
}

#[test]
fn a_wrong_block_is_caught() {
    assert!(fault("println(1) | expect: 2").is_some());
    assert!(fault("throw \"no\"").is_some());
    assert_eq!(fault("println(1)"), None);
}
