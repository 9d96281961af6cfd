//! The forms that call, and those that check a heading.

use gc_arena::Gc;

use super::Site;
use super::members::{Holding, Home, expect, stays_visible};
use super::select::call_part;
use crate::compile::{CallSite, HOST, Reg};
use crate::lineage::Symbol;
use crate::narrow::narrow;
use crate::runtime::{
    BuiltinMethod, BuiltinSite, Maker, Native, Object, Quick, Register, Routine, Shape, TypeGuard, Value,
};
use crate::vm::names::lookup::{Found, Located, Route};
use crate::vm::objects::members::{Access, Reached};

/// The count of arguments, the result's register and the base, of a call that passes a few by position.
pub(super) fn plain_call(call: &CallSite) -> Option<(u8, Register, Register)> {
    let count = u8::try_from(call.count).ok().filter(|_| call.passing.is_empty())?;
    Some((count, call.to.into(), call.base.into()))
}

impl<'gc> Site<'_, 'gc> {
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
            _ if !native.takes_count(count.into()) => None,
            ("sqrt", [_]) => Some(Quick::SquareRoot { to, from: first }),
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
            // The cache is shared with `object.name()`, which has invariants to check.
            Located::Member { reached, route: Route::HostByName, .. } if !reached.object.shape.get().has_invariants => {
                self.called_by_name(call, HOST, name, reached);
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
                    Home::HostOf(_) | Home::Outer => None,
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
        let Some((count, to, base)) = plain_call(call).filter(|_| reached.is_first_choice && !shape.has_invariants)
        else {
            return;
        };
        match reached.access {
            // With one member of the name, any shape that has the method gives it for `object.name`.
            Access::Method(routine)
                if !self.has_missed()
                    && shape.layout.members_named(name).count() == 1
                    && expect(routine, shape, name) =>
            {
                let object = register.into();
                self.rewrite(&[], |_| match routine.has_variants() {
                    true => Some(Quick::CallVariant { count, to, base, object, routine }),
                    false => Some(Quick::CallMethod { count, to, base, object, routine }),
                });
            }
            _ => self.called_by_name(call, register, name, reached),
        }
    }

    fn called_by_name(&mut self, call: &CallSite, object: Reg, name: Symbol, reached: Reached<'gc>) {
        let target = match reached.access {
            Access::Method(routine) => (Some(routine), 0),
            Access::Slot { slot, .. } => (None, narrow(slot)),
        };
        self.optimizer.caches.calls.set(reached.object.shape.get(), name, target);
        self.rewrite(&[], |_| {
            let (count, to, base) = plain_call(call)?;
            Some(Quick::CallAnyMethod { count, to, base, object: object.into(), name })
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
            (Value::Array(_), "push", 1, _) => Some(Quick::Push { to, array: object, value: (call.base + 2).into() }),
            (.., BuiltinMethod::Native(native)) if !native.takes_count(count.into()) => None,
            _ => {
                let foreign = if let Value::Foreign(foreign) = receiver { Some(foreign.kind) } else { None };
                let site = site.heap.keep(BuiltinSite { tag: receiver.tag(), foreign, method });
                Some(Quick::CallBuiltin { count, to, base, object, site })
            }
        });
    }

    pub fn found_init(&mut self, reached: Reached<'gc>, init: &'gc Routine<'gc>) {
        let shape = reached.object.shape.get();
        shape.init.set(Some(init).filter(|_| !shape.has_invariants && reached.is_first_choice));
    }

    pub fn found_no_init(&mut self, shape: &Shape, init: Symbol) {
        let can_gain_one = !shape.layout.definitions_named(init).is_empty() || !shape.added.is_empty();
        shape.lacks_init.set(!shape.has_invariants && !can_gain_one);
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
        self.rewrite(&[], |site| call_part(site.routine, check, Some(parameter)));
    }

    pub fn fitted_result(&mut self, value: Reg, type_guard: TypeGuard<'gc>) {
        self.rewrite(&[], |site| {
            Some(Quick::ReturnChecked { value: value.into(), type_guard: site.keep_type_guard(type_guard) })
        });
    }
}
