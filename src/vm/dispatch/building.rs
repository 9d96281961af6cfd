//! Closures, joins and building.

use gc_arena::Gc;

use super::cpu::{Cpu, Flow, ensure, slot_of, some};
use super::helpers::{self, new_object};
use crate::runtime::{ArrangedCall, Closure, Quick, Register, Routine, Value};
use crate::vm::Vm;
use crate::vm::calls::methods::bind;
use crate::vm::driver::callback::is_in_invariant;

#[inline(always)]
fn template_of<'gc>(value: Value<'gc>) -> Flow<Gc<'gc, Closure<'gc>>> {
    Ok(match value {
        Value::Object(object) => object.template.get(),
        other => expect!(Template, other),
    })
}

impl<'gc> Cpu<'_, 'gc> {
    /// Starts a constructor above the frame's registers, where there must be room.
    #[inline(always)]
    unsafe fn construct(&mut self, routine: &'gc Routine<'gc>, host: Value<'gc>, at: Register, to: Register) -> Flow {
        let base = self.at(at).add(1);
        (*base.sub(1), *base, *base.add(1)) = (Value::Nothing, host, Value::Nothing);
        self.push_frame(routine, base, to)
    }

    #[inline(always)]
    unsafe fn build(&mut self, to: Register, template: Gc<'gc, Closure<'gc>>, top: Register) -> Flow {
        let linked = some(some(template.class.get())?.ready.get())?;
        let Some(builder) = linked.builder.get() else {
            return self.set_new(to, new_object(&self.vm.heap, linked, template));
        };
        self.ensure_room(builder, self.at(top).wrapping_add(1))?;
        self.construct(builder, new_object(&self.vm.heap, linked, template), top, to)?;
        self.allocated()
    }

    #[inline(always)]
    pub unsafe fn customize(&mut self, base: Value<'gc>, site: &ArrangedCall<'gc>, top: Register) -> Flow {
        let (base, layer) = (template_of(base)?, some(site.layer.get())?);
        let joining = some(self.vm.classes.known_customization(site, some(base.class.get())?))?;
        let (values, count) = (self.at(site.call.base.into()).add(2), site.call.count.into());
        let layer = Closure::new(&self.vm.heap, (None, Some(layer)), None, count, |index| *values.add(index));
        let template = joining.join(&self.vm.heap, base, layer);
        match site.call.is_built {
            true => self.build(site.call.to.into(), template, top),
            false => self.set_new(site.call.to.into(), Value::Template(template)),
        }
    }
}

handlers! { cpu;
    RunConstructor { base, routine } => {
        cpu.ensure_room(routine, cpu.at(base).add(1))?;
        cpu.construct(routine, *cpu.base, base, base)?;
    },
    Built => {
        cpu.host().set_unfinished(false);
        cpu.pop_frame(*cpu.base);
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
    Join { to, left, right, join } => {
        let (left, right) = (template_of(cpu.get(left))?, template_of(cpu.get(right))?);
        let joining = some(cpu.vm.classes.known_join(some(left.class.get())?, *join, some(right.class.get())?))?;
        cpu.set_new(to, Value::Template(joining.join(&cpu.vm.heap, left, right)))?;
    },
    Build { to, template, top } => cpu.build(to, template_of(cpu.get(template))?, top)?,
    BuildMember { to, template, top, slot } => {
        ensure(matches!(*slot_of(cpu.host(), slot), Value::Undefined | Value::Computing))?;
        cpu.build(to, template_of(cpu.get(template))?, top)?;
    },
    BeginLazy { slot, offset } => match &mut *slot_of(cpu.host(), slot) {
        place @ Value::Undefined => *place = Value::Computing,
        other => {
            ensure(!matches!(other, Value::Removed))?;
            cpu.jump(offset);
        }
    },
    Finish { to, object } => {
        let built = expect!(Object, cpu.get(object));
        if !built.shape.get().is_always_whole {
            cpu.rare()?;
            built.set_unfinished(false);
            built.set_awaits_init(false);
            ensure(!built.slots.iter().any(|value| matches!(value, Value::Unset)))?;
            ensure(!built.shape.get().has_invariants || is_in_invariant(&cpu.vm.stack) || helpers::invariants_hold(built))?;
        }
        cpu.set(to, Value::Object(built));
    },
}
