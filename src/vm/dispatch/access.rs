//! Reading and writing members, captures, arguments and elements.

use gc_arena::Gc;

use super::cpu::{Cpu, Flow, captured, elements, ensure, filled, slot_of, some};
use super::helpers::{self, array_quickly, index_quickly, push_quickly, slice_quickly, store_quickly};
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, WANTED};
use crate::narrow::{offset, offset_of_index};
use crate::runtime::{Array, Map, Object, Quick, Register, TypeGuard, Value, Variable, assigned_bit};
use crate::vm::Vm;

#[inline(always)]
unsafe fn element<'gc>(array: Gc<'gc, Array<'gc>>, index: i64) -> Flow<*mut Value<'gc>> {
    some(elements(array).get_mut(offset_of_index(index)).map(std::ptr::from_mut))
}

impl<'gc> Cpu<'_, 'gc> {
    #[inline(always)]
    unsafe fn store(&self, place: *mut Value<'gc>, value: Value<'gc>) -> Flow {
        ensure((*place).is_defined())?;
        self.put(place, value)
    }

    #[inline(always)]
    unsafe fn define(&mut self, place: *mut Value<'gc>, value: Value<'gc>) -> Flow {
        ensure(!matches!(*place, Value::Removed))?;
        // A constructor that was entered for one definition ends with it.
        if !self.get(WANTED.into()).is_nothing() {
            self.pop_frame(value);
            return Ok(());
        }
        self.put(place, value)
    }

    #[inline(always)]
    fn through(
        &self,
        type_guard: &TypeGuard<'gc>,
        object: Gc<'gc, Object<'gc>>,
        value: Value<'gc>,
    ) -> Flow<Value<'gc>> {
        ensure(type_guard.holds_for(object))?;
        let value = self.admit(&type_guard.test, value)?;
        if !type_guard.checks.is_empty() {
            self.rare()?;
            ensure(type_guard.checks_hold(object, value))?;
        }
        Ok(value)
    }

    #[inline(always)]
    fn as_element(&self, array: Gc<'gc, Array<'gc>>, value: Value<'gc>) -> Flow<Value<'gc>> {
        match array.element_type {
            None => Ok(value),
            Some(ty) => self.admit(&ty.test, value),
        }
    }

    #[inline(always)]
    fn set_variable(&self, cell: Value<'gc>, mut value: Value<'gc>) -> Flow {
        let variable = expect!(Variable, cell);
        ensure(variable.value.get().is_defined())?;
        if !variable.ty.get().is_nothing() {
            self.rare()?;
            value = filled(helpers::admit(value, variable.ty.get()))?;
        }
        self.expect_no_marking()?;
        variable.value.set(&self.vm.heap, value);
        Ok(())
    }

    #[inline(always)]
    unsafe fn argument(&self, index: i64) -> Flow<*mut Value<'gc>> {
        let (count, position) = (offset(expect!(Int, *self.base.add(ARG_COUNT.into()))), offset_of_index(index));
        ensure(position < count)?;
        Ok(self.base.sub(count + 1).add(position))
    }

    #[inline(always)]
    unsafe fn outer(&self, layer: u32) -> Flow<Gc<'gc, Object<'gc>>> {
        some(self.host().surroundings(layer as usize).host)
    }

    #[inline(always)]
    unsafe fn set_element(&self, container: Register, index: i64, value: Register) -> Flow {
        let array = expect!(Array, self.get(container));
        self.put(element(array, index)?, self.as_element(array, self.get(value))?)
    }

    #[inline(always)]
    unsafe fn set_any_index(&self, container: Register, index: Value<'gc>, value: Register) -> Flow {
        ensure(store_quickly(&self.vm.heap, self.get(container), index, self.at(value)))?;
        self.allocated()
    }
}

handlers! { cpu;
    NewCell { to, value } => cpu.set_new(to, Value::Variable(Variable::new(&cpu.vm.heap, cpu.get(value))))?,
    GetCell { to, cell } => cpu.set(to, filled(expect!(Variable, cpu.get(cell)).value.get())?),
    SetCell { cell, value } => cpu.set_variable(cpu.get(cell), cpu.get(value))?,
    GetCapture { to, index } => cpu.set(to, filled(captured(cpu.callee(), index))?),
    SetCapture { value, index } => cpu.set_variable(*cpu.callee().captures.as_ptr().add(index.into()), cpu.get(value))?,
    GetLayerCapture { to, index, layer } => cpu.set(to, filled(captured(cpu.host().surroundings(layer.into()), index))?),
    SetLayerCapture { value, index, layer } => {
        cpu.set_variable(cpu.host().surroundings(layer.into()).captures.get(index.into()), cpu.get(value))?;
    },

    HostHas { shape } => ensure(std::ptr::eq(cpu.host().shape.get(), shape))?,
    GetSelf { to, slot } => cpu.read_slot(to, cpu.host(), slot)?,
    SetSelf { value, slot } => cpu.store(slot_of(cpu.host(), slot), cpu.get(value))?,
    SetSelfTag { value, slot, tags } => {
        ensure(tags >> cpu.get(value).tag() & 1 != 0)?;
        cpu.store(slot_of(cpu.host(), slot), cpu.get(value))?;
    },
    SetSelfUnsigned { value, slot, limit } => {
        let value = expect!(Int, cpu.get(value));
        ensure((value as u64) < limit)?;
        cpu.store(slot_of(cpu.host(), slot), Value::Int(value))?;
    },
    SetSelfChecked { value, slot, type_guard } => cpu.store(slot_of(cpu.host(), slot), cpu.through(type_guard, cpu.host(), cpu.get(value))?)?,
    GetGlobal { to, slot, object } => cpu.read_slot(to, object, slot)?,
    SetGlobal { value, slot, object } => cpu.store(slot_of(object, slot), cpu.get(value))?,
    SetGlobalChecked { value, slot, type_guard } => {
        let object = type_guard.object.unwrap_unchecked();
        cpu.store(slot_of(object, slot), cpu.through(type_guard, object, cpu.get(value))?)?;
    },
    GetOuter { to, slot, layer } => cpu.read_slot(to, cpu.outer(layer)?, slot)?,
    SetOuter { value, slot, layer } => cpu.store(slot_of(cpu.outer(layer)?, slot), cpu.get(value))?,
    GetField { to, object, slot, shape } => {
        let object = expect!(Object, cpu.get(object));
        ensure(std::ptr::eq(object.shape.get(), shape))?;
        cpu.read_slot(to, object, slot)?;
    },
    SetField { object, value, slot, shape } => {
        let object = expect!(Object, cpu.get(object));
        ensure(std::ptr::eq(object.shape.get(), shape))?;
        cpu.store(slot_of(object, slot), cpu.get(value))?;
    },
    SetFieldTag { tag, object, value, slot, shape } => {
        let object = expect!(Object, cpu.get(object));
        ensure(std::ptr::eq(object.shape.get(), shape) && cpu.get(value).tag() == tag)?;
        cpu.store(slot_of(object, slot), cpu.get(value))?;
    },
    SetFieldChecked { object, value, slot, type_guard } => {
        // The guard comes first, since an object of another shape may not have the slot.
        let object = expect!(Object, cpu.get(object));
        let value = cpu.through(type_guard, object, cpu.get(value))?;
        cpu.store(slot_of(object, slot), value)?;
    },
    GetAnyField { to, object, name } => {
        let object = expect!(Object, cpu.get(object));
        cpu.read_slot(to, object, some(cpu.vm.optimizer.caches().reads.get(object.shape.get(), name))?)?;
    },
    SetAnyField { object, value, name } => {
        let object = expect!(Object, cpu.get(object));
        let (slot, type_guard) = some(cpu.vm.optimizer.caches().writes.get(object.shape.get(), name))?;
        let value = type_guard.map_or(Ok(cpu.get(value)), |type_guard| cpu.through(type_guard, object, cpu.get(value)))?;
        match object.shape.get().has_invariants {
            true => cpu.rare().and_then(|()| ensure(helpers::store_guarded(cpu.vm, object, slot, value)))?,
            false => cpu.store(slot_of(object, slot), value)?,
        }
    },
    GetStatic { to, object, site } => {
        ensure(std::ptr::eq(expect!(Object, cpu.get(object)).shape.get(), site.shape))?;
        cpu.set(to, filled(*slot_of(site.home, site.slot))?);
    },
    SetStatic { object, value, site } => {
        ensure(std::ptr::eq(expect!(Object, cpu.get(object)).shape.get(), site.shape))?;
        let value = site.type_guard.as_ref().map_or(Ok(cpu.get(value)), |type_guard| cpu.through(type_guard, site.home, cpu.get(value)))?;
        cpu.store(slot_of(site.home, site.slot), value)?;
    },

    DefineSelf { value, slot } => cpu.define(slot_of(cpu.host(), slot), cpu.get(value))?,
    DefineUnlessNothing { value, slot } => {
        ensure(cpu.get(value).is_nothing() && matches!(*slot_of(cpu.host(), slot), Value::Undefined))?;
    },
    DefineChecked { value, slot, type_guard } => cpu.define(slot_of(cpu.host(), slot), cpu.through(type_guard, cpu.host(), cpu.get(value))?)?,
    DefineConstant { slot, value } => {
        let place = slot_of(cpu.host(), slot);
        cpu.define(place, if (*place).is_hole() { *value } else { *place })?;
    },
    KeepDefined { slot } => _ = filled(*slot_of(cpu.host(), slot))?,
    DefineEmpty { is_map, slot } => {
        ensure(matches!(*slot_of(cpu.host(), slot), Value::Undefined | Value::Computing))?;
        cpu.expect_no_marking()?;
        cpu.define(slot_of(cpu.host(), slot), if is_map { Value::Map(Map::new(&cpu.vm.heap)) } else { array_quickly(&cpu.vm.heap, &[]) })?;
        cpu.allocated()?;
    },
    DefineBuilt { value, slot, shape } => {
        ensure(std::ptr::eq(expect!(Object, cpu.get(value)).shape.get(), shape))?;
        cpu.define(slot_of(cpu.host(), slot), cpu.get(value))?;
    },
    DefineBuiltLocal { to, value, ty } => {
        ensure(!matches!(cpu.get(ty), Value::Type(_)))?;
        cpu.set(to, Value::Object(expect!(Object, cpu.get(value))));
    },

    GetArg { to, index } => cpu.set(to, filled(*cpu.argument(expect!(Int, cpu.get(index)))?)?),
    GetArgInt { to, index } => cpu.set(to, filled(*cpu.argument(index)?)?),
    SetArgInt { value, index } => {
        *cpu.argument(index)? = cpu.get(value);
        *expect!(Int, &mut *cpu.base.add(ASSIGNED_ARGS.into())) |= assigned_bit(offset_of_index(index));
    },
    Given { parameter } => ensure(cpu.get(parameter).is_defined())?,
    Default { parameter, value } => {
        if !cpu.get(parameter).is_defined() {
            cpu.set(parameter, *value);
        }
    },

    NewArray { to, first, count } => cpu.set_new(to, array_quickly(&cpu.vm.heap, std::slice::from_raw_parts(cpu.at(first), count.into())))?,
    NewMap { to } => cpu.set_new(to, Value::Map(Map::new(&cpu.vm.heap)))?,
    GetIndex { to, container, index } => {
        cpu.set(to, filled(*element(expect!(Array, cpu.get(container)), expect!(Int, cpu.get(index)))?)?);
    },
    GetIndexInt { to, container, index } => cpu.set(to, filled(*element(expect!(Array, cpu.get(container)), index)?)?),
    SetIndex { container, index, value } => cpu.set_element(container, expect!(Int, cpu.get(index)), value)?,
    SetIndexInt { container, value, index } => cpu.set_element(container, index, value)?,
    GetAnyIndex { to, container, index } => {
        let value = filled(index_quickly(&cpu.vm.heap, cpu.get(container), cpu.get(index)))?;
        cpu.set(to, value);
    },
    GetAnyIndexInt { to, container, index } => {
        let value = filled(index_quickly(&cpu.vm.heap, cpu.get(container), Value::Int(index)))?;
        cpu.set(to, value);
    },
    SetAnyIndex { container, index, value } => cpu.set_any_index(container, cpu.get(index), value)?,
    SetAnyIndexInt { container, value, index } => cpu.set_any_index(container, Value::Int(index), value)?,
    Slice { to, container, bounds } => {
        let (first, last) = (expect!(Int, cpu.get(bounds)), expect!(Int, *cpu.at(bounds).add(1)));
        let part = filled(slice_quickly(&cpu.vm.heap, cpu.get(container), first, last))?;
        cpu.set_new(to, part)?;
    },
    Length { to, container } => cpu.set(to, match cpu.get(container) {
        Value::Array(array) => elements(array).len(),
        Value::Str(text) => text.characters(),
        other => expect!(Map, other).len(),
    }),
    Unpack { first, from, count } => {
        let values = match cpu.get(from) {
            Value::Object(object) if object.shape.get().is_record => std::slice::from_raw_parts(object.slots.as_ptr(), object.shape.get().layout.slot_count),
            other => elements(expect!(Array, other)),
        };
        ensure(values.len() == usize::from(count) && !values.iter().any(Value::is_hole))?;
        values.iter().enumerate().for_each(|(position, &value)| *cpu.at(first).add(position) = value);
    },
    Push { to, array, value } => {
        let array = expect!(Array, cpu.get(array));
        let (values, value) = (elements(array), cpu.as_element(array, cpu.get(value))?);
        if values.len() == values.capacity() {
            cpu.rare()?;
            ensure(push_quickly(&cpu.vm.heap, array, value))?;
            return cpu.set_new(to, Value::Nothing);
        }
        cpu.put(values.as_mut_ptr().add(values.len()), value)?;
        values.set_len(values.len() + 1);
        cpu.set(to, Value::Nothing);
    },
}
