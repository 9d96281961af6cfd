//! A function's heading as it runs: defaults, types and checks, before the body and after it.
//!
//! Each is an instruction of glue that is added to the routine only where the contract has that part.

use gc_arena::Collect;
use gc_arena::collect::Trace;

use super::call::{Callable, Position};
use super::class::Scope;

use super::routine::{Captures, Entry, Glue, OWN, Plan, Role};
use super::types::{Gate, Misfit, Place, Stated};
use super::{Outcome, Routine, Shape, Stop, Vm, fail};
use crate::compile::parameter_register;
use crate::compile::{Blueprint, DefaultCode, FunctionCode, HOST, Proto, TypeCode};
use crate::heap::Value;
use crate::lineage::contract::Contract;
use crate::lineage::{Builtin, DefId, Heading, ParameterHeading, Type};
use crate::narrow::narrow;
use crate::syntax::source::{self, Span};

/// A call of a routine: the routine, what it is called as, and its host.
#[derive(Clone, Copy)]
pub struct Activation<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub callee: Value<'gc>,
    pub host: Value<'gc>,
}

// SAFETY: it traces both values, and a routine is permanent.
unsafe impl<'gc> Collect<'gc> for Activation<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        tracer.trace(&[self.callee, self.host]);
    }
}

impl<'gc> Plan<'gc> {
    pub fn for_function(mut self, blueprint: &'gc Blueprint, contract: Option<Contract>) -> Plan<'gc> {
        self.entry = contract.as_ref().map_or(Entry::Args, |contract| Entry::Parameters {
            required: contract.required_count(),
            fixed: contract.fixed_count(),
            has_rest: contract.has_rest(),
        });
        for (contract, position) in contract
            .iter()
            .flat_map(|contract| (0..contract.parameters.len()).map(move |position| (contract, position)))
        {
            let (parameter, is_called) = (&contract.parameters[position], has_plain_check(contract, position));
            self.glue.extend(parameter.default.map(|_| Glue::Default(position)));
            let is_checked = parameter.ty.is_some() || !parameter.checks.is_empty() && !is_called;
            self.glue.extend(is_checked.then_some(Glue::CheckParameter(position)));
            self.glue.extend([Glue::CallCheck(position), Glue::Passed(position)].into_iter().filter(|_| is_called));
        }
        Plan { function: Some(blueprint), contract, ..self }
    }

    /// For a function that is no method, and so inherits nothing.
    fn for_own_function(self, blueprint: &'gc Blueprint, role: Role) -> Plan<'gc> {
        let heading = blueprint.function.as_ref().and_then(|function| function.heading.as_ref());
        let mut plan =
            Plan { role, ..self }.for_function(blueprint, heading.map(|heading| Contract::stated(heading, OWN)));
        plan.glue.extend(heading.and_then(|heading| heading.guard).map(|_| Glue::CheckGuard));
        if heading.is_some_and(|heading| !heading.has_body) {
            plan.glue = vec![Glue::Abstract];
        }
        plan
    }
}

/// Whether a parameter has one check, which can take the parameters just as they stand in their registers.
fn has_plain_check(contract: &Contract, position: usize) -> bool {
    let (parameter, later) = (&contract.parameters[position], &contract.parameters[position + 1..]);
    matches!(parameter.checks[..], [(_, ty)] if ty == parameter.ty)
        && later.iter().all(|later| later.default.is_none() && !later.is_rest)
}

fn written(function: &FunctionCode, part: impl FnOnce(&Heading) -> Option<Span>) -> source::Place {
    source::Place::new(&function.body.source, function.heading.as_ref().and_then(part).unwrap_or_default())
}

impl<'gc> Vm<'gc> {
    pub(super) fn function_routine(
        &mut self,
        blueprint: &'gc Blueprint,
        scope: Option<Scope<'gc>>,
    ) -> &'gc Routine<'gc> {
        let body = &blueprint.function.as_ref().expect("it is a function").body;
        self.routine_for(body, scope, Captures::InCallee, |plan| plan.for_own_function(blueprint, Role::Function))
    }

    /// What calling an object of this shape runs: its layers' bodies in turn, until one returns.
    pub(super) fn body_routine(&mut self, shape: &'gc Shape<'gc>) -> Option<&'gc Routine<'gc>> {
        let class = shape.class;
        let known = &class.linked().shape.body;
        if known.get().is_none() && !class.lineage.awaits_base() {
            let body_of = |(layer, link): (usize, &super::class::Link<'gc>)| {
                Some((Scope { class, layer }, &link.blueprint.function.as_ref()?.body))
            };
            let bodies: Vec<_> = class.layers.iter().enumerate().filter_map(body_of).collect();
            for &(scope, body) in bodies.iter().rev() {
                let plan = |role: Role| {
                    Plan::new(Some(body), Some(scope), Captures::InLayer, role)
                        .for_own_function(scope.link().blueprint, role)
                };
                let mut own = plan(Role::Function);
                if bodies.len() > 1 && own.contract.is_some() {
                    let glue =
                        vec![Glue::ForwardArgs(self.new_routine(plan(Role::JoinedBody))), Glue::ReturnIfForwardedDid];
                    own = Plan {
                        glue,
                        entry: Entry::Args,
                        ..Plan::new(None, Some(scope), Captures::InLayer, Role::Function)
                    };
                }
                known.set(Some(self.new_routine(Plan { next_body: known.get(), ..own })));
            }
        }
        shape.body.set(known.get());
        known.get()
    }

    fn activation(&self) -> Activation<'gc> {
        Activation { routine: self.frame().routine, callee: self.callee(), host: self.get(HOST) }
    }

    pub(super) fn heading_type(
        &mut self,
        code: &'gc TypeCode,
        (scope, captures): (Option<Scope<'gc>>, Captures),
        callee_and_host: (Value<'gc>, Value<'gc>),
        is_lenient: bool,
    ) -> Outcome<Stated<'gc>> {
        match code {
            TypeCode::Builtin(builtin) => Ok(Stated::fixed(self.builtin_type(*builtin))),
            TypeCode::Computed(proto) => {
                let routine = self.part(proto, scope, captures);
                self.computed_type(routine, callee_and_host, is_lenient)
            }
            TypeCode::Unstated | TypeCode::Recorded => Ok(Stated::fixed(self.builtin_type(Builtin::Any))),
        }
    }

    /// The type that `definition` gives to the parameter at `position`, or with none, to the result.
    pub(super) fn contract_type(
        &mut self,
        call: Activation<'gc>,
        definition: DefId,
        position: Option<usize>,
    ) -> Outcome<Stated<'gc>> {
        let (function, scope) = call.routine.stating(definition);
        let code = position.map_or(&function.result, |position| &function.parameters[position].ty);
        self.heading_type(code, (scope, call.routine.plan.captures), (call.callee, call.host), false)
    }

    /// Runs a part of the heading that `definition` states, on as many of `parameters` as it takes, and then `it`.
    pub(super) fn ask_part(
        &mut self,
        call: Activation<'gc>,
        (definition, part): (DefId, &'gc Proto),
        parameters: &[Value<'gc>],
        it: Option<Value<'gc>>,
    ) -> Outcome<Value<'gc>> {
        let routine = self.part(part, call.routine.stating(definition).1, call.routine.plan.captures);
        let given = parameters.iter().map(|&value| if value.is_hole() { Value::Nothing } else { value });
        let count = usize::from(part.parameter_count) - usize::from(it.is_some());
        let arguments: smallvec::SmallVec<[Value; 8]> =
            given.chain(std::iter::repeat(Value::Nothing)).take(count).chain(it).collect();
        self.ask_for(Callable::Routine(Activation { routine, callee: call.callee, host: call.host }), &arguments)
    }

    /// The running function's parameters, as the heading of `definition` lists them.
    fn parameters_for(&self, definition: DefId) -> Vec<Value<'gc>> {
        let routine = self.frame().routine;
        let Some(contract) = &routine.plan.contract else { return Vec::new() };
        let mut values: Vec<Value> = self.registers(1, narrow(contract.parameters.len())).collect();
        let listed = routine.stating(definition).0.heading.iter().flat_map(|heading| &heading.parameters);
        let fixed = listed.filter(|parameter| !parameter.is_rest).count();
        if contract.has_rest()
            && fixed != contract.fixed_count()
            && let Some(Value::Array(rest)) = values.pop()
        {
            values.extend(rest.elements().iter());
            values.resize(values.len().max(fixed), Value::Nothing);
            let rest = values.split_off(fixed);
            values.push(self.array(rest));
        }
        values
    }

    pub(super) fn default_for(
        &mut self,
        call: Activation<'gc>,
        position: usize,
        earlier: &[Value<'gc>],
    ) -> Outcome<Value<'gc>> {
        let definition = call.routine.plan.contract.as_ref().and_then(|contract| contract.parameters[position].default);
        match definition.and_then(|definition| {
            Some((definition, call.routine.stating(definition).0.parameters[position].default.as_ref()?))
        }) {
            Some((_, DefaultCode::Constant(constant))) => Ok(self.heap.constant(constant)),
            Some((definition, DefaultCode::Computed(part))) => self.ask_part(call, (definition, part), earlier, None),
            None => Ok(Value::Nothing),
        }
    }

    pub(super) fn supply_default(&mut self, position: usize) -> Outcome<()> {
        let register = parameter_register(position);
        if !self.get(register).is_defined() {
            let value = self.default_for(
                self.activation(),
                position,
                &self.registers(1, narrow(position)).collect::<Vec<_>>(),
            )?;
            self.set(register, value);
        }
        Ok(())
    }

    pub(super) fn check_parameter(&mut self, position: usize) -> Outcome<()> {
        let (call, register) = (self.activation(), parameter_register(position));
        let Some(contract) = &call.routine.plan.contract else { return Ok(()) };
        let parameter = &contract.parameters[position];
        let place = |definition: DefId, part: fn(&ParameterHeading) -> Option<Span>| {
            written(call.routine.stating(definition).0, |heading| part(&heading.parameters[position]))
        };
        let named = |written| Place::Parameter(contract.names[position][0], call.routine.label(), written);
        let (mut value, mut gate) = (self.get(register), None);
        let checks = if has_plain_check(contract, position) { &[] } else { &parameter.checks[..] };
        if let Some(definition) = parameter.ty {
            let stated = self.contract_type(call, definition, Some(position))?;
            value = self.fit_or_fail(value, stated.ty, &named(place(definition, |parameter| parameter.ty)))?;
            gate = stated.gate().filter(|_| checks.is_empty());
        }
        // One check must hold, of those that were written for this kind of value.
        let mut refused_by = None;
        for &(definition, ty) in checks.iter().filter(|_| !value.is_nothing()) {
            let mut value = value;
            if let Some(ty) = ty.filter(|&ty| Some(ty) != parameter.ty) {
                let narrower = self.contract_type(call, ty, Some(position))?.ty;
                let Ok(converted) = self.fit(value, narrower, true)? else { continue };
                value = converted;
            }
            let Some(check) = &call.routine.stating(definition).0.parameters[position].check else { continue };
            let mut parameters = self.parameters_for(definition);
            parameters[position] = value;
            if self.ask_part(call, (definition, check), &parameters, Some(value))?.is_truthy() {
                refused_by = None;
                break;
            }
            refused_by.get_or_insert(definition);
        }
        if let Some(definition) = refused_by {
            return Err(self.check_refused_by(definition, position, value));
        }
        let given = self.get(register);
        self.set(register, value);
        gate.into_iter().for_each(|gate| self.site().fitted_parameter((register, given), gate));
        Ok(())
    }

    pub(super) fn call_check(&mut self, parameter: usize, position: Position) -> Outcome<()> {
        let routine = self.frame().routine;
        let (function, scope) = routine.stating(self.only_check(parameter));
        let check = function.parameters[parameter].check.as_ref().expect("the contract says that it has one");
        let part = self.part(check, scope, routine.plan.captures);
        self.site().called_check(part, parameter);
        self.call_part(part, Some(parameter), position)
    }

    fn only_check(&self, parameter: usize) -> DefId {
        self.frame().routine.plan.contract.as_ref().expect("only a contract has checks").parameters[parameter].checks[0]
            .0
    }

    /// No `where` is asked about `nothing`.
    pub(super) fn call_part(&mut self, part: &'gc Routine<'gc>, it: Option<usize>, position: Position) -> Outcome<()> {
        let it = it.map(|parameter| self.get(parameter_register(parameter)));
        if it.is_some_and(|it| it.is_nothing()) {
            self.set(position.to, Value::True);
            return Ok(());
        }
        let arguments = self.registers(1, narrow(part.arity - u32::from(it.is_some()))).chain(it).collect();
        self.enter(Activation { routine: part, ..self.activation() }, &arguments, position)
    }

    pub(super) fn check_refused(&self, parameter: usize) -> Stop {
        self.check_refused_by(self.only_check(parameter), parameter, self.get(parameter_register(parameter)))
    }

    #[cold]
    fn check_refused_by(&self, definition: DefId, position: usize, value: Value<'gc>) -> Stop {
        let routine = self.frame().routine;
        let check = written(routine.stating(definition).0, |heading| heading.parameters[position].check);
        let name = routine.plan.contract.as_ref().expect("only a contract has checks").names[position][0];
        self.misfit(Misfit::Check(check.clone()), value, &Type::ANY, &Place::Parameter(name, routine.label(), check))
    }

    pub(super) fn check_guard(&mut self) -> Outcome<()> {
        let call = self.activation();
        let function = call.routine.stating(OWN).0;
        let Some(guard) = &function.guard else { return Ok(()) };
        if self.ask_part(call, (OWN, guard), &self.parameters_for(OWN), None)?.is_truthy() {
            return Ok(());
        }
        Err(fail("no-variant", format!("the guard of `{}` does not allow this call", call.routine.label()))
            .related(written(function, |heading| heading.guard), "this must hold")
            .help("to handle the other calls too, define the function as several `variant`s"))
    }

    /// The result as the running function's contract has it, with a gate that would do the same.
    pub(super) fn check_result(&mut self, mut value: Value<'gc>) -> Outcome<(Value<'gc>, Option<Gate<'gc>>)> {
        let call = self.activation();
        let Some(contract) = &call.routine.plan.contract else { return Ok((value, None)) };
        let (label, mut gate) = (call.routine.label(), None);
        for &definition in contract.result.iter().chain(&contract.further_results) {
            let stated = self.contract_type(call, definition, None)?;
            let place = Place::Result(label, written(call.routine.stating(definition).0, |heading| heading.result));
            value = self.fit_or_fail(value, stated.ty, &place)?;
            gate = stated.gate().filter(|_| contract.ensures.is_empty() && contract.further_results.is_empty());
        }
        for &definition in &contract.ensures {
            let function = call.routine.stating(definition).0;
            let Some(ensure) = &function.ensure else { continue };
            if !self.ask_part(call, (definition, ensure), &self.parameters_for(definition), Some(value))?.is_truthy() {
                return Err(fail(
                    "check-failed",
                    format!("`{label}` gave {}, which breaks its promise", self.describe(value)),
                )
                .related(written(function, |heading| heading.ensure), "this must hold")
                .help(match Some(definition) == call.routine.plan.definition || definition == OWN {
                    true => "mend the body, or weaken the promise",
                    false => "an override keeps every `ensure` that it inherits; mend its body",
                }));
            }
        }
        Ok((value, gate))
    }
}
