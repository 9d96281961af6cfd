//! A call as it is written: gathering its arguments, and finding what it calls.

use gc_arena::Gc;

use super::call::{CallRegisters, above_frame, is_callable};
use crate::compile::{CallSite, Callee, Captured, NameSite, Passing, Proto, Reach, Reg};
use crate::lineage::choices::Construction;
use crate::lineage::classes::construction;
use crate::lineage::{Join, Symbol, Type};
use crate::narrow::narrow;
use crate::runtime::{
    Activation, Arguments, BuiltinMethod, Callable, Closure, Native, Object, Outcome, Question, Value, fail,
};
use crate::vm::Vm;
use crate::vm::names::access::{captured_variable, variable_value};
use crate::vm::names::lookup::{Located, level_at};
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::by_class::field_as_result;
use crate::vm::objects::invariants::must_keep_invariants;
use crate::vm::objects::members::{Access, callable_of};
use crate::vm::objects::templates::existing_object;
use crate::vm::values::collections::unset_element;
use crate::vm::values::generalizing::known_method;
use crate::vm::values::text::describe;

/// Tells the answer to a call that invariants have to follow from all other answers.
const GUARDED_CALL: usize = 2;

fn registers_of(site: &CallSite) -> CallRegisters {
    CallRegisters { base: site.base, to: site.to }
}

impl<'gc> Vm<'gc> {
    fn site_arguments(&mut self, site: &CallSite) -> Outcome<Arguments<'gc>> {
        let mut arguments = Arguments::default();
        for position in 0..site.count {
            match (site.passing.get(usize::from(position)), self.stack.get(site.base + 2 + position)) {
                (None | Some(Passing::Positional), value) => arguments.positional.push(value),
                (Some(&Passing::Named(name)), value) => arguments.named.push((name, value)),
                (Some(Passing::Spread), Value::Array(array)) => {
                    self.budget.reserve_elements(&self.heap, arguments.len() + array.len())?;
                    if let Some(position) = array.elements().iter().position(Value::is_hole) {
                        return Err(unset_element(position));
                    }
                    arguments.positional.extend_from_slice(&array.elements());
                }
                (Some(Passing::Spread), other) => {
                    return Err(fail("type-mismatch", format!("`...` spreads an array, not {}", describe(other)))
                        .help("leave it out to pass one value"));
                }
            }
        }
        Ok(arguments)
    }

    pub(in crate::vm) fn call_site(&mut self, proto: &'gc Proto, site: &'gc CallSite) -> Outcome<()> {
        let arguments = self.site_arguments(site)?;
        match site.callee {
            Callee::Value(register) => {
                self.call_or_customize(Callable::Value(self.stack.get(register)), site, &arguments)
            }
            Callee::Name(name) => self.call_name(&proto.names[name as usize], site, &arguments),
            Callee::Member { object, name } => self.call_member(object, name, site, &arguments),
            Callee::Init => match self.stack.get(site.base + 1) {
                Value::Object(object) => self.call_init(object, &arguments, registers_of(site)),
                _ => unreachable!("`new` builds an object"),
            },
        }
    }

    pub(super) fn call_or_customize(
        &mut self,
        callable: Callable<'gc>,
        site: &'gc CallSite,
        arguments: &Arguments<'gc>,
    ) -> Outcome<()> {
        let (Callable::Value(base @ (Value::Object(_) | Value::Template(_))), Some(layer)) =
            (callable, &site.customization)
        else {
            return self.call(callable, arguments, registers_of(site));
        };
        if self.classes.lineage_of(&self.heap, base).is_some_and(|lineage| lineage.is_callable()) {
            let function = if let Value::Template(_) = base { self.call_runtime("build", &[base])? } else { base };
            return self.call(Callable::Value(function), arguments, registers_of(site));
        }
        // The layer holds only its values, and keeps nothing of the code around it alive.
        let class = self.classes.single_class(&self.heap, layer, None);
        let value_at = |position: usize| self.stack.get(site.base + 2 + narrow::<_, Reg>(position));
        let layer = Closure::new(&self.heap, (None, Some(class)), None, site.count.into(), value_at);
        let customized =
            self.classes.join(&self.heap, &mut self.budget, base, Join::Overlay, Value::Template(layer))?;
        self.site().customized(class);
        if site.is_built {
            return self.build_into(site.to, customized, false);
        }
        self.stack.set(site.to, customized);
        Ok(())
    }

    fn call_name(&mut self, name: &NameSite, site: &'gc CallSite, arguments: &Arguments<'gc>) -> Outcome<()> {
        if let (Reach::Super(nesting), true) = (name.reach, name.name == PROTOCOLS.init)
            && let level = level_at(&self.stack, nesting)
            && level.scope.layout().model.construction == Construction::ByLayer
        {
            self.call_super_init(level.object, level.scope.layer, arguments)?;
            self.stack.set(site.to, Value::Nothing);
            return Ok(());
        }
        let found = self.locate(name, true)?;
        let callable = match found.located {
            Located::Missing(_) if matches!(name.reach, Reach::Super(_)) && name.name == PROTOCOLS.init => {
                self.stack.set(site.to, Value::Nothing);
                return if arguments.len() == 0 { Ok(()) } else { Err(construction::nobody_takes_arguments().into()) };
            }
            Located::Missing(level) => {
                let understood = level
                    .map(|level| self.call_not_understood(level.object, name.name, site, arguments, false))
                    .transpose()?;
                return if understood == Some(true) { Ok(()) } else { Err(self.missing_name(name, level)) };
            }
            Located::Value { value, .. } => Callable::Value(value),
            Located::Captured(Captured { index, .. }) => {
                Callable::Value(variable_value(captured_variable(&self.stack, index), name.name)?)
            }
            Located::Member { reached, .. } if let Some(value) = field_as_result(reached, name.name, site) => {
                self.stack.set(site.to, value);
                return Ok(());
            }
            Located::Member { reached, level, .. } => {
                let super_from = level.filter(|_| matches!(name.reach, Reach::Super(_))).map(|level| level.scope.layer);
                self.host.trace_send(&self.fibers, &self.stack, reached, name.name, super_from)?;
                if self.host.model.overloads() {
                    return self.call_as_declared(reached, name.name, site, arguments);
                }
                callable_of(&self.stack, &self.heap, reached, name.name)?
            }
        };
        let native = match found.located {
            Located::Value { value: Value::Native(native), .. } => Some(native),
            Located::Value { value: Value::Type(ty), .. } if let Type::Builtin(builtin) = ty.ty => {
                self.host.library.converter(builtin)
            }
            _ => None,
        };
        match native {
            Some(native) => self.site().called_native(site, name.name, &found, (native, &arguments.positional)),
            None => self.site().called_name(site, name.name, &found),
        }
        self.call_or_customize(callable, site, arguments)
    }

    fn call_member(
        &mut self,
        register: Reg,
        name: Symbol,
        site: &'gc CallSite,
        arguments: &Arguments<'gc>,
    ) -> Outcome<()> {
        let owner = self.stack.get(register);
        let Some(object) = existing_object(owner) else {
            return self.call_builtin(register, name, site, arguments);
        };
        if object.shape.get().has_invariants && self.finish_guarded_call(object, name, site)? {
            return Ok(());
        }
        let Some(reached) = self.reach_public(object, name, true)? else {
            self.met_missing(site, (register, object), name);
            return if self.call_not_understood(
                object,
                name,
                site,
                arguments,
                must_keep_invariants(&self.stack, object),
            )? {
                Ok(())
            } else {
                Err(self.no_such_member(owner, name))
            };
        };
        if let Some(value) = field_as_result(reached, name, site) {
            self.stack.set(site.to, value);
            return Ok(());
        }
        self.host.trace_send(&self.fibers, &self.stack, reached, name, None)?;
        let callable = callable_of(&self.stack, &self.heap, reached, name)?;
        if must_keep_invariants(&self.stack, object)
            && !matches!(callable, Callable::Value(value) if !is_callable(value))
        {
            let question =
                Question { arguments: arguments.clone(), key: Some(GUARDED_CALL), ..Question::new(callable, &[]) };
            self.site().called_member(site, register, name, reached);
            return self.callbacks.answer_to(question).map(drop);
        }
        if self.host.model.overloads() {
            return self.call_as_declared(reached, name, site, arguments);
        }
        self.site().called_member(site, register, name, reached);
        self.call_or_customize(callable, site, arguments)
    }

    /// If the call has been made as a question, checks the invariants and ends it as any call ends.
    fn finish_guarded_call(&mut self, object: Gc<'gc, Object<'gc>>, name: Symbol, site: &CallSite) -> Outcome<bool> {
        let excused = self.excused_invariants(object, Some(name))?;
        let Some((Ok(result), written)) =
            self.callbacks.answer_on_file(GUARDED_CALL).map(|answer| (answer.result, answer.written.clone()))
        else {
            return Ok(false);
        };
        self.check_invariants(object, excused, format_args!("calling `{name}`"))?;
        let Some(((assigned, values), stores)) = written.zip(site.write_back) else {
            self.stack.set(site.to, result);
            return Ok(true);
        };
        let registers = [result, assigned.into()].into_iter().chain(values).take(usize::from(site.count) + 2);
        (site.base..).zip(registers).for_each(|(register, value)| self.stack.set(register, value));
        self.stack.jump(stores);
        Ok(true)
    }

    /// Tells the optimizer of a call that no object of this shape will understand.
    fn met_missing(&mut self, site: &CallSite, (register, object): (Reg, Gc<'gc, Object<'gc>>), name: Symbol) {
        let shape = object.shape.get();
        if shape.layout.definitions_named(name).is_empty()
            && shape.added.is_empty()
            && let Some(handler) = known_method(Value::Object(object), PROTOCOLS.not_understood)
        {
            self.site().called_missing(site, (register, shape), name, handler);
        }
    }

    /// Gives whether the object has a `not_understood` to take the call. Invariants follow one that `is_guarded`.
    fn call_not_understood(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        site: &CallSite,
        arguments: &Arguments<'gc>,
        is_guarded: bool,
    ) -> Outcome<bool> {
        let Some(handler) = self.protocol(Value::Object(object), PROTOCOLS.not_understood)? else {
            return Ok(false);
        };
        let arguments =
            Arguments::from_iter([self.heap.literal(name.as_str()), self.heap.array(arguments.values().collect())]);
        if is_guarded {
            let question = Question { arguments, key: Some(GUARDED_CALL), ..Question::new(handler, &[]) };
            return self.callbacks.answer_to(question).map(|_| true);
        }
        self.call(handler, &arguments, above_frame(&self.stack, Some(site.to))).map(|()| true)
    }

    /// A method of a string, an array, a map or a foreign value.
    pub(in crate::vm) fn builtin_method(
        &mut self,
        receiver: Value<'gc>,
        name: Symbol,
    ) -> Outcome<Option<BuiltinMethod<'gc>>> {
        let (natives, script) = self.host.library.methods(receiver);
        if let Some(native) = Native::find(natives, name.as_str()) {
            return Ok(Some(BuiltinMethod::Native(native)));
        }
        let Some(script) = script else { return Ok(None) };
        let methods = self.library_object(script);
        Ok(match self.reach_public(methods, name, true)?.map(|reached| reached.access) {
            Some(Access::Method(routine)) => Some(BuiltinMethod::Scripted(routine)),
            _ => None,
        })
    }

    fn call_builtin(
        &mut self,
        register: Reg,
        name: Symbol,
        site: &CallSite,
        arguments: &Arguments<'gc>,
    ) -> Outcome<()> {
        let receiver = self.stack.get(register);
        let method = self.builtin_method(receiver, name)?.ok_or_else(|| self.no_such_member(receiver, name))?;
        self.site().called_builtin(site, (register, receiver), name, method);
        match method {
            BuiltinMethod::Native(native) => self.call_native(native, Some(receiver), arguments, site.to),
            BuiltinMethod::Scripted(routine) => self.enter(
                Activation { routine, callee: Value::Nothing, host: receiver },
                arguments,
                registers_of(site),
            ),
        }
    }

    /// The result of `receiver.name(arguments...)`, for any receiver. It calls back.
    pub fn send(&mut self, receiver: Value<'gc>, name: Symbol, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        let Some(object) = existing_object(receiver) else {
            return match self.builtin_method(receiver, name)?.ok_or_else(|| self.no_such_member(receiver, name))? {
                BuiltinMethod::Native(native) => {
                    native.run(self, &native.arrange(Some(receiver), &arguments.iter().copied().collect())?)
                }
                BuiltinMethod::Scripted(routine) => {
                    self.callbacks.result_of(Callable::method(routine, receiver), arguments)
                }
            };
        };
        let excused = self.excused_invariants(object, Some(name))?;
        let result = self.once(|vm| match vm.reach_public(object, name, true)? {
            Some(reached) => callable_of(&vm.stack, &vm.heap, reached, name)
                .and_then(|method| vm.callbacks.result_of(method, arguments)),
            None => {
                let arguments = [vm.heap.literal(name.as_str()), vm.heap.array(arguments.to_vec())];
                vm.call_protocol(receiver, PROTOCOLS.not_understood, &arguments)?
                    .ok_or_else(|| vm.no_such_member(receiver, name))
            }
        })?;
        if must_keep_invariants(&self.stack, object) {
            self.check_invariants(object, excused, format_args!("calling `{name}`"))?;
        }
        Ok(result)
    }
}
