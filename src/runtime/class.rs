//! Classes and shapes: a lineage as the VM runs it.
//!
//! A class is a lineage together with, for each layer, the class and layer in which it was written.
//! That fixes the meaning of every bare name. A shape is a class together with what has happened to
//! one object since: members removed and added. Caches are keyed on shapes, which never change, so
//! none is ever flushed.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use gc_arena::Gc;
use rustc_hash::FxHashMap;

use super::{Observation, Outcome, Routine, TypeValue, Vm, fail};
use crate::compile::{Blueprint, MemberCode, TypeCode};
use crate::heap::{Object, Value};
use crate::lineage::{Builtin, DefId, Definition, How, Join, Kind, Layout, Lineage, Lineages, MemberId, Symbol};

const MAX_ADDED: usize = 2048;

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
    linked: OnceCell<&'gc Linked<'gc>>,
    pub as_type: OnceCell<Gc<'gc, TypeValue<'gc>>>,
}

impl<'gc> Class<'gc> {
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

/// A slot that one object has beyond those of its class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Added {
    Member(Symbol),
    TypeOfMember(Symbol),
    /// The type that a definition has in this object, where it is not the class's.
    TypeOf(DefId),
    /// The object that a method has become by gaining members.
    MethodObject(DefId),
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
    successors: RefCell<Vec<(Added, &'gc Shape<'gc>)>>,
}

impl Shape<'_> {
    pub fn added_slot(&self, added: Added) -> Option<usize> {
        self.added.iter().position(|&known| known == added).map(|position| self.layout.slot_count + position)
    }

    pub fn is_removed(&self, member: MemberId) -> bool {
        self.removed.binary_search(&member).is_ok()
    }
}

/// The address of a class, and a layer of it.
type ScopeKey = (usize, usize);
type ClassKey = (Lineage, Vec<ScopeKey>);
/// A joined class, with the layers of the right operand that it took.
type Joined<'gc> = (&'gc Class<'gc>, Rc<[usize]>);

#[derive(Default)]
pub struct Classes<'gc> {
    pub lineages: Lineages,
    known: FxHashMap<ClassKey, &'gc Class<'gc>>,
    singles: FxHashMap<(u64, Option<ScopeKey>), &'gc Class<'gc>>,
    joins: FxHashMap<(usize, Join, usize), Joined<'gc>>,
    layouts: FxHashMap<Lineage, Rc<Layout>>,
    shapes: FxHashMap<(usize, Vec<MemberId>, Vec<Added>), &'gc Shape<'gc>>,
}

impl<'gc> Vm<'gc> {
    /// The object of each file that has been started, even one whose constructor failed.
    pub fn file_objects(&self) -> impl Iterator<Item = Gc<'gc, Object<'gc>>> {
        self.classes.shapes.values().filter_map(|shape| shape.class.owner.get())
    }

    /// Every lineage that has been laid out, in no order.
    pub fn layouts(&self) -> impl Iterator<Item = &Rc<Layout>> {
        self.classes.layouts.values()
    }

    pub(super) fn new_class(&self, lineage: Lineage, layers: Vec<Link<'gc>>) -> &'gc Class<'gc> {
        let (ready, owner, is_outgrown, linked, as_type) = Default::default();
        let held = layers.len() * 128;
        self.heap.charge_for_good(held);
        self.heap.keep(Class { ready, lineage, layers, owner, is_outgrown, linked, as_type })
    }

    pub(super) fn class(&mut self, lineage: Lineage, layers: Vec<Link<'gc>>) -> &'gc Class<'gc> {
        let key = (lineage, layers.iter().map(|link| link.outer.map_or((0, 0), Scope::key)).collect());
        if let Some(known) = self.classes.known.get(&key) {
            return known;
        }
        let class = self.new_class(key.0.clone(), layers);
        self.classes.known.insert(key, class);
        class
    }

    pub(super) fn single_class(&mut self, blueprint: &'gc Blueprint, outer: Option<Scope<'gc>>) -> &'gc Class<'gc> {
        let key = (blueprint.code.id, outer.map(Scope::key));
        if let Some(known) = self.classes.singles.get(&key) {
            return known;
        }
        let lineage = self.classes.lineages.single(&blueprint.code);
        let class = self.class(lineage, vec![Link { blueprint, outer }]);
        self.classes.singles.insert(key, class);
        class
    }

    pub(super) fn joined_class(
        &mut self,
        left: &'gc Class<'gc>,
        join: Join,
        right: &'gc Class<'gc>,
    ) -> Outcome<Joined<'gc>> {
        let key = (std::ptr::from_ref(left) as usize, join, std::ptr::from_ref(right) as usize);
        if let Some(known) = self.classes.joins.get(&key) {
            return Ok(known.clone());
        }
        self.work(left.layers.len() + right.layers.len())?;
        let (lineage, taken) = self.classes.lineages.join(&left.lineage, join, &right.lineage)?;
        let layers = left.layers.iter().copied().chain(taken.iter().map(|&layer| right.layers[layer])).collect();
        let joined = (self.class(lineage, layers), Rc::from(taken));
        self.classes.joins.insert(key, joined.clone());
        Ok(joined)
    }

    fn layout(&mut self, lineage: &Lineage) -> Outcome<Rc<Layout>> {
        if let Some(known) = self.classes.layouts.get(lineage) {
            return Ok(known.clone());
        }
        let layout = Layout::of(lineage).map(Rc::new);
        self.observe(|_| match &layout {
            Ok(layout) => Observation::Linked(layout.clone()),
            Err(refusal) => Observation::Refused(lineage.clone(), refusal.clone()),
        });
        let layout = layout?;
        self.heap.charge_for_good(layout.definitions.len() * 160);
        self.classes.layouts.insert(lineage.clone(), layout.clone());
        self.steps_taken += layout.definitions.len() as u64;
        Ok(layout)
    }

    pub(super) fn link(&mut self, class: &'gc Class<'gc>) -> Outcome<&'gc Linked<'gc>> {
        if let Some(linked) = class.linked.get() {
            return Ok(linked);
        }
        let layout = self.layout(&class.lineage)?;
        let mut first_slots = vec![Value::Undefined; layout.slot_count];
        let layer_count = if class.lineage.awaits_base() { 0 } else { class.layers.len() };
        let mut constant_layers = 0;
        for (layer, link) in class.layers[..layer_count].iter().enumerate() {
            let Some(constants) = link.blueprint.constants.as_ref().filter(|_| !layout.lazy_layers[layer]) else {
                break;
            };
            let definition = |index: usize| layout.definition_at(layer, index);
            if !constants
                .iter()
                .all(|&(index, _)| matches!(layout.definitions[definition(index)].how, How::New | How::Shadow))
            {
                break;
            }
            for (index, constant) in constants {
                first_slots[layout.slot_of(definition(*index)).expect("data has a slot")] =
                    self.heap.constant(constant);
            }
            constant_layers += 1;
        }
        let shape = self.shape(class, &layout, Vec::new(), Vec::new());
        let (builder, rebuilder, checked_members, unchecked, recorded_types, methods, versions) = Default::default();
        let (held, first_slots) = (layout.slot_count * size_of::<Value>(), first_slots.into());
        let linked = Linked {
            shape,
            first_slots,
            builder,
            rebuilder,
            layout,
            checked_members,
            unchecked,
            recorded_types,
            methods,
            versions,
        };
        self.heap.charge_for_good(held);
        let linked = self.heap.keep(linked);
        class.linked.get_or_init(|| linked);
        linked.builder.set(self.builder(class, if self.optimizer.is_on() { constant_layers } else { 0 }));
        Ok(linked)
    }

    pub(super) fn shape(
        &mut self,
        class: &'gc Class<'gc>,
        layout: &Rc<Layout>,
        removed: Vec<MemberId>,
        added: Vec<Added>,
    ) -> &'gc Shape<'gc> {
        let key = (std::ptr::from_ref(class) as usize, removed, added);
        if let Some(known) = self.classes.shapes.get(&key) {
            return known;
        }
        let (removed, added) = (key.1.clone(), key.2.clone());
        let layers = class.lineage.layers();
        let has_invariants = !class.lineage.awaits_base()
            && layers.iter().any(|layer| !layer.is_borrowed && !layer.code.invariants.is_empty());
        let may_be_unset = class.layers.iter().any(|link| {
            link.blueprint.code.declarations.iter().zip(&link.blueprint.members).any(|(declaration, member)| {
                let has_start = matches!(member.ty, TypeCode::Unstated)
                    || matches!(member.ty, TypeCode::Builtin(ty) if ty != Builtin::Function);
                declaration.starts_unset || declaration.check.is_some() || !has_start
            })
        });
        let is_in_place = |(id, member): (usize, &crate::lineage::Member)| {
            member.slot == Some(id) && member.is_public() && matches!(member.kind, Kind::Data | Kind::Unnamed)
        };
        let is_record = removed.is_empty()
            && added.is_empty()
            && layout.slot_count == layout.members.len()
            && !class.lineage.awaits_base()
            && layers.iter().all(|layer| layer.code.removes.is_empty())
            && layout.definitions_named(self.words.get_item).is_empty()
            && layout.members.iter().enumerate().all(is_in_place);
        let shape = Shape {
            scatter: self.classes.shapes.len().wrapping_mul(37),
            body: Cell::new(None),
            init: Cell::new(None),
            lacks_init: Cell::new(false),
            is_always_whole: !has_invariants && !may_be_unset && added.is_empty(),
            has_invariants,
            is_record,
            may_have_equals: !layout.definitions_named(self.words.equals).is_empty()
                || added.contains(&Added::Member(self.words.equals)),
            lineage: class.lineage.clone(),
            class,
            layout: layout.clone(),
            removed,
            added,
            successors: RefCell::default(),
        };
        let held = 2 * (shape.added.len() * size_of::<Added>() + shape.removed.len() * size_of::<MemberId>());
        self.heap.charge_for_good(held);
        let shape = self.heap.keep(shape);
        self.classes.shapes.insert(key, shape);
        shape
    }

    /// The slot for `added` in this object, which starts undefined if it has to be made.
    pub(super) fn add_slot(&mut self, object: Gc<'gc, Object<'gc>>, added: Added) -> Outcome<usize> {
        let shape = object.shape.get();
        if let Some(slot) = shape.added_slot(added) {
            return Ok(slot);
        }
        if shape.added.len() >= MAX_ADDED {
            let error = fail("too-large", format!("more than {MAX_ADDED} members have been added to one object"));
            return Err(error.help("use a map for names that are data"));
        }
        let known = shape.successors.borrow().iter().find(|(known, _)| *known == added).map(|&(_, next)| next);
        let next = known.unwrap_or_else(|| {
            let next =
                self.shape(shape.class, &shape.layout, shape.removed.clone(), [&shape.added[..], &[added]].concat());
            shape.successors.borrow_mut().push((added, next));
            next
        });
        let slot = shape.layout.slot_count + shape.added.len();
        if slot >= object.slots.len() {
            let spare = std::iter::repeat_n(Value::Undefined, shape.added.len() + 4);
            object.slots.replace(&self.heap, object.slots.iter().chain(spare).collect());
        }
        object.shape.set(next);
        Ok(slot)
    }

    pub(super) fn mark_removed(&mut self, object: Gc<'gc, Object<'gc>>, member: MemberId, is_removed: bool) {
        let shape = object.shape.get();
        let mut removed = shape.removed.clone();
        match (removed.binary_search(&member), is_removed) {
            (Err(position), true) => removed.insert(position, member),
            (Ok(position), false) => drop(removed.remove(position)),
            _ => return,
        }
        object.shape.set(self.shape(shape.class, &shape.layout, removed, shape.added.clone()));
    }
}
