//! Reading, assigning and removing through a name, and the quick instruction that goes straight there.

use gc_arena::Gc;

use super::lookup::{Located, Route};
use super::members::Access;
use super::quick::{Quick, Slot};
use super::routine::{Captures, Dependence, Role};
use super::store::Writer;
use super::types::Gate;
use super::{Outcome, Routine, Stop, Vm, fail};
use crate::compile::{Captured, HOST, NameSite, Reach, Reg};
use crate::heap::{Object, Value};
use crate::lineage::{Kind, Symbol};

/// The value of a local, which may be in a cell.
pub fn variable_value(value: Value, name: Symbol) -> Outcome<Value> {
    match if let Value::Variable(variable) = value { variable.value.get() } else { value } {
        Value::Unset => {
            Err(fail("unset-member", format!("`{name}` has no value yet")).help("assign to it before reading it"))
        }
        value if value.is_hole() => Err(not_yet_defined(name.as_str())),
        value => Ok(value),
    }
}

pub fn not_yet_defined(name: &str) -> Stop {
    fail("unset-member", format!("`{name}` is used before its definition has run"))
        .help("move its definition above the code that needs it")
}

impl<'gc> Vm<'gc> {
    pub(super) fn load_self(&mut self, to: Reg, nesting: u16) -> Outcome<()> {
        let level = self.level_at(nesting);
        self.depend_on(Dependence::Object);
        self.set(to, if level.depth == 0 { self.get(HOST) } else { Value::Object(level.object) });
        self.rewrite(|_| (level.depth == 0).then_some(Quick::Move { to: to.into(), from: HOST.into() }));
        Ok(())
    }

    /// A captured variable: its cell, or its value if it never changes.
    pub(super) fn capture(&self, index: u16) -> Value<'gc> {
        match (self.frame().routine.plan.captures, self.callee(), self.own_level()) {
            (Captures::InCallee, Value::Function(callee), _) => callee.captures.get(index.into()),
            (_, _, Some(level)) => level.object.surroundings(level.scope.layer).captures.get(index.into()),
            _ => unreachable!("code that captures has surroundings"),
        }
    }

    /// The layer that holds the running routine's captures, unless its callee does.
    pub(super) fn capturing_layer(&self) -> Option<u16> {
        let plan = &self.frame().routine.plan;
        plan.scope.filter(|_| plan.captures == Captures::InLayer).map(|scope| scope.layer as u16)
    }

    pub(super) fn get_name(&mut self, register: Reg, site: &NameSite) -> Outcome<()> {
        let to = register.into();
        let value =
            match self.locate(site, true)? {
                Located::Missing(level) => return Err(self.missing_name(site, level)),
                Located::Value { value, is_lasting } => {
                    self.rewrite(|vm| is_lasting.then(|| Quick::Load { to, value: vm.keep(vm.permanent.pin(value)) }));
                    value
                }
                Located::Captured(Captured { index, .. }) => {
                    self.rewrite(|vm| {
                        Some(vm.capturing_layer().map_or(Quick::GetCapture { to, index }, |layer| {
                            Quick::GetLayerCapture { to, index, layer }
                        }))
                    });
                    variable_value(self.capture(index), site.name)?
                }
                Located::Member { reached, route, .. } => {
                    let (object, value) = (reached.object, self.read(reached, site.name.as_str())?);
                    let slot = match reached.access {
                        Access::Slot { slot, .. } => slot as u32,
                        Access::Method(routine) => {
                            self.quicken_binding(to, object, routine, route);
                            self.set(register, value);
                            return Ok(());
                        }
                    };
                    self.rewrite(|vm| match (route, slot) {
                        (Route::Host, slot) => Some(Quick::GetSelf { to, slot }),
                        (Route::HostByShape, slot) => Some(Quick::GetField {
                            to,
                            object: HOST.into(),
                            slot: slot.try_into().ok()?,
                            shape: object.shape.get(),
                        }),
                        (Route::Outer, slot) => {
                            Some(Quick::GetOuter { to, slot, layer: vm.own_level()?.scope.layer as u32 })
                        }
                        (Route::Fixed, slot) => Some(Quick::GetGlobal { to, slot, object: vm.pinned(object) }),
                        (Route::Unknown, _) => None,
                    });
                    value
                }
            };
        self.set(register, value);
        Ok(())
    }

    fn quicken_binding(&mut self, to: Slot, object: Gc<'gc, Object<'gc>>, routine: &'gc Routine<'gc>, route: Route) {
        if matches!(route, Route::Host | Route::Fixed) {
            routine.expected.set(Some(object.shape.get()));
            self.rewrite(|vm| match route {
                Route::Host => Some(Quick::BindSelf { to, routine }),
                _ => Some(Quick::LoadBound { to, method: vm.bind_for_good(object, routine) }),
            });
        }
    }

    pub(super) fn pinned(&self, object: Gc<'gc, Object<'gc>>) -> Gc<'gc, Object<'gc>> {
        if object.shape.get().class.owner.get().is_none() {
            self.permanent.pin(Value::Object(object));
        }
        object
    }

    pub(super) fn set_variable(&mut self, cell: Value<'gc>, value: Value<'gc>, name: Symbol) -> Outcome<()> {
        let Value::Variable(variable) = cell else {
            unreachable!("a captured variable that is assigned to has a cell")
        };
        if !variable.value.get().is_defined() {
            return Err(not_yet_defined(name.as_str()));
        }
        variable.value.set(match variable.ty.get() {
            Value::Nothing => value,
            ty => self.fit_variable(value, ty, name)?,
        });
        Ok(())
    }

    pub(super) fn set_name(&mut self, site: &NameSite, register: Reg) -> Outcome<()> {
        let (name, value) = (site.name, register.into());
        let (reached, route, level) = match self.locate(site, false)? {
            Located::Missing(level) => return Err(self.missing_name(site, level)),
            Located::Value { .. } => {
                let error = fail("immutable", format!("`{name}` is built in, and cannot be assigned to"));
                return Err(error.help(format!("define a variable of your own with `{name} := value`")));
            }
            Located::Captured(Captured { index, .. }) => {
                self.rewrite(|vm| {
                    Some(vm.capturing_layer().map_or(Quick::SetCapture { value, index }, |layer| {
                        Quick::SetLayerCapture { value, index, layer }
                    }))
                });
                return self.set_variable(self.capture(index), self.get(register), name);
            }
            Located::Member { reached, route, level } => (reached, route, level),
        };
        let role = self.frame().routine.plan.role;
        let writer = match level {
            Some(level) if level.depth == 0 && role == Role::Constructor => Writer::Constructor(level.scope.layer),
            Some(level) if level.depth == 0 && role == Role::Init => Writer::Init,
            None if !self.workspace.holds(reached.object) => Writer::Outsider,
            _ => Writer::Method,
        };
        let Some((slot, gate)) = self.assign(reached, name.as_str(), self.get(register), writer)? else {
            return Ok(());
        };
        let (object, slot) = (reached.object, slot as u32);
        self.rewrite(|vm| match (route, gate) {
            (Route::Host, None) => Some(Quick::SetSelf { value, slot }),
            (Route::Host, Some(gate))
                if !vm.has_missed()
                    && let Some(tags) = gate.as_tags(vm.get(register)) =>
            {
                Some(Quick::SetSelfTag { value, slot, tags })
            }
            (Route::Host, Some(gate)) => Some(Quick::SetSelfChecked { value, slot, gate: vm.keep_gate(gate) }),
            (Route::HostByShape, None) => Some(Quick::SetField {
                object: HOST.into(),
                value,
                slot: slot.try_into().ok()?,
                shape: object.shape.get(),
            }),
            (Route::Outer, None) => Some(Quick::SetOuter { value, slot, layer: vm.own_level()?.scope.layer as u32 }),
            (Route::Fixed, None) => Some(Quick::SetGlobal { value, slot, object: vm.pinned(object) }),
            (Route::Fixed, Some(gate)) => {
                Some(Quick::SetGlobalChecked { value, slot, gate: vm.keep_gate(Gate { object: Some(object), ..gate }) })
            }
            _ => None,
        });
        Ok(())
    }

    /// `remove name`: every member of that name that the object has so far.
    pub(super) fn remove_name(&mut self, site: &NameSite) -> Outcome<()> {
        let Reach::OnSelf(nesting) = site.reach else { unreachable!("`remove` goes through `self`") };
        let level = self.level_at(nesting);
        let (layout, layer) = (&*level.object.shape.get().layout, level.scope.layer);
        let is_building = level.depth == 0 && self.frame().routine.plan.role == Role::Constructor;
        let own = layout
            .code(layer)
            .declared
            .get(&site.name)
            .map(|&index| layout.definitions[layout.definition_at(layer, index)].member);
        let exists_so_far = |&member: &usize| {
            let first = layout.members[member].definitions[0];
            let (written_in, declaration) = (layout.definitions[first].layer, layout.declaration(first));
            let is_later = declaration.follows_remove && (declaration.is_hoisted || declaration.kind == Kind::Let);
            !is_building || written_in < layer || written_in == layer && !is_later
        };
        let members: Vec<_> = layout.members_named(site.name).chain(own).filter(exists_so_far).collect();
        let mut is_removed = self.remove_members(level.object, site.name, &members);
        if let Some((object, member)) = self.workspace.lookup(level.scope, site.name, None) {
            is_removed |= self.remove_members(object, site.name, &[member]);
            self.workspace.forget(site.name);
        }
        if is_removed { Ok(()) } else { Err(self.no_such_member(Value::Object(level.object), site.name)) }
    }
}
