//! The driver: it owns the arena, runs the VM in slices, and collects between them.

use gc_arena::Arena;

use super::callback::Signal;
use super::collector::{Collector, Survivors, VmArena};
use super::host::{Host, Observation, output_failure};
use crate::runtime::{AsRoot, Callable, Heap, Outcome, Question, Stop, Value};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Vm;
use crate::vm::control::unwind::Failure;
use crate::vm::dispatch::Leave;

/// What raising an error counts as, for its trace and its advice.
const ERROR_STEPS: usize = 200;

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
    pub(in crate::vm) fn failed(mut error: Box<Diagnostic>) -> Ending {
        if let ([only], Some(place)) = (&error.trace[..], &error.place)
            && only.ends_with(&place.to_string())
        {
            error.trace = Default::default();
        }
        crate::syntax::habits::advise(&mut error);
        Ending::Failed(error)
    }
}

enum Need {
    Fuel,
    /// The program has allocated its allowance.
    Collection,
    /// An instruction wants to know how much is really in use.
    WholeCollection,
}

pub struct Machine {
    arena: VmArena,
    collector: Collector,
}

impl Machine {
    pub fn new(host: Host) -> Machine {
        let collector = Collector::new(host.stress);
        let mut machine =
            Machine { arena: Arena::new(|mutation| AsRoot(Vm::new(Heap::new(mutation), host))), collector };
        machine.with(|vm| vm.budget.end_collection(&vm.heap, 0).expect("no limit is below nothing"));
        machine
    }

    /// Nothing is collected while `work` runs.
    pub fn with<T>(&mut self, work: impl for<'gc> FnOnce(&mut Vm<'gc>) -> T) -> T {
        self.arena.mutate_root(|mutation, AsRoot(vm)| {
            vm.heap.enter(mutation);
            work(vm)
        })
    }

    /// Runs what was started, to its end or for about `budget` steps, and flushes the output.
    pub fn run(&mut self, budget: Option<u64>) -> Ending {
        let until = budget.map(|budget| self.with(|vm| vm.budget.steps_taken().saturating_add(budget.max(1))));
        let ending = loop {
            match self.with(|vm| vm.run_slice(until)) {
                Ok(ending) => break ending,
                Err(Need::Fuel) => {}
                Err(need) => {
                    let ending = if let Need::Collection = need { self.collect_some() } else { self.collect() };
                    if let Some(ending) = ending {
                        break ending;
                    }
                }
            }
        };
        let ending = self.with(|vm| vm.with_unseen_failures(ending));
        match (self.with(|vm| vm.host.output.flush()).map_err(|error| output_failure(&error)), ending) {
            (Err(Stop::Error(error)), Ending::Finished | Ending::Exited(0)) => Ending::Failed(error),
            (_, ending) => ending,
        }
    }

    /// Frees all garbage. It ends the running work if what is left is over the memory limit.
    pub fn collect(&mut self) -> Option<Ending> {
        self.with(|vm| vm.stack.trim());
        let survivors = self.collector.collect_all(&mut self.arena);
        self.end_collection(survivors)
    }

    fn collect_some(&mut self) -> Option<Ending> {
        if self.with(|vm| vm.budget.is_over_memory_limit(vm.heap.held_bytes())) {
            return self.collect();
        }
        let survivors = self.collector.keep_up(&mut self.arena)?;
        self.with(|vm| vm.stack.trim());
        self.end_collection(survivors)
    }

    fn end_collection(&mut self, Survivors { bytes, are_all_live }: Survivors) -> Option<Ending> {
        if self.with(|vm| vm.budget.is_over_memory_limit(bytes) && (!are_all_live || vm.give_up_native_code())) {
            return self.collect();
        }
        self.with(|vm| {
            (vm.host.after_collection)(bytes);
            let excess = vm.budget.end_collection(&vm.heap, bytes).err().filter(|_| !vm.stack.frames.is_empty())?;
            vm.settle(excess).ok().flatten()
        })
    }
}

impl<'gc> Vm<'gc> {
    /// Starts a call, for [`Machine::run`] to carry out. Work that was paused is given up.
    pub fn start(&mut self, function: Value<'gc>, arguments: &[Value<'gc>]) {
        self.abandon();
        self.budget.start_work();
        self.result = Value::Nothing;
        self.begin_callback(Question::new(Callable::Value(function), arguments)).expect("an empty stack has room");
    }

    fn abandon(&mut self) {
        while !self.stack.frames.is_empty() {
            self.abandon_frame();
        }
        self.stack.cleanup = None;
        self.callbacks.end_instruction();
    }

    fn run_slice(&mut self, until: Option<u64>) -> Result<Ending, Need> {
        if self.stack.frames.is_empty() {
            return Ok(Ending::Finished);
        }
        if until.is_some_and(|until| self.budget.steps_taken() >= until) {
            return Ok(Ending::Paused);
        }
        let fuel = self.budget.begin_slice(until);
        let progress = match self.budget.work(0) {
            Ok(()) => self.run_fuel(),
            Err(stop) => {
                // The work ends here. Its place is the next instruction: the one before may precede a loop.
                self.stack.frame_mut().pc =
                    self.stack.frame().pc.wrapping_add(usize::from(!self.callbacks.must_restart()));
                self.settle(stop).and_then(|ending| ending.ok_or(Need::Fuel))
            }
        };
        self.budget.end_slice(fuel);
        progress
    }

    fn run_fuel(&mut self) -> Result<Ending, Need> {
        loop {
            if self.heap.is_collection_due() {
                return Err(Need::Collection);
            }
            if self.budget.fuel() < 0 {
                return Err(Need::Fuel);
            }
            let outcome = match self.callbacks.must_restart() {
                true => self.step_in_full(),
                false if !self.optimizer.is_on() => {
                    let frame = self.stack.frame_mut();
                    frame.pc = frame.pc.wrapping_add(1);
                    self.step_in_full()
                }
                false if self.jit.is_watching() => self.watch(),
                false => match self.dispatch() {
                    Leave::Native => self.run_native(),
                    Leave::Step if self.prepare_routine() => continue,
                    Leave::Step => self.step_in_full(),
                    Leave::Pause | Leave::Next | Leave::Rare => continue,
                    Leave::Stopped => self.dispatch.take_stop(),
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
        let routine = self.stack.frame().routine;
        let is_new = self.optimizer.prepare(&self.heap, routine);
        let frame = self.stack.frame_mut();
        frame.pc = frame.pc.wrapping_sub(usize::from(is_new));
        is_new
    }

    pub(in crate::vm) fn step_in_full(&mut self) -> Outcome<()> {
        self.budget.burn(1);
        self.callbacks.begin_instruction();
        let outcome = self.step();
        self.budget.set_has_collected(false);
        if outcome.is_ok() && !self.callbacks.must_restart() {
            self.callbacks.end_instruction();
        }
        outcome
    }

    /// Acts on whatever stopped an instruction.
    fn settle(&mut self, stop: Stop) -> Result<Option<Ending>, Need> {
        let outcome = match (stop, self.callbacks.take_signal()) {
            // A wait that was interrupted fails with an error, which must not be caught.
            (Stop::Error(_), _) if self.budget.is_interrupted() => Err(self.budget.interruption()),
            (Stop::Error(error), _) => {
                self.budget.burn((ERROR_STEPS + error.message.len() / 16) as i64);
                let error = self.fibers.located(&self.stack, error);
                return Ok(self.raise(Failure::Raised(error)));
            }
            (Stop::Throw, Signal::Thrown(error)) => return Ok(self.raise(Failure::Thrown(error))),
            (Stop::Halt(error), _) => {
                let error = self.fibers.located(&self.stack, error);
                self.observe(|vm| Observation::Thrown {
                    places: vm.fibers.running_places(&vm.stack),
                    error: error.clone(),
                });
                self.abandon();
                return Ok(Some(Ending::failed(error)));
            }
            (Stop::Depart(departure), _) => return Ok(self.depart(departure)),
            (Stop::Collect, _) => {
                self.callbacks.restart();
                self.budget.set_has_collected(true);
                return Err(Need::WholeCollection);
            }
            (Stop::Callback, Signal::Question(question)) => self.begin_callback(question),
            (Stop::Switch, Signal::Resume(coroutine, value)) => self.switch_into(coroutine, value),
            (Stop::Switch, Signal::Close(coroutine)) => self.switch_to_close(coroutine),
            (Stop::Switch, Signal::Yield(value)) => self.switch_out(value),
            (Stop::Switch, Signal::Suspend) => self.switch_out_of_task(),
            (stop, _) => unreachable!("{stop:?} came without its signal, or escaped the check that asked for it"),
        };
        outcome.map_or_else(|stop| self.settle(stop), |()| Ok(None))
    }
}
