//! How an instruction stops short, and how an error finds its handler.

use gc_arena::{Collect, Gc};

use super::ask::Question;
use super::routine::{Instruction, Role};
use super::types::exact_tags;
use super::{Coroutine, Ending, Observation, Shape, Vm};
use crate::compile::{Handler, Op, TypeCode};
use crate::heap::{Foreign, ForeignKind, MAX_ELEMENTS, MAX_STRING_BYTES, Object, Value};
use crate::library;
use crate::lineage::{DefId, Symbol};
use crate::narrow::narrow;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;

const TRACE_INNERMOST: usize = 8;
const TRACE_OUTERMOST: usize = 3;
/// A script may catch an error in a loop, so the search for advice is bounded.
const SUGGESTED_AMONG: usize = 300;

/// What an error object remembers of its first throw, so that a later one can be reported in full.
static ORIGIN: ForeignKind = ForeignKind { name: "origin", methods: &[] };

/// What a `finally` block holds in place of an error, while it runs for a [`Departure`].
static DEPARTURE: ForeignKind = ForeignKind { name: "departure", methods: &[] };

pub type Outcome<T> = Result<T, Stop>;

/// Why an instruction gave no result. Code that gets one from a call passes it on.
#[derive(Debug)]
pub enum Stop {
    /// An error that a script can catch.
    Error(Box<Diagnostic>),
    /// An error that it cannot.
    Halt(Box<Diagnostic>),
    Depart(Departure),
    /// These three are about the VM's [`Signal`].
    Throw,
    Ask,
    Switch,
    /// The instruction is to run again after a collection.
    Collect,
    /// A type that a check can do without for now is not defined yet.
    Deferred,
}

/// Unwinding that runs `finally` blocks, and that no `catch` sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    Exit(i32),
    /// It ends with the running fiber.
    Close,
}

/// Goes on with the departure that a `finally` block was entered for, if it was entered for one.
pub fn keep_unwinding(pending: Value) -> Outcome<()> {
    let Value::Foreign(pending) = pending else { return Ok(()) };
    pending.data.borrow().downcast_ref().map_or(Ok(()), |&departure| Err(Stop::Depart(departure)))
}

#[derive(Collect)]
#[collect(no_drop)]
pub enum Signal<'gc> {
    None,
    Thrown(Value<'gc>),
    Question(Question<'gc>),
    Resume(Gc<'gc, Coroutine<'gc>>, Value<'gc>),
    Close(Gc<'gc, Coroutine<'gc>>),
    Yield(Value<'gc>),
}

/// An error of the given kind, at the running instruction.
#[cold]
pub fn fail(kind: &'static str, message: impl Into<String>) -> Stop {
    Stop::Error(Diagnostic::error(kind, message))
}

impl From<Box<Diagnostic>> for Stop {
    fn from(error: Box<Diagnostic>) -> Stop {
        Stop::Error(error)
    }
}

impl Stop {
    pub(super) fn map(self, change: impl FnOnce(Box<Diagnostic>) -> Box<Diagnostic>) -> Stop {
        match self {
            Stop::Error(error) => Stop::Error(change(error)),
            other => other,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Stop {
        self.map(|error| error.help(help))
    }

    pub fn note(self, note: impl Into<String>) -> Stop {
        self.map(|error| error.note(note))
    }

    /// A place in the standard library would only distract, so it is left out.
    pub fn related(self, place: Place, text: impl Into<String>) -> Stop {
        if library::is_library(&place.source) { self } else { self.map(|error| error.related(place, text)) }
    }

    /// Offers the closest of `known` in place of any other help.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Stop {
        match crate::syntax::suggest::closest(name, known.into_iter().take(SUGGESTED_AMONG)) {
            Some(similar) => self.help(format!("did you mean `{similar}`?")),
            None => self,
        }
    }
}

#[inline]
pub fn check_string_size(bytes: usize) -> Outcome<()> {
    if bytes <= MAX_STRING_BYTES {
        return Ok(());
    }
    Err(fail("too-large", format!("a string cannot hold more than {MAX_STRING_BYTES} bytes"))
        .help("work on it in pieces"))
}

#[inline]
pub fn check_array_size(count: usize) -> Outcome<()> {
    if count <= MAX_ELEMENTS {
        return Ok(());
    }
    Err(fail("too-large", format!("a collection cannot hold more than {MAX_ELEMENTS} elements"))
        .help("work on it in pieces"))
}

/// An error on its way up. It becomes an object only if something catches it.
pub enum Failure<'gc> {
    Raised(Box<Diagnostic>),
    Thrown(Value<'gc>),
}

/// Sets the member that `Error` itself defines under that name, unless a later layer has given it a
/// type or a check that might refuse the value.
fn set_error_member<'gc>(error: Gc<'gc, Object<'gc>>, name: &str, value: Value<'gc>) {
    let Shape { layout, class, .. } = error.shape.get();
    let Some(member) = layout.members_named(Symbol::new(name)).last() else { return };
    let is_sure_to_fit = |&definition: &DefId| {
        let code = class.member_code(definition);
        code.check.is_none()
            && matches!(code.ty, TypeCode::Builtin(ty) if exact_tags(ty).is_some_and(|tags| tags >> value.tag() & 1 != 0))
    };
    if let Some(slot) = layout.members[member].slot
        && !error.shape.get().is_removed(member)
        && layout.constraints(member, DefId::MAX).iter().all(is_sure_to_fit)
    {
        error.slots.set(slot, value);
    }
}

impl<'gc> Vm<'gc> {
    /// Throws an error object again, as it is.
    pub(super) fn throw(&mut self, error: Value<'gc>) -> Stop {
        self.signal = Signal::Thrown(error);
        Stop::Throw
    }

    /// The `throw` statement.
    pub(super) fn throw_value(&mut self, value: Value<'gc>) -> Outcome<()> {
        keep_unwinding(value)?;
        if let Some(message) = value.as_str() {
            return Err(fail("error", message));
        }
        let Some((error, origin)) = self.origin_slot(value) else {
            let message = format!("only an `Error` or a string can be thrown, not {}", self.describe(value));
            return Err(
                fail("type-mismatch", message).help("write `throw new Error(text)`, or extend `Error` with `:`")
            );
        };
        let mut parts = [Value::Nothing; 2];
        for (part, name) in parts.iter_mut().zip(["kind", "message"]) {
            *part = self.member_value(error, Symbol::new(name))?.unwrap_or(Value::Nothing);
        }
        let (kind, message) = (self.text(&parts[..1])?, self.text(&parts[1..])?);
        self.work(message.len() / 16)?;
        let first = self.origin_of(value);
        let is_first = first.is_none();
        let first = first.unwrap_or_else(|| self.located(Diagnostic::error("error", "")));
        self.fill_error(error, origin, Diagnostic { kind: kind.into(), message, ..*first }, is_first);
        Err(self.throw(value))
    }

    /// The object and the slot of its origin, if `value` is an `Error`.
    fn origin_slot(&mut self, value: Value<'gc>) -> Option<(Gc<'gc, Object<'gc>>, usize)> {
        let Value::Object(error) = value else { return None };
        let (base, layout) = (self.library_object(library::ERROR).shape.get(), &error.shape.get().layout);
        // A program may have specialized `Error` itself, and the errors from before are still errors.
        let code = &base.lineage.layers()[0].code;
        let is_error = layout.lineage.is(&self.classes.lineages.single(code)) && !layout.lineage.awaits_base();
        let layer = layout.lineage.layers().iter().position(|layer| layer.code.id == code.id).filter(|_| is_error)?;
        Some((error, layout.slot_of(layout.definition_at(layer, code.declared[&Symbol::new("origin")]))?))
    }

    fn origin_of(&mut self, error: Value<'gc>) -> Option<Box<Diagnostic>> {
        match self.origin_slot(error).map(|(error, slot)| error.slots.get(slot))? {
            Value::Foreign(origin) => origin.data.borrow().downcast_ref::<Diagnostic>().cloned().map(Box::new),
            _ => None,
        }
    }

    fn fill_error(&mut self, error: Gc<'gc, Object<'gc>>, origin: usize, diagnostic: Diagnostic, sets_place: bool) {
        if let Some(place) = diagnostic.place.as_ref().filter(|_| sets_place).map(Place::as_written) {
            let trace = diagnostic.trace.iter().map(|line| self.string(line)).collect();
            set_error_member(error, "file", self.string(&place.source.name));
            set_error_member(error, "line", place.line().into());
            set_error_member(error, "trace", self.array(trace));
        }
        let bytes = size_of::<Diagnostic>() + diagnostic.message.len() + 64 * diagnostic.trace.len();
        error.slots.set(origin, Foreign::value(&self.heap, &ORIGIN, diagnostic, bytes));
    }

    fn error_object(&mut self, failure: Failure<'gc>) -> Value<'gc> {
        let diagnostic = match failure {
            Failure::Thrown(error) => return error,
            Failure::Raised(diagnostic) => diagnostic,
        };
        let template = self.library_object(library::ERROR).template.get();
        // No script can run here, so a member that a program has given to `Error` is defined only if it is a constant.
        let linked = self.link(template.class.get().expect("a template has a class")).expect("`Error` has a layout");
        let error = Object::new(&self.heap, linked.shape, template, &linked.first_slots);
        let (_, origin) = self.origin_slot(Value::Object(error)).expect("it is an `Error`");

        set_error_member(error, "kind", self.string(&diagnostic.kind));
        set_error_member(error, "message", self.string(&diagnostic.message));
        self.fill_error(error, origin, *diagnostic, true);
        Value::Object(error)
    }

    /// What an error object says about itself, as of its last throw.
    pub fn diagnostic_of(&mut self, error: Value<'gc>) -> Box<Diagnostic> {
        self.origin_of(error).unwrap_or_else(|| Diagnostic::error("error", self.describe(error)))
    }

    /// The running instructions that stand in the program's own files, the innermost first.
    fn own_places(&self) -> impl DoubleEndedIterator<Item = (&'static str, Place)> {
        let stacks = std::iter::once(&self.stack).chain(self.resumers.iter().rev().map(|(stack, _)| stack));
        stacks.flat_map(|stack| stack.frames.iter().rev()).filter_map(|frame| {
            let place = frame.routine.place(frame.position()).filter(|place| !library::is_library(&place.source))?;
            let is_file = frame.routine.plan.role == Role::Constructor
                && frame
                    .routine
                    .plan
                    .scope
                    .is_some_and(|scope| scope.link().outer.is_none() && scope.link().blueprint.nesting == 1);
            Some((if is_file { "the file" } else { frame.routine.label() }, place))
        })
    }

    /// The place in the program's own files that is running.
    pub fn running_place(&self) -> Option<Place> {
        self.own_places().next().map(|(_, place)| place)
    }

    /// The outermost few running places, and then the innermost.
    pub fn running_places(&self) -> Vec<Place> {
        let outermost = self.own_places().rev().take(TRACE_INNERMOST).map(|(_, place)| place);
        outermost.chain(self.running_place()).collect()
    }

    /// Gives an error the running place, if it has none, and the shortened trace.
    pub(super) fn located(&self, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
        let line = |(label, place): (&str, Place)| format!("in {label} at {place}");
        let mut places = self.own_places();
        let mut trace: Vec<String> = places.by_ref().take(TRACE_INNERMOST).map(line).collect();
        let mut outermost: Vec<String> = places.by_ref().rev().take(TRACE_OUTERMOST).map(line).collect();
        outermost.reverse();
        if places.next().is_some() {
            let frames = std::iter::once(&self.stack).chain(self.resumers.iter().map(|(stack, _)| stack));
            let depth: usize = frames.map(|stack| stack.frames.len() - stack.asks.len()).sum();
            trace.dedup();
            outermost.retain(|line| !trace.contains(line));
            trace.push(format!("... {} more calls", depth - trace.len() - outermost.len()));
        }
        trace.extend(outermost);
        error.trace = trace;
        error.place = error.place.take().or_else(|| self.running_place().map(Place::first_line));
        error
    }

    /// Unwinds to the nearest handler. With none, the run has ended.
    pub(super) fn raise(&mut self, failure: Failure<'gc>) -> Option<Ending> {
        if self.host.observations.is_some() {
            let error = match &failure {
                Failure::Raised(error) => error.clone(),
                Failure::Thrown(error) => self.diagnostic_of(*error),
            };
            self.observe(|vm| Observation::Thrown { places: vm.running_places(), error });
        }
        self.answers.clear();
        while let Some(frame) = self.stack.frames.last() {
            if frame.routine.plan.role == Role::Ask && self.stack.asks.last().is_some_and(|ask| ask.question.catches) {
                let error = self.error_object(failure);
                self.end_ask(Err(error));
                self.must_step = true;
                return None;
            }
            if let Some(handler) = self.handlers().next() {
                let error = self.error_object(failure);
                self.set(handler.error, error);
                self.jump(handler.target);
                return None;
            }
            self.abandon_frame();
        }
        let error = match failure {
            Failure::Raised(error) => error,
            Failure::Thrown(error) => self.diagnostic_of(error),
        };
        Some(Ending::failed(error))
    }

    /// Unwinds to the nearest `finally` block. With none, the run has ended, or the fiber has closed.
    pub(super) fn depart(&mut self, departure: Departure) -> Option<Ending> {
        self.answers.clear();
        let resumers = self.resumers.len();
        while !self.stack.frames.is_empty() {
            if let Some(handler) = self.handlers().find(|handler| handler.is_finally) {
                self.set(handler.error, Foreign::value(&self.heap, &DEPARTURE, departure, 0));
                self.jump(handler.target);
                return None;
            }
            self.abandon_frame();
            if departure == Departure::Close && self.resumers.len() < resumers {
                self.deliver(Value::Nothing, true);
                return None;
            }
        }
        let Departure::Exit(status) = departure else { unreachable!("only a fiber is closed") };
        Some(Ending::Exited(status))
    }

    /// The handlers around the running instruction, the innermost first.
    fn handlers(&self) -> impl Iterator<Item = &'gc Handler> + use<'gc> {
        let handlers = match self.frame().instruction() {
            // A result that breaks the function's contract is no business of the function's own `try`.
            Instruction::Glue(_) | Instruction::Op(_, Op::Return { .. }) => None,
            Instruction::Op(proto, _) => Some(proto.handlers_at(narrow(self.position()))),
        };
        handlers.into_iter().flatten()
    }

    /// Pops the top frame without a result. If that empties a fiber, the one that resumed it goes on.
    pub(super) fn abandon_frame(&mut self) {
        if self.frame().routine.plan.role == Role::Ask {
            self.end_ask(Err(Value::Nothing));
            self.answers.clear();
        } else {
            self.stack.frames.pop();
        }
        if self.stack.frames.is_empty() {
            self.end_fiber();
        }
    }
}
