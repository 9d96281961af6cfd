//! Building an object, specializing one in place, and the two ends of `new`.

use gc_arena::Gc;

use super::call::{Arguments, Callable, Position};
use super::class::{Added, Link, Linked, Scope};
use super::invariants::Excused;
use super::lookup::Located;
use super::members::Access;

use super::routine::{Captures, Entry, Glue, Plan, Role};
use super::templates::Template;
use super::{Class, Outcome, Routine, Stop, Vm, fail};
use crate::compile::Reg;
use crate::heap::{Closure, Object, Value};
use crate::lineage::{Kind, overlay};

impl<'gc> Vm<'gc> {
    pub(super) fn constructor(&mut self, scope: Scope<'gc>) -> Option<&'gc Routine<'gc>> {
        let proto = scope.link().blueprint.constructor.as_ref()?;
        Some(self.routine_for(proto, Some(scope), Captures::InLayer, |plan| Plan { role: Role::Constructor, ..plan }))
    }

    /// The routine that runs the constructors from `first_layer` on, and gives the object.
    pub(super) fn builder(&mut self, class: &'gc Class<'gc>, first_layer: usize) -> Option<&'gc Routine<'gc>> {
        if class.lineage.awaits_base() {
            return None;
        }
        let is_traced = self.host.trace.is_some();
        let has_work = |&layer: &usize| {
            is_traced || class.layers[layer].blueprint.constants.as_ref().is_none_or(|constants| !constants.is_empty())
        };
        let constructors: Vec<_> = (first_layer..class.layers.len())
            .filter(has_work)
            .filter_map(|layer| self.constructor(Scope { class, layer }))
            .collect();
        if constructors.is_empty() || constructors.len() == 1 && !class.linked().shape.has_invariants {
            return constructors.first().copied();
        }
        let glue = constructors.into_iter().map(Glue::RunConstructor).chain([Glue::Built]).collect();
        let plan = Plan::new(None, Some(Scope { class, layer: 0 }), Captures::InLayer, Role::Part);
        Some(self.new_routine(Plan {
            glue,
            entry: Entry::Parameters { required: 1, fixed: 1, has_rest: false },
            ..plan
        }))
    }

    pub(super) fn run_constructor(
        &mut self,
        routine: &'gc Routine<'gc>,
        host: Value<'gc>,
        position: Position,
    ) -> Outcome<()> {
        if routine.plan.role == Role::Constructor {
            self.trace_constructor(routine)?;
        }
        self.call(Callable::method(routine, host), &Arguments::from_iter([Value::Nothing]), position)
    }

    /// An object whose constructors have yet to run, but for those that only store constants.
    pub(super) fn allocate(&mut self, template: Gc<'gc, Closure<'gc>>) -> Outcome<Gc<'gc, Object<'gc>>> {
        let linked = self.link(template.class.get().expect("a template has a class"))?;
        Ok(self.unbuilt(linked, template))
    }

    pub(super) fn unbuilt(&self, linked: &Linked<'gc>, template: Gc<'gc, Closure<'gc>>) -> Gc<'gc, Object<'gc>> {
        let object = Object::new(&self.heap, linked.shape, template, &linked.first_slots);
        // Without fast paths the constant constructors run too.
        if !self.optimizer.is_on() {
            (0..object.slots.len()).for_each(|slot| object.slots.set(slot, Value::Undefined));
        }
        object
    }

    pub(super) fn build_into(&mut self, to: Reg, template: Value<'gc>, is_new: bool) -> Outcome<()> {
        let (template, class) = self.operand_template(template, "new")?;
        let object = self.allocate(template)?;
        if is_new && class.lineage.awaits_base() {
            return Err(overlay::unbuilt_mixin(&class.linked().layout).into());
        }
        self.check_types(object)?;
        object.set_awaits_init(
            object.shape.get().has_invariants && self.has_protocol(Value::Object(object), self.words.init),
        );
        self.construct(to, object, class.linked().builder.get())
    }

    fn construct(&mut self, to: Reg, object: Gc<'gc, Object<'gc>>, builder: Option<&'gc Routine<'gc>>) -> Outcome<()> {
        let Some(builder) = builder else {
            self.set(to, Value::Object(object));
            return Ok(());
        };
        object.set_unfinished(object.shape.get().has_invariants);
        self.run_constructor(builder, Value::Object(object), self.above_frame(Some(to)))
    }

    /// Gives `object` a lineage that its own is a prefix of, and runs all the constructors on it again.
    pub(super) fn specialize(&mut self, to: Reg, object: Gc<'gc, Object<'gc>>, template: Template<'gc>) -> Outcome<()> {
        let (template, class) = self.with_linked_surroundings(object, template);
        let (old, linked) = (object.shape.get(), self.link(class)?);
        if class.ready.get().is_none() {
            let trial = self.allocate(template)?;
            self.check_types(trial)?;
        }
        let rebuilder = *linked.rebuilder.get_or_init(|| self.builder(class, 0));
        let (before, layout) = (&*old.layout, &*linked.layout);
        self.optimizer.object_is_rebuilt(&self.heap, object, class);
        if std::ptr::eq(old, linked.shape)
            && !layout.lazy_layers.contains(&true)
            && layout.members.iter().all(|member| member.kind != Kind::Let)
        {
            object.template.set(template);
            return self.construct(to, object, rebuilder);
        }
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
        let kept = (before.slot_count..).zip(&old.added).filter(|(_, added)| match added {
            Added::Member(name) | Added::TypeOfMember(name) => {
                layout.public_members(*name).count() == before.public_members(*name).count()
            }
            _ => true,
        });
        let (added_slots, added): (Vec<Value>, Vec<Added>) =
            kept.map(|(slot, &added)| (object.slots.get(slot), added)).unzip();
        slots.extend(added_slots);
        self.work(slots.len() / 4)?;
        if slots.len() > object.slots.len() {
            object.slots.replace(&self.heap, slots);
        } else {
            (0..object.slots.len())
                .for_each(|slot| object.slots.set(slot, slots.get(slot).copied().unwrap_or(Value::Undefined)));
        }
        object.shape.set(if added.is_empty() {
            linked.shape
        } else {
            self.shape(class, &linked.layout, Vec::new(), added)
        });
        object.template.set(template);
        self.construct(to, object, rebuilder)
    }

    /// Code that is linked to the object counts on the class around each layer. So where the new
    /// template has the same code in another class, the layer keeps its old surroundings.
    fn with_linked_surroundings(
        &mut self,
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
        let class = self.class(class.lineage.clone(), links);
        (Closure::list(&self.heap, class, &layers), class)
    }

    pub(super) fn call_init(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        arguments: &Arguments<'gc>,
        position: Position,
    ) -> Outcome<()> {
        self.check_concrete(object)?;
        let (shape, name) = (object.shape.get(), self.words.init);

        object.set_unfinished(shape.has_invariants);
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
        self.trace_send(reached, name, None)?;
        let callable = self.callable(reached, name)?;
        match reached.access {
            Access::Method(routine) if !routine.has_variants() => {
                self.site().found_init(reached, routine);
                self.call(callable, arguments, position)
            }
            // Such a call need not leave the object in the register where `new` expects it.
            _ => self.call(callable, arguments, self.above_frame(None)),
        }
    }

    /// The `super.init()` that is supplied to an `init` that does not start with one.
    pub(super) fn call_inherited_init(&mut self, position: Position) -> Outcome<()> {
        let (level, init) = (self.own_level().expect("`init` is a method"), self.words.init);
        let Located::Member { reached, route, .. } = self.locate_super(level, init, true)? else { return Ok(()) };
        let callable = self.callable(reached, init)?;
        self.trace_send(reached, init, Some(level.scope.layer))?;
        if let Access::Method(routine) = reached.access {
            if matches!(routine.plan.glue[..], [Glue::Abstract]) {
                return Ok(());
            }
            self.site().called_inherited_init(position.base, (level.object, routine), (init, route));
        }
        self.call(callable, &Arguments::default(), position).map_err(|stop| match stop {
            Stop::Error(error) if matches!(&*error.kind, "wrong-arguments" | "no-variant") => {
                let (layout, layer) = (level.scope.layout(), level.scope.layer);
                let own =
                    self.frame().routine.plan.definition.map(|own| (layout.place(own), "this one does not call it"));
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
    pub(super) fn finish(&mut self, value: Value<'gc>) -> Outcome<Value<'gc>> {
        let Value::Object(object) = value else { unreachable!("`new` builds an object") };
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
        if shape.has_invariants && !self.is_in_invariant() {
            self.check_invariants(object, Excused::NONE, format_args!("`new`"))?;
        }
        Ok(value)
    }
}
