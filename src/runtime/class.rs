//! Classes and shapes: a lineage as the VM runs it.
//!
//! A class is a lineage together with, for each layer, the class and layer in which it was written.
//! That fixes the meaning of every bare name. A shape is a class together with what has happened to
//! one object since: members removed and added. A shape never changes, so a cache that is keyed on one
//! stays true.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use gc_arena::Gc;
use rustc_hash::FxHashMap;

use super::{Formula, Heap, Map, Object, Routine, Str, TypeValue, Value};
use crate::compile::{Blueprint, MemberCode};
use crate::lineage::{DefId, Definition, Layout, Lineage, MemberId, Symbol, Type};

/// A layer of a class: the place that code is written in.
#[derive(Clone, Copy)]
pub struct Scope<'gc> {
    pub class: &'gc Class<'gc>,
    pub layer: usize,
}

impl<'gc> Scope<'gc> {
    pub fn key(self) -> (usize, usize) {
        (std::ptr::from_ref(self.class) as usize, self.layer)
    }

    pub fn layout(self) -> &'gc Layout {
        &self.class.linked().layout
    }

    pub fn link(self) -> Link<'gc> {
        self.class.layers[self.layer]
    }
}

#[derive(Clone, Copy)]
pub struct Link<'gc> {
    pub blueprint: &'gc Blueprint,
    /// A file has none.
    pub outer: Option<Scope<'gc>>,
}

pub struct Class<'gc> {
    /// Present once nothing is left to check, so that objects can be built without asking.
    pub ready: Cell<Option<&'gc Linked<'gc>>>,
    pub lineage: Lineage,
    pub layers: Vec<Link<'gc>>,
    /// A file's own object has a class to itself, so that its code can refer to it directly.
    pub owner: Cell<Option<Gc<'gc, Object<'gc>>>>,
    /// One of its objects has been specialized, so its code may now run on a host with a longer lineage.
    pub is_outgrown: Cell<bool>,
    pub linked: OnceCell<&'gc Linked<'gc>>,
    pub as_type: OnceCell<Gc<'gc, TypeValue<'gc>>>,
}

impl<'gc> Class<'gc> {
    pub fn new(heap: &Heap<'gc>, lineage: Lineage, layers: Vec<Link<'gc>>) -> &'gc Class<'gc> {
        let (ready, owner, is_outgrown, linked, as_type) = Default::default();
        heap.charge_for_good(layers.len() * 128);
        heap.keep(Class { ready, lineage, layers, owner, is_outgrown, linked, as_type })
    }

    pub fn as_type(&self, heap: &Heap<'gc>) -> Gc<'gc, TypeValue<'gc>> {
        *self.as_type.get_or_init(|| {
            let ty = TypeValue::new(heap, Type::Object(self.lineage.clone()), Vec::new());
            heap.pin(Value::Type(ty));
            ty
        })
    }

    /// For a class that has, or has had, an object.
    pub fn linked(&self) -> &'gc Linked<'gc> {
        self.linked.get().expect("a class is linked before its first object is made")
    }

    pub fn member_code(&self, definition: DefId) -> &'gc MemberCode {
        let Definition { layer, index, .. } = self.linked().layout.definitions[definition];
        &self.layers[layer].blueprint.members[index]
    }

    pub fn scope_of(&'gc self, definition: DefId) -> Scope<'gc> {
        Scope { class: self, layer: self.linked().layout.definitions[definition].layer }
    }
}

/// What is worked out when a class is first built.
pub struct Linked<'gc> {
    pub shape: &'gc Shape<'gc>,
    /// What a new object's slots hold, with the work of its first, constant constructors done.
    pub first_slots: Box<[Value<'gc>]>,
    /// Runs the remaining constructors, if there are any.
    pub builder: Cell<Option<&'gc Routine<'gc>>>,
    /// Runs all of them, on an object that is specialized in place.
    pub rebuilder: OnceCell<Option<&'gc Routine<'gc>>>,
    pub layout: Rc<Layout>,
    /// A new object has invariants, and an `init` that is still to run.
    pub awaits_init: Cell<bool>,
    /// By slot. It is filled in as each is first computed ahead of its turn.
    pub formulas: OnceCell<Box<[Cell<Option<Formula<'gc>>>]>>,
    /// The routines of the invariants, once they have been asked for, each with its layer and its position there.
    pub invariants: OnceCell<Vec<(&'gc Routine<'gc>, usize, usize)>>,
    /// How many members have had their types checked against the join rules.
    pub checked_members: Cell<usize>,
    /// The definitions of data whose check waits for a type that is not defined yet.
    pub unchecked: RefCell<Vec<DefId>>,
    /// The type that each definition was first given, where that is known only as it runs.
    pub recorded_types: RefCell<FxHashMap<DefId, Gc<'gc, TypeValue<'gc>>>>,
    /// What a method is once the definition in the key is in place.
    pub methods: RefCell<FxHashMap<DefId, &'gc Routine<'gc>>>,
    /// The routine of each single version.
    pub versions: RefCell<FxHashMap<DefId, &'gc Routine<'gc>>>,
}

impl<'gc> Linked<'gc> {
    #[inline]
    pub fn formula(&self, slot: usize) -> Option<Formula<'gc>> {
        self.formulas.get()?.get(slot)?.get()
    }
}

/// A slot that one object has beyond those of its class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Added {
    Member(Symbol),
    TypeOfMember(Symbol),
    /// The type that a definition has in this object, where it is not the class's.
    TypeOf(DefId),
    /// The object that a method has become by gaining members.
    MethodObject(DefId),
    /// How far it has been built, under a model to which that matters.
    Stage,
    /// A map whose keys are the names of further members. Two slots for each follow those of the shape: its value and its type.
    Table,
}

#[repr(C)]
pub struct Shape<'gc> {
    /// Spreads shapes over the caches.
    pub scatter: usize,
    /// These three are filled in once they are known to need no checks.
    pub body: Cell<Option<&'gc Routine<'gc>>>,
    pub init: Cell<Option<&'gc Routine<'gc>>>,
    pub lacks_init: Cell<bool>,
    /// `new` has nothing to check at its end.
    pub is_always_whole: bool,
    pub has_invariants: bool,
    pub may_have_equals: bool,
    /// It has only data, and each member's position is its slot.
    pub is_record: bool,
    pub lineage: Lineage,
    pub class: &'gc Class<'gc>,
    pub layout: Rc<Layout>,
    /// Sorted.
    pub removed: Vec<MemberId>,
    pub added: Vec<Added>,
    /// The shapes that adding a slot has led to.
    pub successors: RefCell<Vec<(Added, &'gc Shape<'gc>)>>,
}

impl<'gc> Object<'gc> {
    pub fn table(&self) -> Option<Gc<'gc, Map<'gc>>> {
        if let Value::Map(table) = self.slots.get(self.shape.get().added_slot(Added::Table)?) {
            Some(table)
        } else {
            None
        }
    }

    pub fn listed_slot(&self, name: &str) -> Option<usize> {
        let position = self.table()?.find(Str::hash_of(name), |known| known.as_str() == Some(name))?;
        Some(self.shape.get().slot_count() + 2 * position)
    }

    /// Unlike [`Shape::added_slot`], it may differ between two objects of one shape.
    pub fn added_slot(&self, added: Added) -> Option<usize> {
        let shape = self.shape.get();
        shape.added_slot(added).or_else(|| match added {
            Added::Member(name) => self.listed_slot(name.as_str()),
            Added::TypeOfMember(name) if shape.added_slot(Added::Member(name)).is_none() => {
                Some(self.listed_slot(name.as_str())? + 1).filter(|&slot| self.slots.get(slot).is_defined())
            }
            _ => None,
        })
    }

    /// The names of the members that have been added, in that order, though some may have been removed.
    pub fn added_names(&self) -> impl Iterator<Item = Symbol> {
        let before_table = self.shape.get().added.iter().take_while(|&&added| added != Added::Table);
        let listed: Vec<Symbol> = self
            .table()
            .iter()
            .flat_map(|table| table.entries())
            .filter_map(|(name, _)| name.as_str().map(Symbol::new))
            .collect();
        before_table.filter_map(|added| if let Added::Member(name) = *added { Some(name) } else { None }).chain(listed)
    }
}

impl<'gc> Shape<'gc> {
    pub fn slot_count(&self) -> usize {
        self.layout.slot_count + self.added.len()
    }

    pub fn successor(&self, added: Added) -> Option<&'gc Shape<'gc>> {
        self.successors.borrow().iter().find(|(known, _)| *known == added).map(|&(_, next)| next)
    }

    pub fn added_slot(&self, added: Added) -> Option<usize> {
        self.added.iter().position(|&known| known == added).map(|position| self.layout.slot_count + position)
    }

    pub fn is_removed(&self, member: MemberId) -> bool {
        self.removed.binary_search(&member).is_ok()
    }
}
