//! Generated and mutated programs never panic, and do the same however the VM is made to run them.
//!
//! The seeds are fixed. `YALO_SEEDS=5000..9000` tries others.

mod generator;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;
use generator::session::{Run, Session};
use generator::shrink::shrink;
use generator::{changes, mutation, objects};
use yalo::{Builder, Semantics, Vm};

/// A name, what it sets, and the number of steps between pauses.
type Way = (&'static str, fn(Builder) -> Builder, u64);

const USUAL: Way = ("as usual", |builder| builder, u64::MAX);
const STEP_ALONE: Way = ("without fast paths", Builder::without_fast_paths, u64::MAX);
const COLLECTING: Way = ("with forced collection", Builder::stress_collector, u64::MAX);
/// Code is fused where it pauses, so this also fuses code that is not hot.
const PAUSING: Way = ("with pauses", |builder| builder, 2);
const OTHER_WAYS: &[Way] = &[STEP_ALONE, COLLECTING, PAUSING];

/// Runs a program as usual and in each other way, and gives the usual result if all agree.
fn run_every_way(text: &str, semantics: Semantics, ways: &[Way]) -> Result<Run, String> {
    let session = Session::of(text);
    let attempt = |(way, settings, slice): Way| {
        let run = || session.run(settings(Vm::builder().semantics(semantics).max_steps(100_000)), slice);
        catch_unwind(AssertUnwindSafe(run)).map_err(|_| format!("it panics {way}"))
    };
    let usual = attempt(USUAL)?;
    // The ways count steps differently, so they meet a limit at different points.
    if usual.has_error("limit") || usual.has_error("syntax") && usual.output.is_empty() {
        return Ok(usual);
    }
    for &way in ways {
        let other = attempt(way)?;
        if other != usual && !other.has_error("limit") {
            let lines = usual.output.lines().zip(other.output.lines()).enumerate().find(|(_, (a, b))| a != b);
            let errors = (usual.errors != other.errors).then_some((&usual.errors, &other.errors));
            return Err(format!("it differs {}, in the output {lines:?} or in the errors {errors:?}", way.0));
        }
    }
    Ok(usual)
}

fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("YALO_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("YALO_SEEDS is a range, such as 100..200");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Checks the program of each seed. One that fails is saved, since it is too long to print, and the first is shrunk.
fn check_all(name: &str, count: u64, ways: &[Way], make: impl Fn(&mut Rng) -> String) -> Vec<Run> {
    let (mut runs, mut faults) = (Vec::new(), Vec::new());
    for seed in seeds(count) {
        let mut rng = Rng::with_seed(seed);
        let semantics = Semantics::ALL.get(rng.usize(..3 * Semantics::ALL.len())).copied().unwrap_or_default();
        let text = make(&mut rng);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}_{seed}.yalo"));
        // It is written first, so that it is there even if the process dies.
        std::fs::write(&path, &text).unwrap();
        match run_every_way(&text, semantics, ways) {
            Ok(run) => {
                runs.push(run);
                std::fs::remove_file(&path).unwrap();
            }
            Err(fault) => {
                if faults.is_empty() {
                    let short = shrink(&text, |text| run_every_way(text, semantics, ways).is_err());
                    std::fs::write(path.with_extension("short.yalo"), short).unwrap();
                }
                faults.push(format!("{} under `{}`: {fault}", path.display(), semantics.name()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    runs
}

/// The suite's programs, without their comments. Those whose results can vary are left out.
fn suite() -> Vec<String> {
    let files = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests")).into_iter();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().into_path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "yalo"));
    paths.sort();
    let without_comments = |text: String| {
        let lines = text.lines().filter(|line| !line.starts_with("| "));
        lines.map(|line| line.split("| expect").next().unwrap().trim_end().to_owned() + "\n").collect::<String>()
    };
    let texts = paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()).map(without_comments);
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
    let runs = check_all("changes", 30, &[STEP_ALONE, PAUSING], changes::session);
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
