//! How an error, an `exit`, a fiber's closing or a task's cancelling finds the code that handles it.
//!
//! Entering a `try` does nothing. Its range is in a table, which is read only when something unwinds.

use super::fibers::deliver;
use crate::compile::{Handler, Op};
use crate::narrow::narrow;
use crate::runtime::{Cleanup, Departure, Foreign, ForeignKind, Instruction, Outcome, Role, Stack, Stop, Value};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Vm;
use crate::vm::driver::host::Observation;
use crate::vm::driver::machine::Ending;
use crate::vm::interpret::running_op;

/// What a `finally` block holds in place of an error, while it runs for a [`Departure`].
static DEPARTURE: ForeignKind = ForeignKind { name: "departure", methods: &[] };

/// Goes on with the departure that a `finally` block was entered for, if it was entered for one.
pub fn keep_unwinding(pending: Value) -> Outcome<()> {
    let Value::Foreign(pending) = pending else { return Ok(()) };
    pending.data.borrow().downcast_ref().map_or(Ok(()), |&departure| Err(Stop::Depart(departure)))
}

/// An error on its way up. It becomes an object only if something catches it.
pub enum Failure<'gc> {
    Raised(Box<Diagnostic>),
    Thrown(Value<'gc>),
}

/// The handlers around the running instruction, the innermost first.
fn handlers_around<'gc>(stack: &Stack<'gc>) -> impl Iterator<Item = &'gc Handler> + use<'gc> {
    let handlers = match stack.frame().instruction() {
        // A result that breaks the function's contract is no business of the function's own `try`.
        Instruction::Glue(_) | Instruction::Op(_, Op::Return { .. }) => None,
        Instruction::Op(proto, _) => Some(proto.handlers_at(narrow(running_op(stack)))),
    };
    handlers.into_iter().flatten()
}

/// The departure whose `finally` block an error is about to leave. A `catch` further out would undo it.
fn departure_interrupted(stack: &Stack) -> Option<Departure> {
    let cleanup = stack.cleanup.as_ref().filter(|cleanup| cleanup.depth == stack.frames.len())?;
    handlers_around(stack)
        .next()
        .is_none_or(|handler| handler.covers.contains(&cleanup.start))
        .then_some(cleanup.departure)
}

/// How far unwinding has come.
enum UnwoundTo<'gc> {
    Handler,
    End(Ending),
    /// A fiber has closed, and its closer gets this error.
    Closer(Value<'gc>),
}

impl<'gc> Vm<'gc> {
    /// Unwinds to the nearest handler. With none, the run has ended.
    pub(in crate::vm) fn raise(&mut self, failure: Failure<'gc>) -> Option<Ending> {
        if self.host.observations.is_some() {
            let error = match &failure {
                Failure::Raised(error) => error.clone(),
                Failure::Thrown(error) => self.diagnostic_of(*error),
            };
            self.observe(|vm| Observation::Thrown { places: vm.fibers.running_places(&vm.stack), error });
        }
        let unwound = self.unwind_error(failure);
        self.finish_unwinding(unwound)
    }

    /// Unwinds to the nearest `finally` block. With none, the run has ended, or the fiber has closed.
    pub(in crate::vm) fn depart(&mut self, departure: Departure) -> Option<Ending> {
        let departure = self.fibers.tasks.settled(departure);
        let unwound = self.unwind_departure(departure, None);
        self.finish_unwinding(unwound)
    }

    fn finish_unwinding(&mut self, mut unwound: UnwoundTo<'gc>) -> Option<Ending> {
        loop {
            unwound = match unwound {
                UnwoundTo::Handler => return None,
                UnwoundTo::End(ending) => return Some(ending),
                UnwoundTo::Closer(error) => self.unwind_error(Failure::Thrown(error)),
            };
        }
    }

    fn unwind_error(&mut self, failure: Failure<'gc>) -> UnwoundTo<'gc> {
        self.callbacks.end_instruction();
        while let Some(frame) = self.stack.frames.last() {
            if frame.routine.plan.role == Role::Callback
                && self.stack.callbacks.last().is_some_and(|callback| callback.question.catches)
            {
                let error = self.error_object(failure);
                self.end_callback(Err(error));
                self.callbacks.restart();
                return UnwoundTo::Handler;
            }
            if let Some(departure) = departure_interrupted(&self.stack) {
                let error = self.error_object(failure);
                return self.unwind_departure(departure, Some(error));
            }
            if let Some(handler) = handlers_around(&self.stack).next() {
                let error = self.error_object(failure);
                self.stack.set(handler.error, error);
                self.stack.jump(handler.target);
                return UnwoundTo::Handler;
            }
            self.abandon_frame();
        }
        let error = match failure {
            Failure::Raised(error) => error,
            Failure::Thrown(error) => self.diagnostic_of(error),
        };
        UnwoundTo::End(Ending::failed(error))
    }

    fn unwind_departure(&mut self, departure: Departure, mut error: Option<Value<'gc>>) -> UnwoundTo<'gc> {
        self.callbacks.end_instruction();
        // How many fibers are left waiting when it is over.
        let floor = match departure {
            Departure::Close => self.fibers.waiting().len().checked_sub(1),
            Departure::Cancel => self.fibers.below_task(),
            Departure::Exit(_) => None,
        };
        while !self.stack.frames.is_empty() {
            error = error.or(self.stack.cleanup.take().and_then(|cleanup| cleanup.error));
            if let Some(handler) = handlers_around(&self.stack).find(|handler| handler.is_finally) {
                let (depth, start) = (self.stack.frames.len(), handler.target);
                self.stack.cleanup = Some(Box::new(Cleanup { departure, depth, start, error }));
                self.stack.set(handler.error, Foreign::value(&self.heap, &DEPARTURE, departure, 0));
                self.stack.jump(start);
                return UnwoundTo::Handler;
            }
            self.abandon_frame();
            if floor == Some(self.fibers.waiting().len()) {
                deliver(&mut self.stack, Value::Nothing, true);
                return error.map_or(UnwoundTo::Handler, UnwoundTo::Closer);
            }
        }
        let Departure::Exit(status) = departure else { unreachable!("only a fiber is closed") };
        UnwoundTo::End(error.map_or(Ending::Exited(status), |error| Ending::failed(self.diagnostic_of(error))))
    }

    /// Pops the top frame without a result. If that empties a fiber, the one that resumed it goes on.
    pub(in crate::vm) fn abandon_frame(&mut self) {
        if self.stack.frame().routine.plan.role == Role::Callback {
            self.end_callback(Err(Value::Nothing));
            self.callbacks.end_instruction();
        } else {
            self.stack
                .frame()
                .routine
                .sequel()
                .into_iter()
                .for_each(|sequel| self.end_sequel(sequel, Value::Undefined));
            self.stack.frames.pop();
        }
        if self.stack.frames.is_empty() {
            self.fibers.end_fiber(&mut self.stack);
        }
    }
}
