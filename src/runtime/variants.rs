//! The versions of a method, and the choices among them that calls have made.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::{Glue, Routine, Value};
use crate::lineage::DefId;
use crate::lineage::variants::Version;

pub const REMEMBERED_ARGUMENTS: usize = 3;

const REMEMBERED_CHOICES: usize = 64;

/// For each argument its shape, or else its tag. Those that a call does not have are zero.
type Key = [usize; REMEMBERED_ARGUMENTS];

/// A routine, and how many instructions of its glue the choice has made needless.
type Choice<'gc> = (&'gc Routine<'gc>, usize);

type Choices<'gc> = [Cell<(Key, Option<Choice<'gc>>)>; REMEMBERED_CHOICES];

pub struct Variants<'gc> {
    pub versions: Vec<Version>,
    pub routines: Vec<Option<&'gc Routine<'gc>>>,
    choices: OnceCell<Box<Choices<'gc>>>,
    /// The routine that tries these versions in turn.
    pub trials: RefCell<FxHashMap<Vec<DefId>, &'gc Routine<'gc>>>,
}

#[inline(always)]
fn key_of(arguments: &[Value]) -> Option<(Key, usize)> {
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
    Some(([a.0, b.0, c.0], (a.1 + 7 * b.1 + 23 * c.1) % REMEMBERED_CHOICES))
}

impl<'gc> Variants<'gc> {
    pub fn new(versions: Vec<Version>, routines: Vec<Option<&'gc Routine<'gc>>>) -> Variants<'gc> {
        Variants { versions, routines, choices: OnceCell::new(), trials: RefCell::default() }
    }

    #[inline(always)]
    pub fn known_choice(&self, arguments: &[Value]) -> Option<Choice<'gc>> {
        let (key, position) = key_of(arguments)?;
        let (known, choice) = self.choices.get()?[position].get();
        choice.filter(|_| known[0] == key[0] && known[1] == key[1] && known[2] == key[2])
    }

    /// For when the types that the versions name have been defined again.
    pub fn forget_choices(&self) {
        self.choices.get().into_iter().flat_map(|choices| &**choices).for_each(|known| known.set(Default::default()));
    }

    pub fn remember(&self, arguments: &[Value], routine: &'gc Routine<'gc>) {
        let Some((key, position)) = key_of(arguments) else { return };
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
