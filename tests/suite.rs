//! The language's own suite and the examples, a case for each file.
#![cfg(feature = "cli")]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rstest::rstest;
use walkdir::WalkDir;
use yalo::cli::test_runner::{Runner, has_expectations, is_helper};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const YALO: &str = env!("CARGO_BIN_EXE_yalo");

fn assert_passes(file: &Path, flags: &[&str]) {
    let flags = flags.iter().map(|&flag| flag.to_owned()).collect();
    let runner = Runner { yalo: YALO.into(), flags, timeout: Duration::from_secs(300), filter: None };
    let failed = runner.run_file(file).into_iter().filter_map(|verdict| Some(verdict.name + "\n" + &verdict.fault?));
    let faults: Vec<String> = failed.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// A file may have been removed since the cases were compiled.
fn check(file: &Path, flags: &[&str]) {
    if !file.exists() {
        return;
    }
    let is_example = file.starts_with(Path::new(ROOT).join("examples").canonicalize().unwrap());
    if is_example && !has_expectations(&fs::read_to_string(file).unwrap()) {
        // It is a tool that needs arguments, so here it only has to be well formed.
        assert_cmd::Command::new(YALO).args(["fmt", "--check"]).arg(file).assert().success();
    } else {
        assert_passes(file, flags);
    }
}

#[rstest]
fn plain(
    #[files("tests/**/*.yalo")]
    #[files("examples/**/*.yalo")]
    #[exclude(r"[/\\]_[^/\\]*$")]
    file: PathBuf,
) {
    check(&file, &[]);
}

/// The programs in `limits/` are too large to collect at every chance.
#[rstest]
fn stressed(
    #[files("tests/**/*.yalo")]
    #[files("examples/**/*.yalo")]
    #[exclude(r"[/\\]_[^/\\]*$")]
    #[exclude(r"^tests[/\\]limits[/\\]")]
    file: PathBuf,
) {
    check(&file, &["--stress-gc"]);
}

/// `step` alone is the definition of the language, and the quick forms must only agree with it.
#[rstest]
fn without_fast_paths(
    #[files("tests/**/*.yalo")]
    #[files("examples/**/*.yalo")]
    #[exclude(r"[/\\]_[^/\\]*$")]
    file: PathBuf,
) {
    check(&file, &["--no-fast-paths"]);
}

/// Cargo does not notice a new file, and a build script that did would rebuild the whole package.
/// So this runs the folders that changed since the cases were compiled, and has them compiled again next time.
#[test]
fn files_added_since_compilation() {
    let modified = |path: &Path| path.metadata().unwrap().modified().unwrap();
    let compiled = modified(&std::env::current_exe().unwrap());
    let root = Path::new(ROOT).canonicalize().unwrap();
    let everything = ["tests", "examples"].into_iter().flat_map(|folder| WalkDir::new(root.join(folder)));
    let recent: Vec<PathBuf> = everything
        .filter_map(|entry| Some(entry.ok()?.into_path()))
        .filter(|file| file.extension().is_some_and(|extension| extension == "yalo") && !is_helper(file))
        .filter(|file| modified(file.parent().unwrap()) > compiled)
        .collect();
    if !recent.is_empty() {
        let this_file = File::options().append(true).open(root.join("tests/suite.rs"));
        let _ = this_file.and_then(|file| file.set_modified(SystemTime::now()));
    }
    recent.iter().for_each(|file| check(file, &[]));
}
