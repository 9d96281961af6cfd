//! Calls whose arguments are not in place: named or spread ones, and those that `not_understood` takes.
//!
//! They are made above the frame, so the caller's own registers are as they were if the call is given up.

use gc_arena::Gc;

use super::Leave;
use super::cpu::{Cpu, Flow, captured, elements, ensure, filled, slot_of, some};
use super::helpers::{self, array_quickly};
use crate::compile::Passing;
use crate::runtime::{ArrangedCall, BuiltinMethod, CallTarget, Native, Object, Order, Quick, Register, Routine, Value};
use crate::vm::Vm;

#[derive(Clone, Copy)]
enum Callee<'gc> {
    Value(Value<'gc>),
    Method(Value<'gc>, &'gc Routine<'gc>),
    /// Its invariants are to follow.
    Guarded(Gc<'gc, Object<'gc>>, &'gc Routine<'gc>),
    Native(&'static Native, Option<Value<'gc>>),
}

impl<'gc> Cpu<'_, 'gc> {
    unsafe fn callee_of(&self, form: Quick<'gc>) -> Flow<Callee<'gc>> {
        let expected = |host: Gc<'gc, Object<'gc>>, routine: &'gc Routine<'gc>| {
            ensure(helpers::is_expected(routine, host)).map(|()| Callee::Method(Value::Object(host), routine))
        };
        let by_name = |object: Gc<'gc, Object<'gc>>, name, is_outside: bool| {
            let is_guarded = is_outside && object.shape.get().has_invariants;
            match some(self.vm.optimizer.caches().calls.get(object.shape.get(), name))? {
                CallTarget::Method(routine) if is_guarded => Ok(Callee::Guarded(object, routine)),
                CallTarget::Method(routine) => Ok(Callee::Method(Value::Object(object), routine)),
                CallTarget::Slot(slot) if !is_guarded => Ok(Callee::Value(*slot_of(object, slot))),
                _ => Err(Leave::Step),
            }
        };
        Ok(match form {
            Quick::CallValue { callee, .. } => Callee::Value(self.get(callee)),
            Quick::CallSlot { slot, .. } => Callee::Value(*slot_of(self.host(), slot)),
            Quick::CallGlobal { slot, object, .. } => Callee::Value(*slot_of(object, slot)),
            Quick::CallCapture { index, .. } => Callee::Value(captured(self.callee(), index)),
            Quick::CallLayerCapture { index, layer, .. } => {
                Callee::Value(captured(self.host().surroundings(layer.into()), index))
            }
            Quick::CallField { slot, shape, .. } if std::ptr::eq(self.host().shape.get(), shape) => {
                Callee::Value(*slot_of(self.host(), slot))
            }
            Quick::CallSelf { routine, .. } => expected(self.host(), routine)?,
            Quick::CallBound { method, .. } => expected(some(method.host)?, some(method.routine.get())?)?,
            Quick::CallMethod { object, routine, .. } | Quick::CallVariant { object, routine, .. } => {
                expected(expect!(Object, self.get(object)), routine)?
            }
            Quick::CallAnyMethod { object, name, .. } => by_name(expect!(Object, self.get(object)), name, true)?,
            Quick::CallOwn { name, .. } => by_name(self.host(), name, false)?,
            Quick::CallNative { native, .. } => Callee::Native(native, None),
            Quick::CallBuiltin { object, site, .. } if site.is_for(self.get(object)) => match site.method {
                BuiltinMethod::Native(native) => Callee::Native(native, Some(self.get(object))),
                BuiltinMethod::Scripted(routine) => Callee::Method(self.get(object), routine),
            },
            Quick::CallInit { base, .. } => {
                let object = expect!(Object, *self.at(base).add(1));
                object.set_unfinished(object.shape.get().has_invariants);
                Callee::Method(Value::Object(object), some(object.shape.get().init.get())?)
            }
            _ => return Err(Leave::Step),
        })
    }

    /// Where the arguments of a call at `top` go, if there is room for `count`.
    #[inline(always)]
    fn room_above(&self, top: Register, count: usize) -> Flow<*mut Value<'gc>> {
        let first = self.at(top).wrapping_add(2);
        ensure(first.wrapping_add(count) <= self.vm.dispatch.stack_end).map(|()| first)
    }

    #[inline(always)]
    unsafe fn put_in_order(&self, site: &ArrangedCall, top: Register, order: Order, absent: Value<'gc>) -> Flow<usize> {
        let (given, count) = (self.at(site.call.base.into()).add(2), order.arguments().len());
        let first = self.room_above(top, count)?;
        order
            .arguments()
            .enumerate()
            .for_each(|(at, from)| *first.add(at) = from.map_or(absent, |from| *given.add(from)));
        Ok(count)
    }

    unsafe fn spread(&self, site: &ArrangedCall, top: Register) -> Flow<usize> {
        let mut count = 0;
        for (position, passing) in site.call.passing.iter().enumerate() {
            let given = &*self.at(site.call.base.into()).add(2 + position);
            let values = match passing {
                Passing::Positional => std::slice::from_ref(given),
                Passing::Spread => elements(expect!(Array, *given)),
                Passing::Named(_) => return Err(Leave::Step),
            };
            ensure(count + values.len() <= u8::MAX.into())?;
            let first = self.room_above(top, count + values.len())?.add(count);
            values.iter().enumerate().try_for_each(|(at, &value)| filled(value).map(|value| *first.add(at) = value))?;
            count += values.len();
        }
        Ok(count)
    }

    #[inline(always)]
    unsafe fn call_arranged(&mut self, site: &ArrangedCall<'gc>, top: Register) -> Flow {
        let (found, to) = (self.callee_of(site.form)?, site.call.to.into());
        let (callee, host, routine) = match found {
            Callee::Value(callee @ Value::Function(closure)) => {
                (callee, Value::Object(some(closure.host)?), some(closure.routine.get())?)
            }
            Callee::Value(callee @ Value::Object(object)) if let Some(body) = object.shape.get().body.get() => {
                (callee, callee, body)
            }
            Callee::Value(Value::Native(native)) => return self.call_native_arranged(site, top, native, None),
            Callee::Value(base) => return self.customize(base, site, top),
            Callee::Native(native, receiver) => return self.call_native_arranged(site, top, native, receiver),
            Callee::Method(host, routine) => (Value::Nothing, host, routine),
            Callee::Guarded(host, routine) => (Value::Nothing, Value::Object(host), routine),
        };
        ensure(site.call.write_back.is_none() || routine.never_writes_back())?;
        let count = match site.is_spread {
            true => self.spread(site, top)?,
            false => self.put_in_order(site, top, some(site.order_for_routine(routine))?, Value::Undefined)?,
        };
        (*self.at(top), *self.at(top).add(1)) = (callee, host);
        let at = (some(count.try_into().ok())?, to, top);
        if let Callee::Guarded(host, _) = found {
            self.call_guarded(host, routine, at)
        } else {
            self.enter(routine, at)
        }
    }

    #[inline(always)]
    unsafe fn call_native_arranged(
        &mut self,
        site: &ArrangedCall<'gc>,
        top: Register,
        native: &Native,
        receiver: Option<Value<'gc>>,
    ) -> Flow {
        let count = match site.is_spread {
            true => self.spread(site, top)?,
            false => self.put_in_order(site, top, some(site.order_for_native(native))?, Value::Nothing)?,
        };
        ensure(native.takes_count(count))?;
        let (first, extra) = (self.at(top).add(2), usize::from(receiver.is_some()));
        receiver.into_iter().for_each(|receiver| *first.sub(1) = receiver);
        self.call_native(native, first.sub(extra), count + extra, site.call.to.into())
    }

    #[inline(always)]
    pub unsafe fn call_not_understood(
        &mut self,
        host: Gc<'gc, Object<'gc>>,
        &(handler, name): &(&'gc Routine<'gc>, Value<'gc>),
        (count, to, at): (u8, Register, Register),
    ) -> Flow {
        let top = self.top();
        let first = self.room_above(top, 2)?;
        let arguments = array_quickly(&self.vm.heap, std::slice::from_raw_parts(self.at(at).add(2), count.into()));
        (*first.sub(2), *first.sub(1), *first, *first.add(1)) = (Value::Nothing, Value::Object(host), name, arguments);
        self.enter(handler, (2, to, top))?;
        self.allocated()
    }
}

handlers! { cpu;
    CallArranged { top, site } => {
        cpu.rare()?;
        cpu.call_arranged(site, top)?;
    },
}
