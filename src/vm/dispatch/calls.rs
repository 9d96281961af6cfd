//! Calls, closures and building.

use gc_arena::Gc;

use super::Leave;
use super::cpu::{Cpu, Flow, captured, ensure, slot_of, some};
use super::helpers::{self, new_object};
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, HOST};
use crate::runtime::{ARGS_ARITY, BuiltinMethod, Convention, Frame, Native, Object, Quick, Register, Routine, Value};
use crate::vm::Vm;
use crate::vm::calls::methods::bind;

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
    unsafe fn enter(&mut self, routine: &'gc Routine<'gc>, (count, to, at): Site) -> Flow {
        let base = self.at(at).add(1);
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
        self.burn()?;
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
    unsafe fn call_native(&mut self, native: &Native, first: *const Value<'gc>, count: usize, to: Register) -> Flow {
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

    /// Starts a constructor above the frame's registers, where there must be room.
    #[inline(always)]
    unsafe fn construct(&mut self, routine: &'gc Routine<'gc>, host: Value<'gc>, at: Register, to: Register) -> Flow {
        let base = self.at(at).add(1);
        (*base.sub(1), *base, *base.add(1)) = (Value::Nothing, host, Value::Nothing);
        self.push_frame(routine, base, to)
    }

    #[inline(always)]
    unsafe fn build(&mut self, to: Register, template: Register, top: Register) -> Flow {
        let template = match self.get(template) {
            Value::Object(object) => object.template.get(),
            other => expect!(Template, other),
        };
        let linked = some(some(template.class.get())?.ready.get())?;
        let Some(builder) = linked.builder.get() else {
            return self.set_new(to, new_object(&self.vm.heap, linked, template));
        };
        self.ensure_room(builder, self.at(top).wrapping_add(1))?;
        self.construct(builder, new_object(&self.vm.heap, linked, template), top, to)?;
        self.allocated()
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
        cpu.pc = cpu.pc.add(skipped);
        fuel?;
    },
    CallAnyMethod { count, to, base, object, name } => {
        let object = expect!(Object, cpu.get(object));
        match some(cpu.vm.optimizer.caches().calls.get(object.shape.get(), name))? {
            (Some(routine), _) => cpu.call_on(object, routine, (count, to, base))?,
            (None, slot) => {
                cpu.rare()?;
                cpu.call_value(*slot_of(object, slot), (count, to, base))?;
            }
        }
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
        let shape = expect!(Object, *cpu.at(base).add(1)).shape.get();
        match shape.init.get() {
            Some(routine) => cpu.enter(routine, (count, base, base))?,
            None => ensure(shape.lacks_init.get() && count == 0)?,
        }
    },
    CallOperator { to, object, top, site } => {
        let object = expect!(Object, cpu.get(object));
        let routine = some(some(cpu.vm.optimizer.caches().calls.get(object.shape.get(), site.name))?.0)?;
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
        let base = cpu.at(at).add(1);
        cpu.ensure_room(part, base)?;
        if it.register() != HOST {
            ensure(!cpu.get(it).is_nothing())?;
            *base.add(usize::from(count) + 1) = cpu.get(it);
        }
        // The callee, the host and the parameters.
        (-1..=isize::from(count)).for_each(|register| *base.offset(register) = *cpu.base.offset(register));
        cpu.push_frame(part, base, at)?;
    },
    RunConstructor { base, routine } => {
        cpu.ensure_room(routine, cpu.at(base).add(1))?;
        cpu.construct(routine, *cpu.base, base, base)?;
    },

    Closure { to, maker } => cpu.set_new(to, maker.make(&cpu.vm.heap, cpu.base))?,
    BindSelf { to, routine } => {
        ensure(helpers::is_expected(routine, cpu.host()))?;
        cpu.set_new(to, bind(&cpu.vm.heap, cpu.host(), routine))?;
    },
    LoadBound { to, method } => {
        ensure(helpers::is_expected(some(method.routine.get())?, method.host.unwrap_unchecked()))?;
        cpu.set(to, Value::Function(method));
    },
    Build { to, template, top } => cpu.build(to, template, top)?,
    BuildMember { to, template, top, slot } => {
        ensure(matches!(*slot_of(cpu.host(), slot), Value::Undefined))?;
        cpu.build(to, template, top)?;
    },
    Finish { to, object } => {
        let built = expect!(Object, cpu.get(object));
        if !built.shape.get().is_always_whole {
            cpu.rare()?;
            ensure(helpers::is_whole(built))?;
        }
        cpu.set(to, Value::Object(built));
    },
}
