//! What tasks need of the VM. They are fibers, and `stdlib/core/scheduler.yalo` decides which of them runs.

use std::collections::BTreeMap;

use gc_arena::{Collect, Gc};
use indexmap::IndexMap;

use super::backtrace::place_of_task;
use super::lines::{Arrival, Lines};
use crate::runtime::{Callable, Coroutine, Departure, Effect, Outcome, Question, Stack, Stop, Value, fail};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Vm;
use crate::vm::driver::machine::Ending;

/// Tells the answer to a call that has waited from all other answers.
const PENDED_CALL: usize = 3;
const AWAITED_WORK: usize = 4;
const MOST_SHOWN: usize = 8;

/// The scheduler's functions that the VM calls.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub struct Scheduler<'gc> {
    pub pend: Value<'gc>,
    pub finish: Value<'gc>,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Tasks<'gc> {
    /// There is none until the module `task` is imported.
    pub scheduler: Option<Scheduler<'gc>>,
    pub lines: Lines<'gc>,
    /// The errors of the failed tasks that nobody has waited for, by the task's number.
    pub unseen_failures: BTreeMap<i64, Value<'gc>>,
    exit_status: Option<i32>,
    /// The call that the scheduler's `pend` has just been called for.
    arriving: Option<Arrival<'gc>>,
}

impl<'gc> Tasks<'gc> {
    /// Puts the call that is about to wait in its line, and gives its ticket.
    pub fn join_line(&mut self, waiter: Value<'gc>) -> i64 {
        self.lines.join(self.arriving.take().expect("only `pend` joins a line"), waiter)
    }

    /// Wakes any task that waits for what `effect` is about.
    pub(in crate::vm) fn work_has_ended(&mut self, effect: Effect<'gc>) {
        subject_of(effect).into_iter().for_each(|(receiver, _)| self.lines.touch(receiver));
    }

    /// Among tasks, the first `exit` settles the status.
    pub(super) fn settled(&mut self, departure: Departure) -> Departure {
        match departure {
            Departure::Exit(status) if self.scheduler.is_some() => {
                Departure::Exit(*self.exit_status.get_or_insert(status))
            }
            other => other,
        }
    }
}

/// An object and its slot, or for a script, `nothing` and its number.
fn subject_of(effect: Effect) -> Option<(Value, usize)> {
    match effect {
        Effect::Fill(object, slot) => Some((Value::Object(object), slot)),
        Effect::Load(module) => Some((Value::Nothing, module)),
        Effect::None | Effect::Invariant => None,
    }
}

fn failure_note(task: &str, error: &Diagnostic) -> String {
    let place = error.place.as_ref().map(|place| format!(" at {place}")).unwrap_or_default();
    format!("{task} failed{place}: {}: {}", error.kind, error.message)
}

fn deadlock(message: &str) -> Box<Diagnostic> {
    Diagnostic::error("deadlock", message.to_owned())
}

impl<'gc> Vm<'gc> {
    pub fn tasks(&mut self) -> &mut Tasks<'gc> {
        &mut self.fibers.tasks
    }

    /// What `choose` gives, once it gives anything. Until then the call waits, each time that `choose` says it may.
    pub(in crate::vm) fn choose_or_pend<T>(
        &mut self,
        mut call: Arrival<'gc>,
        choose: impl FnOnce(&mut Self) -> Outcome<Option<T>>,
    ) -> Outcome<T> {
        if let Some(Ok(Value::Int(ticket))) = self.callbacks.answer_on_file(PENDED_CALL).map(|answer| answer.result) {
            call.ticket = Some(ticket);
        }
        match choose(self)? {
            Some(_) if call.ticket.is_none() && self.fibers.tasks.lines.is_contended(call.receiver, call.method) => {}
            Some(chosen) => {
                self.fibers.tasks.lines.serve(call.receiver);
                return Ok(chosen);
            }
            None => call.has_failed = true,
        }
        // The guards' answers are out of date by the time that the wait is over.
        self.callbacks.end_instruction();
        Err(self.wait_in_line(call, PENDED_CALL))
    }

    /// Waits, if it is another task that is working out what `effect` is about. In this one, that is a cycle.
    pub(in crate::vm) fn wait_for_other_task(&mut self, effect: Effect<'gc>) -> Outcome<()> {
        let (receiver, number) = subject_of(effect).expect("only a value or a script is waited for");
        let is_same_work =
            |other| subject_of(other).is_some_and(|it| it.0.address() == receiver.address() && it.1 == number);
        let mut own = self.fibers.stacks_of_task(&self.stack).flat_map(Stack::effects);
        if self.fibers.tasks.scheduler.is_none() || own.any(is_same_work) {
            return Ok(());
        }
        drop(own);
        // The lines of methods are numbered from 0.
        let mut call = Arrival { method: -1 - number as i64, has_failed: true, ..Arrival::new(receiver, 0, true) };
        while let Some(answer) = self.callbacks.answer_on_file(AWAITED_WORK) {
            call.ticket = if let Ok(Value::Int(ticket)) = answer.result { Some(ticket) } else { None };
        }
        Err(self.wait_in_line(call, AWAITED_WORK))
    }

    /// The instruction starts again when the call has its turn, with its ticket on file under `key`.
    fn wait_in_line(&mut self, call: Arrival<'gc>, key: usize) -> Stop {
        let Some(scheduler) = self.fibers.tasks.scheduler else {
            return deadlock("this call waits for its guard, and there is no task that could make it hold")
                .help("`import task`, and start the code that changes the object with `task.spawn`")
                .into();
        };
        self.fibers.tasks.arriving = Some(call);
        let is_new = call.ticket.is_none().into();
        let question = Question { key: Some(key), ..Question::new(Callable::Value(scheduler.pend), &[is_new]) };
        self.callbacks.answer_to(question).err().expect("no unused answer is on file")
    }

    /// Lets the tasks that a program has left run to their end, or with `is_entry`, until each has to wait.
    pub(in crate::vm) fn finish_tasks(&mut self, is_entry: bool) -> Outcome<()> {
        let Some(scheduler) = self.fibers.tasks.scheduler else { return Ok(()) };
        self.call_back(scheduler.finish, &[is_entry.into()]).map(drop)
    }

    /// The error for when none of `waiting`, nor the main program, can go on.
    pub fn deadlock(&mut self, waiting: &[Gc<'gc, Coroutine<'gc>>]) -> Stop {
        let mut places = IndexMap::new();
        for &task in waiting {
            let own = place_of_task(task).map(|place| (place, false));
            let Some((place, is_start)) = own.or_else(|| Some((task.started_at.clone()?, true))) else { continue };
            places.entry((place.source.name.clone(), place.span)).or_insert((place.first_line(), is_start, 0)).2 += 1;
        }
        let mut error = match self.running_place() {
            Some(_) if waiting.is_empty() => deadlock("the program waits here, and no task is left to wake it"),
            Some(_) => {
                deadlock("the program and all its tasks are waiting for one another").marked("the program waits here")
            }
            None => deadlock("the program has ended, and has left tasks that can never go on"),
        };
        let label = |is_start: bool, count: usize| match (is_start, count) {
            (false, 1) => "a task waits here".to_owned(),
            (false, _) => format!("{count} tasks wait here"),
            (true, 1) => "a task waits in the function that it is given here".to_owned(),
            (true, _) => format!("{count} tasks wait in the function that they are given here"),
        };
        let shown = places.values().take(MOST_SHOWN);
        let mut shown = shown.map(|&(ref place, is_start, count)| (place.clone(), label(is_start, count)));
        if let Some((place, label)) = self.running_place().is_none().then(|| shown.next()).flatten() {
            error = error.at(place).marked(label);
        }
        error.related.extend(shown);
        error.notes.extend(
            (places.len() > MOST_SHOWN).then(|| format!("tasks wait at {} more places", places.len() - MOST_SHOWN)),
        );
        Stop::Error(error.help(
            "see that something sends, closes or changes what each waits for, or `cancel` a task that is not needed",
        ))
    }

    /// Has the report of `thrown` mention another task's error, which is not thrown itself.
    pub fn mention_failure(&mut self, thrown: Value<'gc>, other: Value<'gc>) {
        let note = failure_note("another task", &self.diagnostic_of(other));
        self.change_origin(thrown, |origin| origin.notes.extend((origin.notes.len() < MOST_SHOWN).then_some(note)));
    }

    /// A piece of work does not end well while a task's error has been seen by nobody.
    pub(in crate::vm) fn with_unseen_failures(&mut self, ending: Ending) -> Ending {
        self.fibers.tasks.exit_status.take_if(|_| !matches!(ending, Ending::Paused));
        if matches!(ending, Ending::Paused) || self.fibers.tasks.unseen_failures.is_empty() {
            return ending;
        }
        let failures = std::mem::take(&mut self.fibers.tasks.unseen_failures);
        let mut errors = failures.values().take(MOST_SHOWN).map(|&error| self.diagnostic_of(error));
        let mut report = match ending {
            Ending::Failed(error) => error,
            _ => errors.next().expect("there is one").note("this ended a task, and nobody waited for that task"),
        };
        errors.for_each(|error| report.notes.push(failure_note("a task that nobody waited for", &error)));
        report.notes.extend(
            (failures.len() > MOST_SHOWN).then(|| format!("{} more tasks failed", failures.len() - MOST_SHOWN)),
        );
        Ending::failed(report)
    }
}

/// The error for a call that only a task may make.
pub fn outside_any_task() -> Stop {
    fail("fiber", "no task is running")
}
