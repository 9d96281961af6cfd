//! What instructions have been seen to do.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use gc_arena::Gc;
use rustc_hash::FxHashMap;

use super::flow::{Flow, loops_in};
use crate::runtime::{Class, Glue, Joining, Native, REMEMBERED_ARGUMENTS, Routine, Shape, TypeGuard, TypeValue};

/// A site that has seen more kinds than this is left to its handler.
const MOST_CASES: usize = 12;

/// A reference that is equal to another only if it is the same.
pub struct Same<'gc, T>(pub &'gc T);

impl<T> Clone for Same<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Same<'_, T> {}

impl<T> PartialEq for Same<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

/// The version of a method that arguments of these tags and shapes get, and the position at which it starts.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice<'gc> {
    pub arguments: [(u8, Option<Same<'gc, Shape<'gc>>>); REMEMBERED_ARGUMENTS],
    /// How many probes the method had, and their outcomes.
    pub probes: (usize, usize),
    pub routine: Same<'gc, Routine<'gc>>,
    pub start: usize,
}

/// One kind of thing that a site has met.
#[derive(Clone, Copy, PartialEq)]
pub enum Case<'gc> {
    Slot(Same<'gc, Shape<'gc>>, u32, Option<Same<'gc, TypeGuard<'gc>>>),
    Method(Same<'gc, Shape<'gc>>, Same<'gc, Routine<'gc>>, Option<Choice<'gc>>),
    Function(Same<'gc, Routine<'gc>>),
    /// An object that is called, and what that runs.
    Body(Same<'gc, Shape<'gc>>, Same<'gc, Routine<'gc>>),
    Native(Same<'gc, Native>),
    Shape(Same<'gc, Shape<'gc>>),
    Class(Same<'gc, Class<'gc>>),
    /// With the class of the right operand.
    Join(Same<'gc, Joining<'gc>>, Same<'gc, Class<'gc>>),
    /// The type of a place, which is pinned, if it has one.
    Type(Option<Same<'gc, TypeValue<'gc>>>),
    /// Something that native code has no way of its own for.
    Other,
}

impl<'gc> Case<'gc> {
    pub fn of_type(ty: Option<Gc<'gc, TypeValue<'gc>>>) -> Case<'gc> {
        Case::Type(ty.map(|ty| Same(Gc::as_ref(ty))))
    }
}

#[derive(Clone, Default)]
pub struct Seen<'gc> {
    pub runs: u32,
    /// The runs during the present watch.
    pub recent: u32,
    /// The runs that took the full instruction, and those that stopped for the driver.
    pub slow_runs: u32,
    pub stops: u32,
    /// The tags of what it works on, of its second operand, and of the value that it stores.
    pub tags: [u32; 3],
    pub result: u32,
    /// Whether it has gone on to the next instruction, and elsewhere in its routine.
    pub ways: [bool; 2],
    pub has_called: bool,
    /// With how often each was met, the commonest about first.
    pub cases: Vec<(Case<'gc>, u32)>,
    /// Where a loop starts, the tags of the registers.
    pub registers: Vec<u32>,
    /// Counts what has been learnt, to tell a failure that taught nothing.
    pub lessons: u32,
    /// Its native code kept failing in a way that watching did not explain.
    pub is_stubborn: bool,
}

impl<'gc> Seen<'gc> {
    pub fn learn(lessons: &mut u32, known: &mut u32, tag: u8) {
        *lessons += u32::from(*known >> tag & 1 == 0);
        *known |= 1 << tag;
    }

    /// Gives whether the case is new.
    pub fn meet(&mut self, case: Case<'gc>) -> bool {
        let case =
            if self.cases.len() < MOST_CASES || self.cases.iter().any(|it| it.0 == case) { case } else { Case::Other };
        let Some(position) = self.cases.iter().position(|it| it.0 == case) else {
            self.cases.push((case, 1));
            self.lessons += 1;
            return true;
        };
        self.cases[position].1 += 1;
        if position > 0 && self.cases[position].1 > self.cases[position - 1].1 {
            self.cases.swap(position, position - 1);
        }
        false
    }

    /// Whether native code should hand it to the interpreter each time.
    pub fn is_general(&self) -> bool {
        self.is_stubborn || self.slow_runs > 2 + self.runs / 8
    }

    pub fn mostly_stops(&self) -> bool {
        self.stops > self.runs / 2
    }
}

pub struct Profile<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub seen: RefCell<Vec<Seen<'gc>>>,
    /// For each jump backwards, where it goes and where it stands.
    pub loops: Vec<Range<usize>>,
    /// It has run during the present watch.
    pub is_touched: Cell<bool>,
    flow: OnceCell<Flow>,
}

impl Profile<'_> {
    pub fn flow(&self) -> &Flow {
        self.flow.get_or_init(|| Flow::of(self.routine))
    }

    pub fn starts_loop(&self, position: usize) -> bool {
        self.loops.iter().any(|range| range.start == position)
    }

    /// Whether it starts with a call and ends with a return, as a sequel and the bottom of a stack do not.
    pub fn is_callable(&self) -> bool {
        let is_bottom = matches!(self.routine.plan.glue[..], [Glue::Perform | Glue::StartTask, ..]);
        self.routine.sequel().is_none() && !is_bottom
    }

    /// Whether some loop of it takes more than a few passes for each call.
    pub fn loops_for_long(&self) -> bool {
        let seen = self.seen.borrow();
        self.loops.iter().any(|range| seen[range.end].runs / 4 > seen[0].runs)
    }

    /// How many of its instructions have run.
    pub fn size(&self) -> usize {
        self.seen.borrow().iter().filter(|seen| seen.runs > 0).count()
    }
}

#[derive(Default)]
pub struct Profiles<'gc>(FxHashMap<usize, Rc<Profile<'gc>>>);

impl<'gc> Profiles<'gc> {
    pub fn get(&self, routine: &Routine<'gc>) -> Option<&Rc<Profile<'gc>>> {
        self.0.get(&std::ptr::from_ref(routine).addr())
    }

    pub fn of(&mut self, routine: &'gc Routine<'gc>) -> Rc<Profile<'gc>> {
        let new = || {
            let seen = RefCell::new(vec![Seen::default(); routine.code.len()]);
            Rc::new(Profile {
                routine,
                seen,
                loops: loops_in(routine),
                is_touched: Cell::new(false),
                flow: OnceCell::new(),
            })
        };
        self.0.entry(std::ptr::from_ref(routine).addr()).or_insert_with(new).clone()
    }
}
