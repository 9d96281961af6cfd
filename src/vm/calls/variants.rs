//! Choosing among a method's versions at a call, and remembering the choice.

use super::call::bind_arguments;
use super::contract::{default_for, run_part};
use super::routines::Routines;
use crate::compile::Proto;
use crate::lineage::variants::{Candidate, choose, guards_ignore_arguments, trial_order};
use crate::lineage::{Builtin, DefId, Layout, MemberId, Type};
use crate::narrow::narrow;
use crate::runtime::{
    Activation, Arguments, Callable, Captures, Convention, Dependence, Glue, Heap, Outcome, Plan, Role, Routine, Stop,
    Value, Variants, exact_tags, fail,
};
use crate::vm::Vm;
use crate::vm::control::lines::Arrival;
use crate::vm::driver::callback::Callbacks;
use crate::vm::values::text::describe;

type Parameters<'gc> = smallvec::SmallVec<[Value<'gc>; 4]>;

fn variants_of<'gc>(method: &'gc Routine<'gc>) -> (&'gc Layout, &'gc Variants<'gc>) {
    let (Convention::Variants(variants), Some(scope)) = (&method.plan.convention, method.plan.scope) else {
        unreachable!("it has variants")
    };
    (scope.layout(), variants)
}

/// The member in whose line calls of the method wait, if any version pends.
fn line_of<'gc>(layout: &Layout, method: &'gc Routine<'gc>) -> Option<MemberId> {
    let pends = layout.pends && variants_of(method).1.versions.iter().any(|version| version.pends(layout));
    method.plan.definition.filter(|_| pends).map(|definition| layout.definitions[definition].member)
}

fn guard_of<'gc>(version: &Routine<'gc>) -> Option<(DefId, &'gc Proto)> {
    let definition = version.plan.contract.as_ref()?.guard?;
    Some((definition, version.stating(definition).0.guard.as_ref()?))
}

/// Whether a value's tag or shape alone says if it has the type.
fn is_told_by_kind(ty: &Type) -> bool {
    match ty {
        Type::Builtin(builtin) => exact_tags(*builtin).is_some() || *builtin == Builtin::Function,
        Type::Object(_) => true,
        Type::Union(alternatives) => alternatives.iter().all(is_told_by_kind),
        Type::Named(named) => named.check.is_none() && is_told_by_kind(&named.base),
    }
}

#[cold]
fn no_variant<'gc>(method: &'gc Routine<'gc>, arguments: &Arguments<'gc>) -> Stop {
    const SHOWN: usize = 6;
    let (layout, variants) = variants_of(method);
    let given: Vec<String> = arguments.values().take(SHOWN).map(|value| describe(value)).collect();
    let given = if given.is_empty() { "no arguments".to_owned() } else { given.join(", ") };
    let headings = variants.versions.iter().take(SHOWN).filter_map(|version| {
        Some(layout.code_of(version.definition).place_of(layout.declaration(version.definition).heading.as_ref()?.span))
    });
    let error = fail("no-variant", format!("no variant of `{}` takes {given}", method.label()));
    headings
        .fold(error, |error, heading| error.related(heading, "this one does not fit"))
        .help("pass other arguments, or add a `variant` for these")
}

impl<'gc> Routines<'gc> {
    /// Remembers what calls like this one run: one version, or a routine that tries the guards in turn.
    fn remember_order(
        &mut self,
        heap: &Heap<'gc>,
        method: &'gc Routine<'gc>,
        arguments: &[Value<'gc>],
        order: Option<Vec<&'gc Routine<'gc>>>,
    ) {
        let ((layout, variants), count) = (variants_of(method), arguments.len());
        let order = match order.as_deref() {
            Some(&[only]) if guard_of(only).is_none() => return variants.remember(arguments, only),
            Some(order) if !order.is_empty() && order.iter().all(|version| version.arity as usize == count) => order,
            _ => return,
        };
        let key: Vec<DefId> = order.iter().filter_map(|version| version.plan.definition).collect();
        let known = variants.trials.borrow().get(&key).copied();
        let trial = known.unwrap_or_else(|| {
            let (mut glue, line) = (Vec::new(), line_of(layout, method));
            for &version in order {
                let guard = guard_of(version).map(|(definition, guard)| {
                    self.part(heap, guard, version.stating(definition).1, Captures::InLayer)
                });
                glue.extend(guard.map(|part| Glue::CallPart { part, it: None }));
                glue.extend(line.filter(|_| guard.is_some()).map(|member| Glue::DeferToLine(narrow(member))));
                glue.push(Glue::Become { version, is_guarded: guard.is_some() });
            }
            match line {
                Some(_) => glue.extend([Glue::CallInFull(method), Glue::ReturnIfForwardedDid]),
                None => glue.push(Glue::ChooseAgain(method)),
            }
            let convention = Convention::Parameters { required: count, fixed: count, has_rest: false };
            self.new_routine(
                heap,
                Plan { glue, convention, ..Plan::new(None, method.plan.scope, Captures::InLayer, Role::Part) },
            )
        });
        variants.trials.borrow_mut().insert(key, trial);
        variants.remember(arguments, trial);
    }
}

fn guard_holds<'gc>(
    routines: &mut Routines<'gc>,
    heap: &Heap<'gc>,
    callbacks: &mut Callbacks<'gc>,
    call: Activation<'gc>,
    parameters: &mut Parameters<'gc>,
) -> Outcome<bool> {
    let Some(guard) = guard_of(call.routine) else { return Ok(true) };
    for position in 0..parameters.len() {
        if !parameters[position].is_defined() {
            parameters[position] = default_for(routines, heap, callbacks, call, position, &parameters[..position])?;
        }
    }
    Ok(run_part(routines, heap, callbacks, call, guard, parameters, None)?.is_truthy())
}

impl<'gc> Vm<'gc> {
    /// The version that a call takes, of those that fit as they are or else with numbers converted. It may call back.
    pub(super) fn choose_variant(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<Callable<'gc>> {
        let (layout, variants) = variants_of(method.routine);
        let Some(member) = line_of(layout, method.routine) else {
            let chosen = self.choose_fitting(method, arguments, false, &mut false)?;
            return chosen.map_or_else(|| self.choose_by_converting(method, arguments), Ok);
        };
        let call = Arrival::new(method.host, member, guards_ignore_arguments(layout, &variants.versions));
        self.choose_or_pend(call, |vm| {
            let mut may_pend = false;
            let mut chosen = vm.choose_fitting(method, arguments, false, &mut may_pend)?;
            if chosen.is_none() && !may_pend {
                chosen = vm.choose_fitting(method, arguments, true, &mut may_pend)?;
            }
            if chosen.is_some() || may_pend { Ok(chosen) } else { Err(no_variant(method.routine, arguments)) }
        })
    }

    pub(in crate::vm) fn choose_by_converting(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<Callable<'gc>> {
        let has_numbers = arguments.values().any(|value| value.as_number().is_some());
        let chosen = if has_numbers { self.choose_fitting(method, arguments, true, &mut false)? } else { None };
        chosen.ok_or_else(|| no_variant(method.routine, arguments))
    }

    /// It sets `may_pend` if the call fits a version that waits for its guard.
    fn choose_fitting(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
        converts: bool,
        may_pend: &mut bool,
    ) -> Outcome<Option<Callable<'gc>>> {
        let (layout, variants) = variants_of(method.routine);
        let is_told_apart = |value: Value| !matches!(value, Value::Function(_) | Value::Foreign(_) | Value::Type(_));
        let mut is_lasting =
            !converts && arguments.named.is_empty() && arguments.values().all(is_told_apart) && self.optimizer.is_on();
        let (mut candidates, mut calls) = (Vec::new(), Vec::new());
        for (version, &routine) in variants.versions.iter().zip(&variants.routines) {
            let fitting = match routine.filter(|_| version.contract.is_some()) {
                Some(routine) => {
                    self.fitting(Activation { routine, ..method }, variants, arguments, converts, &mut is_lasting)?
                }
                None => arguments.named.is_empty().then(|| (vec![Type::ANY; arguments.len()], Parameters::new())),
            };
            let Some((types, parameters)) = fitting else { continue };
            candidates.push(Candidate { version, types });
            calls.push((routine, parameters));
        }
        self.budget.work(candidates.len().pow(2))?;
        *may_pend |= candidates.iter().any(|candidate| candidate.version.pends(layout));
        let order = trial_order(layout, &candidates);
        if let Some(order) = order.as_ref().filter(|_| is_lasting) {
            self.routines.remember_order(
                &self.heap,
                method.routine,
                &arguments.positional,
                order.iter().map(|&position| calls[position].0).collect(),
            );
        }
        let mut allowed = Vec::new();
        for position in order.clone().unwrap_or_else(|| (0..candidates.len()).collect()) {
            let (routine, parameters) = &mut calls[position];
            if routine.map_or(Ok(true), |routine| {
                guard_holds(
                    &mut self.routines,
                    &self.heap,
                    &mut self.callbacks,
                    Activation { routine, ..method },
                    parameters,
                )
            })? {
                allowed.push(position);
                if order.is_some() {
                    break;
                }
            }
        }
        let Some(chosen) = choose(layout, &candidates, &allowed) else { return Ok(None) };
        self.host.trace_variant(&self.fibers, &self.stack, layout, candidates[chosen].version.definition)?;
        Ok(Some(match (calls[chosen].0, method.host) {
            (Some(routine), host) => Callable::Routine(Activation { routine, callee: method.callee, host }),
            (None, Value::Object(host)) => {
                let slot = layout.slot_of(candidates[chosen].version.body);
                Callable::Value(slot.map_or(Value::Undefined, |slot| host.slots.get(slot)))
            }
            (None, _) => unreachable!("a method's host is an object"),
        }))
    }

    /// The types that a version gives to the call's arguments, and its parameters, if the call fits them.
    fn fitting(
        &mut self,
        call: Activation<'gc>,
        variants: &Variants<'gc>,
        arguments: &Arguments<'gc>,
        converts: bool,
        is_lasting: &mut bool,
    ) -> Outcome<Option<(Vec<Type>, Parameters<'gc>)>> {
        let Some(contract) =
            call.routine.plan.contract.as_ref().filter(|contract| contract.takes_count(arguments.len()))
        else {
            return Ok(None);
        };
        let Ok(mut values) = bind_arguments(&self.heap, call.routine, arguments) else { return Ok(None) };
        let named =
            arguments.named.iter().filter_map(|(name, _)| contract.names.iter().position(|names| names.contains(name)));
        let mut types = Vec::new();
        for position in (0..arguments.positional.len()).chain(named) {
            let Some(definition) = contract.parameters.get(position).and_then(|parameter| parameter.ty) else {
                types.push(Type::ANY);
                continue;
            };
            let stated = self.contract_type(call, definition, Some(position))?;
            let version = call.routine.plan.definition.unwrap_or(definition);
            *is_lasting = *is_lasting
                && stated.dependence == Dependence::Files
                && (is_told_by_kind(&stated.ty.ty) || variants.probe(version, position, &stated.ty.test));
            let Ok(fitted) = self.fit(values[position], stated.ty, converts)? else { return Ok(None) };
            values[position] = fitted;
            types.push(stated.ty.ty.clone());
        }
        Ok(Some((types, values)))
    }
}
