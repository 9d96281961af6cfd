//! `yalo differ`: the smallest program found that tells two models apart.
//!
//! Random [programs](program) are [generated](generate) and run under both models until some [differ](trial).
//! Each of those is [shrunk](shrink), and the smallest is [tidied](tidy) and [printed](print).

mod edits;
mod generate;
mod print;
mod program;
mod repair;
mod shrink;
mod tidy;
mod trial;
mod walk;

pub use generate::Range;
use print::Style;
use program::Program;
use trial::{Flaw, Trials};

use super::causes::{self, Cause};
use crate::lineage::Model;
use crate::syntax::diagnostic::Diagnostic;

const MOST_LINES: usize = 15;
/// Shrinking stops at a local minimum, so several differences are shrunk.
const ENOUGH_FINDINGS: usize = 8;
/// Once there is something to show, the search starts on no further program after this many runs.
const ENOUGH_RUNS: usize = 700;

/// The program with this number among those of `seed`, as source text.
pub fn sample(seed: u64, number: u64, range: Range) -> String {
    print::source(&generate::program(seed, number, range), Style::Open)
}

/// How far a search went that found nothing.
pub struct Fruitless {
    pub programs: u64,
    /// How many of them ran to their end under both models.
    pub completed: u64,
    /// How many showed a difference that no short test can state.
    pub unstatable: u64,
}

impl Fruitless {
    pub fn report(self, [first, second]: [Model; 2]) -> Box<Diagnostic> {
        let Fruitless { programs, completed, unstatable } = self;
        let message = format!("no program was found that tells {} from {}", first.name(), second.name());
        let mut error = Diagnostic::error("no-difference", message).note(format!(
            "it tried {programs} random programs of 2 to 7 classes, of which {completed} ran alike to their end"
        ));
        if unstatable > 0 {
            error = error.note(format!("{unstatable} did differ, but none shrank to a test of 15 lines"));
        }
        let choices: Vec<String> = first.differences(second).map(|choice| format!("`{}`", choice.name)).collect();
        if choices.is_empty() {
            return error.help("the two make all the same choices; name two that `yalo models` shows to differ");
        }
        error
            .note(format!("they differ in {}, which their other choices may leave without effect", choices.join(", ")))
            .help("look further with `--max-programs`, or elsewhere with `--seed`")
    }
}

/// A test file, with the result under each model in its comments. At most `programs` are generated.
pub fn differ(models: [Model; 2], seed: u64, programs: u64) -> Result<String, Fruitless> {
    let mut trials = Trials::new(models);
    let mut fruitless = Fruitless { programs, completed: 0, unstatable: 0 };
    let mut findings: Vec<(Flaw, usize, Program)> = Vec::new();
    for number in 1..=programs {
        let has_good_finding = findings.iter().any(|(flaw, ..)| *flaw == Flaw::None);
        if findings.len() >= ENOUGH_FINDINGS || (has_good_finding && trials.runs >= ENOUGH_RUNS) {
            break;
        }
        let program = generate::program(seed, number, Range::Everything);
        if trials.difference(&program).is_none() {
            fruitless.completed += u64::from(trials.completes(&program));
            continue;
        }
        let program = tidy::tidy(shrink::shrink(program, &mut trials), &mut trials);
        match trials.difference(&program).filter(|&flaw| flaw <= Flaw::Awkward) {
            Some(flaw) if document("", &program, &trials.comments(&program)).is_some() => {
                findings.push((flaw, shrink::size(&program), program));
            }
            _ => fruitless.unstatable += 1,
        }
    }
    findings.sort_by_key(|&(flaw, size, _)| (flaw, size));
    let finish = |(.., program): &(Flaw, usize, Program)| {
        trials.confirm(program).then_some(())?;
        let causes = causes::between(models[0], models[1], |model| Some(trials.outcome(program, model)))?;
        document(&title(models, &causes), program, &trials.comments(program))
    };
    findings.iter().find_map(finish).ok_or(fruitless)
}

fn title(models: [Model; 2], causes: &[Cause]) -> String {
    let subjects: Vec<String> = causes.iter().map(Cause::subject).collect();
    let noun = if causes.iter().any(|cause| cause.choices.len() > 1) { "choices" } else { "choice" };
    let [first, second] = models.map(Model::name);
    format!("This tells {first} from {second}, by the {noun} {}.", subjects.join(" or "))
}

/// The roomiest layout that is short enough.
fn document(title: &str, program: &Program, comments: &str) -> Option<String> {
    let layouts = [(Style::Open, "\n"), (Style::Compact, "\n"), (Style::Compact, "")];
    let mut texts =
        layouts.into_iter().map(|(style, gap)| format!("| {title}\n{}{gap}{comments}", print::source(program, style)));
    texts.find(|text| text.lines().count() <= MOST_LINES)
}
