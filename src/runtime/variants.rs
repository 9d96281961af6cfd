//! The versions of a method, and the choices among them that calls have made.

use std::cell::{Cell, OnceCell, RefCell};

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Glue, Routine, TypeTest, Value};
use crate::lineage::DefId;
use crate::lineage::variants::Version;

pub const REMEMBERED_ARGUMENTS: usize = 3;

const REMEMBERED_CHOICES: usize = 64;

/// For each argument its shape, or else its tag, with zero for those that a call does not have. Then a bit for each probe.
type Key = [usize; REMEMBERED_ARGUMENTS + 1];

const MOST_PROBES: usize = 16;

/// A routine, and how many instructions of its glue the choice has made needless.
type Choice<'gc> = (&'gc Routine<'gc>, usize);

type Choices<'gc> = [Cell<(Key, Option<Choice<'gc>>)>; REMEMBERED_CHOICES];

pub struct Variants<'gc> {
    pub versions: Vec<Version>,
    pub routines: Vec<Option<&'gc Routine<'gc>>>,
    choices: OnceCell<Box<Choices<'gc>>>,
    /// The types that more than a tag or a shape decides, each with the version and the parameter that state it.
    probes: RefCell<Vec<(DefId, usize, Rc<TypeTest>)>>,
    /// The routine that tries these versions in turn.
    pub trials: RefCell<FxHashMap<Vec<DefId>, &'gc Routine<'gc>>>,
}

#[inline(always)]
fn key_of(arguments: &[Value], probed: usize) -> Option<(Key, usize)> {
    let part = |argument: &Value| match argument {
        Value::Object(object) => (std::ptr::from_ref(object.shape.get()) as usize, object.shape.get().scatter),
        other => (usize::from(other.tag()) + 1, usize::from(other.tag())),
    };
    let [a, b, c] = match arguments {
        [a] => [part(a), (0, 0), (0, 0)],
        [a, b] => [part(a), part(b), (0, 0)],
        [a, b, c] => [part(a), part(b), part(c)],
        [] => Default::default(),
        _ => return None,
    };
    Some(([a.0, b.0, c.0, probed], (a.1 + 7 * b.1 + 23 * c.1 + 11 * probed) % REMEMBERED_CHOICES))
}

impl<'gc> Variants<'gc> {
    pub fn new(versions: Vec<Version>, routines: Vec<Option<&'gc Routine<'gc>>>) -> Variants<'gc> {
        Variants {
            versions,
            routines,
            choices: OnceCell::new(),
            probes: RefCell::default(),
            trials: RefCell::default(),
        }
    }

    #[inline(always)]
    pub fn has_probes(&self) -> bool {
        !self.probes.borrow().is_empty()
    }

    /// Makes the outcome of `test` a part of what choices are remembered by, if there is room.
    pub fn probe(&self, version: DefId, parameter: usize, test: &TypeTest) -> bool {
        let mut probes = self.probes.borrow_mut();
        let is_known = probes.iter().any(|known| (known.0, known.1) == (version, parameter));
        if !is_known && probes.len() < MOST_PROBES {
            probes.push((version, parameter, Rc::new(test.clone())));
            self.clear_choices();
            return true;
        }
        is_known
    }

    /// Each probe's parameter and test, which lasts until the choices are forgotten.
    #[cfg(jit)]
    pub fn probes(&self) -> Vec<(usize, Rc<TypeTest>)> {
        self.probes.borrow().iter().map(|(_, parameter, test)| (*parameter, test.clone())).collect()
    }

    /// A bit for each probe, of which the last has the lowest.
    #[inline(never)]
    pub fn probed(&self, arguments: &[Value]) -> Option<usize> {
        self.probes.borrow().iter().try_fold(0, |bits, (_, parameter, test)| {
            Some(bits << 1 | usize::from(arguments.get(*parameter).map_or(Some(false), |&it| test.decides(it))?))
        })
    }

    #[inline(always)]
    fn key_of(&self, arguments: &[Value]) -> Option<(Key, usize)> {
        key_of(arguments, if self.has_probes() { self.probed(arguments)? } else { 0 })
    }

    #[inline(always)]
    pub fn known_choice(&self, arguments: &[Value]) -> Option<Choice<'gc>> {
        let (key, position) = self.key_of(arguments)?;
        let (known, choice) = self.choices.get()?[position].get();
        choice.filter(|_| known[0] == key[0] && known[1] == key[1] && known[2] == key[2] && known[3] == key[3])
    }

    /// For when the types that the versions name have been defined again.
    pub fn forget_choices(&self) {
        self.probes.take();
        self.clear_choices();
    }

    fn clear_choices(&self) {
        self.choices.get().into_iter().flat_map(|choices| &**choices).for_each(|known| known.set(Default::default()));
    }

    pub fn remember(&self, arguments: &[Value], routine: &'gc Routine<'gc>) {
        let Some((key, position)) = self.key_of(arguments) else { return };
        let has_no_checks = routine
            .plan
            .contract
            .iter()
            .flat_map(|contract| &contract.parameters)
            .all(|parameter| parameter.checks.is_empty());
        let checked = routine
            .plan
            .glue
            .iter()
            .take_while(|glue| has_no_checks && matches!(glue, Glue::CheckParameter(_)))
            .count();
        let choices = self.choices.get_or_init(|| Box::new(std::array::from_fn(|_| Cell::new((Key::default(), None)))));
        choices[position].set((key, Some((routine, checked))));
    }
}
