//! A call as it is written: gathering its arguments, and finding what it calls.

use gc_arena::Gc;

use super::ask::Question;
use super::call::{Arguments, Callable, Position};
use super::contract::Activation;
use super::fast::BuiltinMethod;
use super::lookup::Located;
use super::members::Access;
use super::names::variable_value;

use super::{Native, Outcome, Vm, fail};
use crate::compile::{CallSite, Callee, Captured, NameSite, Passing, Proto, Reach, Reg};
use crate::heap::{Object, Value};
use crate::library;
use crate::lineage::{Join, Symbol, Type};

/// Tells the answer to a call that invariants have to follow from all other answers.
const GUARDED_CALL: usize = 2;

fn position_of(site: &CallSite) -> Position {
    Position { base: site.base, to: site.to }
}

impl<'gc> Vm<'gc> {
    fn site_arguments(&mut self, site: &CallSite) -> Outcome<Arguments<'gc>> {
        let mut arguments = Arguments::default();
        for position in 0..site.count {
            match (site.passing.get(usize::from(position)), self.get(site.base + 2 + position)) {
                (None | Some(Passing::Positional), value) => arguments.positional.push(value),
                (Some(&Passing::Named(name)), value) => arguments.named.push((name, value)),
                (Some(Passing::Spread), Value::Array(array)) => {
                    self.reserve_elements(arguments.len() + array.len())?;
                    if let Some(position) = array.elements().iter().position(Value::is_hole) {
                        return Err(super::unset_element(position));
                    }
                    arguments.positional.extend_from_slice(&array.elements());
                }
                (Some(Passing::Spread), other) => {
                    return Err(fail("type-mismatch", format!("`...` spreads an array, not {}", self.describe(other)))
                        .help("leave it out to pass one value"));
                }
            }
        }
        Ok(arguments)
    }

    pub(super) fn call_site(&mut self, proto: &'gc Proto, site: &'gc CallSite) -> Outcome<()> {
        let arguments = self.site_arguments(site)?;
        match site.callee {
            Callee::Value(register) => self.call_or_customize(Callable::Value(self.get(register)), site, &arguments),
            Callee::Name(name) => self.call_name(&proto.names[name as usize], site, &arguments),
            Callee::Member { object, name } => self.call_member(object, name, site, &arguments),
            Callee::Init => match self.get(site.base + 1) {
                Value::Object(object) => self.call_init(object, &arguments, position_of(site)),
                _ => unreachable!("`new` builds an object"),
            },
        }
    }

    fn call_or_customize(
        &mut self,
        callable: Callable<'gc>,
        site: &'gc CallSite,
        arguments: &Arguments<'gc>,
    ) -> Outcome<()> {
        let (Callable::Value(base @ (Value::Object(_) | Value::Template(_))), Some(layer)) =
            (callable, &site.customization)
        else {
            return self.call(callable, arguments, position_of(site));
        };
        if self.lineage_of(base).is_some_and(|lineage| lineage.is_callable()) {
            let function = if let Value::Template(_) = base { self.ask_runtime("build", &[base])? } else { base };
            return self.call(Callable::Value(function), arguments, position_of(site));
        }
        let layer = self.closure_of(layer, false);
        let customized = self.join(base, Join::Overlay, layer)?;
        if site.is_built {
            return self.build_into(site.to, customized, false);
        }
        self.set(site.to, customized);
        Ok(())
    }

    fn call_name(&mut self, name: &NameSite, site: &'gc CallSite, arguments: &Arguments<'gc>) -> Outcome<()> {
        let found = self.locate(name, true)?;
        let callable = match found.located {
            Located::Missing(_) if matches!(name.reach, Reach::Super(_)) && name.name == self.words.init => {
                self.set(site.to, Value::Nothing);
                let message = "there is no inherited `init` to take these arguments";
                return if arguments.len() == 0 {
                    Ok(())
                } else {
                    Err(fail("wrong-arguments", message).help("leave them out"))
                };
            }
            Located::Missing(level) => {
                let understood = level
                    .map(|level| self.call_not_understood(level.object, name.name, site, arguments))
                    .transpose()?;
                return if understood == Some(true) { Ok(()) } else { Err(self.missing_name(name, level)) };
            }
            Located::Value { value, .. } => Callable::Value(value),
            Located::Captured(Captured { index, .. }) => {
                Callable::Value(variable_value(self.capture(index), name.name)?)
            }
            Located::Member { reached, level, .. } => {
                let super_from = level.filter(|_| matches!(name.reach, Reach::Super(_))).map(|level| level.scope.layer);
                self.trace_send(reached, name.name, super_from)?;
                self.callable(reached, name.name)?
            }
        };
        let native = match found.located {
            Located::Value { value: Value::Native(native), .. } => Some(native),
            Located::Value { value: Value::Type(ty), .. } if let Type::Builtin(builtin) = ty.ty => {
                library::converter(builtin)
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
        let owner = self.get(register);
        let Some(object) = self.existing_object(owner) else {
            return self.call_builtin(register, name, site, arguments);
        };
        if object.shape.get().has_invariants && self.finish_guarded_call(object, name, site)? {
            return Ok(());
        }
        let Some(reached) = self.reach_public(object, name, true)? else {
            return if self.call_not_understood(object, name, site, arguments)? {
                Ok(())
            } else {
                Err(self.no_such_member(owner, name))
            };
        };
        self.trace_send(reached, name, None)?;
        let callable = self.callable(reached, name)?;
        if self.must_keep_invariants(object) && !matches!(callable, Callable::Value(value) if !self.is_callable(value))
        {
            let question =
                Question { arguments: arguments.clone(), key: Some(GUARDED_CALL), ..Question::new(callable, &[]) };
            return self.put(question).map(drop);
        }
        self.site().called_member(site, register, name, reached);
        self.call_or_customize(callable, site, arguments)
    }

    /// If the call has been made as a question, checks the invariants and ends it as any call ends.
    fn finish_guarded_call(&mut self, object: Gc<'gc, Object<'gc>>, name: Symbol, site: &CallSite) -> Outcome<bool> {
        let excused = self.excused_invariants(object, Some(name))?;
        let Some((Ok(result), written)) =
            self.answer_on_file(GUARDED_CALL).map(|answer| (answer.result, answer.written.clone()))
        else {
            return Ok(false);
        };
        self.check_invariants(object, excused, format_args!("calling `{name}`"))?;
        let Some(((assigned, values), stores)) = written.zip(site.write_back) else {
            self.set(site.to, result);
            return Ok(true);
        };
        let registers = [result, assigned.into()].into_iter().chain(values).take(usize::from(site.count) + 2);
        (site.base..).zip(registers).for_each(|(register, value)| self.set(register, value));
        self.jump(stores);
        Ok(true)
    }

    /// Gives whether the object has a `not_understood` to take the call.
    fn call_not_understood(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        site: &CallSite,
        arguments: &Arguments<'gc>,
    ) -> Outcome<bool> {
        let Some(handler) = self.protocol(Value::Object(object), Symbol::new("not_understood"))? else {
            return Ok(false);
        };
        let arguments = Arguments::from_iter([self.literal(name.as_str()), self.array(arguments.values().collect())]);
        self.call(handler, &arguments, self.above_frame(Some(site.to))).map(|()| true)
    }

    /// A method of a string, an array, a map or a foreign value.
    pub(super) fn builtin_method(&mut self, receiver: Value<'gc>, name: Symbol) -> Outcome<Option<BuiltinMethod<'gc>>> {
        if let Some(native) = Native::find(library::native_methods(receiver), name.as_str()) {
            return Ok(Some(BuiltinMethod::Native(native)));
        }
        let Some(script) = library::scripted_methods(receiver) else { return Ok(None) };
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
        let receiver = self.get(register);
        let method = self.builtin_method(receiver, name)?.ok_or_else(|| self.no_such_member(receiver, name))?;
        self.site().called_builtin(site, (register, receiver), name, method);
        match method {
            BuiltinMethod::Native(native) => self.call_native(native, Some(receiver), arguments, site.to),
            BuiltinMethod::Scripted(routine) => {
                self.enter(Activation { routine, callee: Value::Nothing, host: receiver }, arguments, position_of(site))
            }
        }
    }

    /// The result of `receiver.name(arguments...)`, for any receiver. It asks.
    pub fn send(&mut self, receiver: Value<'gc>, name: Symbol, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        let Some(object) = self.existing_object(receiver) else {
            return match self.builtin_method(receiver, name)?.ok_or_else(|| self.no_such_member(receiver, name))? {
                BuiltinMethod::Native(native) => {
                    (native.run)(self, &native.arrange(Some(receiver), &arguments.iter().copied().collect())?)
                }
                BuiltinMethod::Scripted(routine) => self.ask_for(Callable::method(routine, receiver), arguments),
            };
        };
        let excused = self.excused_invariants(object, Some(name))?;
        let result = self.once(|vm| match vm.reach_public(object, name, true)? {
            Some(reached) => vm.callable(reached, name).and_then(|method| vm.ask_for(method, arguments)),
            None => {
                let arguments = [vm.literal(name.as_str()), vm.array(arguments.to_vec())];
                vm.ask_method(receiver, Symbol::new("not_understood"), &arguments)?
                    .ok_or_else(|| vm.no_such_member(receiver, name))
            }
        })?;
        if self.must_keep_invariants(object) {
            self.check_invariants(object, excused, format_args!("calling `{name}`"))?;
        }
        Ok(result)
    }
}
