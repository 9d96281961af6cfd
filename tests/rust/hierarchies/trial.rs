//! Trying a law on many cases, and running their programs.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use yalo::{Semantics, Vm};

use crate::harness::in_process;

const CASES: u32 = 120;
/// An outcome that is rarer than this has not really been tried.
const LEAST_PER_OUTCOME: u32 = 8;

/// Tries a law, which says how each case came out, and requires every one of `outcomes` to occur.
pub fn check<T: Debug>(
    cases: impl Strategy<Value = T>,
    outcomes: &[&str],
    law: impl Fn(T) -> Result<&'static str, TestCaseError>,
) {
    check_each(CASES, cases, outcomes, |case| Ok(vec![law(case)?]));
}

/// As [`check`], for `count` cases that have an outcome for each of their types.
pub fn check_each<T: Debug>(
    count: u32,
    cases: impl Strategy<Value = T>,
    outcomes: &[&str],
    law: impl Fn(T) -> Result<Vec<&'static str>, TestCaseError>,
) {
    let count = std::env::var("YALO_CASES").map_or(count, |count| count.parse().expect("YALO_CASES is a number"));
    let config = Config { cases: count, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let counts = RefCell::new(BTreeMap::<&str, u32>::new());
    let mut runner = TestRunner::new(config);
    let result = runner.run(&cases, |case| {
        for outcome in law(case)? {
            *counts.borrow_mut().entry(outcome).or_default() += 1;
        }
        Ok(())
    });
    match result {
        Ok(()) => {}
        Err(TestError::Fail(reason, _) | TestError::Abort(reason)) => panic!("{reason}\n{runner}"),
    }
    let counts = counts.into_inner();
    for outcome in outcomes {
        assert!(counts.get(outcome) >= Some(&LEAST_PER_OUTCOME), "too few cases were {outcome}: {counts:?}");
    }
}

/// The lines that a program prints. It must end well.
pub fn run(program: &str) -> Result<Vec<String>, TestCaseError> {
    run_under(Semantics::default(), program)
}

pub fn run_under(model: Semantics, program: &str) -> Result<Vec<String>, TestCaseError> {
    let (output, ending) = in_process::run(Vm::builder().semantics(model).max_steps(5_000_000), program);
    ending.map_err(|error| TestCaseError::fail(format!("under {}\n{program}\n{error}", model.name())))?;
    Ok(output.lines().map(str::to_owned).collect())
}

pub fn any_model() -> impl Strategy<Value = Semantics> {
    prop::sample::select(Semantics::ALL)
}
