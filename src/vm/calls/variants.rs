//! Choosing among a method's versions at a call, and remembering the choice.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::call::{Arguments, Callable};
use super::contract::Activation;
use super::routine::{Captures, Dependence, Entry, Glue, Plan, Role};
use super::types::exact_tags;
use super::{Outcome, Routine, Stop, Vm, fail};
use crate::compile::Proto;
use crate::heap::Value;
use crate::lineage::variants::{Candidate, Version, choose, trial_order};
use crate::lineage::{Builtin, DefId, Layout, Type};

pub const REMEMBERED_ARGUMENTS: usize = 3;
const REMEMBERED_CHOICES: usize = 64;

/// For each argument its shape, or else its tag. Those that a call does not have are zero.
type Key = [usize; REMEMBERED_ARGUMENTS];
/// A routine, and how many instructions of its glue the choice has made needless.
type Choice<'gc> = (&'gc Routine<'gc>, usize);
type Parameters<'gc> = smallvec::SmallVec<[Value<'gc>; 4]>;
type Choices<'gc> = [Cell<(Key, Option<Choice<'gc>>)>; REMEMBERED_CHOICES];

pub struct Variants<'gc> {
    versions: Vec<Version>,
    routines: Vec<Option<&'gc Routine<'gc>>>,
    choices: OnceCell<Box<Choices<'gc>>>,
    /// The routine that tries these versions in turn.
    trials: RefCell<FxHashMap<Vec<DefId>, &'gc Routine<'gc>>>,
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

    fn remember(&self, arguments: &[Value], routine: &'gc Routine<'gc>) {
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

fn variants_of<'gc>(method: &'gc Routine<'gc>) -> (&'gc Layout, &'gc Variants<'gc>) {
    let (Entry::Variants(variants), Some(scope)) = (&method.plan.entry, method.plan.scope) else {
        unreachable!("it has variants")
    };
    (scope.layout(), variants)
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

impl<'gc> Vm<'gc> {
    /// The version that a call takes, of those that fit as they are or else with numbers converted. It may ask.
    pub(super) fn choose_variant(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<Callable<'gc>> {
        self.choose_fitting(method, arguments, false)?.map_or_else(|| self.choose_by_converting(method, arguments), Ok)
    }

    pub(super) fn choose_by_converting(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<Callable<'gc>> {
        let has_numbers = arguments.values().any(|value| value.as_number().is_some());
        let chosen = if has_numbers { self.choose_fitting(method, arguments, true)? } else { None };
        chosen.ok_or_else(|| self.no_variant(method.routine, arguments))
    }

    fn choose_fitting(
        &mut self,
        method: Activation<'gc>,
        arguments: &Arguments<'gc>,
        converts: bool,
    ) -> Outcome<Option<Callable<'gc>>> {
        let (layout, variants) = variants_of(method.routine);
        let is_told_apart = |value: Value| !matches!(value, Value::Function(_) | Value::Foreign(_) | Value::Type(_));
        let mut is_lasting =
            !converts && arguments.named.is_empty() && arguments.values().all(is_told_apart) && self.optimizer.is_on();
        let (mut candidates, mut calls) = (Vec::new(), Vec::new());
        for (version, &routine) in variants.versions.iter().zip(&variants.routines) {
            let fitting = match routine.filter(|_| version.contract.is_some()) {
                Some(routine) => {
                    self.fitting(Activation { routine, ..method }, arguments, converts, &mut is_lasting)?
                }
                None => arguments.named.is_empty().then(|| (vec![Type::ANY; arguments.len()], Parameters::new())),
            };
            let Some((types, parameters)) = fitting else { continue };
            candidates.push(Candidate { version, types });
            calls.push((routine, parameters));
        }
        self.work(candidates.len().pow(2))?;
        let order = trial_order(layout, &candidates);
        if let Some(order) = order.as_ref().filter(|_| is_lasting) {
            self.remember_order(
                method.routine,
                &arguments.positional,
                order.iter().map(|&position| calls[position].0).collect(),
            );
        }
        let mut allowed = Vec::new();
        for position in order.clone().unwrap_or_else(|| (0..candidates.len()).collect()) {
            let (routine, parameters) = &mut calls[position];
            if routine.map_or(Ok(true), |routine| self.guard_holds(Activation { routine, ..method }, parameters))? {
                allowed.push(position);
                if order.is_some() {
                    break;
                }
            }
        }
        let Some(chosen) = choose(layout, &candidates, &allowed) else { return Ok(None) };
        self.trace_variant(layout, candidates[chosen].version.definition)?;
        Ok(Some(match (calls[chosen].0, method.host) {
            (Some(routine), host) => Callable::Routine(Activation { routine, callee: method.callee, host }),
            (None, Value::Object(host)) => {
                let slot = layout.slot_of(candidates[chosen].version.body);
                Callable::Value(slot.map_or(Value::Undefined, |slot| host.slots.get(slot)))
            }
            (None, _) => unreachable!("a method's host is an object"),
        }))
    }

    /// Remembers what calls like this one run: one version, or a routine that tries the guards in turn.
    fn remember_order(
        &mut self,
        method: &'gc Routine<'gc>,
        arguments: &[Value<'gc>],
        order: Option<Vec<&'gc Routine<'gc>>>,
    ) {
        let (variants, count) = (variants_of(method).1, arguments.len());
        let order = match order.as_deref() {
            Some(&[only]) if guard_of(only).is_none() => return variants.remember(arguments, only),
            Some(order) if !order.is_empty() && order.iter().all(|version| version.arity as usize == count) => order,
            _ => return,
        };
        let key: Vec<DefId> = order.iter().filter_map(|version| version.plan.definition).collect();
        let known = variants.trials.borrow().get(&key).copied();
        let trial = known.unwrap_or_else(|| {
            let mut glue = Vec::new();
            for &version in order {
                let guard = guard_of(version)
                    .map(|(definition, guard)| self.part(guard, version.stating(definition).1, Captures::InLayer));
                glue.extend(guard.map(|part| Glue::CallPart { part, it: None }));
                glue.push(Glue::Become { version, is_guarded: guard.is_some() });
            }
            glue.push(Glue::ChooseAgain(method));
            let entry = Entry::Parameters { required: count, fixed: count, has_rest: false };
            self.new_routine(Plan { glue, entry, ..Plan::new(None, method.plan.scope, Captures::InLayer, Role::Part) })
        });
        variants.trials.borrow_mut().insert(key, trial);
        variants.remember(arguments, trial);
    }

    /// The types that a version gives to the call's arguments, and its parameters, if the call fits them.
    fn fitting(
        &mut self,
        call: Activation<'gc>,
        arguments: &Arguments<'gc>,
        converts: bool,
        is_lasting: &mut bool,
    ) -> Outcome<Option<(Vec<Type>, Parameters<'gc>)>> {
        let Some(contract) =
            call.routine.plan.contract.as_ref().filter(|contract| contract.takes_count(arguments.len()))
        else {
            return Ok(None);
        };
        let Ok(mut values) = self.bind_arguments(call.routine, arguments) else { return Ok(None) };
        let named =
            arguments.named.iter().filter_map(|(name, _)| contract.names.iter().position(|names| names.contains(name)));
        let mut types = Vec::new();
        for position in (0..arguments.positional.len()).chain(named) {
            let Some(definition) = contract.parameters.get(position).and_then(|parameter| parameter.ty) else {
                types.push(Type::ANY);
                continue;
            };
            let stated = self.contract_type(call, definition, Some(position))?;
            *is_lasting &= stated.dependence == Dependence::Files && is_told_by_kind(&stated.ty.ty);
            let Ok(fitted) = self.fit(values[position], stated.ty, converts)? else { return Ok(None) };
            values[position] = fitted;
            types.push(stated.ty.ty.clone());
        }
        Ok(Some((types, values)))
    }

    fn guard_holds(&mut self, call: Activation<'gc>, parameters: &mut Parameters<'gc>) -> Outcome<bool> {
        let Some(guard) = guard_of(call.routine) else { return Ok(true) };
        for position in 0..parameters.len() {
            if !parameters[position].is_defined() {
                parameters[position] = self.default_for(call, position, &parameters[..position])?;
            }
        }
        Ok(self.ask_part(call, guard, parameters, None)?.is_truthy())
    }

    #[cold]
    fn no_variant(&self, method: &'gc Routine<'gc>, arguments: &Arguments<'gc>) -> Stop {
        const SHOWN: usize = 6;
        let (layout, variants) = variants_of(method);
        let given: Vec<String> = arguments.values().take(SHOWN).map(|value| self.describe(value)).collect();
        let given = if given.is_empty() { "no arguments".to_owned() } else { given.join(", ") };
        let headings = variants.versions.iter().take(SHOWN).filter_map(|version| {
            Some(
                layout
                    .code_of(version.definition)
                    .place_of(layout.declaration(version.definition).heading.as_ref()?.span),
            )
        });
        let error = fail("no-variant", format!("no variant of `{}` takes {given}", method.label()));
        headings
            .fold(error, |error, heading| error.related(heading, "this one does not fit"))
            .help("pass other arguments, or add a `variant` for these")
    }
}
