//! A function's heading as it runs: defaults, types and checks, before the body and after it.
//!
//! Each is an instruction of glue that is added to the routine only where the contract has that part.

use super::call::CallRegisters;
use super::routines::Routines;
use crate::compile::{Blueprint, DefaultCode, FunctionCode, HOST, Proto, TypeCode, parameter_register};
use crate::lineage::contract::Contract;
use crate::lineage::{Builtin, DefId, Heading, ParameterHeading, Type};
use crate::narrow::narrow;
use crate::runtime::{
    Activation, Callable, Captures, Convention, Glue, Heap, Link, OWN, Outcome, Plan, Promises, Role, Routine, Scope,
    Shape, Stack, Stop, Value, fail,
};
use crate::syntax::source::{Place, Span};
use crate::vm::Vm;
use crate::vm::control::lines::Arrival;
use crate::vm::driver::callback::Callbacks;
use crate::vm::values::text::describe;
use crate::vm::values::types::{Misfit, Stated, TypedPlace, misfit_error};

impl<'gc> Plan<'gc> {
    pub fn for_function(mut self, blueprint: &'gc Blueprint, contract: Option<Contract>) -> Plan<'gc> {
        self.convention = contract.as_ref().map_or(Convention::Args, |contract| Convention::Parameters {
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
        && contract.partial.is_empty()
        && later.iter().all(|later| later.default.is_none() && !later.is_rest)
}

/// Whether the heading of `definition` lists just the parameters that the contract has, in their order.
fn takes_registers_as_they_are(contract: &Contract, definition: DefId, function: &FunctionCode) -> bool {
    let listed = function.heading.as_ref().map_or(&[][..], |heading| &heading.parameters);
    let has_rest = listed.last().is_some_and(|last| last.is_rest);
    let is_alike = listed.len() == contract.parameters.len() && has_rest == contract.has_rest();
    contract.listed_by(definition).is_none()
        && (is_alike || listed.len() <= contract.fixed_count() && !has_rest && !contract.has_rest())
}

fn written(function: &FunctionCode, part: impl FnOnce(&Heading) -> Option<Span>) -> Place {
    Place::new(&function.body.source, function.heading.as_ref().and_then(part).unwrap_or_default())
}

fn running_call<'gc>(stack: &Stack<'gc>) -> Activation<'gc> {
    Activation { routine: stack.frame().routine, callee: stack.callee(), host: stack.get(HOST) }
}

fn only_check<'gc>(stack: &Stack<'gc>, parameter: usize) -> DefId {
    stack.frame().routine.plan.contract.as_ref().expect("only a contract has checks").parameters[parameter].checks[0].0
}

#[cold]
fn check_refused_by<'gc>(stack: &Stack<'gc>, definition: DefId, position: usize, value: Value<'gc>) -> Stop {
    let routine = stack.frame().routine;
    let check = written(routine.stating(definition).0, |heading| {
        heading.parameters[routine.listed_at(definition, position)].check
    });
    let name = routine.plan.contract.as_ref().expect("only a contract has checks").names[position][0];
    misfit_error(Misfit::Check(check.clone()), value, &Type::ANY, &TypedPlace::Parameter(name, routine.label(), check))
}

pub fn check_refused<'gc>(stack: &Stack<'gc>, parameter: usize) -> Stop {
    check_refused_by(stack, only_check(stack, parameter), parameter, stack.get(parameter_register(parameter)))
}

/// The running function's parameters, as the heading of `definition` lists them.
fn parameters_for<'gc>(stack: &Stack<'gc>, heap: &Heap<'gc>, definition: DefId) -> Vec<Value<'gc>> {
    let routine = stack.frame().routine;
    let Some(contract) = &routine.plan.contract else { return Vec::new() };
    let mut values: Vec<Value> = stack.registers(1, narrow(contract.parameters.len())).collect();
    if let Some(listed) = contract.listed_by(definition) {
        return listed.iter().map(|&position| values[position]).collect();
    }
    let listed = routine.stating(definition).0.heading.iter().flat_map(|heading| &heading.parameters);
    let fixed = listed.filter(|parameter| !parameter.is_rest).count();
    if contract.has_rest()
        && fixed != contract.fixed_count()
        && let Some(Value::Array(rest)) = values.pop()
    {
        values.extend(rest.elements().iter());
        values.resize(values.len().max(fixed), Value::Nothing);
        let rest = values.split_off(fixed);
        values.push(heap.array(rest));
    }
    values
}

impl<'gc> Routines<'gc> {
    pub(in crate::vm) fn function_routine(
        &mut self,
        heap: &Heap<'gc>,
        blueprint: &'gc Blueprint,
        scope: Option<Scope<'gc>>,
    ) -> &'gc Routine<'gc> {
        let body = &blueprint.function.as_ref().expect("it is a function").body;
        self.routine_for(heap, body, scope, Captures::InCallee, |plan| plan.for_own_function(blueprint, Role::Function))
    }

    /// What calling an object of this shape runs: its layers' bodies in turn, until one returns.
    pub(super) fn body_routine(&mut self, heap: &Heap<'gc>, shape: &'gc Shape<'gc>) -> Option<&'gc Routine<'gc>> {
        let class = shape.class;
        let known = &class.linked().shape.body;
        if known.get().is_none() && !class.lineage.awaits_base() {
            let body_of = |(layer, link): (usize, &Link<'gc>)| {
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
                    let glue = vec![
                        Glue::ForwardArgs(self.new_routine(heap, plan(Role::JoinedBody))),
                        Glue::ReturnIfForwardedDid,
                    ];
                    own = Plan {
                        glue,
                        convention: Convention::Args,
                        ..Plan::new(None, Some(scope), Captures::InLayer, Role::Function)
                    };
                }
                known.set(Some(self.new_routine(heap, Plan { next_body: known.get(), ..own })));
            }
        }
        shape.body.set(known.get());
        known.get()
    }
}

/// Runs a part of the heading that `definition` states, on as many of `parameters` as it takes, and then `it`.
pub fn run_part<'gc>(
    routines: &mut Routines<'gc>,
    heap: &Heap<'gc>,
    callbacks: &mut Callbacks<'gc>,
    call: Activation<'gc>,
    (definition, part): (DefId, &'gc Proto),
    parameters: &[Value<'gc>],
    it: Option<Value<'gc>>,
) -> Outcome<Value<'gc>> {
    let routine = routines.part(heap, part, call.routine.stating(definition).1, call.routine.plan.captures);
    let given = parameters.iter().map(|&value| if value.is_hole() { Value::Nothing } else { value });
    let count = usize::from(part.parameter_count) - usize::from(it.is_some());
    let arguments: smallvec::SmallVec<[Value; 8]> =
        given.chain(std::iter::repeat(Value::Nothing)).take(count).chain(it).collect();
    callbacks.result_of(Callable::Routine(Activation { routine, callee: call.callee, host: call.host }), &arguments)
}

pub fn default_for<'gc>(
    routines: &mut Routines<'gc>,
    heap: &Heap<'gc>,
    callbacks: &mut Callbacks<'gc>,
    call: Activation<'gc>,
    position: usize,
    earlier: &[Value<'gc>],
) -> Outcome<Value<'gc>> {
    let definition = call.routine.plan.contract.as_ref().and_then(|contract| contract.parameters[position].default);
    match definition.and_then(|definition| {
        Some((definition, call.routine.stated_parameter(definition, position).default.as_ref()?))
    }) {
        Some((_, DefaultCode::Constant(constant))) => Ok(heap.constant(constant)),
        Some((definition, DefaultCode::Computed(part))) => {
            let listed = call.routine.plan.contract.as_ref().and_then(|contract| contract.listed_by(definition));
            let own = |&position: &usize| earlier.get(position).copied().unwrap_or(Value::Nothing);
            let own: Option<Vec<Value>> = listed.map(|listed| listed.iter().map(own).collect());
            run_part(routines, heap, callbacks, call, (definition, part), own.as_deref().unwrap_or(earlier), None)
        }
        None => Ok(Value::Nothing),
    }
}

impl<'gc> Vm<'gc> {
    pub(super) fn heading_type(
        &mut self,
        code: &'gc TypeCode,
        (scope, captures): (Option<Scope<'gc>>, Captures),
        callee_and_host: (Value<'gc>, Value<'gc>),
        is_lenient: bool,
    ) -> Outcome<Stated<'gc>> {
        match code {
            TypeCode::Builtin(builtin) => Ok(Stated::fixed(self.heap.builtin_type(*builtin))),
            TypeCode::Computed(proto) => {
                let routine = self.routines.part(&self.heap, proto, scope, captures);
                self.computed_type(routine, callee_and_host, is_lenient)
            }
            TypeCode::Unstated | TypeCode::Recorded => Ok(Stated::fixed(self.heap.builtin_type(Builtin::Any))),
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
        let code =
            position.map_or(&function.result, |position| &call.routine.stated_parameter(definition, position).ty);
        self.heading_type(code, (scope, call.routine.plan.captures), (call.callee, call.host), false)
    }

    pub(in crate::vm) fn supply_default(&mut self, position: usize) -> Outcome<()> {
        let register = parameter_register(position);
        if !self.stack.get(register).is_defined() {
            let value = default_for(
                &mut self.routines,
                &self.heap,
                &mut self.callbacks,
                running_call(&self.stack),
                position,
                &self.stack.registers(1, narrow(position)).collect::<Vec<_>>(),
            )?;
            self.stack.set(register, value);
        }
        Ok(())
    }

    pub(in crate::vm) fn check_parameter(&mut self, position: usize) -> Outcome<()> {
        let (call, register) = (running_call(&self.stack), parameter_register(position));
        let Some(contract) = &call.routine.plan.contract else { return Ok(()) };
        let parameter = &contract.parameters[position];
        let place = |definition: DefId, part: fn(&ParameterHeading) -> Option<Span>| {
            written(call.routine.stating(definition).0, |heading| {
                part(&heading.parameters[call.routine.listed_at(definition, position)])
            })
        };
        let named = |written| TypedPlace::Parameter(contract.names[position][0], call.routine.label(), written);
        let (mut value, mut type_guard) = (self.stack.get(register), None);
        let checks = if has_plain_check(contract, position) { &[] } else { &parameter.checks[..] };
        if let Some(definition) = parameter.ty {
            let stated = self.contract_type(call, definition, Some(position))?;
            value = self.fit_or_fail(value, stated.ty, &named(place(definition, |parameter| parameter.ty)))?;
            type_guard = stated.type_guard().filter(|_| checks.is_empty());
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
            let Some(check) = &call.routine.stated_parameter(definition, position).check else { continue };
            let mut parameters = parameters_for(&self.stack, &self.heap, definition);
            parameters[call.routine.listed_at(definition, position)] = value;
            if run_part(
                &mut self.routines,
                &self.heap,
                &mut self.callbacks,
                call,
                (definition, check),
                &parameters,
                Some(value),
            )?
            .is_truthy()
            {
                refused_by = None;
                break;
            }
            refused_by.get_or_insert(definition);
        }
        if let Some(definition) = refused_by {
            return Err(check_refused_by(&self.stack, definition, position, value));
        }
        let given = self.stack.get(register);
        self.stack.set(register, value);
        type_guard.into_iter().for_each(|type_guard| self.site().fitted_parameter((register, given), type_guard));
        Ok(())
    }

    pub(in crate::vm) fn call_check(&mut self, parameter: usize, at: CallRegisters) -> Outcome<()> {
        let routine = self.stack.frame().routine;
        let (function, scope) = routine.stating(only_check(&self.stack, parameter));
        let check = function.parameters[parameter].check.as_ref().expect("the contract says that it has one");
        let part = self.routines.part(&self.heap, check, scope, routine.plan.captures);
        self.site().called_check(part, parameter);
        self.call_part(part, Some(parameter), at)
    }

    /// No `where` is asked about `nothing`.
    pub(in crate::vm) fn call_part(
        &mut self,
        part: &'gc Routine<'gc>,
        it: Option<usize>,
        at: CallRegisters,
    ) -> Outcome<()> {
        let it = it.map(|parameter| self.stack.get(parameter_register(parameter)));
        if it.is_some_and(|it| it.is_nothing()) {
            self.stack.set(at.to, Value::True);
            return Ok(());
        }
        let arguments = self.stack.registers(1, narrow(part.arity - u32::from(it.is_some()))).chain(it).collect();
        self.enter(Activation { routine: part, ..running_call(&self.stack) }, &arguments, at)
    }

    pub(in crate::vm) fn check_guard(&mut self) -> Outcome<()> {
        let call = running_call(&self.stack);
        let function = call.routine.stating(OWN).0;
        let Some(guard) = &function.guard else { return Ok(()) };
        let holds = |vm: &mut Self| {
            let parameters = parameters_for(&vm.stack, &vm.heap, OWN);
            let answer = run_part(&mut vm.routines, &vm.heap, &mut vm.callbacks, call, (OWN, guard), &parameters, None);
            Ok(answer?.is_truthy().then_some(()))
        };
        if let Some(heading) = function.heading.as_ref().filter(|heading| heading.pends) {
            return self.choose_or_pend(Arrival::new(call.callee, 0, !heading.guard_reads_arguments), holds);
        }
        if holds(self)?.is_some() {
            return Ok(());
        }
        Err(fail("no-variant", format!("the guard of `{}` does not allow this call", call.routine.label()))
            .related(written(function, |heading| heading.guard), "this must hold")
            .help("to handle the other calls too, define the function as several `variant`s"))
    }

    /// The result as the running function's contract has it, with what a quick form would have to test.
    pub(super) fn check_result(&mut self, mut value: Value<'gc>) -> Outcome<(Value<'gc>, Option<Promises<'gc>>)> {
        let call = running_call(&self.stack);
        let Some(contract) = &call.routine.plan.contract else { return Ok((value, None)) };
        let (label, mut promises) =
            (call.routine.label(), Some(Promises::default()).filter(|_| contract.has_promises()));
        for &definition in contract.result.iter().chain(&contract.further_results) {
            let stated = self.contract_type(call, definition, None)?;
            let place =
                TypedPlace::Result(label, written(call.routine.stating(definition).0, |heading| heading.result));
            value = self.fit_or_fail(value, stated.ty, &place)?;
            promises = promises.zip(stated.type_guard()).map(|(mut promises, type_guard)| {
                promises.types.push(type_guard);
                promises
            });
        }
        for &definition in &contract.ensures {
            let function = call.routine.stating(definition).0;
            let Some(ensure) = &function.ensure else { continue };
            let part =
                self.routines.part(&self.heap, ensure, call.routine.stating(definition).1, call.routine.plan.captures);
            promises = promises.filter(|_| takes_registers_as_they_are(contract, definition, function));
            promises.iter_mut().for_each(|promises| promises.ensures.push(part));
            if !run_part(
                &mut self.routines,
                &self.heap,
                &mut self.callbacks,
                call,
                (definition, ensure),
                &parameters_for(&self.stack, &self.heap, definition),
                Some(value),
            )?
            .is_truthy()
            {
                return Err(fail(
                    "check-failed",
                    format!("`{label}` gave {}, which breaks its promise", describe(value)),
                )
                .related(written(function, |heading| heading.ensure), "this must hold")
                .help(match Some(definition) == call.routine.plan.definition || definition == OWN {
                    true => "mend the body, or weaken the promise",
                    false => "an override keeps every `ensure` that it inherits; mend its body",
                }));
            }
        }
        Ok((value, promises))
    }
}
