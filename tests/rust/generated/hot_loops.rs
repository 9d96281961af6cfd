//! Loops that get hot and then meet something new give one result, however they are run.

use fastrand::Rng;
use yalo::Semantics;

use super::generator::hot;
use super::generator::session::Transcript;
use super::ways::{NATIVE_IN_SLICES, NATIVE_SOON, OTHER_WAYS, Trial, check_trials};

/// What is kept of a run: an hour's transcripts would fill the memory.
struct Outcome {
    /// The kind and the text of an error that the program did not catch.
    stopped_by: Option<(String, String)>,
    lost_data: bool,
    passes: u64,
    caught_errors: u64,
}

impl Outcome {
    fn of(mut run: Transcript) -> Outcome {
        let (mut passes, mut caught_errors) = (0, 0);
        // Each hot loop is followed by "ended on pass P with E errors".
        for report in run.output.split("ended on pass ").skip(1) {
            let mut numbers = report.split(' ').step_by(2).map(|word| word.parse::<u64>().unwrap_or(0));
            passes += numbers.next().unwrap_or(0);
            caught_errors += numbers.next().unwrap_or(0);
        }
        Outcome { stopped_by: run.errors.pop(), lost_data: run.output.contains("damaged"), passes, caught_errors }
    }
}

#[test]
fn hot_loops_agree() {
    let trial =
        |rng: &mut Rng| Trial { text: hot::program(rng), semantics: Semantics::default(), max_steps: 2_000_000 };
    let runs = check_trials("hot", 36, &[OTHER_WAYS, &[NATIVE_SOON, NATIVE_IN_SLICES]].concat(), trial, Outcome::of);
    assert_eq!(runs.iter().position(|run| run.lost_data), None, "the run in this place read a damaged object");

    // Programs that stop early, or whose loops only fail or never do, would test little.
    let stops = || runs.iter().filter_map(|run| run.stopped_by.as_ref());
    assert_eq!(stops().find(|(kind, _)| kind != "limit"), None);
    assert!(stops().count() * 20 <= runs.len(), "{} of {} meet a limit", stops().count(), runs.len());
    let passes: u64 = runs.iter().map(|run| run.passes).sum();
    let errors: u64 = runs.iter().map(|run| run.caught_errors).sum();
    assert!(passes > 100 * runs.len() as u64, "{passes} passes in {} programs", runs.len());
    assert!(errors > 0 && errors * 4 < passes, "{errors} errors in {passes} passes");
}
