//! Which definition a name means: written bare, after `self.`, after `super.`, or from outside.

use super::choices::{Names, Super};
use super::{DefId, Definition, How, Join, Kind, Layout, MemberId, Symbol};

impl Layout {
    /// The definitions of `name` in the layers left of `layer`, from right to left.
    pub fn left_of(&self, layer: usize, name: Symbol) -> impl Iterator<Item = DefId> {
        let all = self.definitions_named(name);
        all[..all.partition_point(|&id| self.definitions[id].layer < layer)].iter().rev().copied()
    }

    /// The definitions of `name` that are not `local`, from left to right.
    pub fn definitions_named(&self, name: Symbol) -> &[DefId] {
        self.by_name.get(&name).map_or(&[], |all| all)
    }

    /// A bare name: the host's own definition, or else the nearest to its left.
    ///
    /// `skips_own` is for a constructor's statement that comes before the host's own definition.
    pub fn find_bare(&self, host: usize, name: Symbol, skips_own: bool) -> Option<DefId> {
        let code = self.code(host);
        let own = code.declared.get(&name).map(|&index| self.definition_at(host, index));
        if own.is_some() && (!skips_own || self.is_class(host) && !self.is_being_extended(host, name)) {
            return own;
        }
        if let Some(required) = &code.required {
            let is_wanted = own.is_some() || required.iter().any(|&(wanted, _)| wanted == name);
            return self.left_of(host, name).next().filter(|_| is_wanted);
        }
        self.left_of(host, name).find(|&definition| !self.is_across_with(definition, host))
    }

    /// Whether `name`, before its definition in `host`, is the method that the definition adds to.
    pub fn is_being_extended(&self, host: usize, name: Symbol) -> bool {
        let code = self.code(host);
        code.declared.get(&name).is_some_and(|&index| code.declarations[index].extends_inherited)
    }

    /// A bare name's last resort: the other side of a `with`, and what is bound late to the right.
    pub fn find_distant(&self, host: usize, name: Symbol) -> Option<DefId> {
        let is_mixin = self.code(host).required.is_some();
        let is_in_sight = |definition: DefId| {
            let join = self.lineage.join_between(host, self.definitions[definition].layer);
            matches!(join, Join::Concat(model) if model.names == Names::All)
        };
        self.definitions_named(name).iter().rev().copied().find(|&definition| {
            let is_to_the_right = self.definitions[definition].layer > host;
            self.is_across_with(definition, host) && (is_to_the_right || !is_mixin)
                || is_to_the_right && (self.member_of(definition).kind.is_bound_late() || is_in_sight(definition))
        })
    }

    /// `self.name`: as a bare name, and then any member of that name.
    pub fn find_on_self(&self, host: usize, name: Symbol, skips_own: bool) -> Option<DefId> {
        self.find_bare(host, name, skips_own)
            .or_else(|| self.left_of(host, name).next())
            .or_else(|| self.definitions_named(name).last().copied())
    }

    /// The layer that `super.name` starts to the left of.
    pub fn super_origin(&self, host: usize, name: Symbol) -> usize {
        let last = self.lineage.layers().len() - 1;
        let is_dynamic = |other: usize| matches!(self.lineage.join_between(host, other), Join::Concat(model) | Join::Beside(model) if model.super_sends == Super::Dynamic);
        // A model changes only `:`, so it leaves alone a `super` that reaches across another operator.
        let parent = self.left_of(host, name).next().map(|parent| self.definitions[parent].layer);
        if host < last && is_dynamic(last) && parent.is_none_or(is_dynamic) { last } else { host }
    }

    /// `super.name`. A method is found across a `with`; data stays on its own side if it can.
    pub fn find_super(&self, host: usize, name: Symbol) -> Option<DefId> {
        let origin = self.super_origin(host, name);
        let nearest = self.left_of(origin, name).next()?;
        if self.declaration(nearest).kind != Kind::Data {
            return Some(nearest);
        }
        self.left_of(origin, name).find(|&definition| !self.is_across_with(definition, origin)).or(Some(nearest))
    }

    /// Whether `super`, having found `inherited`, means that definition, and not the member as it ends up.
    ///
    /// An overlay leaves one member, and only the layer that replaced a value asks for the one before.
    /// `is_constructing` is for the host's own statements, which may be working out that very value.
    pub fn super_means_definition(&self, host: usize, inherited: DefId, is_constructing: bool) -> bool {
        let member = self.member_of(inherited);
        let mut later = member.definitions[member.definitions.partition_point(|&id| id <= inherited)..].iter().copied();
        let is_hosts = |id: DefId| {
            self.definitions[id].layer == host && (is_constructing || self.definitions[id].how == How::Replace)
        };
        let is_overlaid = |id: DefId| {
            let Definition { layer, how, .. } = self.definitions[id];
            let is_by_overlay = || self.lineage.join_between(host, layer).replaces_data();
            how == How::Replace && layer > host && (self.declaration(id).kind == Kind::Data || is_by_overlay())
        };
        match self.declaration(inherited).kind {
            Kind::Method => true,
            _ if later.clone().any(is_hosts) => true,
            // A later `let` overrides as a method does, and `super` passes over it.
            Kind::Let => !later.any(is_overlaid),
            _ => false,
        }
    }

    /// The members that `o.name` can mean, the rightmost first.
    pub fn public_members(&self, name: Symbol) -> impl Iterator<Item = MemberId> {
        self.members_named(name).filter(|&member| self.members[member].is_public())
    }

    /// The members of that name that are not `local`, the rightmost first.
    pub fn members_named(&self, name: Symbol) -> impl Iterator<Item = MemberId> {
        let is_first = |&id: &DefId| self.member_of(id).definitions[0] == id;
        self.definitions_named(name).iter().rev().copied().filter(is_first).map(|id| self.definitions[id].member)
    }
}
