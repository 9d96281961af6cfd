//! Reading, assigning and removing through a name.

use super::lookup::{Located, depend_on, level_at, own_level};
use crate::compile::{Captured, HOST, NameSite, Reach, Reg};
use crate::lineage::choices::EarlyRead;
use crate::lineage::{Kind, Symbol};
use crate::runtime::{Captures, Dependence, Outcome, Role, Stack, Stop, Value, fail};
use crate::vm::Vm;
use crate::vm::objects::assign::Assigner;
use crate::vm::objects::by_layer::check_exists;
use crate::vm::objects::members::read_reached;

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

/// A captured variable: its cell, or its value if it never changes.
pub fn captured_variable<'gc>(stack: &Stack<'gc>, index: u16) -> Value<'gc> {
    match (stack.frame().routine.plan.captures, stack.callee(), own_level(stack)) {
        (Captures::InCallee, Value::Function(callee), _) => callee.captures.get(index.into()),
        (_, _, Some(level)) => level.object.surroundings(level.scope.layer).captures.get(index.into()),
        _ => unreachable!("code that captures has surroundings"),
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn load_self(&mut self, to: Reg, nesting: u16) -> Outcome<()> {
        let level = level_at(&self.stack, nesting);
        check_exists(level.object)?;
        depend_on(&self.stack, Dependence::Object);
        self.stack.set(to, if level.depth == 0 { self.stack.get(HOST) } else { Value::Object(level.object) });
        if level.depth == 0 {
            self.site().loaded_host(to);
        }
        Ok(())
    }

    pub(in crate::vm) fn get_name(&mut self, to: Reg, site: &NameSite) -> Outcome<()> {
        let found = self.locate(site, true)?;
        let value = match found.located {
            Located::Missing(Some(level)) if level.scope.layout().model.early_read == EarlyRead::Undefined => {
                Value::Nothing
            }
            Located::Missing(level) => return Err(self.missing_name(site, level)),
            Located::Value { value, .. } => value,
            Located::Captured(Captured { index, .. }) => {
                variable_value(captured_variable(&self.stack, index), site.name)?
            }
            Located::Member { reached, .. } => read_reached(&self.stack, &self.heap, reached, site.name.as_str())?,
        };
        self.site().read_name(to, site.name, &found);
        self.stack.set(to, value);
        Ok(())
    }

    pub(in crate::vm) fn set_variable(&mut self, cell: Value<'gc>, value: Value<'gc>, name: Symbol) -> Outcome<()> {
        let Value::Variable(variable) = cell else {
            unreachable!("a captured variable that is assigned to has a cell")
        };
        if !variable.value.get().is_defined() {
            return Err(not_yet_defined(name.as_str()));
        }
        let value = match variable.ty.get() {
            Value::Nothing => value,
            ty => self.fit_variable(value, ty, name)?,
        };
        variable.value.set(&self.heap, value);
        Ok(())
    }

    pub(in crate::vm) fn set_name(&mut self, site: &NameSite, register: Reg) -> Outcome<()> {
        let (name, value, found) = (site.name, self.stack.get(register), self.locate(site, false)?);
        let (reached, level) = match found.located {
            Located::Missing(Some(level))
                if level.scope.layout().makes_fields_by_assigning() && !matches!(site.reach, Reach::Super(_)) =>
            {
                return self.add_member(Value::Object(level.object), name, value, None);
            }
            Located::Missing(level) => return Err(self.missing_name(site, level)),
            Located::Value { .. } => {
                let error = fail("immutable", format!("`{name}` is built in, and cannot be assigned to"));
                return Err(error.help(format!("define a variable of your own with `{name} := value`")));
            }
            Located::Captured(Captured { index, .. }) => {
                self.site().set_capture(register, index);
                return self.set_variable(captured_variable(&self.stack, index), value, name);
            }
            Located::Member { reached, level, .. } => (reached, level),
        };
        let role = self.stack.frame().routine.plan.role;
        let assigner = match level {
            Some(level) if level.depth == 0 && role == Role::Constructor => Assigner::Constructor(level.scope.layer),
            Some(level) if level.depth == 0 && role == Role::Init => Assigner::Init,
            None if !self.workspace.holds(reached.object) => Assigner::Outsider,
            _ => Assigner::Method,
        };
        if let Some(store) = self.assign(reached, name.as_str(), value, assigner)? {
            self.site().set_name((register, value), name, &found, store);
        }
        Ok(())
    }

    /// `remove name`: every member of that name that the object has so far.
    pub(in crate::vm) fn remove_name(&mut self, site: &NameSite) -> Outcome<()> {
        let Reach::OnSelf(nesting) = site.reach else { unreachable!("`remove` goes through `self`") };
        let level = level_at(&self.stack, nesting);
        let (layout, layer) = (&*level.object.shape.get().layout, level.scope.layer);
        let is_building = level.depth == 0 && self.stack.frame().routine.plan.role == Role::Constructor;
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
        let mut is_removed = self.classes.remove_members(&self.heap, level.object, site.name, &members);
        if let Some((object, member)) = self.workspace.lookup(level.scope, site.name, None) {
            is_removed |= self.classes.remove_members(&self.heap, object, site.name, &[member]);
            self.workspace.forget(site.name);
        }
        if is_removed { Ok(()) } else { Err(self.no_such_member(Value::Object(level.object), site.name)) }
    }
}
