//! Choosing among a method's versions at a call, and remembering the choice.

use std::cell::{Cell, OnceCell};

use super::call::{Arguments, Callable};
use super::contract::Activation;
use super::routine::{Dependence, Glue};
use super::types::exact_tags;
use super::{Outcome, Routine, Stop, Vm, fail};
use crate::heap::Value;
use crate::lineage::variants::{Candidate, Version, choose};
use crate::lineage::{Builtin, Layout, Type};

const REMEMBERED_ARGUMENTS: usize = 3;
const REMEMBERED_CHOICES: usize = 64;

/// For each argument its shape, or else its tag. Those that a call does not have are zero.
type Key = [usize; REMEMBERED_ARGUMENTS];
/// A routine, and how many instructions of its glue the choice has made needless.
type Choice<'gc> = (&'gc Routine<'gc>, usize);
type Choices<'gc> = [Cell<(Key, Option<Choice<'gc>>)>; REMEMBERED_CHOICES];

pub struct Variants<'gc> {
    versions: Vec<Version>,
    routines: Vec<Option<&'gc Routine<'gc>>>,
    choices: OnceCell<Box<Choices<'gc>>>,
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
        Variants { versions, routines, choices: OnceCell::new() }
    }

    #[inline(always)]
    pub fn known_choice(&self, arguments: &[Value]) -> Option<Choice<'gc>> {
        let (key, position) = key_of(arguments)?;
        let (known, choice) = self.choices.get()?[position].get();
        choice.filter(|_| known[0] == key[0] && known[1] == key[1] && known[2] == key[2])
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
    /// The version that a call takes. It may ask.
    pub(super) fn choose_variant(
        &mut self,
        method: Activation<'gc>,
        variants: &'gc Variants<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<Callable<'gc>> {
        let layout = method.routine.plan.scope.expect("a method has a scope").layout();
        let mut is_lasting = arguments.named.is_empty()
            && !arguments
                .values()
                .any(|value| matches!(value, Value::Function(_) | Value::Foreign(_) | Value::Type(_)));
        for converts in [false, true] {
            let (mut candidates, mut routines) = (Vec::new(), Vec::new());
            for (version, &routine) in variants.versions.iter().zip(&variants.routines) {
                let types = match routine.filter(|_| version.contract.is_some()) {
                    Some(routine) => {
                        self.fitting_types(Activation { routine, ..method }, arguments, converts, &mut is_lasting)?
                    }
                    None => arguments.named.is_empty().then(|| vec![Type::ANY; arguments.len()]),
                };
                candidates.extend(types.map(|types| Candidate { version, types }));
                routines.resize(candidates.len(), routine);
            }
            let Some(chosen) = choose(layout, &candidates) else { continue };
            self.trace_variant(layout, candidates[chosen].version.definition)?;
            return Ok(match (routines[chosen], method.host) {
                (Some(routine), host) => {
                    if is_lasting && !converts && self.host.trace.is_none() {
                        variants.remember(&arguments.positional, routine);
                    }
                    Callable::Routine { routine, callee: method.callee, host }
                }
                (None, Value::Object(host)) => {
                    let slot = layout.slot_of(candidates[chosen].version.body);
                    Callable::Value(slot.map_or(Value::Undefined, |slot| host.slots.get(slot)))
                }
                (None, _) => unreachable!("a method's host is an object"),
            });
        }
        Err(self.no_variant(method.routine, layout, variants, arguments))
    }

    /// The types that a version gives to the call's arguments, if the call fits it.
    fn fitting_types(
        &mut self,
        call: Activation<'gc>,
        arguments: &Arguments<'gc>,
        converts: bool,
        is_lasting: &mut bool,
    ) -> Outcome<Option<Vec<Type>>> {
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
        let Some((definition, guard)) = contract
            .guard
            .and_then(|definition| Some((definition, call.routine.stating(definition).0.guard.as_ref()?)))
        else {
            return Ok(Some(types));
        };
        *is_lasting = false;
        for position in 0..values.len() {
            if !values[position].is_defined() {
                values[position] = self.default_for(call, position, &values[..position])?;
            }
        }
        Ok(self.ask_part(call, (definition, guard), &values, None)?.is_truthy().then_some(types))
    }

    #[cold]
    fn no_variant(
        &self,
        method: &Routine<'gc>,
        layout: &Layout,
        variants: &Variants<'gc>,
        arguments: &Arguments<'gc>,
    ) -> Stop {
        const SHOWN: usize = 6;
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
