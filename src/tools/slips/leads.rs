//! Whether working out a file's lineages could lead to a warning. That costs as much as compiling it again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{FrameId, Origin};
use super::walk::Finder;
use crate::compile::survey::name_of;
use crate::library;
use crate::lineage::{Builtin, Symbol, Type};
use crate::syntax::ast::{Expr, ExprKind, Form, Function, JoinOp, Parameter, StmtKind};

/// Comparing more versions of one method, pair by pair, is no longer cheap.
const MOST_VERSIONS: usize = 32;

#[derive(Default)]
pub struct Leads {
    /// The file alone gives a reason.
    pub is_promising: bool,
    /// Names that it defines over layers from elsewhere. They are a reason if another script has one.
    pub foreign: FxHashSet<Symbol>,
}

/// How the types of two parameters compare.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Overlap {
    Same,
    Wider,
    Narrower,
    None,
    Unsure,
}

impl<'a> Finder<'a> {
    pub(super) fn leads(&self) -> Leads {
        let mut leads = Leads { is_promising: self.builds_in_loop || self.has_rival_versions(), ..Leads::default() };
        for &(layer, op) in &self.joined {
            self.follow_layer(layer, op, &mut leads);
        }
        leads
    }

    fn follow_layer(&self, layer: FrameId, op: JoinOp, leads: &mut Leads) {
        let (names, frame) = (&self.names, &self.names.frames[layer]);
        let ancestry = names.ancestry(&frame.bases);
        for stmt in frame.statements {
            let StmtKind::Define(definition) = &stmt.kind else { continue };
            let name = &*definition.targets[0].name.text;
            let (may_shadow, may_hide) = match &definition.form {
                Form::Value(value) => (op == JoinOp::Concat && !definition.is_override, name_of(value) == Some(name)),
                _ => (false, false),
            };
            if may_shadow && let Some(met) = names.member_in(&ancestry, name) {
                let is_function = |form: &Form| matches!(form, Form::Value(Expr { kind: ExprKind::Function(_), .. }));
                leads.is_promising |= !matches!(met.origin, Origin::Function(_)) || is_function(&definition.form);
            } else if ancestry.is_open && (may_shadow || may_hide || definition.is_variant) {
                leads.is_promising |= library::is_known_name(name) || names.spelling(name).data > 1;
                leads.foreign.insert(Symbol::new(name));
            }
        }
    }

    fn has_rival_versions(&self) -> bool {
        let variants: FxHashSet<&str> = self.methods.iter().filter(|it| it.is_variant).map(|it| it.name).collect();
        let mut versions: FxHashMap<&str, Vec<&Function>> = FxHashMap::default();
        // `with` makes variants of plain methods too.
        for method in self.methods.iter().filter(|method| self.merges || variants.contains(method.name)) {
            let rivals = versions.entry(method.name).or_default();
            if method.function.guard.is_some() || rivals.iter().any(|rival| self.are_alike(rival, method.function)) {
                continue;
            }
            if rivals.len() == MOST_VERSIONS || rivals.iter().any(|rival| self.may_tie(rival, method.function)) {
                return true;
            }
            rivals.push(method.function);
        }
        false
    }

    fn written_type(&self, parameter: &Parameter) -> &'a str {
        parameter.ty.as_ref().map_or("any", |ty| self.source.slice(ty.span))
    }

    fn are_alike(&self, a: &Function, b: &Function) -> bool {
        let types = |parameter| self.written_type(parameter);
        a.parameters.iter().map(types).eq(b.parameters.iter().map(types))
    }

    fn may_tie(&self, a: &'a Function, b: &'a Function) -> bool {
        let required = |of: &Function| of.parameters.iter().filter(|it| it.default.is_none() && !it.is_rest).count();
        let count = required(a).max(required(b));
        let at =
            |of: &'a Function, position| of.parameters.get(position).or(of.parameters.last().filter(|it| it.is_rest));
        let overlap =
            |position| at(a, position).zip(at(b, position)).map_or(Overlap::None, |(a, b)| self.overlap(a, b));
        let overlaps: Vec<Overlap> = (0..count).map(overlap).collect();
        let has = |overlap| overlaps.contains(&overlap);
        !has(Overlap::None) && (has(Overlap::Unsure) || has(Overlap::Wider) == has(Overlap::Narrower))
    }

    fn overlap(&self, a: &'a Parameter, b: &'a Parameter) -> Overlap {
        let builtin = |parameter| Builtin::named(self.written_type(parameter)).map(Type::Builtin);
        let layers = |parameter: &'a Parameter| {
            let ancestry = self.names.ancestry(&[parameter.ty.as_ref()?]);
            (!ancestry.is_open).then_some(ancestry.layers)
        };
        let by_acceptance = |is_wider, is_narrower| match (is_wider, is_narrower) {
            (true, true) => Overlap::Same,
            (true, false) => Overlap::Wider,
            (false, true) => Overlap::Narrower,
            (false, false) => Overlap::None,
        };
        match (builtin(a), builtin(b), layers(a), layers(b)) {
            _ if self.written_type(a) == self.written_type(b) => Overlap::Same,
            (Some(a), Some(b), ..) if a.accepts(&b) || b.accepts(&a) => by_acceptance(a.accepts(&b), b.accepts(&a)),
            (Some(Type::Builtin(a)), Some(Type::Builtin(b)), ..) if a.range().and(b.range()).is_none() => Overlap::None,
            (Some(a), None, ..) if a.accepts(&Type::ANY) => Overlap::Wider,
            (None, Some(b), ..) if b.accepts(&Type::ANY) => Overlap::Narrower,
            (Some(_), _, _, Some(_)) | (_, Some(_), Some(_), _) => Overlap::None,
            (.., Some(a), Some(b)) if !self.merges || b.ends_with(&a) || a.ends_with(&b) => {
                by_acceptance(b.ends_with(&a), a.ends_with(&b))
            }
            _ => Overlap::Unsure,
        }
    }
}
