//! The driver: it owns the arena, runs the VM in slices, and collects between them.

use std::sync::atomic::Ordering;

use gc_arena::{Arena, Rootable};

use super::ask::Question;
use super::call::Callable;
use super::dispatch::Leave;
use super::errors::{Failure, Signal};
use super::host::{output_failure, too_much_memory};
use super::{Host, Outcome, Stop, Vm};
use crate::heap::{Heap, Value, measure_collection};
use crate::syntax::diagnostic::Diagnostic;

/// The steps between two looks at the limits and the interrupt.
const SLICE: u64 = 50_000;
/// What raising an error counts as, for its trace and its advice.
const ERROR_STEPS: usize = 200;
/// Small enough for short-lived objects to stay in the processor's cache.
const LEAST_ALLOWANCE: usize = 384 << 10;

/// How a piece of work ended.
#[derive(Debug)]
pub enum Ending {
    /// Its value is in [`Vm::result`].
    Finished,
    Failed(Box<Diagnostic>),
    Exited(i32),
    /// Its budget ran out, and [`Machine::run`] goes on with it.
    Paused,
}

impl Ending {
    /// A trace of one call says nothing that the error's own place does not.
    pub(super) fn failed(mut error: Box<Diagnostic>) -> Ending {
        if let ([only], Some(place)) = (&error.trace[..], &error.place)
            && only.ends_with(&place.to_string())
        {
            error.trace.clear();
        }
        crate::syntax::habits::advise(&mut error);
        Ending::Failed(error)
    }
}

enum Need {
    Fuel,
    Collection,
}

pub struct Machine {
    arena: Arena<Rootable![Vm<'_>]>,
}

impl Machine {
    pub fn new(host: Host) -> Machine {
        let mut machine = Machine { arena: Arena::new(|mutation| Vm::new(Heap::new(mutation), host)) };
        machine.with(|vm| vm.plan_next_collection(0));
        machine
    }

    /// Nothing is collected while `work` runs.
    pub fn with<T>(&mut self, work: impl for<'gc> FnOnce(&mut Vm<'gc>) -> T) -> T {
        self.arena.mutate_root(|mutation, vm| {
            vm.heap.enter(mutation);
            work(vm)
        })
    }

    /// Runs what was started, to its end or for about `budget` steps, and flushes the output.
    pub fn run(&mut self, budget: Option<u64>) -> Ending {
        let until = budget.map(|budget| self.with(|vm| vm.steps_taken.saturating_add(budget.max(1))));
        let ending = loop {
            match self.with(|vm| vm.run_slice(until)) {
                Ok(ending) => break ending,
                Err(Need::Fuel) => {}
                Err(Need::Collection) => {
                    if let Some(ending) = self.collect() {
                        break ending;
                    }
                }
            }
        };
        match (self.with(|vm| vm.host.output.flush()).map_err(|error| output_failure(&error)), ending) {
            (Err(Stop::Error(error)), Ending::Finished | Ending::Exited(0)) => Ending::Failed(error),
            (_, ending) => ending,
        }
    }

    /// Frees all garbage. It ends the running work if what is left is over the memory limit.
    pub fn collect(&mut self) -> Option<Ending> {
        self.with(|vm| vm.stack.trim());
        let live_bytes = measure_collection(|| self.arena.finish_cycle());
        self.with(|vm| {
            // Close to the memory limit collections come often, and are then most of the work.
            let is_crowded = vm.host.limits.memory_bytes.is_some_and(|limit| live_bytes > limit / 2);
            vm.steps_taken += if is_crowded { live_bytes as u64 / 256 } else { 0 };
            vm.plan_next_collection(live_bytes);
            let limit =
                vm.host.limits.memory_bytes.filter(|&limit| live_bytes > limit && !vm.stack.frames.is_empty())?;
            vm.settle(too_much_memory(limit)).ok().flatten()
        })
    }
}

impl<'gc> Vm<'gc> {
    /// Starts a call, for [`Machine::run`] to carry out. Work that was paused is given up.
    pub fn start(&mut self, function: Value<'gc>, arguments: &[Value<'gc>]) {
        self.abandon();
        (self.steps_taken, self.result) = (0, Value::Nothing);
        self.begin_ask(Question::new(Callable::Value(function), arguments)).expect("an empty stack has room");
    }

    fn abandon(&mut self) {
        while !self.stack.frames.is_empty() {
            self.abandon_frame();
        }
        self.answers.clear();
        self.must_step = false;
    }

    fn plan_next_collection(&mut self, live_bytes: usize) {
        let allowance = match (self.host.stresses_collector, self.host.limits.memory_bytes) {
            // Even under stress, a large heap is not walked for every small allocation.
            (true, _) => live_bytes.saturating_sub(LEAST_ALLOWANCE) / 8,
            (false, None) => live_bytes.max(LEAST_ALLOWANCE),
            (false, Some(limit)) => {
                live_bytes.max(LEAST_ALLOWANCE).min(limit.saturating_sub(live_bytes).max(limit / 32))
            }
        };
        self.collects_at_every_chance = self.host.stresses_collector && allowance == 0;
        self.heap.restart_count(live_bytes, allowance);
    }

    fn run_slice(&mut self, until: Option<u64>) -> Result<Ending, Need> {
        if self.stack.frames.is_empty() {
            return Ok(Ending::Finished);
        }
        if until.is_some_and(|until| self.steps_taken >= until) {
            return Ok(Ending::Paused);
        }
        let ends = [until, self.host.limits.steps.map(|limit| limit.saturating_add(1))];
        let slice = ends.into_iter().flatten().map(|end| end.saturating_sub(self.steps_taken)).fold(SLICE, u64::min);
        self.fuel = slice as i64 - 1;
        let progress = match self.work(0) {
            Ok(()) => self.run_fuel(),
            Err(stop) => {
                // The work ends here. Its place is the next instruction: the one before may precede a loop.
                self.frame_mut().pc = self.frame().pc.wrapping_add(usize::from(!self.must_step));
                self.settle(stop).and_then(|ending| ending.ok_or(Need::Fuel))
            }
        };
        self.steps_taken += (slice as i64 - 1 - self.fuel) as u64;
        progress
    }

    fn run_fuel(&mut self) -> Result<Ending, Need> {
        loop {
            if self.heap.is_collection_due() {
                return Err(Need::Collection);
            }
            if self.fuel < 0 {
                return Err(Need::Fuel);
            }
            let outcome = match self.must_step {
                true => self.step_in_full(),
                false if !self.optimizer.is_on() => {
                    let frame = self.frame_mut();
                    frame.pc = frame.pc.wrapping_add(1);
                    self.step_in_full()
                }
                false => match self.dispatch() {
                    Leave::Step if self.prepare_routine() => continue,
                    Leave::Step => self.step_in_full(),
                    Leave::Pause | Leave::Next | Leave::Rare => continue,
                    Leave::Stopped => self.stopped.take().map_or(Ok(()), Err),
                },
            };
            match outcome {
                Ok(()) if self.stack.frames.is_empty() => return Ok(Ending::Finished),
                Ok(()) => {}
                Err(stop) => {
                    if let Some(ending) = self.settle(stop)? {
                        return Ok(ending);
                    }
                }
            }
        }
    }

    /// Gives the running routine its first quick forms if it has none, and then goes back to try the one here.
    fn prepare_routine(&mut self) -> bool {
        let routine = self.frame().routine;
        let is_new = self.optimizer.prepare(&self.heap, routine);
        let frame = self.frame_mut();
        frame.pc = frame.pc.wrapping_sub(usize::from(is_new));
        is_new
    }

    fn step_in_full(&mut self) -> Outcome<()> {
        self.fuel -= 1;
        self.must_step = false;
        self.rewind_answers();
        let outcome = self.step();
        self.has_collected = false;
        if outcome.is_ok() && !self.must_step {
            self.answers.clear();
        }
        outcome
    }

    /// Acts on whatever stopped an instruction.
    fn settle(&mut self, stop: Stop) -> Result<Option<Ending>, Need> {
        let outcome = match (stop, std::mem::replace(&mut self.signal, Signal::None)) {
            // A wait that was interrupted fails with an error, which must not be caught.
            (Stop::Error(_), _) if self.host.interrupt.load(Ordering::Relaxed) => Err(self.interruption()),
            (Stop::Error(error), _) => {
                self.fuel -= (ERROR_STEPS + error.message.len() / 16) as i64;
                return Ok(self.raise(Failure::Raised(self.located(error))));
            }
            (Stop::Throw, Signal::Thrown(error)) => return Ok(self.raise(Failure::Thrown(error))),
            (Stop::Halt(error), _) => {
                let error = self.located(error);
                self.observe(|vm| super::Observation::Thrown { places: vm.running_places(), error: error.clone() });
                self.abandon();
                return Ok(Some(Ending::failed(error)));
            }
            (Stop::Depart(departure), _) => return Ok(self.depart(departure)),
            (Stop::Collect, _) => {
                (self.must_step, self.has_collected) = (true, true);
                return Err(Need::Collection);
            }
            (Stop::Ask, Signal::Question(question)) => self.begin_ask(question),
            (Stop::Switch, Signal::Resume(coroutine, value)) => self.switch_into(coroutine, value),
            (Stop::Switch, Signal::Close(coroutine)) => self.switch_to_close(coroutine),
            (Stop::Switch, Signal::Yield(value)) => self.switch_out(value),
            (stop, _) => unreachable!("{stop:?} came without its signal, or escaped the check that asked for it"),
        };
        outcome.map_or_else(|stop| self.settle(stop), |()| Ok(None))
    }
}
