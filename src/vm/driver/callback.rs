//! How Rust code gets a script's answer without calling it.
//!
//! [`Vm::ask`] gives the answer if it is on file. If not, it stops the instruction; the call is made
//! in a new frame, and when that returns, the instruction starts again from its beginning. So code
//! that asks must change nothing before its last question, and should ask few: many calls are
//! better handed to one function in `stdlib/core/runtime.yalo`.

use gc_arena::{Collect, Gc};
use smallvec::SmallVec;

use super::call::{Arguments, Callable, Position};
use super::errors::Signal;
use super::routine::{Captures, Glue, Plan, Role};
use super::{Outcome, Stop, Vm};
use crate::compile::Reg;
use crate::heap::{Object, Value};

/// The registers of the frame that makes the call.
pub const RESULT: Reg = 0;
pub const ASSIGNED: Reg = 1;
const CALL: Reg = 2;

#[derive(Collect)]
#[collect(no_drop)]
pub struct Answer<'gc> {
    key: usize,
    is_used: bool,
    pub result: Result<Value<'gc>, Value<'gc>>,
    /// The bits of the arguments that the callee assigned to, and then all the arguments.
    pub written: Option<(i64, Vec<Value<'gc>>)>,
}

/// What is under way while a call runs, and so must be settled however it ends.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub enum Effect<'gc> {
    None,
    /// The result goes into this slot, which is marked as being computed until then.
    Fill(Gc<'gc, Object<'gc>>, usize),
    /// This module is loading.
    Load(usize),
    Invariant,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Question<'gc> {
    pub callable: Callable<'gc>,
    pub arguments: Arguments<'gc>,
    /// Tells its answer from others. Answers with one key are given out in the order of asking.
    pub key: Option<usize>,
    /// An error becomes the answer, and does not unwind further.
    pub catches: bool,
    pub effect: Effect<'gc>,
}

impl<'gc> Question<'gc> {
    pub fn new(callable: Callable<'gc>, arguments: &[Value<'gc>]) -> Question<'gc> {
        let key = match callable {
            Callable::Routine(call) => Some(std::ptr::from_ref(call.routine) as usize),
            Callable::Value(Value::Function(closure)) => {
                closure.routine.get().map(|routine| std::ptr::from_ref(routine) as usize)
            }
            Callable::Value(other) => other.address(),
        };
        let arguments = Arguments { positional: SmallVec::from_slice(arguments), named: Vec::new() };
        Question { callable, arguments, key: key.or(Some(0)), catches: false, effect: Effect::None }
    }
}

/// A question whose call is running.
#[derive(Collect)]
#[collect(no_drop)]
pub struct Ask<'gc> {
    pub question: Question<'gc>,
    /// What the asking instruction had been told before.
    answers: Vec<Answer<'gc>>,
    pub is_in_invariant: bool,
}

impl<'gc> Vm<'gc> {
    /// The result of calling `function`.
    pub fn ask(&mut self, function: Value<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        self.ask_for(Callable::Value(function), arguments)
    }

    /// The result of calling a function of `stdlib/core/runtime.yalo`.
    pub fn ask_runtime(&mut self, name: &str, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        let function = self.runtime_function(name)?;
        self.ask_for(function, arguments)
    }

    pub(super) fn ask_for(&mut self, callable: Callable<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        self.put(Question::new(callable, arguments))?.result.map_err(|error| self.throw(error))
    }

    pub(super) fn put(&mut self, question: Question<'gc>) -> Outcome<&Answer<'gc>> {
        match question.key.and_then(|key| self.position_of_answer(key)) {
            Some(position) => Ok(&self.answers[position]),
            None => Err(self.suspend(question)),
        }
    }

    pub(super) fn answer_on_file(&mut self, key: usize) -> Option<&Answer<'gc>> {
        self.position_of_answer(key).map(|position| &self.answers[position])
    }

    fn position_of_answer(&mut self, key: usize) -> Option<usize> {
        let position = self.answers.iter().position(|answer| answer.key == key && !answer.is_used)?;
        self.answers[position].is_used = true;
        Some(position)
    }

    /// Runs a call for its effect, and then starts the instruction again.
    pub(super) fn call_first(
        &mut self,
        callable: Callable<'gc>,
        arguments: &[Value<'gc>],
        effect: Effect<'gc>,
    ) -> Stop {
        self.suspend(Question { key: None, effect, ..Question::new(callable, arguments) })
    }

    fn suspend(&mut self, question: Question<'gc>) -> Stop {
        self.signal = Signal::Question(question);
        Stop::Ask
    }

    /// Does `work` the first time that the instruction runs, and gives the same value each time after.
    pub(super) fn once(&mut self, work: impl FnOnce(&mut Self) -> Outcome<Value<'gc>>) -> Outcome<Value<'gc>> {
        const KEY: usize = 1;
        if let Some(Ok(value)) = self.answer_on_file(KEY).map(|answer| answer.result) {
            return Ok(value);
        }
        let value = work(self)?;
        self.answers.push(Answer { key: KEY, is_used: true, result: Ok(value), written: None });
        Ok(value)
    }

    pub(super) fn is_in_invariant(&self) -> bool {
        self.stack.asks.last().is_some_and(|ask| ask.is_in_invariant)
    }

    /// Pushes the frame that makes a question's call. It is also the bottom frame of every stack.
    pub(super) fn begin_ask(&mut self, question: Question<'gc>) -> Outcome<()> {
        let routine = self.routines.ask.unwrap_or_else(|| {
            let glue = vec![Glue::Perform, Glue::Answered];
            self.new_routine(Plan { glue, ..Plan::new(None, None, Captures::InCallee, Role::Ask) })
        });
        *self.routines.ask = Some(routine);
        let base = self.stack.top() + 1;
        self.make_room(base + routine.frame_size as usize + question.arguments.len())?;
        self.push_frame(routine, base, 0);
        self.set(ASSIGNED, Value::Int(0));
        match question.effect {
            Effect::Fill(object, slot) => object.slots.set(slot, Value::Computing),
            Effect::Load(module) => self.modules.loading.push(module),
            Effect::None | Effect::Invariant => {}
        }
        let is_in_invariant = matches!(question.effect, Effect::Invariant) || self.is_in_invariant();
        self.heap.charge(if self.stack.asks.len() == self.stack.asks.capacity() {
            size_of_val(&self.stack.asks[..])
        } else {
            0
        });
        self.stack.asks.push(Ask { question, answers: std::mem::take(&mut self.answers), is_in_invariant });
        Ok(())
    }

    pub(super) fn perform(&mut self) -> Outcome<()> {
        let question = &self.stack.asks[self.stack.asks.len() - 1].question;
        let (callable, arguments) = (question.callable, question.arguments.clone());
        self.call(callable, &arguments, Position { base: CALL, to: RESULT })
    }

    /// Pops the frame of the innermost question, and files `result` for the instruction that asked.
    pub(super) fn end_ask(&mut self, result: Result<Value<'gc>, Value<'gc>>) {
        let Some(Ask { question, answers, .. }) = self.stack.asks.pop() else { return };
        let written = match self.get(ASSIGNED) {
            Value::Int(assigned) if assigned != 0 => {
                let first = self.index(CALL + 2);
                Some((assigned, (first..first + question.arguments.len()).map(|at| self.stack.at(at).get()).collect()))
            }
            _ => None,
        };
        self.stack.frames.pop();
        match question.effect {
            Effect::Fill(object, slot) if matches!(object.slots.get(slot), Value::Computing) => {
                object.slots.set(slot, result.unwrap_or(Value::Undefined));
            }
            Effect::Load(module) => self.modules.finish_loading(module, result.ok()),
            _ => {}
        }
        self.answers = answers;
        self.answers.extend(question.key.map(|key| Answer { key, is_used: false, result, written }));
    }

    /// Makes every answer available again, for another run of the instruction.
    pub(super) fn rewind_answers(&mut self) {
        self.answers.iter_mut().for_each(|answer| answer.is_used = false);
    }
}
