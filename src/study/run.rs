//! One run of a program under one model, in a VM of its own that is limited and cannot change files.

use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::library::{Standard, platform};
use crate::lineage::Model;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::vm::{Ending, Grants, Host, Limits, Machine, Observation};

/// What each run may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub steps: u64,
    pub memory_bytes: usize,
    /// Steps differ in cost, so a clock backs their limit up.
    pub time: Duration,
}

pub struct Run {
    pub(super) source: Rc<Source>,
    pub(super) model: Model,
    pub(super) machine: Machine,
    pub(super) observations: Vec<Observation>,
    pub(super) ending: Ending,
    /// False if the program was refused before its first statement.
    pub(super) has_started: bool,
}

impl Run {
    /// Fails only for a program that cannot start.
    pub fn of(source: &Rc<Source>, model: Model, budget: Budget) -> Result<Run, Box<Diagnostic>> {
        match Run::attempt(source, model, budget) {
            Run { has_started: false, ending: Ending::Failed(error), .. } => Err(error),
            run => Ok(run),
        }
    }

    /// A program that cannot start counts as a run that failed.
    pub fn attempt(source: &Rc<Source>, model: Model, budget: Budget) -> Run {
        let mut machine = Machine::new(Host {
            // A page has no files, and a refusal says so.
            grants: Grants { read_files: !cfg!(target_family = "wasm"), ..Grants::default() },
            limits: Limits { memory_bytes: Some(budget.memory_bytes), steps: Some(budget.steps) },
            model,
            observations: Some(Vec::new()),
            ..Host::new(&Standard)
        });
        if let Err(error) = machine.with(|vm| vm.start_file(source)) {
            let observations = vec![Observation::Thrown { places: Vec::new(), error: error.clone() }];
            let (source, ending) = (source.clone(), Ending::Failed(error));
            return Run { source, model, machine, observations, ending, has_started: false };
        }
        let mut ending = run_against_clock(&mut machine, budget.time);
        let mut observations = machine.with(|vm| vm.host.observations.take()).unwrap_or_default();
        if let (Ending::Failed(error), Some(Observation::Thrown { error: observed, .. })) =
            (&mut ending, observations.last_mut())
            && error.kind == "interrupted"
        {
            error.kind = "limit".into();
            error.message = format!("the program took more than its {} s", budget.time.as_secs());
            error.help = Some("look for an endless loop, or allow more with `--max-seconds`".to_owned());
            observed.clone_from(error);
        }
        Run { source: source.clone(), model, machine, observations, ending, has_started: true }
    }

    /// All that it printed.
    pub(super) fn output(&self) -> String {
        let printed = self.observations.iter().filter_map(|observation| match observation {
            Observation::Printed { text, .. } => Some(text.as_str()),
            _ => None,
        });
        printed.collect()
    }

    /// The error that ended it.
    pub(super) fn failure(&self) -> Option<&Diagnostic> {
        match &self.ending {
            Ending::Failed(error) => Some(error),
            _ => None,
        }
    }
}

/// Runs in slices, and interrupts the program at the end of the first one after which `must_stop` holds.
pub fn run_until(machine: &mut Machine, mut must_stop: impl FnMut() -> bool) -> Ending {
    const SLICE: u64 = 100_000;
    loop {
        match machine.run(Some(SLICE)) {
            Ending::Paused => machine.with(|vm| vm.host.interrupt.fetch_or(must_stop(), Ordering::Relaxed)),
            ending => return ending,
        };
    }
}

fn run_against_clock(machine: &mut Machine, time: Duration) -> Ending {
    if !platform::HAS_THREADS {
        let start = platform::clock();
        return run_until(machine, || platform::clock() - start > time);
    }
    let interrupt = machine.with(|vm| vm.host.interrupt.clone());
    let (running, ended) = mpsc::channel::<()>();
    let ending = std::thread::scope(|scope| {
        let interrupt = &interrupt;
        scope.spawn(move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                interrupt.store(true, Ordering::Relaxed);
            }
        });
        let ending = machine.run(None);
        drop(running);
        ending
    });
    interrupt.store(false, Ordering::Relaxed);
    ending
}
