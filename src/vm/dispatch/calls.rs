//! Calls.

use gc_arena::Gc;

use super::Leave;
use super::cpu::{Cpu, Flow, captured, ensure, slot_of, some};
use super::helpers;
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, HOST};
use crate::lineage::Symbol;
use crate::runtime::{
    ANSWER, ARGS_ARITY, BuiltinMethod, CallTarget, Convention, Frame, Native, Object, Quick, Register, Routine, Value,
};
use crate::vm::Vm;
use crate::vm::objects::invariants::must_keep_invariants;

/// The count of arguments, the register that takes the result, and the call's base.
type Site = (u8, Register, Register);

/// `Undefined` if the native stopped. It is a function of its own so that no handler needs stack memory.
#[inline(never)]
unsafe fn run_native<'gc>(
    vm: &mut Vm<'gc>,
    native: &Native,
    arguments: &[Value<'gc>],
    frame: *mut Frame<'gc>,
) -> Value<'gc> {
    vm.stack.frames.set_len(frame.offset_from_unsigned(vm.stack.frames.as_ptr()) + 1);
    native.run(vm, arguments).unwrap_or_else(|stop| {
        vm.dispatch.stopped = Some(stop);
        Value::Undefined
    })
}

impl<'gc> Cpu<'_, 'gc> {
    /// Calls `routine`, whose register 0 and arguments are in place.
    #[inline(always)]
    pub unsafe fn enter(&mut self, routine: &'gc Routine<'gc>, (count, to, at): Site) -> Flow {
        self.enter_at(routine, self.at(at).add(1), (count, to))
    }

    #[inline(always)]
    unsafe fn enter_at(
        &mut self,
        routine: &'gc Routine<'gc>,
        base: *mut Value<'gc>,
        (count, to): (u8, Register),
    ) -> Flow {
        if routine.arity == u32::from(count) {
            self.ensure_room(routine, base)?;
            return self.push_frame(routine, base, to);
        }
        self.rare()?;
        if routine.arity == ARGS_ARITY {
            let above = base.wrapping_add(usize::from(count) + 2);
            self.ensure_room(routine, above)?;
            (*above.sub(1), *above) = (*base.sub(1), *base);
            (*above.add(ARG_COUNT.into()), *above.add(ASSIGNED_ARGS.into())) =
                (Value::Int(count.into()), Value::Int(0));
            return self.push_frame(routine, above, to);
        }
        self.enter_irregular(routine, base, (count, to))
    }

    #[inline(always)]
    unsafe fn enter_irregular(
        &mut self,
        routine: &'gc Routine<'gc>,
        base: *mut Value<'gc>,
        (count, to): (u8, Register),
    ) -> Flow {
        self.ensure_room(routine, base)?;
        ((*self.frame).pc, (*self.frame).result) = (self.pc, to);
        ensure(self.vm.enter_irregular(self.frame.add(1), routine, base, count.into()))?;
        self.frame = self.frame.add(1);
        (self.pc, self.base) = ((*self.frame).pc, (*self.frame).base);
        self.burn_at((*self.frame).routine.code.is_compiled.get())?;
        self.allocated()
    }

    #[inline(always)]
    unsafe fn call_on(&mut self, host: Gc<'gc, Object<'gc>>, routine: &'gc Routine<'gc>, site: Site) -> Flow {
        *self.at(site.2).add(1) = Value::Object(host);
        self.enter(routine, site)
    }

    #[inline(always)]
    unsafe fn call_expected(&mut self, host: Gc<'gc, Object<'gc>>, routine: &'gc Routine<'gc>, site: Site) -> Flow {
        ensure(helpers::is_expected(routine, host))?;
        self.call_on(host, routine, site)
    }

    #[inline(always)]
    pub unsafe fn call_native(
        &mut self,
        native: &Native,
        first: *const Value<'gc>,
        count: usize,
        to: Register,
    ) -> Flow {
        ((*self.frame).pc, (*self.frame).result) = (self.pc, to);
        match run_native(self.vm, native, std::slice::from_raw_parts(first, count), self.frame) {
            Value::Undefined if self.vm.dispatch.stopped.is_some() => Err(Leave::Stopped),
            value => self.set_new(to, value),
        }
    }

    #[inline(always)]
    unsafe fn call_value(&mut self, callee: Value<'gc>, site: Site) -> Flow {
        let (count, to, at) = site;
        let (routine, host) = match callee {
            Value::Function(closure) => (some(closure.routine.get())?, some(closure.host)?),
            Value::Object(object) => (some(object.shape.get().body.get())?, object),
            other => {
                self.rare()?;
                let native = expect!(Native, other);
                ensure(native.takes_count(count.into()))?;
                return self.call_native(native, self.at(at).add(2), count.into(), to);
            }
        };
        self.set(at, callee);
        self.call_on(host, routine, site)
    }

    /// Calls a method from outside an object that has invariants. Its register 0 and arguments are in place.
    #[inline(always)]
    pub unsafe fn call_guarded(&mut self, host: Gc<'gc, Object<'gc>>, routine: &'gc Routine<'gc>, site: Site) -> Flow {
        ensure(!host.awaits_init() && routine.never_writes_back())?;
        if !must_keep_invariants(&self.vm.stack, host) {
            return self.enter(routine, site);
        }
        let ((count, to, at), sequel) = (site, some(self.vm.optimizer.caches().invariants_sequel)?);
        self.with_sequel(sequel, (at, to), |cpu, base| cpu.enter_at(routine, base, (count, ANSWER.into())))
    }

    #[inline(always)]
    unsafe fn call_by_name(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        is_outside: bool,
        site: Site,
    ) -> Flow {
        let is_guarded = is_outside && object.shape.get().has_invariants;
        let target = some(self.vm.optimizer.caches().calls.get(object.shape.get(), name))?;
        if let (CallTarget::Method(routine), false) = (target, is_guarded) {
            return self.call_on(object, routine, site);
        }
        self.rare()?;
        match target {
            CallTarget::Method(routine) => {
                *self.at(site.2).add(1) = Value::Object(object);
                self.call_guarded(object, routine, site)
            }
            CallTarget::Slot(slot) if !is_guarded => self.call_value(*slot_of(object, slot), site),
            CallTarget::Missing(handler) if !is_guarded => self.call_not_understood(object, handler, site),
            _ => Err(Leave::Step),
        }
    }
}

handlers! { cpu;
    CallValue { count, to, base, callee } => cpu.call_value(cpu.get(callee), (count, to, base))?,
    CallSelf { count, to, base, routine } => cpu.call_expected(cpu.host(), routine, (count, to, base))?,
    CallBound { count, to, base, method } => {
        cpu.call_expected(method.host.unwrap_unchecked(), some(method.routine.get())?, (count, to, base))?;
    },
    CallMethod { count, to, base, object, routine } => {
        cpu.call_expected(expect!(Object, cpu.get(object)), routine, (count, to, base))?;
    },
    CallVariant { count, to, base, object, routine } => {
        let (object, base) = (expect!(Object, cpu.get(object)), cpu.at(base).add(1));
        ensure(helpers::is_expected(routine, object))?;
        let Convention::Variants(variants) = &routine.plan.convention else { std::hint::unreachable_unchecked() };
        let (chosen, skipped) = some(variants.known_choice(std::slice::from_raw_parts(base.add(1), count.into())))?;
        *base = Value::Object(object);
        if chosen.arity != u32::from(count) {
            cpu.rare()?;
            return cpu.enter_irregular(chosen, base, (count, to));
        }
        cpu.ensure_room(chosen, base)?;
        let fuel = cpu.push_frame(chosen, base, to);
        cpu.pc = cpu.pc.add(if cpu.vm.starts_in_full(chosen) { 0 } else { skipped });
        fuel?;
    },
    CallAnyMethod { count, to, base, object, name } => {
        cpu.call_by_name(expect!(Object, cpu.get(object)), name, true, (count, to, base))?;
    },
    CallOwn { count, to, base, name } => cpu.call_by_name(cpu.host(), name, false, (count, to, base))?,
    CallField { count, to, base, slot, shape } => {
        ensure(std::ptr::eq(cpu.host().shape.get(), shape))?;
        cpu.call_value(*slot_of(cpu.host(), slot), (count, to, base))?;
    },
    CallSlot { count, to, base, slot } => cpu.call_value(*slot_of(cpu.host(), slot), (count, to, base))?,
    CallGlobal { count, to, base, slot, object } => cpu.call_value(*slot_of(object, slot), (count, to, base))?,
    CallCapture { count, to, base, index } => cpu.call_value(captured(cpu.callee(), index), (count, to, base))?,
    CallLayerCapture { count, to, base, index, layer } => {
        cpu.call_value(captured(cpu.host().surroundings(layer.into()), index), (count, to, base))?;
    },
    CallNative { count, to, base, native } => cpu.call_native(native, cpu.at(base).add(2), count.into(), to)?,
    CallBuiltin { count, to, base, object, site } => {
        ensure(site.is_for(cpu.get(object)))?;
        *cpu.at(base).add(1) = cpu.get(object);
        match site.method {
            BuiltinMethod::Native(native) => cpu.call_native(native, cpu.at(base).add(1), usize::from(count) + 1, to)?,
            BuiltinMethod::Scripted(routine) => cpu.enter(routine, (count, to, base))?,
        }
    },
    CallInit { count, base } => {
        let object = expect!(Object, *cpu.at(base).add(1));
        let shape = object.shape.get();
        object.set_unfinished(shape.has_invariants);
        match shape.init.get() {
            Some(routine) => cpu.enter(routine, (count, base, base))?,
            None => ensure(shape.lacks_init.get() && count == 0)?,
        }
    },
    CallOperator { to, object, top, site } => {
        let object = expect!(Object, cpu.get(object));
        let Some(CallTarget::Method(routine)) = cpu.vm.optimizer.caches().calls.get(object.shape.get(), site.name) else {
            return Err(Leave::Step);
        };
        let base = cpu.at(top).wrapping_add(1);
        ensure(routine.arity as usize == site.operands.len())?;
        cpu.ensure_room(routine, base)?;
        for (position, operand) in site.operands.iter().enumerate() {
            *base.add(1 + position) = operand.map_or_else(|constant| constant, |register| cpu.get(register));
        }
        (*base.sub(1), *base) = (Value::Nothing, Value::Object(object));
        cpu.push_frame(routine, base, to)?;
    },
    CallPart { count, base: at, it, part } => {
        let answer = if it.register() != HOST && cpu.get(it).is_nothing() { Some(true) } else { helpers::answer(part, cpu.base, count.into(), cpu.at(it)) };
        if let Some(holds) = answer {
            cpu.set(at, holds);
            if holds && matches!(*cpu.pc, Quick::Passed { .. }) {
                cpu.pc = cpu.pc.add(1);
            }
            return Ok(());
        }
        let base = cpu.at(at).add(1);
        cpu.ensure_room(part, base)?;
        if it.register() != HOST {
            *base.add(usize::from(count) + 1) = cpu.get(it);
        }
        // The callee, the host and the parameters.
        (-1..=isize::from(count)).for_each(|register| *base.offset(register) = *cpu.base.offset(register));
        cpu.push_frame(part, base, at)?;
    },
}
