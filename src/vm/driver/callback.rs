//! How Rust code gets a script's answer without calling it.
//!
//! A `where` check, a `let` or a `to_string` is a script, and may loop for ever, allocate, or `yield`. If Rust
//! called it, the Rust frames below would hold values that the collector cannot see, could not be paused with
//! their fiber, and would overflow the machine's stack where the VM's own only gives an error. Writing each
//! native as a state machine would avoid that, at the price of making every one of them hard to read.
//!
//! So an instruction *restarts*. [`Callbacks::result_of`] gives the answer if it is on file. If not, it stops the
//! instruction, the driver makes the call in a frame of its own, and when that returns, the instruction runs again
//! from its beginning, and this time finds the answer. Reserving memory restarts in the same way, after a collection.
//!
//! That puts three duties on code that calls back:
//!
//! - It changes nothing before its last question, or does so inside [`Vm::once`].
//! - It asks the same questions in the same order each time. Answers are matched by what was called, and
//!   then by order, and not by their arguments.
//! - It asks few, since `n` questions run it `n + 1` times. Many calls are better handed to one function in
//!   `stdlib/core/runtime.yalo`.

use gc_arena::{Collect, Gc};

use crate::compile::Reg;
use crate::runtime::{Answer, Callable, Callback, Coroutine, Effect, Outcome, Question, Stack, Stop, Value};
use crate::vm::Vm;
use crate::vm::calls::call::CallRegisters;

/// The registers of the frame that makes the call.
pub const RESULT: Reg = 0;
pub const ASSIGNED: Reg = 1;
const CALL: Reg = 2;

/// What a [`Stop`] is about, where it needs a value.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub enum Signal<'gc> {
    #[default]
    None,
    Thrown(Value<'gc>),
    Question(Question<'gc>),
    Resume(Gc<'gc, Coroutine<'gc>>, Value<'gc>),
    Close(Gc<'gc, Coroutine<'gc>>),
    Yield(Value<'gc>),
    Suspend,
}

/// What the running instruction has been told, and what it has stopped for.
#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Callbacks<'gc> {
    answers: Vec<Answer<'gc>>,
    signal: Signal<'gc>,
    /// The running instruction has to be started again, in full.
    must_restart: bool,
}

impl<'gc> Callbacks<'gc> {
    /// Stops the instruction, for the driver to switch fibers.
    pub(in crate::vm) fn switch(&mut self, signal: Signal<'gc>) -> Stop {
        self.signal = signal;
        Stop::Switch
    }

    pub(super) fn take_signal(&mut self) -> Signal<'gc> {
        std::mem::take(&mut self.signal)
    }

    pub(in crate::vm) fn restart(&mut self) {
        self.must_restart = true;
    }

    pub(in crate::vm) fn must_restart(&self) -> bool {
        self.must_restart
    }

    /// The instruction starts, perhaps not for the first time, and may use each answer once more.
    pub(super) fn begin_instruction(&mut self) {
        self.must_restart = false;
        self.answers.iter_mut().for_each(|answer| answer.is_used = false);
    }

    /// The instruction is over, and the next has been told nothing.
    pub(in crate::vm) fn end_instruction(&mut self) {
        self.must_restart = false;
        self.answers.clear();
    }

    /// Throws an error object again, as it is.
    pub(in crate::vm) fn throw(&mut self, error: Value<'gc>) -> Stop {
        self.signal = Signal::Thrown(error);
        Stop::Throw
    }

    fn suspend(&mut self, question: Question<'gc>) -> Stop {
        self.signal = Signal::Question(question);
        Stop::Callback
    }

    fn position_of_answer(&mut self, key: usize) -> Option<usize> {
        let position = self.answers.iter().position(|answer| answer.key == key && !answer.is_used)?;
        self.answers[position].is_used = true;
        Some(position)
    }

    pub(in crate::vm) fn answer_on_file(&mut self, key: usize) -> Option<&Answer<'gc>> {
        self.position_of_answer(key).map(|position| &self.answers[position])
    }

    pub(in crate::vm) fn answer_to(&mut self, question: Question<'gc>) -> Outcome<&Answer<'gc>> {
        match question.key.and_then(|key| self.position_of_answer(key)) {
            Some(position) => Ok(&self.answers[position]),
            None => Err(self.suspend(question)),
        }
    }

    pub(in crate::vm) fn result_of(
        &mut self,
        callable: Callable<'gc>,
        arguments: &[Value<'gc>],
    ) -> Outcome<Value<'gc>> {
        self.answer_to(Question::new(callable, arguments))?.result.map_err(|error| self.throw(error))
    }

    /// Runs a call for its effect, and then starts the instruction again.
    pub(in crate::vm) fn call_first(
        &mut self,
        callable: Callable<'gc>,
        arguments: &[Value<'gc>],
        effect: Effect<'gc>,
    ) -> Stop {
        self.suspend(Question { key: None, effect, ..Question::new(callable, arguments) })
    }
}

pub fn is_in_invariant<'gc>(stack: &Stack<'gc>) -> bool {
    stack.callbacks.last().is_some_and(|callback| callback.is_in_invariant)
}

impl<'gc> Vm<'gc> {
    /// The result of calling `function`.
    pub fn call_back(&mut self, function: Value<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        self.callbacks.result_of(Callable::Value(function), arguments)
    }

    /// The result of calling a function of `stdlib/core/runtime.yalo`.
    pub fn call_runtime(&mut self, name: &str, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        let function = self.runtime_function(name)?;
        self.callbacks.result_of(function, arguments)
    }

    /// Runs such a function for its effect, and then starts the instruction again.
    pub fn call_runtime_first(&mut self, name: &str, arguments: &[Value<'gc>]) -> Outcome<Stop> {
        let function = self.runtime_function(name)?;
        Ok(self.callbacks.call_first(function, arguments, Effect::None))
    }

    /// Does `work` the first time that the instruction runs, and gives the same value each time after.
    pub(in crate::vm) fn once(&mut self, work: impl FnOnce(&mut Self) -> Outcome<Value<'gc>>) -> Outcome<Value<'gc>> {
        const KEY: usize = 1;
        if let Some(Ok(value)) = self.callbacks.answer_on_file(KEY).map(|answer| answer.result) {
            return Ok(value);
        }
        let value = work(self)?;
        self.callbacks.answers.push(Answer { key: KEY, is_used: true, result: Ok(value), written: None });
        Ok(value)
    }

    /// Pushes the frame that makes a question's call. It is also the bottom frame of every stack.
    pub(in crate::vm) fn begin_callback(&mut self, question: Question<'gc>) -> Outcome<()> {
        let routine = self.routines.for_callbacks(&self.heap);
        let base = self.stack.top() + 1;
        self.stack.make_room(&self.heap, base + routine.frame_size as usize + question.arguments.len())?;
        self.stack.push_frame(routine, base, 0);
        self.stack.set(ASSIGNED, Value::Int(0));
        match question.effect {
            Effect::Fill(object, slot) => object.slots.set(&self.heap, slot, Value::Computing),
            Effect::Load(module) => self.modules.begin_loading(module),
            Effect::None | Effect::Invariant => {}
        }
        let is_in_invariant = matches!(question.effect, Effect::Invariant) || is_in_invariant(&self.stack);
        self.heap.charge(if self.stack.callbacks.len() == self.stack.callbacks.capacity() {
            size_of_val(&self.stack.callbacks[..])
        } else {
            0
        });
        self.stack.callbacks.push(Callback {
            question,
            answers: std::mem::take(&mut self.callbacks.answers),
            is_in_invariant,
        });
        Ok(())
    }

    pub(in crate::vm) fn perform(&mut self) -> Outcome<()> {
        let question = &self.stack.callbacks[self.stack.callbacks.len() - 1].question;
        let (callable, arguments) = (question.callable, question.arguments.clone());
        self.call(callable, &arguments, CallRegisters { base: CALL, to: RESULT })
    }

    /// Pops the frame of the innermost question, and files `result` for the instruction that asked.
    pub(in crate::vm) fn end_callback(&mut self, result: Result<Value<'gc>, Value<'gc>>) {
        let Some(Callback { question, answers, .. }) = self.stack.callbacks.pop() else { return };
        let written = match self.stack.get(ASSIGNED) {
            Value::Int(assigned) if assigned != 0 => {
                let first = self.stack.index(CALL + 2);
                Some((assigned, (first..first + question.arguments.len()).map(|at| self.stack.at(at).get()).collect()))
            }
            _ => None,
        };
        self.stack.frames.pop();
        self.fibers.tasks.work_has_ended(question.effect);
        match question.effect {
            Effect::Fill(object, slot) if matches!(object.slots.get(slot), Value::Computing) => {
                object.slots.set(&self.heap, slot, result.unwrap_or(Value::Undefined));
            }
            Effect::Load(module) => self.modules.finish_loading(module, result.ok()),
            _ => {}
        }
        self.callbacks.answers = answers;
        self.callbacks.answers.extend(question.key.map(|key| Answer { key, is_used: false, result, written }));
    }
}
