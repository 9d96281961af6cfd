//! The forms that read and assign a member, by a name or through a `.`.

use gc_arena::Gc;

use super::Site;
use super::assumptions::Assumption;
use crate::compile::{HOST, Reg};
use crate::lineage::Symbol;
use crate::narrow::narrow;
use crate::runtime::{Added, Captures, Closure, Object, Quick, Routine, Shape, StaticSite, TypeGuard, Value};
use crate::vm::names::lookup::{Found, Located, Route};
use crate::vm::objects::assign::Store;
use crate::vm::objects::members::{Access, Reached};

/// A register, with what it holds on this run.
pub type Holding<T> = (Reg, T);

/// Where a member's slot is on every run.
#[derive(Clone, Copy)]
pub(super) enum Home<'gc> {
    Host,
    HostOf(&'gc Shape<'gc>),
    Outer,
    Fixed(Gc<'gc, Object<'gc>>),
    /// In this home of statics, for a host of this shape.
    Static(&'gc Shape<'gc>, Gc<'gc, Object<'gc>>),
}

/// What finding `name` again takes for granted, if the search went far enough for it to be hidden.
pub(super) fn stays_visible<'gc>(name: Symbol, found: &Found) -> Option<Assumption<'gc>> {
    found.can_be_hidden.then_some(Assumption::StaysVisible(name))
}

/// Notes a shape in which `method` is what its name means. Every site that calls the method shares the note,
/// so there is none for a shape in which an added member takes the name for some of them.
pub(super) fn expect<'gc>(method: &'gc Routine<'gc>, shape: &'gc Shape<'gc>, name: Symbol) -> bool {
    let is_plain = shape.added_slot(Added::Member(name)).is_none();
    if is_plain {
        method.expected.set(Some(shape));
    }
    is_plain
}

impl<'gc> Site<'_, 'gc> {
    /// Where a member that a name has reached will be, and what that assumes.
    pub(super) fn home(&self, found: &Found<'gc>) -> Option<(Home<'gc>, Option<Assumption<'gc>>)> {
        let Located::Member { reached: Reached { object, .. }, route, .. } = found.located else { return None };
        let (shape, own) = (object.shape.get(), self.routine.plan.scope?.class);
        Some(match route {
            Route::Host if !own.is_outgrown.get() => (Home::Host, Some(Assumption::KeepsLineage(own))),
            Route::Host | Route::HostByShape | Route::HostByName => (Home::HostOf(shape), None),
            Route::Static(shape) => (Home::Static(shape, object), None),
            Route::Outer(class) => (Home::Outer, Some(Assumption::KeepsLineage(class))),
            Route::Fixed if shape.class.owner.get().is_some() => {
                (Home::Fixed(object), Some(Assumption::KeepsLineage(shape.class)))
            }
            // A used object that is rebuilt takes back every name.
            Route::Fixed if found.can_be_hidden => (Home::Fixed(object), None),
            Route::Fixed | Route::Unknown => return None,
        })
    }

    /// A file's object is pinned from the start.
    pub(super) fn pinned(&self, object: Gc<'gc, Object<'gc>>) -> Gc<'gc, Object<'gc>> {
        if object.shape.get().class.owner.get().is_none() {
            self.heap.pin(Value::Object(object));
        }
        object
    }

    pub(super) fn bound_for_good(
        &self,
        object: Gc<'gc, Object<'gc>>,
        method: &'gc Routine<'gc>,
    ) -> Gc<'gc, Closure<'gc>> {
        let bound = Closure::bound(self.heap, object, method);
        self.heap.pin(Value::Function(bound));
        bound
    }

    /// The layer that holds the routine's captures, unless its callee does.
    pub(super) fn capturing_layer(&self) -> Option<u16> {
        let plan = &self.routine.plan;
        plan.scope.filter(|_| plan.captures == Captures::InLayer).map(|scope| narrow(scope.layer))
    }

    fn own_layer(&self) -> Option<u32> {
        self.routine.plan.scope.map(|scope| narrow(scope.layer))
    }

    pub fn loaded_host(&mut self, to: Reg) {
        self.rewrite(&[], |_| Some(Quick::Move { to: to.into(), from: HOST.into() }));
    }

    pub fn read_name(&mut self, to: Reg, name: Symbol, found: &Found<'gc>) {
        let (to, visible) = (to.into(), stays_visible(name, found));
        match found.located {
            Located::Value { value, is_lasting: true } => {
                self.rewrite(&[visible], |site| Some(Quick::Load { to, value: site.keep_value(value) }));
            }
            Located::Captured(captured) => self.rewrite(&[], |site| {
                Some(match (captured.index, site.capturing_layer()) {
                    (index, Some(layer)) => Quick::GetLayerCapture { to, index, layer },
                    (index, None) => Quick::GetCapture { to, index },
                })
            }),
            Located::Member { reached: Reached { access: Access::Slot { slot, .. }, .. }, .. } => {
                let Some((home, lineage)) = self.home(found) else { return };
                self.rewrite(&[visible, lineage], |site| {
                    Some(match home {
                        Home::Host => Quick::GetSelf { to, slot: slot.try_into().ok()? },
                        Home::HostOf(shape) => {
                            Quick::GetField { to, object: HOST.into(), slot: slot.try_into().ok()?, shape }
                        }
                        Home::Static(shape, home) => Quick::GetStatic {
                            to,
                            object: HOST.into(),
                            site: site.static_site(shape, home, (slot, None)),
                        },
                        Home::Outer => Quick::GetOuter { to, slot: slot.try_into().ok()?, layer: site.own_layer()? },
                        Home::Fixed(object) => {
                            Quick::GetGlobal { to, slot: slot.try_into().ok()?, object: site.pinned(object) }
                        }
                    })
                });
            }
            Located::Member { reached: Reached { access: Access::Method(routine), object, .. }, route, .. }
                if matches!(route, Route::Host | Route::Fixed) && expect(routine, object.shape.get(), name) =>
            {
                self.rewrite(&[visible], |site| match route {
                    Route::Host => Some(Quick::BindSelf { to, routine }),
                    _ => Some(Quick::LoadBound { to, method: site.bound_for_good(object, routine) }),
                });
            }
            _ => {}
        }
    }

    pub fn set_capture(&mut self, value: Reg, index: u16) {
        let value = value.into();
        self.rewrite(&[], |site| match site.capturing_layer() {
            Some(layer) => Some(Quick::SetLayerCapture { value, index, layer }),
            None => Some(Quick::SetCapture { value, index }),
        });
    }

    pub fn set_name(&mut self, value: Holding<Value<'gc>>, name: Symbol, found: &Found<'gc>, store: Store<'gc>) {
        let Some((home, lineage)) = self.home(found) else { return };
        self.rewrite(&[stays_visible(name, found), lineage], |site| {
            if let Home::HostOf(shape) = home {
                return site.field_store((HOST, shape), value, store);
            }
            if let Home::Static(shape, home) = home {
                return Some(Quick::SetStatic {
                    object: HOST.into(),
                    value: value.0.into(),
                    site: site.static_site(shape, home, store),
                });
            }
            let (stored, value, slot) = (value.1, value.0.into(), store.0.try_into().ok()?);
            Some(match (home, store.1) {
                (Home::Host, None) => Quick::SetSelf { value, slot },
                (Home::Host, Some(type_guard)) => match type_guard.as_tags(stored).filter(|_| !site.has_missed()) {
                    Some(tags) => Quick::SetSelfTag { value, slot, tags },
                    None => Quick::SetSelfChecked { value, slot, type_guard: site.keep_type_guard(type_guard) },
                },
                (Home::Outer, None) => Quick::SetOuter { value, slot, layer: site.own_layer()? },
                (Home::Fixed(object), None) => Quick::SetGlobal { value, slot, object: site.pinned(object) },
                (Home::Fixed(object), Some(type_guard)) => {
                    let type_guard =
                        site.keep_type_guard(TypeGuard { object: Some(site.pinned(object)), ..type_guard });
                    Quick::SetGlobalChecked { value, slot, type_guard }
                }
                (Home::Outer | Home::HostOf(_) | Home::Static(..), _) => return None,
            })
        });
    }

    fn static_site(
        &self,
        shape: &'gc Shape<'gc>,
        home: Gc<'gc, Object<'gc>>,
        (slot, type_guard): Store<'gc>,
    ) -> &'gc StaticSite<'gc> {
        type_guard.iter().filter_map(|it| it.surroundings).for_each(|known| self.heap.pin_address(known));
        self.heap.keep(StaticSite { shape, home, slot: narrow(slot), type_guard })
    }

    pub fn read_static(
        &mut self,
        to: Reg,
        (register, shape): Holding<&'gc Shape<'gc>>,
        home: Gc<'gc, Object<'gc>>,
        slot: usize,
    ) {
        self.rewrite(&[], |site| {
            Some(Quick::GetStatic {
                to: to.into(),
                object: register.into(),
                site: site.static_site(shape, home, (slot, None)),
            })
        });
    }

    pub fn set_static(
        &mut self,
        (register, shape): Holding<&'gc Shape<'gc>>,
        value: Reg,
        home: Gc<'gc, Object<'gc>>,
        store: Store<'gc>,
    ) {
        self.rewrite(&[], |site| {
            Some(Quick::SetStatic {
                object: register.into(),
                value: value.into(),
                site: site.static_site(shape, home, store),
            })
        });
    }

    /// The store into an object of one shape.
    fn field_store(
        &self,
        (object, shape): Holding<&'gc Shape<'gc>>,
        (value, stored): Holding<Value<'gc>>,
        (slot, type_guard): Store<'gc>,
    ) -> Option<Quick<'gc>> {
        let (object, value, slot) = (object.into(), value.into(), slot.try_into().ok()?);
        Some(match type_guard {
            None => Quick::SetField { object, value, slot, shape },
            Some(type_guard) if !self.has_missed() && type_guard.as_tags(stored).is_some() => {
                Quick::SetFieldTag { tag: stored.tag(), object, value, slot, shape }
            }
            Some(type_guard) => Quick::SetFieldChecked {
                object,
                value,
                slot,
                type_guard: self.keep_type_guard(TypeGuard { shape: Some(shape), ..type_guard }),
            },
        })
    }

    pub fn read_member(
        &mut self,
        to: Reg,
        (register, object): Holding<Gc<'gc, Object<'gc>>>,
        name: Symbol,
        slot: usize,
    ) {
        let (to, shape, object) = (to.into(), object.shape.get(), register.into());
        self.optimizer.caches.reads.set(shape, name, narrow(slot));
        self.rewrite(&[], |site| match u16::try_from(slot).ok().filter(|_| !site.has_missed()) {
            Some(slot) => Some(Quick::GetField { to, object, slot, shape }),
            None => Some(Quick::GetAnyField { to, object, name }),
        });
    }

    pub fn set_member(
        &mut self,
        (register, object): Holding<Gc<'gc, Object<'gc>>>,
        name: Symbol,
        value: Holding<Value<'gc>>,
        (slot, type_guard): Store<'gc>,
    ) {
        let shape = object.shape.get();
        // A shared guard is kept for good, so none is made for surroundings that come and go.
        let is_lasting = type_guard.as_ref().is_none_or(|type_guard| type_guard.surroundings.is_none());
        // Only the form for many shapes knows of invariants.
        if !is_lasting && shape.has_invariants {
            return;
        }
        if !is_lasting || !self.has_missed() && !shape.has_invariants && u16::try_from(slot).is_ok() {
            return self.rewrite(&[], |site| site.field_store((register, shape), value, (slot, type_guard)));
        }
        let shared = self.optimizer.shared_type_guards.entry((std::ptr::from_ref(shape).addr(), name));
        let type_guard = type_guard.map(|type_guard| *shared.or_insert_with(|| self.heap.keep(type_guard)));
        self.optimizer.caches.writes.set(shape, name, (narrow(slot), type_guard));
        self.rewrite(&[], |_| Some(Quick::SetAnyField { object: register.into(), value: value.0.into(), name }));
    }
}
