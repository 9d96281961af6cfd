//! Making each class, layout and shape once.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use gc_arena::Gc;
use rustc_hash::FxHashMap;

use crate::compile::{Blueprint, TypeCode};
use crate::lineage::{Builtin, Code, How, Join, Joined, Kind, Layout, Lineage, Lineages, MemberId, overlay};
use crate::runtime::{Added, ArrangedCall, Class, Heap, Joining, Link, Linked, Object, Outcome, Scope, Shape, Value};
use crate::vm::Vm;
use crate::vm::control::errors::ErrorSlots;
use crate::vm::driver::budget::Budget;
use crate::vm::driver::host::Observation;
use crate::vm::names::protocols::PROTOCOLS;

/// The address of a class, and a layer of it.
type ScopeKey = (usize, usize);

type ClassKey = (Lineage, Vec<ScopeKey>);

/// A join of no more layers than this is too little work to count.
const SHORT_JOIN: usize = 64;

#[derive(Default)]
pub struct Classes<'gc> {
    lineages: Lineages,
    known: FxHashMap<ClassKey, &'gc Class<'gc>>,
    singles: FxHashMap<(u64, Option<ScopeKey>), &'gc Class<'gc>>,
    joins: FxHashMap<(usize, Join, usize), &'gc Joining<'gc>>,
    layouts: FxHashMap<Lineage, Rc<Layout>>,
    shapes: FxHashMap<(usize, Vec<MemberId>, Vec<Added>), &'gc Shape<'gc>>,
    /// How many shapes have been made by adding a slot.
    pub(super) added_shapes: usize,
    /// The object that holds a code's statics, by the code's id. Each is pinned.
    pub(super) homes: FxHashMap<u64, Gc<'gc, Object<'gc>>>,
    /// By the address of a shape whose objects have been thrown. There are no slots if they are not errors.
    pub(in crate::vm) errors: FxHashMap<usize, Option<ErrorSlots>>,
}

impl<'gc> Classes<'gc> {
    /// The object of each file that has been started, even one whose constructor failed.
    pub fn file_objects(&self) -> impl Iterator<Item = Gc<'gc, Object<'gc>>> {
        self.shapes.values().filter_map(|shape| shape.class.owner.get())
    }

    pub(in crate::vm) fn empty_lineage(&mut self) -> Lineage {
        self.lineages.any()
    }

    pub(in crate::vm) fn single_lineage(&mut self, code: &Rc<Code>) -> Lineage {
        self.lineages.single(code)
    }

    /// The class of `opens class`.
    pub(super) fn borrowed_class(&mut self, heap: &Heap<'gc>, class: &Class<'gc>) -> &'gc Class<'gc> {
        let lineage = self.lineages.borrow(&class.lineage);
        self.class(heap, lineage, class.layers.clone())
    }

    pub(super) fn class_up_to(&mut self, heap: &Heap<'gc>, class: &Class<'gc>, last: usize) -> &'gc Class<'gc> {
        let lineage = self.lineages.prefix(&class.lineage, last + 1);
        self.class(heap, lineage, class.layers[..=last].to_vec())
    }

    /// Every lineage that has been laid out, in no order.
    pub fn layouts(&self) -> impl Iterator<Item = &Rc<Layout>> {
        self.layouts.values()
    }

    pub(in crate::vm) fn class(
        &mut self,
        heap: &Heap<'gc>,
        lineage: Lineage,
        layers: Vec<Link<'gc>>,
    ) -> &'gc Class<'gc> {
        let key = (lineage, layers.iter().map(|link| link.outer.map_or((0, 0), Scope::key)).collect());
        if let Some(known) = self.known.get(&key) {
            return known;
        }
        let class = Class::new(heap, key.0.clone(), layers);
        self.known.insert(key, class);
        class
    }

    pub(in crate::vm) fn single_class(
        &mut self,
        heap: &Heap<'gc>,
        blueprint: &'gc Blueprint,
        outer: Option<Scope<'gc>>,
    ) -> &'gc Class<'gc> {
        let key = (blueprint.code.id, outer.map(Scope::key));
        if let Some(known) = self.singles.get(&key) {
            return known;
        }
        let lineage = self.lineages.single(&blueprint.code);
        let class = self.class(heap, lineage, vec![Link { blueprint, outer }]);
        self.singles.insert(key, class);
        class
    }

    pub(in crate::vm) fn shape(
        &mut self,
        heap: &Heap<'gc>,
        class: &'gc Class<'gc>,
        layout: &Rc<Layout>,
        removed: Vec<MemberId>,
        added: Vec<Added>,
    ) -> &'gc Shape<'gc> {
        let key = (std::ptr::from_ref(class) as usize, removed, added);
        if let Some(known) = self.shapes.get(&key) {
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
            member.slot == Some(id)
                && member.is_public()
                && matches!(member.kind, Kind::Data | Kind::Unnamed)
                && !layout.declaration(member.source).is_static
        };
        let is_record = removed.is_empty()
            && added.is_empty()
            && layout.slot_count == layout.members.len()
            && !class.lineage.awaits_base()
            && layers.iter().all(|layer| layer.code.removes.is_empty())
            && layout.definitions_named(PROTOCOLS.get_item).is_empty()
            && layout.members.iter().enumerate().all(is_in_place);
        let shape = Shape {
            scatter: self.shapes.len().wrapping_mul(37),
            body: Cell::new(None),
            init: Cell::new(None),
            lacks_init: Cell::new(false),
            is_always_whole: !has_invariants && !may_be_unset && added.is_empty(),
            has_invariants,
            is_record,
            may_have_equals: !layout.definitions_named(PROTOCOLS.equals).is_empty()
                || added.contains(&Added::Member(PROTOCOLS.equals)),
            lineage: class.lineage.clone(),
            class,
            layout: layout.clone(),
            removed,
            added,
            successors: RefCell::default(),
        };
        let held = 2 * (shape.added.len() * size_of::<Added>() + shape.removed.len() * size_of::<MemberId>());
        heap.charge_for_good(held);
        let shape = heap.keep(shape);
        self.shapes.insert(key, shape);
        shape
    }

    pub(super) fn mark_removed(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        member: MemberId,
        is_removed: bool,
    ) {
        let shape = object.shape.get();
        let mut removed = shape.removed.clone();
        match (removed.binary_search(&member), is_removed) {
            (Err(position), true) => removed.insert(position, member),
            (Ok(position), false) => drop(removed.remove(position)),
            _ => return,
        }
        object.shape.set(self.shape(heap, shape.class, &shape.layout, removed, shape.added.clone()));
    }

    #[inline(never)]
    pub(in crate::vm) fn known_join(&self, left: &Class, join: Join, right: &Class) -> Option<&'gc Joining<'gc>> {
        let known = self.joins.get(&(std::ptr::from_ref(left).addr(), join, std::ptr::from_ref(right).addr()));
        known.copied().filter(|joining| joining.layers.len() <= SHORT_JOIN)
    }

    /// How the call customizes an object of the class, if it has done so before.
    #[inline]
    pub(in crate::vm) fn known_customization(
        &self,
        site: &ArrangedCall<'gc>,
        base: &Class<'gc>,
    ) -> Option<&'gc Joining<'gc>> {
        site.joining.get().filter(|last| std::ptr::eq(last.left, base)).or_else(|| {
            self.known_join(base, Join::Overlay, site.layer.get()?).inspect(|&joining| site.joining.set(Some(joining)))
        })
    }

    pub(super) fn joining(
        &mut self,
        heap: &Heap<'gc>,
        budget: &mut Budget,
        left: &'gc Class<'gc>,
        join: Join,
        right: &'gc Class<'gc>,
    ) -> Outcome<&'gc Joining<'gc>> {
        let key = (std::ptr::from_ref(left).addr(), join, std::ptr::from_ref(right).addr());
        if let Some(known) = self.joins.get(&key) {
            return Ok(known);
        }
        let count = left.layers.len();
        budget.work(count + right.layers.len())?;
        let joining = if let Some((earlier, updated)) = overlay::repeated_customization(&left.lineage, &right.lineage) {
            let layers = (0..count).map(|layer| if layer == earlier { count } else { layer }).collect();
            Joining { left, class: left, layers, updated }
        } else {
            let Joined { lineage, kept, taken } = self.lineages.join(&left.lineage, join, &right.lineage)?;
            let layers: Box<[usize]> = (0..kept).chain(taken).collect();
            let link = |&at: &usize| left.layers.get(at).copied().unwrap_or_else(|| right.layers[at - count]);
            Joining {
                left,
                class: self.class(heap, lineage, layers.iter().map(link).collect()),
                layers,
                updated: Vec::new(),
            }
        };
        heap.charge_for_good(size_of_val(&*joining.layers));
        Ok(self.joins.entry(key).or_insert(heap.keep(joining)))
    }
}

impl<'gc> Vm<'gc> {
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
        self.budget.count_done(layout.definitions.len());
        Ok(layout)
    }

    pub(in crate::vm) fn link(&mut self, class: &'gc Class<'gc>) -> Outcome<&'gc Linked<'gc>> {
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
        let shape = self.classes.shape(&self.heap, class, &layout, Vec::new(), Vec::new());
        let (builder, rebuilder, checked_members, unchecked, recorded_types, methods, versions) = Default::default();
        let (held, first_slots) = (layout.slot_count * size_of::<Value>(), first_slots.into());
        let linked = Linked {
            shape,
            first_slots,
            builder,
            rebuilder,
            awaits_init: Cell::default(),
            formulas: OnceCell::new(),
            invariants: OnceCell::new(),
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
}
