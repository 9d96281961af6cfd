//! What a bare name, `self.name` and `super.name` mean to the running code.

use gc_arena::Gc;

use super::access::not_yet_defined;
use crate::compile::{Captured, HOST, NameSite, Op, Proto, Reach};
use crate::lineage::classes::sight::View;
use crate::lineage::{DefId, Kind, Symbol};
use crate::runtime::{Added, Class, Dependence, Object, Outcome, Role, Scope, Shape, Stack, Stop, Value, fail};
use crate::syntax::suggest;
use crate::vm::Vm;
use crate::vm::objects::by_class::Answer;
use crate::vm::objects::members::{Access, Reached};
use crate::vm::program::workspace::Workspace;

/// One pair of braces around the running code, with its object.
#[derive(Clone, Copy)]
pub struct Level<'gc> {
    pub object: Gc<'gc, Object<'gc>>,
    pub scope: Scope<'gc>,
    pub depth: usize,
}

impl<'gc> Level<'gc> {
    fn outer(self) -> Option<Level<'gc>> {
        let scope = self.scope.link().outer?;
        let object = scope.class.owner.get().or_else(|| self.object.surroundings(self.scope.layer).host)?;
        Some(Level { object, scope, depth: self.depth + 1 })
    }

    fn nesting(self) -> u16 {
        self.scope.link().blueprint.nesting
    }

    fn route_to(self, reached: &Reached<'gc>) -> Route<'gc> {
        let class = self.scope.class;
        match self.depth {
            0 if reached.is_first_static && class.owner.get().is_none() => Route::Static(self.object.shape.get()),
            _ if !reached.is_first_choice => Route::Unknown,
            _ if class.owner.get().is_some() && std::ptr::eq(self.object.shape.get().class, class) => Route::Fixed,
            _ if class.owner.get().is_some() => Route::Unknown,
            0 => Route::Host,
            1 => Route::Outer(class),
            _ => Route::Unknown,
        }
    }
}

/// How every run of an instruction can get to the member that this run found.
#[derive(Clone, Copy)]
pub enum Route<'gc> {
    /// It is the host's, and the same for every host of this class.
    Host,
    /// It is the host's, but the answer holds only for the host's present shape.
    HostByShape,
    /// It is what `object.name` would find in the host, whatever the host's shape.
    HostByName,
    /// It belongs to the object around the host's layer, which was written in this class.
    Outer(&'gc Class<'gc>),
    /// It is a `static`, of a host that has this shape.
    Static(&'gc Shape<'gc>),
    /// It always belongs to this very object.
    Fixed,
    Unknown,
}

pub enum Located<'gc> {
    Member {
        reached: Reached<'gc>,
        route: Route<'gc>,
        level: Option<Level<'gc>>,
    },
    Captured(Captured),
    /// `is_lasting` unless a `use` that has not run might still hide it.
    Value {
        value: Value<'gc>,
        is_lasting: bool,
    },
    Missing(Option<Level<'gc>>),
}

pub struct Found<'gc> {
    pub located: Located<'gc>,
    /// The search went past the braces around the code, so a name that is defined later can hide what it found.
    pub can_be_hidden: bool,
}

impl Located<'_> {
    /// Whether it may mean another type in the same surroundings next time.
    fn is_variable(&self) -> bool {
        match self {
            Located::Captured(captured) => captured.is_assigned,
            Located::Member {
                reached: Reached { object, access: Access::Slot { member: Some(member), .. }, .. },
                ..
            } => {
                let layout = &object.shape.get().layout;
                let source = layout.declaration(layout.members[*member].source);
                source.kind == Kind::Data && source.has_value
            }
            _ => false,
        }
    }
}

pub fn own_level<'gc>(stack: &Stack<'gc>) -> Option<Level<'gc>> {
    let scope = stack.frames.last()?.routine.plan.scope?;
    let host = if let Value::Object(host) = stack.get(HOST) { Some(host) } else { None };
    Some(Level { object: scope.class.owner.get().or(host)?, scope, depth: 0 })
}

pub fn levels<'gc>(stack: &Stack<'gc>) -> impl Iterator<Item = Level<'gc>> + use<'gc> {
    std::iter::successors(own_level(stack), |level| level.outer())
}

pub fn level_at<'gc>(stack: &Stack<'gc>, nesting: u16) -> Level<'gc> {
    levels(stack).find(|level| level.nesting() == nesting).expect("code runs inside the braces that it is written in")
}

pub fn depend_on<'gc>(stack: &Stack<'gc>, dependence: Dependence) {
    let known = &stack.frame().routine.dependence;
    known.set(known.get().max(dependence));
}

/// The value of a part that is only the name of a file's member, found without running it. Checking
/// a deep lineage needs many types, and would start again for each one that had to be asked for.
pub fn named_in_file<'gc>(
    workspace: &Workspace<'gc>,
    part: &Proto,
    object: Gc<'gc, Object<'gc>>,
    scope: Scope<'gc>,
) -> Option<Value<'gc>> {
    let (
        [Op::GetName { .. }, Op::Return { .. }, Op::End],
        [site @ NameSite { reach: Reach::Bare, captured: None, .. }],
    ) = (&part.ops[..], &part.names[..])
    else {
        return None;
    };
    let mut levels = std::iter::successors(Some(Level { object, scope, depth: 0 }), |level| level.outer());
    let (level, definition) =
        levels.find_map(|level| Some((level, level.scope.layout().find_bare(level.scope.layer, site.name, false)?)))?;
    let file = level.scope.class.owner.get().filter(|&file| !workspace.holds(file))?;
    let member = level.scope.layout().member_of(definition);
    Some(file.slots.get(member.slot.filter(|_| member.definitions.len() == 1)?)).filter(|value| !value.is_hole())
}

/// The objects of a level's `use` statements, the last first. One that has not run gives `None`.
fn used_objects<'gc>(workspace: &Workspace<'gc>, level: Level<'gc>) -> Vec<Option<Gc<'gc, Object<'gc>>>> {
    let layout = level.scope.layout();
    let own = layout.code(level.scope.layer).uses.iter().rev().map(|&index| {
        let slot = layout.slot_of(layout.definition_at(level.scope.layer, index))?;
        if let Value::Object(used) = level.object.slots.get(slot) { Some(used) } else { None }
    });
    own.chain(workspace.used(level.scope).map(Some)).collect()
}

impl<'gc> Vm<'gc> {
    /// `computes` is false for an assignment, which must not run a `let`.
    pub(in crate::vm) fn locate(&mut self, site: &NameSite, computes: bool) -> Outcome<Found<'gc>> {
        let nearby = match site.reach {
            Reach::Bare => self.locate_nearby(site, computes)?,
            Reach::OnSelf(nesting) => Some(self.locate_on_self(level_at(&self.stack, nesting), site, computes)?),
            Reach::Super(nesting) => Some(self.locate_super(level_at(&self.stack, nesting), site.name, computes)?),
        };
        let can_be_hidden = nearby.is_none();
        let located = nearby.map_or_else(|| self.locate_afar(site, computes), Ok)?;
        depend_on(
            &self.stack,
            match located {
                Located::Member { route: Route::Fixed, .. } | Located::Value { .. } => Dependence::Files,
                Located::Member { route: Route::Outer(_), .. } | Located::Captured(_) if !located.is_variable() => {
                    Dependence::Captures
                }
                _ => Dependence::Object,
            },
        );
        Ok(Found { located, can_be_hidden })
    }

    fn locate_on_self(&mut self, level: Level<'gc>, site: &NameSite, computes: bool) -> Outcome<Located<'gc>> {
        let found = level.scope.layout().find_on_self(level.scope.layer, site.name, site.skips_own && level.depth == 0);
        if let Some(located) = self.locate_in(level, found, site, computes)? {
            return Ok(located);
        }
        Ok(match self.locate_newest(level, site.name, computes)? {
            Located::Member { reached, route: Route::HostByShape, level } => {
                Located::Member { reached, route: Route::HostByName, level }
            }
            other => other,
        })
    }

    pub(in crate::vm) fn locate_super(
        &mut self,
        level: Level<'gc>,
        name: Symbol,
        computes: bool,
    ) -> Outcome<Located<'gc>> {
        // The dynamic model goes by the receiver's own lineage, which may have grown.
        let layout = &*level.object.shape.get().layout;
        if let Some(located) = self.locate_by_class(level, (name, View::Super(level.scope.layer)), None, computes)? {
            return Ok(located);
        }
        let origin = layout.super_origin(level.scope.layer, name);
        let is_constructing = self.stack.frame().routine.plan.role == Role::Constructor;
        let candidates = layout.find_super(level.scope.layer, name).into_iter().chain(layout.left_of(origin, name));
        for (position, definition) in candidates.enumerate() {
            let last = layout.super_means_definition(origin, definition, is_constructing).then_some(definition);
            if let Some(reached) = self.reach(level.object, layout.definitions[definition].member, last, computes)? {
                let route = if position == 0 { level.route_to(&reached) } else { Route::Unknown };
                return Ok(Located::Member { reached, route, level: Some(level) });
            }
        }
        Ok(Located::Missing(Some(level)))
    }

    /// What the name means at one level, where `found` is what the layout says.
    fn locate_in(
        &mut self,
        level: Level<'gc>,
        found: Option<DefId>,
        site: &NameSite,
        computes: bool,
    ) -> Outcome<Option<Located<'gc>>> {
        if let Some((object, member)) = self.workspace.lookup(level.scope, site.name, found)
            && let Some(reached) = self.reach(object, member, None, computes)?
        {
            let route = if reached.is_first_choice { Route::Fixed } else { Route::Unknown };
            return Ok(Some(Located::Member { reached, route, level: None }));
        }
        found.map(|definition| self.locate_definition(level, definition, site, computes)).transpose()
    }

    /// A bare name among the braces and functions around the code.
    fn locate_nearby(&mut self, site: &NameSite, computes: bool) -> Outcome<Option<Located<'gc>>> {
        for level in
            levels(&self.stack).take_while(|level| site.captured.is_none_or(|local| level.nesting() > local.nesting))
        {
            let found =
                level.scope.layout().find_bare(level.scope.layer, site.name, site.skips_own && level.depth == 0);
            if let Some(located) = self.locate_in(level, found, site, computes)? {
                return Ok(Some(located));
            }
        }
        Ok(site.captured.map(Located::Captured))
    }

    /// A bare name among used objects, in the prelude, and then in the layers that it does not see at first.
    fn locate_afar(&mut self, site: &NameSite, computes: bool) -> Outcome<Located<'gc>> {
        let (name, mut is_lasting) = (site.name, true);
        for level in levels(&self.stack) {
            // Other braces may use another object each time that they are built.
            let is_file = level.object.shape.get().class.owner.get().is_some();
            for used in used_objects(&self.workspace, level) {
                is_lasting &= used.is_some() && is_file;
                let Some(used) = used else { continue };
                if let Some(reached) = self.reach_public(used, name, computes)? {
                    let route = if is_lasting && reached.is_first_choice { Route::Fixed } else { Route::Unknown };
                    return Ok(Located::Member { reached, route, level: None });
                }
                // Its definition of the name may yet run.
                is_lasting &= used.shape.get().layout.public_members(name).next().is_none();
            }
        }
        if let Some(value) = self.global(name) {
            return Ok(Located::Value { value, is_lasting });
        }
        Ok(match self.locate_distant(site, computes)? {
            Located::Member { reached, level, .. } if !is_lasting => {
                Located::Member { reached, route: Route::Unknown, level }
            }
            other => other,
        })
    }

    fn locate_distant(&mut self, site: &NameSite, computes: bool) -> Outcome<Located<'gc>> {
        let name = site.name;
        for level in levels(&self.stack) {
            if let Some(definition) = level.scope.layout().find_distant(level.scope.layer, name) {
                return self.locate_definition(level, definition, site, computes);
            }
        }
        // What an object has gained since this code was linked: layers to the right, and added members.
        for level in levels(&self.stack) {
            let shape = level.object.shape.get();
            if shape.layout.find_distant(level.scope.layer, name).is_some()
                || level.object.added_slot(Added::Member(name)).is_some()
            {
                return self.locate_newest(level, name, computes);
            }
        }
        // An ancestor's private member is out of sight, so this is `self.name`, and the object has none.
        let has_private = |level: &Level| {
            level.scope.layout().makes_fields_by_assigning() && level.scope.layout().all_named(name).next().is_some()
        };
        if let Some(level) = levels(&self.stack).find(has_private) {
            return Ok(Located::Missing(Some(level)));
        }
        // It is not lasting, since the object may yet gain a member of that name.
        match self.host.library.last_resort(self, name.as_str())? {
            Some(value) => Ok(Located::Value { value, is_lasting: false }),
            None => Err(self.undefined_name(name)),
        }
    }

    /// A name of the prelude or of the host, or, for the library's own code, an intrinsic.
    fn global(&mut self, name: Symbol) -> Option<Value<'gc>> {
        let in_library = self.stack.frame().routine.plan.proto.is_some_and(|proto| proto.source.is_library());
        let library = self.host.library;
        self.workspace.global(name).filter(|_| !in_library).or_else(|| library.global(self, name.as_str(), in_library))
    }

    fn locate_definition(
        &mut self,
        level: Level<'gc>,
        definition: DefId,
        site: &NameSite,
        computes: bool,
    ) -> Outcome<Located<'gc>> {
        let (layout, object) = (level.scope.layout(), level.object);
        let id = layout.definitions[definition].member;
        let member = &layout.members[id];
        let held = member.slot.map(|slot| object.slots.get(slot));
        if site.is_type
            && matches!(held, Some(Value::Undefined | Value::Computing))
            && let Some(&ty) = object.shape.get().class.linked().recorded_types.borrow().get(&member.source)
        {
            return Ok(Located::Value { value: Value::Type(ty), is_lasting: false });
        }
        if site.skips_own && level.depth == 0 && layout.is_being_extended(level.scope.layer, site.name) {
            return self.locate_super(level, site.name, computes);
        }
        let own = (site.name, View::Own(level.scope.layer));
        if let Some(located) = self.locate_by_class(level, own, Some(definition), computes)? {
            return Ok(located);
        }
        // In `x := x + 1` that replaces an `x`, the right side is the value that is being replaced.
        let is_own_source =
            site.skips_own && level.depth == 0 && layout.definitions[member.source].layer == level.scope.layer;
        let is_replacing = is_own_source && matches!(held, Some(Value::Computing));
        match self.reach(object, id, is_replacing.then_some(definition), computes)? {
            Some(reached) => {
                let route = if is_own_source { Route::Unknown } else { level.route_to(&reached) };
                Ok(Located::Member { reached, route, level: Some(level) })
            }
            None if object.shape.get().is_removed(id) => self.locate_newest(level, site.name, computes),
            None => match self.locate_newest(level, site.name, computes)? {
                Located::Member { reached, level, .. } => Ok(Located::Member { reached, route: Route::Unknown, level }),
                _ => Err(not_yet_defined(site.name.as_str()).related(layout.place(definition), "it is defined here")),
            },
        }
    }

    fn locate_by_class(
        &mut self,
        level: Level<'gc>,
        usage: (Symbol, View),
        nearest: Option<DefId>,
        computes: bool,
    ) -> Outcome<Option<Located<'gc>>> {
        if !level.scope.layout().is_class(level.scope.layer) {
            return Ok(None);
        }
        Ok(match self.reach_by_class(level.object, usage, nearest, computes)? {
            Answer::Member(reached) => Some(Located::Member { reached, route: Route::Unknown, level: Some(level) }),
            Answer::Absent => Some(Located::Value { value: Value::Nothing, is_lasting: false }),
            Answer::Unsettled => None,
        })
    }

    fn locate_newest(&mut self, level: Level<'gc>, name: Symbol, computes: bool) -> Outcome<Located<'gc>> {
        Ok(match self.reach_public(level.object, name, computes)? {
            Some(reached) => {
                let is_by_shape =
                    level.depth == 0 && reached.is_first_choice && level.scope.class.owner.get().is_none();
                Located::Member {
                    reached,
                    route: if is_by_shape { Route::HostByShape } else { Route::Unknown },
                    level: Some(level),
                }
            }
            None => Located::Missing(Some(level)),
        })
    }

    #[cold]
    fn undefined_name(&self, name: Symbol) -> Stop {
        let error = fail("undefined-name", format!("`{name}` is not defined here"));
        for level in levels(&self.stack) {
            let (layout, layer) = (level.scope.layout(), level.scope.layer);
            let code = layout.code(layer);
            if let Some(&index) = code.declared.get(&name) {
                let error = error.related(layout.place(layout.definition_at(layer, index)), "it is defined only here");
                return error.help("a constructor's statements see a member only after its definition; move that up, or make it a `let`");
            }
            if let Some(&definition) = layout.definitions_named(name).last() {
                return error.related(layout.place(definition), "another layer defines it").help(match code.required {
                    Some(_) => format!("a mixin sees only what it requires; add `{name}` to `require(...)`"),
                    None => format!("a layer does not see the data of layers to its right; write `self.{name}`, or join them the other way round"),
                });
            }
        }
        let members =
            levels(&self.stack).flat_map(|level| level.scope.layout().members.iter().map(|member| member.label()));
        let known = members.chain(self.workspace.names()).chain(self.host.library.prelude_names());
        match suggest::foreign_name_hint(name.as_str()).filter(|_| !self.modules.is_defined_in_running_file(&self.stack, name)) {
            Some(hint) => error.help(hint),
            None if self.host.library.module_names().contains(&name.as_str()) => {
                error.help(format!("write `import {name}` first"))
            }
            None if !self.modules.is_defined_in_running_file(&self.stack, name) => error.help(format!("define it first, with `{name} := value`")).suggest(name.as_str(), known),
            None => error
                .note("`:=` in an `if`, a loop or a `try` makes a local of that block, which ends with it")
                .help(match own_level(&self.stack).filter(|level| level.outer().is_some()).map(|_| self.stack.frame().routine.plan.role) {
                    Some(Role::Constructor) => format!("braces are built where they stand; to use them only after a base that has `{name}`, start them with `require({name})`"),
                    _ => format!("define `{name}` where this code can see it, before the block, and assign to it there with `=`"),
                })
                .suggest(name.as_str(), known),
        }
    }

    #[cold]
    pub(in crate::vm) fn missing_name(&self, site: &NameSite, level: Option<Level<'gc>>) -> Stop {
        match (site.reach, level) {
            (Reach::Super(_), Some(level)) => {
                let (layout, name) = (level.scope.layout(), site.name);
                let inherited = layout.definitions.iter().filter(|definition| definition.layer < level.scope.layer);
                fail("no-such-member", format!("no layer to the left of `{}` has a member `{name}`", layout.code(level.scope.layer).label()))
                    .note(format!("the lineage is `{}`", layout.lineage))
                    .help("`super` starts to the left of the braces that it is written in; join them after a base that has it")
                    .suggest(name.as_str(), inherited.map(|definition| layout.members[definition.member].label()))
            }
            (_, level) => {
                self.no_such_member(level.map_or(Value::Nothing, |level| Value::Object(level.object)), site.name)
            }
        }
    }
}
