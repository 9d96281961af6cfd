//! Generated and mutated programs never panic, and do the same however the VM is made to run them.
//!
//! The seeds are fixed. `YALO_SEEDS=5000..9000` tries others.

mod generator;
mod hot_loops;
mod ways;

use fastrand::Rng;
use generator::{changes, mutation, objects};
use ways::{COLLECTING, NATIVE_AT_ONCE, OTHER_WAYS, PAUSING, STEP_ALONE, check_all, seeds};

use crate::harness::{Folder, project};

/// The suite's programs, without their comments. Those whose results can vary are left out.
fn suite() -> Vec<String> {
    let paths = project::programs_under(&["tests"]);
    let without_comments = |text: String| {
        let lines = text.lines().filter(|line| !line.starts_with("| "));
        lines.map(|line| line.split("| expect").next().unwrap().trim_end().to_owned() + "\n").collect::<String>()
    };
    let texts =
        paths.iter().filter_map(|path| std::fs::read_to_string(Folder::Project.join(path)).ok()).map(without_comments);
    texts.filter(|text| !text.contains("random") && !text.contains("time")).collect()
}

#[test]
fn generated_programs() {
    let runs = check_all("generated", 80, OTHER_WAYS, objects::program);
    // A generator whose programs stop at once would test nothing.
    let early: Vec<_> = runs.iter().filter_map(|run| run.errors.first()).collect();
    assert!(early.len() * 2 < runs.len(), "{} stop early, such as {:#?}", early.len(), &early[..early.len().min(30)]);
    let lines = || runs.iter().flat_map(|run| run.output.lines());
    assert!(lines().filter(|line| line.ends_with("nothing")).count() * 2 > lines().count());
}

#[test]
fn warm_sites_see_changes() {
    let runs = check_all("changes", 30, &[STEP_ALONE, PAUSING, NATIVE_AT_ONCE], changes::session);
    let errors = || runs.iter().flat_map(|run| &run.errors);
    assert_eq!(errors().find(|(kind, _)| kind == "syntax"), None);
    // Sessions in which changes are refused, or sites only fail, would test nothing.
    let count = |start| runs.iter().flat_map(|run| run.output.lines()).filter(|line| line.starts_with(start)).count();
    let [changed, unchanged, gives, fails] = ["changed", "unchanged", "gives", "fails"].map(count);
    assert!(changed > unchanged && changed > runs.len(), "{changed} changes are made, and {unchanged} refused");
    assert!(gives > fails, "{gives} calls give a value, and {fails} fail");
}

/// It has few seeds, since it takes as long as the other ways together.
#[test]
fn warm_sites_outlast_collections() {
    check_all("collected", 4, &[COLLECTING], changes::session);
}

#[test]
fn mutated_programs() {
    let suite = suite();
    let runs = check_all("mutated", 1500, OTHER_WAYS, |rng| {
        let [text, donor] = [(); 2].map(|()| &suite[rng.usize(..suite.len())]);
        mutation::mutated(rng, text, donor)
    });
    assert!(runs.iter().filter(|run| !run.has_error("syntax")).count() * 5 > runs.len());
}

#[test]
fn damaged_bytes_give_errors_with_a_place() {
    let suite = suite();
    let mut refused = 0;
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = suite[rng.usize(..suite.len())].clone().into_bytes();
        bytes.insert(rng.usize(..=bytes.len()), rng.u8(..));
        if rng.bool() {
            bytes.truncate(rng.usize(..bytes.len()));
        }
        for error in yalo::fuzzing::front_end_errors(&bytes) {
            assert!(error.contains("input.yalo:"), "seed {seed}: {error}");
            refused += 1;
        }
    }
    assert!(refused > 0);
}
