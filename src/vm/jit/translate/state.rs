//! What holds on one path through the code: where the registers are, and what has been tested and read.

use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, Opcode};
use rustc_hash::FxHashMap;

use super::Translator;
use super::emit::{Place, VALUE_BYTES};
use super::guards::Snapshot;
use super::unbuilt::Plan;
use super::values::{ANY, BOOLS, Bits, Datum, Meaning, Tag, Tags, Truth, only, single};
use crate::narrow::narrow;
use crate::runtime::tag;
use crate::vm::Vm;
use crate::vm::dispatch::Dispatch;

/// A register of the VM. With no datum, it is in its place on the stack and has not been read.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Held {
    pub datum: Option<Datum>,
    /// Its place on the stack is out of date.
    pub is_dirty: bool,
}

/// A kind of place on the heap. A store into one may change any other of its kind, and none of another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Area {
    /// What only the interpreter changes, such as a shape, by its offset.
    Structure(usize),
    Flags,
    Slot(usize),
    Capture(usize),
    Cell,
    /// An array's start or length, by its offset.
    Extent(usize),
    /// The address of an element, whose index has been found to be in range.
    Position,
    Element,
}

/// With the address of its owner, and for an element, its index.
pub type Location = (Area, Bits, Bits);

#[derive(Clone, Default)]
pub struct State<'gc> {
    /// As on the VM's stack, from the outermost frame's callee on.
    pub registers: Vec<Held>,
    pub tags: FxHashMap<ir::Value, Tags>,
    pub constants: FxHashMap<ir::Value, i64>,
    pub contents: FxHashMap<Location, Datum>,
    pub unbuilt: FxHashMap<usize, Rc<Plan<'gc>>>,
    pub built: FxHashMap<usize, ir::Value>,
    /// The steps that the burst has yet to be told of.
    pub steps: i64,
    /// How many frames, from the outermost on, are on the VM's stack with the call that they wait for.
    pub written_frames: usize,
    /// A way out that is still good, since nothing has been written to memory after it was made.
    pub snapshot: Option<Snapshot>,
}

impl State<'_> {
    pub fn held(&self, index: usize) -> Held {
        self.registers.get(index).copied().unwrap_or_default()
    }

    pub fn hold(&mut self, index: usize, held: Held) {
        self.registers.resize(self.registers.len().max(index + 1), Held::default());
        self.registers[index] = held;
    }

    /// With the address that it has, if it has been allocated.
    pub fn settled(&self, datum: Datum) -> Datum {
        match datum.bits {
            Bits::Unbuilt(id) if let Some(&word) = self.built.get(&id) => Datum { bits: word.into(), ..datum },
            _ => datum,
        }
    }

    pub fn known(&self, bits: Bits) -> Bits {
        match bits {
            Bits::Word(word) => self.constants.get(&word).map_or(bits, |&constant| constant.into()),
            Bits::Unbuilt(id) => self.built.get(&id).map_or(bits, |&word| word.into()),
            _ => bits,
        }
    }

    pub fn possible(&self, datum: Datum) -> Tags {
        match datum.tag {
            Tag::Known(tag) => only(tag),
            Tag::Dynamic(word) => self.tags.get(&word).copied().unwrap_or(ANY),
            Tag::Bool(_) => BOOLS,
        }
    }

    pub fn refined(&self, datum: Datum) -> Datum {
        Datum { tag: single(self.possible(datum)).map_or(datum.tag, Tag::Known), bits: self.known(datum.bits) }
    }

    pub fn assume(&mut self, truth: Truth) {
        let Truth::Tested { is_negated, meaning, .. } = truth else { return };
        match meaning {
            Meaning::HasTag(word, tags) => {
                *self.tags.entry(word).or_insert(ANY) &= if is_negated { !tags } else { tags }
            }
            Meaning::Equals(word, constant) if !is_negated => _ = self.constants.insert(word, constant),
            _ => {}
        }
    }
}

impl Translator<'_, '_> {
    pub fn known(&self, bits: Bits) -> Bits {
        self.at.state.known(bits)
    }

    pub fn possible(&self, datum: Datum) -> Tags {
        self.at.state.possible(datum)
    }

    pub fn refined(&self, datum: Datum) -> Datum {
        self.at.state.refined(datum)
    }

    pub fn range(&self, bits: Bits) -> (i64, i64) {
        match self.known(bits) {
            Bits::Constant(constant) => (constant, constant),
            Bits::Word(word) if let Some(&range) = self.ranges.get(&word) => range,
            _ => (i64::MIN, i64::MAX),
        }
    }

    pub fn has_tag(&mut self, datum: Datum, tags: Tags) -> Truth {
        let possible = self.possible(datum);
        let (inside, outside) = (possible & tags, possible & !tags);
        let word = match datum.tag {
            Tag::Bool(truth) if inside != 0 && outside != 0 => return truth.is(inside == only(tag::TRUE)),
            Tag::Dynamic(word) if inside != 0 && outside != 0 => word,
            _ => return Truth::Known(outside == 0),
        };
        let is_easy = |tags: Tags, others: Tags| single(tags).is_some() || tags.ilog2() < others.trailing_zeros();
        let is_turned = !is_easy(inside, outside) && is_easy(outside, inside);
        let (tested, others) = if is_turned { (outside, inside) } else { (inside, outside) };
        let truth = match single(tested) {
            Some(tag) => self.equals(word, i64::from(tag)),
            None if is_easy(tested, others) => self.test(IntCC::UnsignedLessThan, word, i64::from(tested.ilog2() + 1)),
            None => {
                let shifted = self.compute(Opcode::Ushr, i64::from(tested), word);
                let bit = self.compute(Opcode::Band, shifted, 1_i64);
                self.equals(bit, 1_i64)
            }
        };
        truth.meaning(Meaning::HasTag(word, tested)).is(!is_turned)
    }

    pub fn home(&self, index: usize) -> Place {
        Place(self.base.into(), (narrow::<_, i32>(index) - 1) * narrow::<_, i32>(VALUE_BYTES))
    }

    pub fn read(&mut self, index: usize) -> Datum {
        let datum = self.at.state.held(index).datum.unwrap_or_else(|| {
            let datum = self.load_datum(self.home(index));
            self.at.state.hold(index, Held { datum: Some(datum), is_dirty: false });
            datum
        });
        self.at.state.settled(datum)
    }

    pub fn write(&mut self, index: usize, datum: Datum) {
        let state = &mut self.at.state;
        if state.held(index).datum.is_none_or(|old| state.refined(old) != state.refined(datum)) {
            state.hold(index, Held { datum: Some(datum), is_dirty: true });
        }
    }

    /// Brings a register's place on the stack up to date.
    pub fn flush(&mut self, index: usize) {
        if let Held { datum: Some(datum), is_dirty: true } = self.at.state.held(index) {
            self.store_datum(self.home(index), datum, None);
            self.at.state.registers[index].is_dirty = false;
            self.at.state.snapshot = None;
        }
    }

    pub fn in_vm(&self, offset: usize) -> Place {
        Place::new(self.vm, offset)
    }

    pub fn burst(&self) -> Place {
        self.in_vm(offset_of!(Vm, dispatch) + offset_of!(Dispatch, burst))
    }

    /// Tells the burst of all steps but `left`.
    pub fn count_steps(&mut self, left: i64) {
        let steps = std::mem::replace(&mut self.at.state.steps, left);
        if steps != left {
            self.add_at(self.burst(), left - steps);
            self.at.state.snapshot = None;
        }
    }

    fn location(&self, (area, owner, index): Location) -> Location {
        (area, self.known(owner), self.known(index))
    }

    pub fn recall(&self, location: Location) -> Option<Datum> {
        self.at.state.contents.get(&self.location(location)).map(|&datum| self.at.state.settled(datum))
    }

    pub fn remember(&mut self, location: Location, datum: Datum) -> Datum {
        self.at.state.contents.insert(self.location(location), datum);
        datum
    }

    /// The bytes at `offset` in `owner`, which are read only once.
    pub fn part(&mut self, area: Area, owner: Bits, offset: usize, bytes: usize) -> Bits {
        let datum = self.recall((area, owner, offset.into())).unwrap_or_else(|| {
            let word = self.load(Place::new(owner, offset), bytes);
            self.remember((area, owner, offset.into()), Datum::int(word))
        });
        self.known(datum.bits)
    }

    pub fn structure(&mut self, owner: Bits, offset: usize) -> Bits {
        self.part(Area::Structure(offset), owner, offset, 8)
    }

    pub fn note_structure(&mut self, owner: Bits, offset: usize, bits: impl Into<Bits>) {
        self.remember((Area::Structure(offset), owner, offset.into()), Datum::int(bits));
    }

    /// Something on the heap is changing, in the areas that `is_changed` picks.
    pub fn change(&mut self, is_changed: impl Fn(Area) -> bool) {
        self.at.state.contents.retain(|&(area, ..), _| !is_changed(area));
        self.at.state.snapshot = None;
    }
}
