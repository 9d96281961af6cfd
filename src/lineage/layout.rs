//! The fold that turns a lineage into members and slots, asking the join rules as it goes.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::choices::Fields;
use super::{
    Code, Declaration, Join, Kind, Lineage, Model, Ruling, Symbol, classes, merge, opens, overlay, refine, statics,
};
use crate::narrow::narrow;
use crate::syntax::ast::Qualifier;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;

/// A position in [`Layout::definitions`].
pub type DefId = usize;
/// A position in [`Layout::members`].
pub type MemberId = usize;

/// What a rule decided about one definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    /// Nothing to its left has the name.
    New,
    /// A second member, beside the one that it met.
    Shadow,
    /// The newest body of a method. A checked one inherits the contract and must honour it.
    Override { is_checked: bool },
    /// One more version of a method.
    Variant,
    /// It takes the member over, and the definitions that it met see its value.
    Replace,
    /// The two sides of a `with` share the member.
    Merge,
    /// It changes only what it states.
    Refine,
    /// The same member under the redefinition rule, as if one pair of braces held both.
    Redefine,
    /// The same member, which forgets its earlier type.
    Share,
    /// A mixin's default that the base made needless.
    Unneeded,
    /// A second method, with other parameters. Callers see both.
    Overload,
    /// A second method, with other parameters. Callers of the later layer see only this one.
    Hide,
    /// A field in a slot of its own, which answers for the member that it met too.
    Eclipse,
    /// The same method on the other side of a `with`. Neither overrides the other.
    Beside,
}

impl How {
    fn starts_a_member(self) -> bool {
        matches!(self, How::Shadow | How::Overload | How::Hide | How::Eclipse)
    }
}

/// A declaration in its layer.
#[derive(Clone, Debug)]
pub struct Definition {
    pub layer: usize,
    /// The position in its code's declarations.
    pub index: usize,
    pub member: MemberId,
    pub how: How,
    /// The earlier definition of the name that `how` is about.
    pub met: Option<DefId>,
    /// Once it is replaced, where the value that it would have given is kept for `super`.
    pub original_slot: Option<usize>,
    /// Those of its member, once it has run.
    constraints: SmallVec<[u32; 4]>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: Option<Symbol>,
    pub kind: Kind,
    /// From left to right.
    pub definitions: SmallVec<[DefId; 1]>,
    /// The definition that gives it its kind and its first value.
    pub source: DefId,
    /// A method that exists from the start needs none.
    pub slot: Option<usize>,
    pub qualifier: Qualifier,
    pub is_local: bool,
    /// Borrowed, and then hidden from outside by `local name`.
    pub is_hidden: bool,
}

impl Member {
    pub fn last(&self) -> DefId {
        self.definitions[self.definitions.len() - 1]
    }

    /// Whether `o.name` and positions reach it.
    pub fn is_public(&self) -> bool {
        !self.is_local && !self.is_hidden && self.kind != Kind::Use
    }

    pub fn label(&self) -> &'static str {
        self.name.map_or("(unnamed)", Symbol::as_str)
    }
}

/// A definition that meets an earlier one of its name: the question that every rule answers.
#[derive(Clone, Copy)]
pub struct Meeting<'a> {
    pub layout: &'a Layout,
    pub earlier: DefId,
    pub layer: usize,
    pub later: &'a Declaration,
}

impl Meeting<'_> {
    pub fn member(&self) -> &Member {
        self.layout.member_of(self.earlier)
    }

    pub fn both_are(&self, kind: Kind) -> bool {
        self.member().kind == kind && self.later.kind == kind
    }

    /// An error that shows both definitions.
    pub fn refusal(&self, kind: &'static str, message: String) -> Box<Diagnostic> {
        Diagnostic::error(kind, message)
            .related(self.layout.place(self.earlier), "the earlier definition")
            .related(self.layout.code(self.layer).place_of(self.later.span), "the later one")
    }
}

/// The members of a lineage, and where each definition went.
#[derive(Debug)]
pub struct Layout {
    pub lineage: Lineage,
    /// That of its layers, for the choices that concern the whole object and not one join.
    pub model: Model,
    /// Whether the model [is plain](super::choices::Choices::is_plain).
    pub is_plain: bool,
    /// Calls of some method may wait.
    pub pends: bool,
    pub definitions: Vec<Definition>,
    /// In the order of positions.
    pub members: Vec<Member>,
    pub slot_count: usize,
    /// The layers whose data is computed when first needed, so that a replacement is seen in time.
    pub lazy_layers: Vec<bool>,
    /// Where each layer's definitions start.
    pub(super) starts: Vec<DefId>,
    /// The definitions of each name that are not `local`, from left to right.
    pub(super) by_name: FxHashMap<Symbol, SmallVec<[DefId; 2]>>,
    /// For each removed name, the last layer that removes it.
    removed_in: FxHashMap<Symbol, usize>,
}

impl Layout {
    pub fn of(lineage: &Lineage) -> Ruling<Layout> {
        let layout = Layout::unchecked(lineage)?;
        if !layout.is_plain {
            classes::conflicts::check(&layout)?;
        }
        Ok(layout)
    }

    /// The members of a lineage, even if its model refuses it as a class.
    pub fn unchecked(lineage: &Lineage) -> Ruling<Layout> {
        let mut models = lineage.layers().iter().map(|layer| layer.code.model);
        let model = models.find(|&model| model != Model::default()).unwrap_or_default();
        let mut layout = Layout {
            lineage: lineage.clone(),
            model,
            is_plain: model.is_plain(),
            pends: false,
            definitions: Vec::new(),
            members: Vec::new(),
            slot_count: 0,
            lazy_layers: vec![false; lineage.layers().len()],
            starts: Vec::new(),
            by_name: FxHashMap::default(),
            removed_in: FxHashMap::default(),
        };
        if lineage.awaits_base() {
            return Ok(layout);
        }
        opens::check_closed_types(lineage)?;
        for (position, layer) in lineage.layers().iter().enumerate() {
            layout.starts.push(layout.definitions.len());
            overlay::check_requirements(&layout, position)?;
            for (positions, join) in layer.joins() {
                if join.replaces_data() {
                    layout.lazy_layers[positions].fill(true);
                    layout.lazy_layers[position] = true;
                }
            }
            for (index, declaration) in layer.code.declarations.iter().enumerate() {
                let (how, met) = layout.decide(position, index, declaration)?;
                layout.record(position, index, declaration, how, met);
            }
            for member in opens::hidden_members(&layout, position)? {
                layout.members[member].is_hidden = true;
            }
            layout.removed_in.extend(layer.code.removes.iter().map(|&name| (name, position)));
        }
        Ok(layout)
    }

    fn decide(&self, layer: usize, index: usize, later: &Declaration) -> Ruling<(How, Option<DefId>)> {
        let first_here = later.name.map_or(index, |name| self.code(layer).declared[&name]);
        if first_here < index && classes::meet::is_overload(self, later) {
            let inherited = later.name.and_then(|name| classes::meet::counterpart(self, layer, name, later));
            return Ok(match inherited.filter(|_| self.is_inheritable(later)) {
                Some(inherited) => (How::Override { is_checked: false }, Some(inherited)),
                None => (How::Overload, Some(self.definition_at(layer, first_here))),
            });
        }
        if first_here < index {
            let earlier = self.definition_at(layer, first_here);
            let meeting = Meeting { layout: self, earlier, layer, later };
            return Ok((
                match later.is_refinement {
                    true => refine::meet(&meeting)?,
                    false if self.is_plain => How::Variant,
                    false => classes::meet::meet_again(self, self.declaration(earlier), later),
                },
                Some(earlier),
            ));
        }
        let Some(name) = later.name.filter(|_| self.is_inheritable(later)) else {
            let twin = self.reused_layer(layer).map(|twin| self.definition_at(twin, index));
            return Ok((twin.map_or(How::New, |_| How::Redefine), twin));
        };
        let Some(earlier) = self.rival(layer, name, later) else {
            overlay::check_new_name(self, layer, later)?;
            return Ok((How::New, None));
        };
        let meeting = Meeting { layout: self, earlier, layer, later };
        let join = self.lineage.join_between(self.definitions[earlier].layer, layer);
        let how = if later.is_fallback {
            How::Unneeded
        } else if later.is_refinement {
            refine::meet(&meeting)?
        } else if let Some(how) = opens::meet(&meeting) {
            how
        } else if let (Join::Concat(_) | Join::Beside(_), false) = (join, self.is_plain)
            && let Some(how) = classes::meet::meet(&meeting)
        {
            how
        } else if later.is_override {
            overlay::meet_override(&meeting, join)
        } else {
            overlay::check_mixin_definition(&meeting)?;
            match join {
                Join::Concat(model) | Join::Beside(model) => model.meet(&meeting)?,
                Join::With => merge::meet(&meeting)?,
                Join::Overlay => overlay::meet(&meeting),
                Join::Include => return Err(overlay::included_twice(&meeting)),
            }
        };
        Ok((statics::meet(&meeting, how)?, Some(earlier)))
    }

    /// The definitions of `name` left of `layer` that no layer has removed, from right to left.
    pub(super) fn inherited(&self, layer: usize, name: Symbol) -> impl Iterator<Item = DefId> {
        let removed_in = self.removed_in.get(&name).copied();
        let survives = move |definition: DefId| {
            let written_in = self.definitions[definition].layer;
            removed_in.is_none_or(|removed_in| {
                written_in > removed_in || written_in == removed_in && self.declaration(definition).follows_remove
            })
        };
        self.left_of(layer, name).take_while(move |&definition| survives(definition))
    }

    /// The one earlier definition that a new one has to deal with.
    fn rival(&self, layer: usize, name: Symbol, later: &Declaration) -> Option<DefId> {
        if later.follows_remove {
            return None;
        }
        if let Some(alike) = (!self.is_plain).then(|| classes::meet::counterpart(self, layer, name, later)).flatten() {
            return Some(alike);
        }
        let nearest = self.inherited(layer, name).next()?;
        let own_side = self.inherited(layer, name).find(|&earlier| !self.is_across_with(earlier, layer));
        // In a diamond the other side stands between a layer and the parent that it was written for.
        let is_about_parent = |&parent: &DefId| {
            let is_same_member = self.definitions[parent].member == self.definitions[nearest].member;
            is_same_member || later.is_override || later.is_refinement
        };
        Some(own_side.filter(is_about_parent).unwrap_or(nearest))
    }

    /// Where fields are redefined, the earlier occurrence of a repeated layer.
    fn reused_layer(&self, layer: usize) -> Option<usize> {
        let here = &self.lineage.layers()[layer];
        let candidates =
            here.joins().filter(|(_, join)| matches!(join, Join::Concat(model) if model.fields == Fields::Redefined));
        candidates.flat_map(|(positions, _)| positions).find(|&twin| self.code(twin).id == here.code.id)
    }

    fn record(&mut self, layer: usize, index: usize, declaration: &Declaration, how: How, met: Option<DefId>) {
        let id = self.definitions.len();
        self.pends |= declaration.heading.as_ref().is_some_and(|heading| heading.pends);
        let joined = met.filter(|_| !how.starts_a_member()).map(|met| self.definitions[met].member);
        let member = joined.unwrap_or(self.members.len());
        self.definitions.push(Definition {
            layer,
            index,
            member,
            how,
            met,
            original_slot: None,
            constraints: SmallVec::new(),
        });
        if how == How::Unneeded {
            return;
        }
        if let Some(name) = declaration.name.filter(|_| self.is_inheritable(declaration)) {
            self.by_name.entry(name).or_default().push(id);
        }
        self.definitions[id].constraints = self.constraints_after(joined, id);
        match joined {
            Some(member) => self.extend(member, id, declaration, how),
            None => self.members.push(Member {
                name: declaration.name,
                kind: declaration.kind,
                definitions: smallvec![id],
                source: id,
                slot: None,
                qualifier: declaration.qualifier.unwrap_or_default(),
                is_local: declaration.is_local,
                is_hidden: false,
            }),
        }
        if !declaration.is_hoisted && self.members[member].slot.is_none() {
            self.members[member].slot = Some(self.new_slot());
        }
    }

    /// Adds a definition to a member that exists.
    fn extend(&mut self, id: MemberId, definition: DefId, declaration: &Declaration, how: How) {
        let layer = self.definitions[definition].layer;
        let (replaced, old_kind) = (self.members[id].source, self.members[id].kind);
        let takes_over = matches!(how, How::Replace | How::Override { .. })
            || old_kind == Kind::Method && matches!(how, How::Merge | How::Variant | How::Redefine);
        if takes_over && !self.declaration(replaced).is_hoisted {
            self.definitions[replaced].original_slot = Some(self.new_slot());
        }
        let is_lazy = self.lazy_layers[layer] && self.lazy_layers[self.definitions[replaced].layer];
        if takes_over && (old_kind == Kind::Data || declaration.kind == Kind::Data) && !is_lazy {
            self.lazy_layers[..=layer].fill(true);
        }
        let stays_fixed = old_kind == Kind::Let && self.code(layer).is_customization;
        let is_freed = how == How::Share || opens::is_borrowed_from(self, replaced, layer);
        let member = &mut self.members[id];
        member.definitions.push(definition);
        // A field that one layer lets outsiders reach stays within their reach.
        member.is_local = declaration.is_local && (member.is_local || declaration.kind == Kind::Method);
        if takes_over {
            (member.source, member.kind) = (definition, declaration.kind);
        }
        let unstated = if is_freed && how != How::Refine { Qualifier::Var } else { member.qualifier };
        member.qualifier = declaration.qualifier.unwrap_or(if stays_fixed { Qualifier::Const } else { unstated });
    }

    fn new_slot(&mut self) -> usize {
        self.slot_count += 1;
        self.slot_count - 1
    }

    pub fn code(&self, layer: usize) -> &Code {
        &self.lineage.layers()[layer].code
    }

    pub fn definition_at(&self, layer: usize, index: usize) -> DefId {
        self.starts[layer] + index
    }

    pub fn definitions_in(&self, layer: usize) -> Range<DefId> {
        self.starts[layer]..self.starts[layer] + self.code(layer).declarations.len()
    }

    pub fn declaration(&self, definition: DefId) -> &Declaration {
        let Definition { layer, index, .. } = self.definitions[definition];
        &self.code(layer).declarations[index]
    }

    pub fn member_of(&self, definition: DefId) -> &Member {
        &self.members[self.definitions[definition].member]
    }

    /// The code in which a definition is written.
    pub fn code_of(&self, definition: DefId) -> &Code {
        self.code(self.definitions[definition].layer)
    }

    pub fn place(&self, definition: DefId) -> Place {
        self.code_of(definition).place_of(self.declaration(definition).span)
    }

    /// The slot that holds what a definition of data, a `let` or a stored method gives.
    pub fn slot_of(&self, definition: DefId) -> Option<usize> {
        self.definitions[definition].original_slot.or(self.member_of(definition).slot)
    }

    pub(super) fn is_across_with(&self, definition: DefId, layer: usize) -> bool {
        let written_in = self.definitions[definition].layer;
        written_in != layer && self.lineage.join_between(written_in, layer).is_with()
    }

    /// The refusal of a definition that is already placed, showing it and the one that it breaks with.
    pub fn refusal(&self, kind: &'static str, earlier: DefId, later: DefId, message: String) -> Box<Diagnostic> {
        let layer = self.definitions[later].layer;
        Meeting { layout: self, earlier, layer, later: self.declaration(later) }.refusal(kind, message)
    }

    /// The definitions whose types and checks a value stored in `member` must satisfy, once `last` has run.
    pub fn constraints(&self, member: MemberId, last: DefId) -> SmallVec<[DefId; 2]> {
        let definitions = &self.members[member].definitions;
        let run = definitions[..definitions.partition_point(|&id| id <= last)].last();
        run.iter().flat_map(|&&id| &self.definitions[id].constraints).map(|&id| id as usize).collect()
    }

    /// The constraints of `member`, or of a new one, when `definition` is added to it.
    fn constraints_after(&self, member: Option<MemberId>, definition: DefId) -> SmallVec<[u32; 4]> {
        let earlier = member.map(|member| &self.definitions[self.members[member].last()].constraints);
        let (mut constraints, declaration) = (earlier.cloned().unwrap_or_default(), self.declaration(definition));
        let Definition { how, layer, .. } = self.definitions[definition];
        match how {
            How::Share => constraints.clear(),
            How::Redefine if declaration.ty.is_some() => constraints.clear(),
            How::Replace => constraints.retain(|&mut replaced| {
                let replaced = replaced as usize;
                !self.declaration(replaced).has_type_in_braces && !opens::is_borrowed_from(self, replaced, layer)
            }),
            _ => {}
        }
        if declaration.kind == Kind::Data && (declaration.ty.is_some() || declaration.check.is_some()) {
            constraints.push(narrow(definition));
        }
        constraints
    }
}
