//! Building an object, specializing one in place, and the two ends of `new`.
//!
//! # Building an overlay
//!
//! In `base overlay extension`, the base's own definitions must see the extension's values, though the base's
//! constructor runs first. Running the layers in another order would reorder their effects, and a definition may
//! need a value from either side. So the layers still run from left to right, and their data is made lazy:
//!
//! - A replaced definition is skipped when its constructor reaches it.
//! - Reading a member that has no value yet enters the constructor that defines it, *at that definition*, and leaves
//!   as soon as it has the value. That is why the compiler brackets each definition, and records where it starts.
//! - The slot is marked meanwhile, which turns a circular definition into an error. When the constructor gets there
//!   in its own time, it finds the slot filled, and skips on.
//! - The replaced definition has a slot of its own, which is filled in the same way only if `super` reads it.
//!
//! # Specializing a running object
//!
//! `x :: Longer` changes an object that others hold, and whose methods may be on the stack. Those frames go on in
//! routines that were made for the old class. That is safe for three reasons. A rule looks only to its left, so
//! every member keeps its slot in the longer lineage. Each old layer keeps the class of its surroundings. And the
//! optimizer first takes back each quick form that counted on the old class, since the slot may now have another
//! type, or hold the replacement where `super` wants the original.

use gc_arena::Gc;

use super::by_layer::{Stage, stage_of};
use super::classes::Classes;
use super::invariants::Excused;
use super::members::{Access, callable_of, has_protocol};
use super::templates::Template;
use crate::compile::Reg;
use crate::lineage::choices::{Construction, Init, NoInit};
use crate::lineage::classes::construction;
use crate::lineage::{Kind, Symbol, overlay};
use crate::runtime::{
    Added, Arguments, Callable, Captures, Class, Closure, Convention, Glue, Heap, Link, Linked, Object, Outcome, Plan,
    Role, Routine, Scope, Stop, Value, fail,
};
use crate::vm::Vm;
use crate::vm::calls::call::{CallRegisters, above_frame};
use crate::vm::calls::routines::Routines;
use crate::vm::driver::callback::is_in_invariant;
use crate::vm::names::lookup::{Located, own_level};
use crate::vm::names::protocols::PROTOCOLS;

impl<'gc> Classes<'gc> {
    /// Code that is linked to the object counts on the class around each layer. So where the new
    /// template has the same code in another class, the layer keeps its old surroundings.
    fn with_linked_surroundings(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        (template, class): Template<'gc>,
    ) -> Template<'gc> {
        let old = &object.shape.get().class.layers;
        let outer = |link: &Link<'gc>| link.outer.map(Scope::key);
        let is_moved = |layer: usize| old.get(layer).is_some_and(|link| outer(link) != outer(&class.layers[layer]));
        if !(0..old.len()).any(is_moved) {
            return (template, class);
        }
        let pick = |layer: usize| match is_moved(layer) {
            true => (old[layer], object.surroundings(layer)),
            false => (class.layers[layer], Closure::layer(template, layer)),
        };
        let (links, layers): (Vec<_>, Vec<_>) = (0..class.layers.len()).map(pick).unzip();
        let class = self.class(heap, class.lineage.clone(), links);
        (Closure::list(heap, class, layers.len(), |layer| layers[layer]), class)
    }
}

impl<'gc> Routines<'gc> {
    pub(super) fn constructor(&mut self, heap: &Heap<'gc>, scope: Scope<'gc>) -> Option<&'gc Routine<'gc>> {
        let proto = scope.link().blueprint.constructor.as_ref()?;
        Some(
            self.routine_for(heap, proto, Some(scope), Captures::InLayer, |plan| Plan {
                role: Role::Constructor,
                ..plan
            }),
        )
    }
}

impl<'gc> Vm<'gc> {
    /// The routine that runs the constructors from `first_layer` on, and gives the object.
    pub(in crate::vm) fn builder(&mut self, class: &'gc Class<'gc>, first_layer: usize) -> Option<&'gc Routine<'gc>> {
        if class.lineage.awaits_base() {
            return None;
        }
        let is_traced = self.host.trace.is_some();
        let has_work = |&layer: &usize| {
            is_traced || class.layers[layer].blueprint.constants.as_ref().is_none_or(|constants| !constants.is_empty())
        };
        let constructors: Vec<_> = (first_layer..class.layers.len())
            .filter(has_work)
            .filter_map(|layer| self.routines.constructor(&self.heap, Scope { class, layer }))
            .collect();
        if constructors.is_empty()
            || constructors.len() == 1 && !class.linked().shape.has_invariants && class.linked().layout.is_plain
        {
            return constructors.first().copied();
        }
        let glue = constructors.into_iter().map(Glue::RunConstructor).chain([Glue::Built]).collect();
        let plan = Plan::new(None, Some(Scope { class, layer: 0 }), Captures::InLayer, Role::Part);
        Some(self.routines.new_routine(
            &self.heap,
            Plan { glue, convention: Convention::Parameters { required: 1, fixed: 1, has_rest: false }, ..plan },
        ))
    }

    pub(in crate::vm) fn run_constructor(
        &mut self,
        routine: &'gc Routine<'gc>,
        host: Value<'gc>,
        at: CallRegisters,
    ) -> Outcome<()> {
        if routine.plan.role == Role::Constructor {
            self.host.trace_constructor(&self.fibers, &self.stack, routine)?;
        }
        self.call(Callable::method(routine, host), &Arguments::from_iter([Value::Nothing]), at)
    }

    /// An object whose constructors have yet to run, but for those that only store constants.
    pub(in crate::vm) fn allocate(&mut self, template: Gc<'gc, Closure<'gc>>) -> Outcome<Gc<'gc, Object<'gc>>> {
        let linked = self.link(template.class.get().expect("a template has a class"))?;
        Ok(self.unbuilt(linked, template))
    }

    pub(in crate::vm) fn unbuilt(&self, linked: &Linked<'gc>, template: Gc<'gc, Closure<'gc>>) -> Gc<'gc, Object<'gc>> {
        let object = Object::new(&self.heap, linked.shape, template, &linked.first_slots);
        // Without fast paths the constant constructors run too.
        if !self.optimizer.is_on() {
            (0..object.slots.len()).for_each(|slot| object.slots.set(&self.heap, slot, Value::Undefined));
        }
        object
    }

    pub(in crate::vm) fn build_into(&mut self, to: Reg, template: Value<'gc>, is_new: bool) -> Outcome<()> {
        let (template, class) = self.classes.operand_template(&self.heap, template, "new")?;
        let object = self.allocate(template)?;
        if is_new && class.lineage.awaits_base() {
            return Err(overlay::unbuilt_mixin(&class.linked().layout).into());
        }
        self.check_types(object)?;
        object
            .set_awaits_init(object.shape.get().has_invariants && has_protocol(Value::Object(object), PROTOCOLS.init));
        if is_new && class.linked().layout.model.construction == Construction::ByLayer {
            self.set_stage(object, Stage::Begun)?;
            return self.construct(to, object, None);
        }
        self.construct(to, object, class.linked().builder.get())
    }

    fn construct(&mut self, to: Reg, object: Gc<'gc, Object<'gc>>, builder: Option<&'gc Routine<'gc>>) -> Outcome<()> {
        let Some(builder) = builder.filter(|_| stage_of(object) != Stage::Deferred) else {
            self.stack.set(to, Value::Object(object));
            return Ok(());
        };
        object.set_unfinished(object.shape.get().has_invariants);
        self.run_constructor(builder, Value::Object(object), above_frame(&self.stack, Some(to)))
    }

    /// Gives `object` a lineage that its own is a prefix of, and runs all the constructors on it again.
    pub(super) fn specialize(&mut self, to: Reg, object: Gc<'gc, Object<'gc>>, template: Template<'gc>) -> Outcome<()> {
        let (template, class) = self.classes.with_linked_surroundings(&self.heap, object, template);
        let (old, linked) = (object.shape.get(), self.link(class)?);
        if class.ready.get().is_none() {
            let trial = self.allocate(template)?;
            self.check_types(trial)?;
        }
        let rebuilder = *linked.rebuilder.get_or_init(|| self.builder(class, 0));
        let (before, layout) = (&*old.layout, &*linked.layout);
        self.optimizer.object_is_rebuilt(&self.heap, object, class);
        // A `::` in a loop comes this way on every pass, and has nothing to move.
        if std::ptr::eq(old, linked.shape)
            && !layout.lazy_layers.contains(&true)
            && layout.members.iter().all(|member| member.kind != Kind::Let)
        {
            object.template.set(&self.heap, template);
            return self.construct(to, object, rebuilder);
        }
        // A definition that is now replaced takes its value along to the slot that `super` reads. What is lazy is
        // cleared, to be computed again from the replacements, and what was removed is defined again.
        let mut slots: Vec<Value> = object.slots.iter().take(before.slot_count).collect();
        slots.resize(layout.slot_count, Value::Undefined);
        for (id, definition) in before.definitions.iter().enumerate() {
            let (Some(from), Some(slot)) = (before.slot_of(id), layout.slot_of(id)) else { continue };
            let declaration = layout.declaration(id);
            slots.swap(from, slot);
            let is_recomputed =
                declaration.kind == Kind::Let || layout.lazy_layers[definition.layer] && declaration.has_value;
            if is_recomputed || matches!(slots[slot], Value::Removed) {
                slots[slot] = Value::Undefined;
            }
        }
        // A member that the lineage now defines takes the place of an added one.
        let stays = |name: Symbol| layout.public_members(name).count() == before.public_members(name).count();
        let kept = (before.slot_count..).zip(&old.added).filter(|(_, added)| match added {
            Added::Member(name) | Added::TypeOfMember(name) => stays(*name),
            _ => true,
        });
        let (added_slots, added): (Vec<Value>, Vec<Added>) =
            kept.map(|(slot, &added)| (object.slots.get(slot), added)).unzip();
        slots.extend(added_slots);
        for (slot, (name, _)) in
            (old.slot_count()..).step_by(2).zip(object.table().iter().flat_map(|table| table.entries()))
        {
            let is_kept = name.as_str().and_then(Symbol::existing).is_none_or(stays);
            slots.extend([slot, slot + 1].map(|slot| if is_kept { object.slots.get(slot) } else { Value::Undefined }));
        }
        self.budget.work(slots.len() / 4)?;
        if slots.len() > object.slots.len() {
            object.slots.replace(&self.heap, slots);
        } else {
            (0..object.slots.len()).for_each(|slot| {
                object.slots.set(&self.heap, slot, slots.get(slot).copied().unwrap_or(Value::Undefined))
            });
        }
        object.shape.set(if added.is_empty() {
            linked.shape
        } else {
            self.classes.shape(&self.heap, class, &linked.layout, Vec::new(), added)
        });
        object.template.set(&self.heap, template);
        self.construct(to, object, rebuilder)
    }

    pub(in crate::vm) fn call_init(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        arguments: &Arguments<'gc>,
        at: CallRegisters,
    ) -> Outcome<()> {
        self.check_concrete(object)?;
        let (shape, name) = (object.shape.get(), PROTOCOLS.init);

        object.set_unfinished(shape.has_invariants);
        if shape.layout.model.construction == Construction::ByLayer {
            return self.build_by_layer(object, arguments);
        }
        if let (NoInit::Empty, Some(last)) = (shape.layout.model.no_init, shape.lineage.layers().len().checked_sub(1))
            && arguments.len() > 0
            && construction::own_inits(&shape.layout, last).next().is_none()
        {
            return Err(construction::takes_no_arguments(&shape.layout, last).into());
        }
        let Some(reached) = self.reach_public(object, name, true)? else {
            self.site().found_no_init(shape, name);
            if arguments.len() == 0 {
                return Ok(());
            }
            let label = shape.lineage.label();
            let error = fail("wrong-arguments", format!("`{label}` has no `init`, so `new` takes no arguments"));
            return Err(
                error.help(format!("define `init :: fn(...)`, or customize it without `new`: `{label}(name = value)`"))
            );
        };
        self.host.trace_send(&self.fibers, &self.stack, reached, name, None)?;
        let callable = callable_of(&self.stack, &self.heap, reached, name)?;
        match reached.access {
            Access::Method(routine) if !routine.has_variants() => {
                self.site().found_init(reached, routine);
                self.call(callable, arguments, at)
            }
            // Such a call need not leave the object in the register where `new` expects it.
            _ => self.call(callable, arguments, above_frame(&self.stack, None)),
        }
    }

    /// The `super.init()` that is supplied to an `init` that does not start with one.
    pub(in crate::vm) fn call_inherited_init(&mut self, at: CallRegisters) -> Outcome<()> {
        let (level, init) = (own_level(&self.stack).expect("`init` is a method"), PROTOCOLS.init);
        let model = level.scope.layout().model;
        if model.construction == Construction::ByLayer {
            return self.start_silent_init(level.object, level.scope.layer);
        }
        if model.init == Init::Required && level.scope.layer > 0 {
            return Err(construction::super_init_is_required().into());
        }
        let Located::Member { reached, route, .. } = self.locate_super(level, init, true)? else { return Ok(()) };
        let callable = callable_of(&self.stack, &self.heap, reached, init)?;
        self.host.trace_send(&self.fibers, &self.stack, reached, init, Some(level.scope.layer))?;
        if let Access::Method(routine) = reached.access {
            if matches!(routine.plan.glue[..], [Glue::Abstract]) {
                return Ok(());
            }
            self.site().called_inherited_init(at.base, (level.object, routine), (init, route));
        }
        self.call(callable, &Arguments::default(), at).map_err(|stop| match stop {
            Stop::Error(error) if matches!(&*error.kind, "wrong-arguments" | "no-variant") => {
                let (layout, layer) = (level.scope.layout(), level.scope.layer);
                let own = self
                    .stack
                    .frame()
                    .routine
                    .plan
                    .definition
                    .map(|own| (layout.place(own), "this one does not call it"));
                let inherited =
                    layout.find_super(layer, init).map(|inherited| (layout.place(inherited), "the inherited `init`"));
                let message = format!("the `init` that `{}` inherits needs arguments", layout.code(layer).label());
                let error = inherited
                    .into_iter()
                    .chain(own)
                    .fold(fail("missing-super-init", message), |error, (place, text)| error.related(place, text));
                error
                    .note("an inherited `init` always runs first, so that the parent's members are ready")
                    .help("start this `init` with `super.init(...)`")
            }
            other => other,
        })
    }

    /// The end of `new`: nothing may be left unset, and the invariants must hold.
    pub(in crate::vm) fn finish(&mut self, value: Value<'gc>) -> Outcome<Value<'gc>> {
        let Value::Object(object) = value else { unreachable!("`new` builds an object") };
        self.set_stage(object, Stage::Whole)?;
        let shape = object.shape.get();
        object.set_unfinished(false);
        object.set_awaits_init(false);
        if let Some(member) = shape
            .layout
            .members
            .iter()
            .find(|member| member.slot.is_some_and(|slot| matches!(object.slots.get(slot), Value::Unset)))
        {
            let name = member.label();
            return Err(fail(
                "unset-member",
                format!("`new {}` ends with `{name}` still unset", shape.lineage.label()),
            )
            .related(shape.layout.place(member.last()), "this has no starting value")
            .help(format!("assign to `{name}` in `init`, give it a default, or allow `nothing` with `?`")));
        }
        if shape.has_invariants && !is_in_invariant(&self.stack) {
            self.check_invariants(object, Excused::NONE, format_args!("`new`"))?;
        }
        Ok(value)
    }
}
