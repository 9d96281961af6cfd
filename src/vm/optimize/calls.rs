//! The forms that call, and those that check a heading.

use gc_arena::Gc;

use super::Site;
use super::members::{Holding, Home, expect, stays_visible};
use super::select::call_part;
use crate::compile::{CallSite, HOST, Op, Reg};
use crate::lineage::Symbol;
use crate::narrow::narrow;
use crate::runtime::{
    ArrangedCall, BuiltinMethod, BuiltinSite, CallTarget, Class, Instruction, Maker, Native, Object, Promises, Quick,
    Register, Routine, Shape, TypeGuard, Value,
};
use crate::vm::names::lookup::{Found, Located, Route};
use crate::vm::objects::members::{Access, Reached};

/// The count of arguments, the result's register and the base, of a call that passes a few.
pub(super) fn plain_call(call: &CallSite) -> Option<(u8, Register, Register)> {
    let count = u8::try_from(call.count).ok()?;
    Some((count, call.to.into(), call.base.into()))
}

fn target_of(reached: Reached) -> CallTarget {
    match reached.access {
        Access::Method(routine) => CallTarget::Method(routine),
        Access::Slot { slot, .. } => CallTarget::Slot(narrow(slot)),
    }
}

impl<'gc> Site<'_, 'gc> {
    /// The form that does what `form` would with positional arguments, if this is a call that has others.
    pub(super) fn arranged(&self, form: Quick<'gc>) -> Quick<'gc> {
        match self.routine.instruction(self.position) {
            Instruction::Op(proto, Op::Call { site }) if !proto.calls[site as usize].passing.is_empty() => {
                let site = self.heap.keep(ArrangedCall::new(form, &proto.calls[site as usize]));
                Quick::CallArranged { top: self.top(), site }
            }
            _ => form,
        }
    }

    /// The callee was an object, and the arguments went into a layer of this class.
    pub fn customized(&mut self, layer: &'gc Class<'gc>) {
        if let Some(Quick::CallArranged { site, .. }) = self.routine.code.get(self.position) {
            site.layer.set(Some(layer));
        }
    }

    /// The object's shape has no member `name`, and `handler` is its `not_understood`.
    pub fn called_missing(
        &mut self,
        call: &CallSite,
        (register, shape): Holding<&'gc Shape<'gc>>,
        name: Symbol,
        handler: &'gc Routine<'gc>,
    ) {
        let target = self.optimizer.missing.entry((std::ptr::from_ref(shape).addr(), name));
        let target = *target.or_insert_with(|| self.heap.keep((handler, self.heap.literal(name.as_str()))));
        self.called_by_name(call, Some(register), (shape, name), CallTarget::Missing(target));
    }

    pub fn called_native(
        &mut self,
        call: &CallSite,
        name: Symbol,
        found: &Found<'gc>,
        (native, arguments): (&'static Native, &[Value<'gc>]),
    ) {
        let (Some((count, to, base)), Located::Value { is_lasting: true, .. }) = (plain_call(call), &found.located)
        else {
            return;
        };
        let first = (call.base + 2).into();
        self.rewrite(&[stays_visible(name, found)], |_| match (native.name, arguments) {
            _ if !call.passing.is_empty() => Some(Quick::CallNative { count, to, base, native }),
            _ if !native.takes_count(count.into()) => None,
            ("sqrt", [_]) => Some(Quick::SquareRoot { to, from: first }),
            ("native_resume", _) => Some(Quick::Resume { to, first }),
            ("yield", _) => {
                Some(Quick::Yield { has_value: count > 0, to, value: if count > 0 { first } else { base } })
            }
            ("top", [container]) if !matches!(container, Value::Object(_)) => {
                Some(Quick::Length { to, container: first })
            }
            _ => Some(Quick::CallNative { count, to, base, native }),
        });
    }

    pub fn called_name(&mut self, call: &CallSite, name: Symbol, found: &Found<'gc>) {
        let (Some((count, to, base)), visible) = (plain_call(call), stays_visible(name, found)) else { return };
        match found.located {
            Located::Captured(captured) => self.rewrite(&[], |site| match (captured.index, site.capturing_layer()) {
                (index, Some(layer)) => Some(Quick::CallLayerCapture { count, to, base, index, layer }),
                (index, None) => Some(Quick::CallCapture { count, to, base, index }),
            }),
            Located::Member { reached, route: Route::HostByName, .. } => {
                self.called_by_name(call, None, (reached.object.shape.get(), name), target_of(reached));
            }
            Located::Member { reached: Reached { access: Access::Slot { slot, .. }, .. }, .. } => {
                let Some((home, lineage)) = self.home(found) else { return };
                self.rewrite(&[visible, lineage], |site| match home {
                    Home::Host => Some(Quick::CallSlot { count, to, base, slot: slot.try_into().ok()? }),
                    Home::Fixed(object) => Some(Quick::CallGlobal {
                        count,
                        to,
                        base,
                        slot: slot.try_into().ok()?,
                        object: site.pinned(object),
                    }),
                    Home::HostOf(shape) => {
                        Some(Quick::CallField { count, to, base, slot: slot.try_into().ok()?, shape })
                    }
                    Home::Outer | Home::Static(..) => None,
                });
            }
            Located::Member { reached: Reached { access: Access::Method(routine), object, .. }, route, .. }
                if matches!(route, Route::Host | Route::Fixed) && expect(routine, object.shape.get(), name) =>
            {
                self.rewrite(&[visible], |site| match route {
                    Route::Host if routine.has_variants() => {
                        Some(Quick::CallVariant { count, to, base, object: HOST.into(), routine })
                    }
                    Route::Host => Some(Quick::CallSelf { count, to, base, routine }),
                    _ => Some(Quick::CallBound { count, to, base, method: site.bound_for_good(object, routine) }),
                });
            }
            _ => {}
        }
    }

    pub fn called_member(&mut self, call: &CallSite, register: Reg, name: Symbol, reached: Reached<'gc>) {
        let shape = reached.object.shape.get();
        let Some((count, to, base)) = plain_call(call).filter(|_| reached.is_first_choice) else {
            return;
        };
        match reached.access {
            // With one member of the name, any shape that has the method gives it for `object.name`.
            Access::Method(routine)
                if !self.has_missed()
                    && !shape.has_invariants
                    && shape.layout.members_named(name).count() == 1
                    && expect(routine, shape, name) =>
            {
                let object = register.into();
                self.rewrite(&[], |_| match routine.has_variants() {
                    true => Some(Quick::CallVariant { count, to, base, object, routine }),
                    false => Some(Quick::CallMethod { count, to, base, object, routine }),
                });
            }
            _ => self.called_by_name(call, Some(register), (shape, name), target_of(reached)),
        }
    }

    /// With no `object`, the call is on the host, from inside.
    fn called_by_name(
        &mut self,
        call: &CallSite,
        object: Option<Reg>,
        (shape, name): (&Shape, Symbol),
        target: CallTarget<'gc>,
    ) {
        self.optimizer.caches.calls.set(shape, name, target);
        self.rewrite(&[], |_| {
            let (count, to, base) = plain_call(call)?;
            Some(match object {
                Some(object) => Quick::CallAnyMethod { count, to, base, object: object.into(), name },
                None => Quick::CallOwn { count, to, base, name },
            })
        });
    }

    pub fn called_builtin(
        &mut self,
        call: &CallSite,
        (register, receiver): Holding<Value<'gc>>,
        name: Symbol,
        method: BuiltinMethod<'gc>,
    ) {
        let (Some((count, to, base)), object) = (plain_call(call), register.into()) else { return };
        self.rewrite(&[], |site| match (receiver, name.as_str(), count, method) {
            (Value::Array(_) | Value::Str(_) | Value::Map(_), "len", 0, _) => {
                Some(Quick::Length { to, container: object })
            }
            (Value::Array(_), "push", 1, _) if call.passing.is_empty() => {
                Some(Quick::Push { to, array: object, value: (call.base + 2).into() })
            }
            (.., BuiltinMethod::Native(native)) if call.passing.is_empty() && !native.takes_count(count.into()) => None,
            _ => {
                let foreign = if let Value::Foreign(foreign) = receiver { Some(foreign.kind) } else { None };
                let site = site.heap.keep(BuiltinSite { tag: receiver.tag(), foreign, method });
                Some(Quick::CallBuiltin { count, to, base, object, site })
            }
        });
    }

    pub fn found_init(&mut self, reached: Reached<'gc>, init: &'gc Routine<'gc>) {
        let shape = reached.object.shape.get();
        shape.init.set(Some(init).filter(|_| reached.is_first_choice));
    }

    pub fn found_no_init(&mut self, shape: &Shape, init: Symbol) {
        let can_gain_one = !shape.layout.definitions_named(init).is_empty() || !shape.added.is_empty();
        shape.lacks_init.set(!can_gain_one);
    }

    pub fn called_inherited_init(
        &mut self,
        base: Reg,
        (host, routine): (Gc<'gc, Object<'gc>>, &'gc Routine<'gc>),
        (name, route): (Symbol, Route),
    ) {
        if matches!(route, Route::Host) && expect(routine, host.shape.get(), name) {
            self.rewrite(&[], |_| Some(Quick::CallSelf { count: 0, to: base.into(), base: base.into(), routine }));
        }
    }

    pub fn made_closure(&mut self, to: Reg, maker: Maker<'gc>) {
        self.rewrite(&[], |site| Some(Quick::Closure { to: to.into(), maker: site.heap.keep(maker) }));
    }

    pub fn fitted_parameter(&mut self, (register, given): Holding<Value<'gc>>, type_guard: TypeGuard<'gc>) {
        let to = register.into();
        self.rewrite(&[], |site| match type_guard.as_tags(given).filter(|_| !site.has_missed()) {
            Some(tags) => Some(Quick::FitTag { to, value: to, tags }),
            None => Some(Quick::Fit { to, value: to, type_guard: site.keep_type_guard(type_guard) }),
        });
    }

    pub fn called_check(&mut self, check: &'gc Routine<'gc>, parameter: usize) {
        self.optimizer.met_check(self.heap, check, true);
        self.rewrite(&[], |site| call_part(site.routine, check, Some(parameter)));
    }

    /// With no register, the result is `nothing`.
    pub fn kept_promises(&mut self, register: Option<Reg>, mut promises: Promises<'gc>) {
        promises.ensures.iter().for_each(|ensure| self.optimizer.met_check(self.heap, ensure, true));
        let (has_value, value) = (register.is_some(), register.unwrap_or(HOST).into());
        self.rewrite(&[], |site| {
            if has_value && promises.types.len() == 1 && promises.ensures.is_empty() {
                return Some(Quick::ReturnChecked { value, type_guard: site.keep_type_guard(promises.types.pop()?) });
            }
            promises.types.iter().filter_map(|it| it.surroundings).for_each(|known| site.heap.pin_address(known));
            Some(Quick::ReturnPromised { has_value, value, promises: site.heap.keep(promises) })
        });
    }
}
