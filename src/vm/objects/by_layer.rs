//! Building an object as a class-based language does: layer by layer, and a class itself only when it is used.
//!
//! Such a model runs with no quick forms, so each layer's `init` and constructor is simply a callback.

use gc_arena::Gc;

use super::members::callable_of;
use crate::lineage::choices::{ArgumentCount, Classes, Init, NoInit};
use crate::lineage::classes::construction::{self, own_inits};
use crate::lineage::classes::overloads::takes_count;
use crate::runtime::{Added, Arguments, Callable, Effect, Object, Outcome, Question, Scope, Value};
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;

/// How far an object has been built.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// It is a class that nothing has used as an object.
    Deferred,
    /// `new` has started, and no layer has.
    Begun,
    Layer(usize),
    Whole,
}

pub fn stage_of(object: Gc<Object>) -> Stage {
    match object.shape.get().added_slot(Added::Stage).map(|slot| object.slots.get(slot)) {
        Some(Value::True) => Stage::Deferred,
        Some(Value::False) => Stage::Begun,
        Some(Value::Int(layer)) => Stage::Layer(crate::narrow::offset(layer)),
        _ => Stage::Whole,
    }
}

/// Refuses the use of an object that, under the model, does not exist yet.
pub fn check_exists(object: Gc<Object>) -> Outcome<()> {
    let is_missing = object.shape.get().layout.model.init == Init::Required && stage_of(object) == Stage::Begun;
    if is_missing { Err(construction::super_init_is_required().into()) } else { Ok(()) }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn set_stage(&mut self, object: Gc<'gc, Object<'gc>>, stage: Stage) -> Outcome<()> {
        if object.shape.get().layout.is_plain || stage == stage_of(object) {
            return Ok(());
        }
        let slot = self.classes.add_slot(&self.heap, object, Added::Stage)?;
        let value = match stage {
            Stage::Deferred => Value::True,
            Stage::Begun => Value::False,
            Stage::Layer(layer) => layer.into(),
            Stage::Whole => Value::Undefined,
        };
        object.slots.set(&self.heap, slot, value);
        Ok(())
    }

    /// The class that `name :: { ... }` defines, with nothing run, if the model wants that.
    pub(super) fn deferred_class(&mut self, template: Value<'gc>) -> Outcome<Option<Value<'gc>>> {
        let (Value::Template(template), Classes::Unbuilt) = (template, self.host.model.classes) else {
            return Ok(None);
        };
        let object = self.allocate(template)?;
        let shape = object.shape.get();
        if shape.layout.model.classes == Classes::Built || shape.lineage.awaits_base() || shape.lineage.is_callable() {
            return Ok(None);
        }
        self.check_types(object)?;
        self.set_stage(object, Stage::Deferred)?;
        Ok(Some(Value::Object(object)))
    }

    /// Builds a class that is about to be used as an object, if it is one. It may call back.
    pub fn build_deferred(&mut self, value: Value<'gc>) -> Outcome<()> {
        let Value::Object(object) = value else { return Ok(()) };
        if stage_of(object) != Stage::Deferred {
            return Ok(());
        }
        self.set_stage(object, Stage::Whole)?;
        let Some(builder) = object.shape.get().class.linked().builder.get() else { return Ok(()) };
        Err(self.callbacks.call_first(Callable::method(builder, value), &[Value::Nothing], Effect::None))
    }

    /// The call of `init` that `new` makes.
    pub(super) fn build_by_layer(&mut self, object: Gc<'gc, Object<'gc>>, arguments: &Arguments<'gc>) -> Outcome<()> {
        let last = object.shape.get().lineage.layers().len().checked_sub(1);
        last.map_or(Ok(()), |last| self.build_layer(object, last, arguments))
    }

    /// `super.init(arguments)`, in the `init` of `layer`.
    pub(in crate::vm) fn call_super_init(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        layer: usize,
        arguments: &Arguments<'gc>,
    ) -> Outcome<()> {
        self.once(|_| {
            let is_repeated =
                object.shape.get().layout.model.init == Init::Required && stage_of(object) == Stage::Layer(layer);
            if is_repeated { Err(construction::super_init_is_repeated().into()) } else { Ok(Value::Nothing) }
        })?;
        self.build_bases(object, layer, arguments)
    }

    /// What comes first in an `init` of `layer` that does not call `super.init`.
    pub(super) fn start_silent_init(&mut self, object: Gc<'gc, Object<'gc>>, layer: usize) -> Outcome<()> {
        match object.shape.get().layout.model.init {
            Init::Supplied => self.build_bases(object, layer, &Arguments::default()),
            Init::Required if layer > 0 => Ok(()),
            Init::Skipped | Init::Required => self.build_fields(object, layer),
        }
    }

    fn build_layer(&mut self, object: Gc<'gc, Object<'gc>>, layer: usize, arguments: &Arguments<'gc>) -> Outcome<()> {
        let layout = &*object.shape.get().layout;
        self.budget.work(layer / 8)?;
        let init = own_inits(layout, layer).next_back();
        let reached = init.map(|init| self.reach(object, layout.definitions[init].member, Some(init), true));
        let Some(reached) = reached.transpose()?.flatten() else {
            if arguments.len() > 0 && layout.model.no_init == NoInit::Empty {
                return Err(construction::takes_no_arguments(layout, layer).into());
            }
            return crate::syntax::with_stack(|| self.build_bases(object, layer, arguments));
        };
        let init =
            callable_of(&self.stack, &self.heap, self.declared_overload(reached, PROTOCOLS.init), PROTOCOLS.init)?;
        self.once(|vm| vm.host.trace_init(&vm.fibers, &vm.stack, layout, layer).map(|()| Value::Nothing))?;
        let question = Question { arguments: arguments.clone(), ..Question::new(init, &[]) };
        self.callbacks.answer_to(question)?.result.map_err(|error| self.callbacks.throw(error))?;
        check_exists(object)
    }

    fn build_bases(&mut self, object: Gc<'gc, Object<'gc>>, layer: usize, arguments: &Arguments<'gc>) -> Outcome<()> {
        let (layout, none) = (&*object.shape.get().layout, Arguments::default());
        let (bases, is_counted) =
            (construction::bases(layout, layer, arguments.len()), layout.model.arguments == ArgumentCount::Counted);
        let is_taken =
            bases.iter().any(|base| base.takes_arguments) || construction::is_built_from_below(layout, layer);
        if arguments.len() > 0 && is_counted && !is_taken {
            let has_init = own_inits(layout, layer).next().is_some();
            return Err(if has_init {
                construction::nobody_takes_arguments()
            } else {
                construction::takes_no_arguments(layout, layer)
            }
            .into());
        }
        for base in bases {
            let passed = if base.takes_arguments { arguments } else { &none };
            let has_plain = own_inits(layout, base.layer).any(|init| takes_count(layout, init, 0));
            if let Some(init) =
                own_inits(layout, base.layer).next().filter(|_| passed.len() == 0 && is_counted && !has_plain)
            {
                return Err(construction::needs_arguments(layout, layer, init).into());
            }
            self.build_layer(object, base.layer, passed)?;
        }
        self.build_fields(object, layer)
    }

    fn build_fields(&mut self, object: Gc<'gc, Object<'gc>>, layer: usize) -> Outcome<()> {
        // A restart comes this way again, and must not take the stage back.
        self.set_stage(object, stage_of(object).max(Stage::Layer(layer)))?;
        let scope = Scope { class: object.shape.get().class, layer };
        let Some(constructor) = self.routines.constructor(&self.heap, scope) else { return Ok(()) };
        self.once(|vm| vm.host.trace_constructor(&vm.fibers, &vm.stack, constructor).map(|()| Value::Nothing))?;
        self.callbacks.result_of(Callable::method(constructor, Value::Object(object)), &[Value::Nothing]).map(drop)
    }
}
