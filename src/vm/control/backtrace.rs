//! Where the program's own code is, for an error's place and trace.

use std::hash::BuildHasher;
use std::rc::Rc;

use gc_arena::{Collect, Gc};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::fibers::Fibers;
use crate::narrow::low_bits;
use crate::runtime::{Coroutine, FiberState, Frame, Heap, Role, Stack, Value};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::vm::Vm;

const TRACE_INNERMOST: usize = 8;

const TRACE_OUTERMOST: usize = 3;

/// Where in the program's own files a task is waiting.
pub fn place_of_task(task: Gc<Coroutine>) -> Option<Place> {
    let FiberState::Waiting(innermost, resumers) = &*task.state() else { return None };
    let stacks = std::iter::once(innermost).chain(resumers.iter().rev().map(|(stack, _)| stack));
    let mut places =
        stacks.flat_map(|it| it.frames.iter().rev()).filter_map(|frame| frame.routine.place(frame.position()));
    places.find(|place| !place.source.is_library())
}

/// How many traces are kept, for errors that are thrown from the same calls again and again.
const KEPT_TRACES: usize = 64;

/// The place and the trace of an error.
#[derive(Collect)]
#[collect(no_drop)]
pub struct KeptTrace<'gc> {
    /// The instructions that it shows, and if it is shortened, the count of calls.
    #[collect(require_static)]
    key: SmallVec<[usize; 12]>,
    /// An error that says nothing else.
    #[collect(require_static)]
    blank: Rc<Diagnostic>,
    /// What an error object holds of it, once one has.
    members: Option<Whereabouts<'gc>>,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Whereabouts<'gc> {
    pub file: Value<'gc>,
    pub line: Value<'gc>,
    pub calls: Vec<Value<'gc>>,
}

impl<'gc> Whereabouts<'gc> {
    pub fn of(heap: &Heap<'gc>, error: &Diagnostic) -> Option<Whereabouts<'gc>> {
        let (place, calls) = (error.place.as_ref()?.as_written(), error.trace.iter().map(|line| heap.string(line)));
        Some(Whereabouts { file: heap.string(&place.source.name), line: place.line().into(), calls: calls.collect() })
    }
}

fn place_and_label(frame: &Frame) -> Option<(&'static str, Place)> {
    let plan = &frame.routine.plan;
    let is_file = plan.role == Role::Constructor
        && plan.scope.is_some_and(|scope| scope.link().outer.is_none() && scope.link().blueprint.nesting == 1);
    Some((if is_file { "the file" } else { frame.routine.label() }, frame.routine.place(frame.position())?))
}

impl<'gc> Fibers<'gc> {
    /// The frames whose running instructions stand in the program's own files, the innermost first.
    fn own_frames<'a>(&'a self, stack: &'a Stack<'gc>) -> impl DoubleEndedIterator<Item = &'a Frame<'gc>> {
        std::iter::once(stack).chain(self.waiting()).flat_map(|stack| stack.frames.iter().rev()).filter(|frame| {
            let plan = &frame.routine.plan;
            plan.proto.is_some_and(|proto| !proto.source.is_library()) && frame.position() >= plan.glue.len()
        })
    }

    fn own_places<'a>(&'a self, stack: &'a Stack<'gc>) -> impl DoubleEndedIterator<Item = (&'static str, Place)> {
        self.own_frames(stack).filter_map(place_and_label)
    }

    /// The place in the program's own files that is running.
    pub fn running_place(&self, stack: &Stack<'gc>) -> Option<Place> {
        self.own_places(stack).next().map(|(_, place)| place)
    }

    /// The outermost few running places, and then the innermost.
    pub fn running_places(&self, stack: &Stack<'gc>) -> Vec<Place> {
        let outermost = self.own_places(stack).rev().take(TRACE_INNERMOST).map(|(_, place)| place);
        outermost.chain(self.running_place(stack)).collect()
    }

    fn count_of_calls(&self, stack: &Stack<'gc>) -> usize {
        let stacks = std::iter::once(stack).chain(self.waiting());
        stacks.map(|stack| stack.frames.len() - stack.callbacks.len() - stack.sequels).sum()
    }

    fn shortened_trace(&self, stack: &Stack<'gc>) -> Vec<String> {
        let line = |(label, place): (&str, Place)| format!("in {label} at {place}");
        let mut places = self.own_places(stack);
        let mut trace: Vec<String> = places.by_ref().take(TRACE_INNERMOST).map(line).collect();
        let mut outermost: Vec<String> = places.by_ref().rev().take(TRACE_OUTERMOST).map(line).collect();
        outermost.reverse();
        if places.next().is_some() {
            trace.dedup();
            outermost.retain(|line| !trace.contains(line));
            trace.push(format!("... {} more calls", self.count_of_calls(stack) - trace.len() - outermost.len()));
        }
        trace.extend(outermost);
        trace
    }

    fn key_of_trace(&self, stack: &Stack<'gc>) -> SmallVec<[usize; 12]> {
        let mut frames =
            self.own_frames(stack).map(|frame| frame.routine.start().wrapping_add(frame.position()).addr());
        let mut key: SmallVec<_> = frames.by_ref().take(TRACE_INNERMOST).collect();
        key.extend(frames.by_ref().rev().take(TRACE_OUTERMOST));
        key.extend(frames.next().map(|_| self.count_of_calls(stack)));
        key
    }

    /// An error that says only where the running instruction is.
    pub(super) fn blank_error(&mut self, stack: &Stack<'gc>) -> Rc<Diagnostic> {
        let key = self.key_of_trace(stack);
        let position = low_bits(FxBuildHasher.hash_one(&key[..])) as usize % KEPT_TRACES;
        self.traces.resize_with(KEPT_TRACES, || None);
        self.last_trace = position;
        if let Some(known) = self.traces[position].as_ref().filter(|known| known.key == key) {
            return known.blank.clone();
        }
        let (place, trace) = (self.running_place(stack).map(Place::first_line), self.shortened_trace(stack).into());
        let blank = Rc::new(Diagnostic { place, trace, ..*Diagnostic::error("error", "") });
        self.traces[position] = Some(KeptTrace { key, blank: blank.clone(), members: None });
        blank
    }

    /// What an error object is to hold of where `error` happened.
    pub(super) fn whereabouts(&mut self, heap: &Heap<'gc>, error: &Diagnostic) -> Option<&Whereabouts<'gc>> {
        let span = |error: &Diagnostic| error.place.as_ref().map(|place| (Rc::as_ptr(&place.source), place.span));
        let known = self.traces.get_mut(self.last_trace)?.as_mut()?;
        if !Rc::ptr_eq(&known.blank.trace, &error.trace) || span(&known.blank) != span(error) {
            return None;
        }
        known.members = known.members.take().or_else(|| Whereabouts::of(heap, error));
        known.members.as_ref()
    }

    /// Gives an error the running place, if it has none, and the shortened trace.
    pub(in crate::vm) fn located(&mut self, stack: &Stack<'gc>, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
        let blank = self.blank_error(stack);
        error.trace = blank.trace.clone();
        error.place = error.place.take().or_else(|| blank.place.clone());
        error
    }
}

impl Vm<'_> {
    pub fn running_place(&self) -> Option<Place> {
        self.fibers.running_place(&self.stack)
    }

    pub fn running_places(&self) -> Vec<Place> {
        self.fibers.running_places(&self.stack)
    }
}
