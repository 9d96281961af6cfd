//! Where the program's own code is, for an error's place and trace.

use gc_arena::Gc;

use super::fibers::Fibers;
use crate::runtime::{Coroutine, FiberState, Role, Stack};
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

impl<'gc> Fibers<'gc> {
    /// The running instructions that stand in the program's own files, the innermost first.
    fn own_places<'a>(&'a self, stack: &'a Stack<'gc>) -> impl DoubleEndedIterator<Item = (&'static str, Place)> {
        let stacks = std::iter::once(stack).chain(self.waiting());
        stacks.flat_map(|stack| stack.frames.iter().rev()).filter_map(|frame| {
            let place = frame.routine.place(frame.position()).filter(|place| !place.source.is_library())?;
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
    pub fn running_place(&self, stack: &Stack<'gc>) -> Option<Place> {
        self.own_places(stack).next().map(|(_, place)| place)
    }

    /// The outermost few running places, and then the innermost.
    pub fn running_places(&self, stack: &Stack<'gc>) -> Vec<Place> {
        let outermost = self.own_places(stack).rev().take(TRACE_INNERMOST).map(|(_, place)| place);
        outermost.chain(self.running_place(stack)).collect()
    }

    /// Gives an error the running place, if it has none, and the shortened trace.
    pub(in crate::vm) fn located(&self, stack: &Stack<'gc>, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
        let line = |(label, place): (&str, Place)| format!("in {label} at {place}");
        let mut places = self.own_places(stack);
        let mut trace: Vec<String> = places.by_ref().take(TRACE_INNERMOST).map(line).collect();
        let mut outermost: Vec<String> = places.by_ref().rev().take(TRACE_OUTERMOST).map(line).collect();
        outermost.reverse();
        if places.next().is_some() {
            let frames = std::iter::once(stack).chain(self.waiting());
            let depth: usize = frames.map(|stack| stack.frames.len() - stack.callbacks.len() - stack.sequels).sum();
            trace.dedup();
            outermost.retain(|line| !trace.contains(line));
            trace.push(format!("... {} more calls", depth - trace.len() - outermost.len()));
        }
        trace.extend(outermost);
        error.trace = trace;
        error.place = error.place.take().or_else(|| self.running_place(stack).map(Place::first_line));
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
