//! Running the program of each seed in several ways, which must agree.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;
use yalo::{Builder, Semantics, Vm};

use super::generator::session::{Session, Transcript};
use super::generator::shrink::shrink;

/// A name, what it sets, and the number of steps between pauses.
pub type Way = (&'static str, fn(Builder) -> Builder, u64);

const USUAL: Way = ("as usual", Builder::without_jit, u64::MAX);
pub const STEP_ALONE: Way = ("without fast paths", Builder::without_fast_paths, u64::MAX);
pub const COLLECTING: Way = ("with forced collection", Builder::stress_collector, u64::MAX);
/// Code is fused where it pauses, so this also fuses code that is not hot.
pub const PAUSING: Way = ("with pauses", |builder| builder, 2);
pub const NATIVE_AT_ONCE: Way = ("in native code from the first call", |builder| builder.stress_jit(true), u64::MAX);
/// It has seen more than one run by then, and so guesses and inlines more.
pub const NATIVE_SOON: Way = ("in native code after a while", |builder| builder.stress_jit(false), u64::MAX);
pub const NATIVE_IN_SLICES: Way =
    ("in native code with the smallest slices", |builder| builder.stress_jit(false).stress_barriers(), u64::MAX);
pub const OTHER_WAYS: &[Way] = &[STEP_ALONE, COLLECTING, PAUSING, NATIVE_AT_ONCE];

/// A program, and what all its runs have in common.
pub struct Trial {
    pub text: String,
    pub semantics: Semantics,
    pub max_steps: u64,
}

/// Runs a program as usual and in each other way, and gives the usual result if all agree.
fn run_every_way(text: &str, semantics: Semantics, max_steps: u64, ways: &[Way]) -> Result<Transcript, String> {
    let session = Session::of(text);
    let attempt = |(way, settings, slice): Way| {
        let run = || session.run(settings(Vm::builder().semantics(semantics).max_steps(max_steps)), slice);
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

pub fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("YALO_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("YALO_SEEDS is a range, such as 100..200");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Checks a short program for each seed, a third of them under other models.
pub fn check_all(name: &str, count: u64, ways: &[Way], make: impl Fn(&mut Rng) -> String) -> Vec<Transcript> {
    let trial = |rng: &mut Rng| {
        let semantics = Semantics::ALL.get(rng.usize(..3 * Semantics::ALL.len())).copied().unwrap_or_default();
        Trial { text: make(rng), semantics, max_steps: 100_000 }
    };
    check_trials(name, count, ways, trial, |run| run)
}

/// Checks the program of each seed, and gives what `keep` makes of each run. One that fails is saved, since it is too
/// long to print, and the first is shrunk.
pub fn check_trials<Kept>(
    name: &str,
    count: u64,
    ways: &[Way],
    make: impl Fn(&mut Rng) -> Trial,
    keep: impl Fn(Transcript) -> Kept,
) -> Vec<Kept> {
    let (mut runs, mut faults) = (Vec::new(), Vec::new());
    for seed in seeds(count) {
        let Trial { text, semantics, max_steps } = make(&mut Rng::with_seed(seed));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}_{seed}.yalo"));
        // It is written first, so that it is there even if the process dies.
        std::fs::write(&path, &text).unwrap();
        match run_every_way(&text, semantics, max_steps, ways) {
            Ok(run) => {
                runs.push(keep(run));
                std::fs::remove_file(&path).unwrap();
            }
            Err(fault) => {
                if faults.is_empty() {
                    let short = shrink(&text, |text| run_every_way(text, semantics, max_steps, ways).is_err());
                    std::fs::write(path.with_extension("short.yalo"), short).unwrap();
                }
                faults.push(format!("{} under `{}`: {fault}", path.display(), semantics.name()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    runs
}
