//! Methods: the routine for each, and the half of the join rules that has to wait for types.

use gc_arena::Gc;

use super::routines::Routines;
use crate::compile::TypeCode;
use crate::lineage::classes::dispatch;
use crate::lineage::variants::{Version, versions};
use crate::lineage::{DefId, How, Kind, Subject, Type, merge, refine, shadow};
use crate::runtime::{
    Captures, Closure, Convention, Glue, Heap, Object, Outcome, Plan, Role, Routine, Stack, Stop, Value, Variants, fail,
};
use crate::vm::Vm;
use crate::vm::driver::host::Observation;
use crate::vm::names::lookup::{named_in_file, own_level};
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::members::has_protocol;

#[cold]
pub fn abstract_call<'gc>(stack: &Stack<'gc>) -> Stop {
    let routine = stack.frame().routine;
    let error = fail("abstract-method", format!("`{}` is abstract, and cannot be called", routine.label()));
    let error = error.help("give it a body, here or in a later layer");
    routine
        .plan
        .function
        .into_iter()
        .fold(error, |error, function| error.related(function.code.place.clone(), "this has no body"))
}

impl<'gc> Routines<'gc> {
    /// `None` for a version that is an object in a slot.
    fn version_routine(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        version: &Version,
    ) -> Option<&'gc Routine<'gc>> {
        let class = object.shape.get().class;
        let linked = class.linked();
        if let Some(known) = linked.versions.borrow().get(&version.definition) {
            return Some(known);
        }
        let blueprint = class.member_code(version.body).method.as_deref()?;
        let function = blueprint.function.as_ref()?;
        let declaration = linked.layout.declaration(version.body);
        let is_init = declaration.name == Some(PROTOCOLS.init);
        let plan = Plan::new(
            Some(&function.body),
            Some(class.scope_of(version.body)),
            Captures::InLayer,
            if is_init { Role::Init } else { Role::Function },
        );
        let mut plan =
            Plan { definition: Some(version.definition), ..plan }.for_function(blueprint, version.contract.clone());
        if declaration.is_abstract() {
            plan.glue = vec![Glue::Abstract];
        } else if is_init
            && !function.calls_super_init
            && shadow::silent_init_has_a_prelude(&linked.layout, version.body)
        {
            plan.glue.push(Glue::ImplicitSuperInit);
        }
        // A file's functions are all of its program, which must not be slowed for one that pends.
        if linked.layout.pends && class.owner.get().is_none() && !declaration.is_abstract() {
            plan.glue.push(Glue::Touch);
        }
        let routine = self.new_routine(heap, plan);
        linked.versions.borrow_mut().insert(version.definition, routine);
        Some(routine)
    }
}

impl<'gc> Vm<'gc> {
    /// A type that a definition states, as this object has it. It may call back.
    pub fn stated_type(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        subject: Subject,
        is_lenient: bool,
    ) -> Outcome<Type> {
        let class = object.shape.get().class;
        let function = class.member_code(definition).method.as_ref().and_then(|method| method.function.as_ref());
        let code = match (subject, function) {
            (Subject::Parameter(position), Some(function)) => &function.parameters[position].ty,
            (Subject::Result, Some(function)) => &function.result,
            _ => return Ok(self.definition_type(object, definition, is_lenient)?.ty.ty.clone()),
        };
        if let TypeCode::Computed(part) = code
            && let Some(written) = named_in_file(&self.workspace, part, object, class.scope_of(definition))
        {
            return Ok(self.classes.type_of_written(&self.heap, written)?.ty.clone());
        }
        let site = (Some(class.scope_of(definition)), Captures::InLayer);
        Ok(self.heading_type(code, site, (Value::Nothing, Value::Object(object)), is_lenient)?.ty.ty.clone())
    }

    /// The versions that a method has once `definition` is in place. It may call back.
    pub fn versions(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        is_lenient: bool,
    ) -> Outcome<Vec<Version>> {
        let layout = &*object.shape.get().layout;
        self.budget.work(layout.member_of(definition).definitions.len())?;
        // The rules ask for one type many times, and each question that is put starts them again.
        let mut known = rustc_hash::FxHashMap::<_, Type>::default();
        let found = versions(layout, definition, &mut |definition, subject| match known.get(&(definition, subject)) {
            Some(ty) => Ok(ty.clone()),
            None => Ok(known
                .entry((definition, subject))
                .or_insert(self.stated_type(object, definition, subject, is_lenient)?)
                .clone()),
        });
        self.observe_refusal(object, found)
    }

    fn observe_refusal<T>(&mut self, object: Gc<'gc, Object<'gc>>, outcome: Outcome<T>) -> Outcome<T> {
        if let Err(Stop::Error(refusal)) = &outcome {
            self.observe(|_| Observation::Refused(object.shape.get().lineage.clone(), refusal.clone()));
        }
        outcome
    }

    /// What a call reaches once `definition` is in place.
    pub(in crate::vm) fn method(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
    ) -> Outcome<&'gc Routine<'gc>> {
        let class = object.shape.get().class;
        if let Some(known) = class.linked().methods.borrow().get(&definition) {
            return Ok(known);
        }
        let versions = self.versions(object, definition, false)?;
        let routines: Vec<_> =
            versions.iter().map(|version| self.routines.version_routine(&self.heap, object, version)).collect();
        let routine = match (&versions[..], &routines[..]) {
            ([only], &[Some(routine)]) if !only.is_variant(&class.linked().layout) => routine,
            _ => {
                let plan = Plan::new(None, Some(class.scope_of(definition)), Captures::InLayer, Role::Function);
                self.routines.new_routine(
                    &self.heap,
                    Plan {
                        convention: Convention::Variants(Variants::new(versions, routines)),
                        definition: Some(definition),
                        ..plan
                    },
                )
            }
        };
        class.linked().methods.borrow_mut().insert(definition, routine);
        Ok(routine)
    }

    pub(in crate::vm) fn bind_own_method(&mut self, declaration: usize) -> Outcome<Value<'gc>> {
        let level = own_level(&self.stack).expect("a constructor has an object");
        let routine = self.method(level.object, level.scope.layout().definition_at(level.scope.layer, declaration))?;
        Ok(bind(&self.heap, level.object, routine))
    }

    /// Checks a new object's class against the rules that need types, as far as those are defined by now.
    pub(in crate::vm) fn check_types(&mut self, object: Gc<'gc, Object<'gc>>) -> Outcome<()> {
        let shape = object.shape.get();
        let linked = shape.class.linked();
        for (id, member) in linked.layout.members.iter().enumerate().skip(linked.checked_members.get()) {
            if member.definitions.len() > 1 && member.kind == Kind::Method {
                // What is put off here is checked when the method is first reached.
                unless_deferred(self.versions(object, member.last(), true))?;
            }
            for &definition in member.definitions.iter().skip(1).filter(|_| member.kind != Kind::Method) {
                if unless_deferred(self.check_data_type(object, definition))?.is_none()
                    && !linked.unchecked.borrow().contains(&definition)
                {
                    linked.unchecked.borrow_mut().push(definition);
                }
            }
            linked.checked_members.set(id + 1);
        }
        self.optimizer
            .class_is_checked(shape, shape.has_invariants && has_protocol(Value::Object(object), PROTOCOLS.init));
        Ok(())
    }

    fn check_data_type(&mut self, object: Gc<'gc, Object<'gc>>, definition: DefId) -> Outcome<()> {
        let layout = &*object.shape.get().layout;
        let stated = &mut |definition, subject| self.stated_type(object, definition, subject, true);
        let outcome = match (layout.definitions[definition].how, layout.declaration(definition).kind) {
            (How::Refine, _) => refine::check_type(layout, definition, stated),
            (How::Merge, Kind::Data | Kind::Event) => merge::check_type(layout, definition, stated),
            _ => Ok(()),
        };
        self.observe_refusal(object, outcome)
    }

    /// Makes the check of a definition that had to be put off, if it can be made now.
    pub(in crate::vm) fn check_deferred_type(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
    ) -> Outcome<()> {
        let unchecked = &object.shape.get().class.linked().unchecked;
        if unchecked.borrow().contains(&definition)
            && unless_deferred(self.check_data_type(object, definition))?.is_some()
        {
            unchecked.borrow_mut().retain(|&other| other != definition);
        }
        Ok(())
    }

    /// `new` refuses a lineage that leaves a method abstract.
    pub(in crate::vm) fn check_concrete(&mut self, object: Gc<'gc, Object<'gc>>) -> Outcome<()> {
        let shape = object.shape.get();
        let layout = &*shape.layout;
        if !layout.is_plain {
            let open = dispatch::open_method(layout).filter(|&open| !shape.is_removed(layout.definitions[open].member));
            return open.map_or(Ok(()), |open| Err(dispatch::left_abstract(layout, open).into()));
        }
        for (id, member) in layout.members.iter().enumerate().filter(|(_, member)| member.kind == Kind::Method) {
            if shape.is_removed(id)
                || !member.definitions.iter().any(|&definition| layout.declaration(definition).is_abstract())
            {
                continue;
            }
            let bodies: Vec<DefId> = match unless_deferred(self.versions(object, member.last(), true))? {
                Some(versions) => versions.iter().map(|version| version.body).collect(),
                None => member
                    .definitions
                    .iter()
                    .rev()
                    .copied()
                    .filter(|&id| !layout.declaration(id).is_refinement)
                    .take(1)
                    .collect(),
            };
            if let Some(body) = bodies.into_iter().find(|&body| layout.declaration(body).is_abstract()) {
                return Err(dispatch::left_abstract(layout, body).into());
            }
        }
        Ok(())
    }
}

pub fn unless_deferred<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Deferred) => Ok(None),
        other => other.map(Some),
    }
}

#[inline(never)]
pub fn bind<'gc>(heap: &Heap<'gc>, object: Gc<'gc, Object<'gc>>, method: &'gc Routine<'gc>) -> Value<'gc> {
    Value::Function(Closure::bound(heap, object, method))
}
