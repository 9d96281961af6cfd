//! The `.yalo` tests and the examples, in each way that the VM can run them.
//!
//! `yalo test FILE` runs one of them, and takes `--stress-gc` and `--no-fast-paths` too.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use yalo::cli::test_runner::{Runner, has_expectations, is_helper};

use crate::harness::{Folder, PATIENCE, YALO, project};

fn faults_in(file: &Path, flags: &[&str]) -> Vec<String> {
    if file.starts_with("examples") && !has_expectations(&Folder::Project.read(file)) {
        // It is a tool that needs arguments, so here it only has to be well formed.
        let run = Folder::Project.yalo(&["fmt", "--check", file.to_str().unwrap()]);
        return Vec::from_iter((run.status != 0).then(|| format!("{}\n{}{}", file.display(), run.out, run.err)));
    }
    let flags = flags.iter().map(|&flag| flag.to_owned()).collect();
    // Without fast paths, a debug build needs two minutes of a whole core for the largest program.
    let runner = Runner { yalo: YALO.into(), flags, timeout: 3 * PATIENCE, filter: None };
    let verdicts = runner.run_file(&Folder::Project.join(file));
    verdicts.into_iter().filter_map(|verdict| Some(verdict.name + "\n" + &verdict.fault?)).collect()
}

/// Runs the files on every core, and fails with the faults of them all.
#[track_caller]
fn assert_all_pass(files: &[PathBuf], flags: &[&str]) {
    assert!(!files.is_empty());
    let waiting = Mutex::new(files.iter());
    let next = || waiting.lock().unwrap().next();
    let work = || std::iter::from_fn(next).flat_map(|file| faults_in(file, flags)).collect::<Vec<_>>();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut faults: Vec<String> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    faults.sort();
    assert!(faults.is_empty(), "{} failed, in {} files\n\n{}", faults.len(), files.len(), faults.join("\n\n"));
}

fn files() -> Vec<PathBuf> {
    let mut files = project::programs_under(&["tests", "examples"]);
    files.retain(|file| !is_helper(file));
    assert!(files.len() > 1000, "only {} files were found", files.len());
    files
}

#[test]
fn plain() {
    assert_all_pass(&files(), &[]);
}

/// The programs in `tests/limits/` are too large to collect at every chance.
#[test]
fn stressed() {
    let mut files = files();
    files.retain(|file| !file.starts_with("tests/limits"));
    assert_all_pass(&files, &["--stress-gc"]);
}

#[test]
fn with_the_smallest_slices() {
    let mut files = files();
    files.retain(|file| !file.starts_with("tests/limits"));
    assert_all_pass(&files, &["--stress-barriers"]);
}

#[test]
fn in_native_code_from_the_first_call() {
    assert_all_pass(&files(), &["--stress-jit"]);
}

/// By then more has been seen, and so more is guessed and inlined. Few other programs run for that long.
#[test]
fn in_native_code_after_a_while() {
    assert_all_pass(&project::programs_under(&["tests/language/hot"]), &["--stress-jit=soon", "--stress-barriers"]);
}

/// The full instructions are the definition of the language, and the quick forms must only agree with them.
#[test]
fn without_fast_paths() {
    assert_all_pass(&files(), &["--no-fast-paths"]);
}
