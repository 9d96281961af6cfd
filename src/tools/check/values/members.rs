//! Members that the receiver lacks, and those that nothing at all has.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{GIVES_NOTHING, Judge};
use super::known::{Kinds, Known, Thing};
use super::{Inference, library};
use crate::library::{foreign_method_hint_of, method_names_of, native_methods_of};
use crate::lineage::{Builtin, Symbol};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::syntax::suggest;
use crate::tools::check::index::{Bound, Reference, ScopeKind};
use crate::tools::check::program::MAIN;

/// Each suggestion reads every name that the receiver, or the program, has.
const MOST_SUGGESTIONS: usize = 50;
const MOST_LISTED: usize = 8;

/// The names of members in the whole program and library, gathered as they are needed.
#[derive(Default)]
pub struct Vocabulary<'a> {
    is_defined: FxHashMap<&'a str, bool>,
    /// Those that `require` asks for, and the methods of plain values.
    undeclared: Option<FxHashSet<&'a str>>,
    /// By address.
    callees: Option<FxHashSet<*const Expr>>,
    likely: Option<BTreeSet<&'a str>>,
    suggestions: usize,
}

/// The likeliest meaning of a name that is not among the known ones.
pub fn similar<'k>(name: &str, mut known: impl Iterator<Item = &'k str> + Clone) -> Option<&'k str> {
    let is_one_slip_away = |other: &&str| name.len().max(other.len()) > 2 && strsim::osa_distance(name, other) == 1;
    let is_stem =
        |other: &&str| other.len() > 2 && name.len() > 2 && (name.starts_with(other) || other.starts_with(name));
    suggest::closest(name, known.clone())
        .or_else(|| known.clone().filter(|other| other.len().abs_diff(name.len()) <= 4).find(is_one_slip_away))
        .or_else(|| known.find(|other| *other != name && is_stem(other)))
}

impl<'a> Judge<'_, 'a> {
    pub fn member(&mut self, reference: &Reference<'a>) {
        let Reference { expr, name, standing, .. } = *reference;
        let inference = &mut self.inference;
        let owner = match &expr.kind {
            ExprKind::Member(owner, _) => inference.infer(owner, standing.scope),
            _ => Known::ANYTHING,
        };
        let is_lacking = match inference.find(expr, standing.scope) {
            Some(found) => found.is_missing() && !inference.changes.adds_any_name,
            None => inference.member_value(&owner, name).is_none(),
        };
        let is_undefined = (is_lacking || owner.is_vague() || !owner.things().is_empty()) && !self.is_defined(name);
        if !is_lacking && !is_undefined || self.inference.may_answer_anything(&owner) && self.is_called(expr) {
            return;
        }
        let is_excused = self.is_excused(standing);
        if is_excused && !(is_undefined && self.is_unexpected(reference)) {
            return;
        }
        self.vocabulary.suggestions += 1;
        let known =
            if self.vocabulary.suggestions > MOST_SUGGESTIONS { BTreeSet::new() } else { self.names_of(&owner) };
        let meant = similar(name, known.iter().copied());
        // An imported script may have other users, whose objects have the member.
        let is_imported = self.inference.index.scopes[standing.scope].script != MAIN;
        if meant.is_none() && (is_excused || is_imported && owner.broadly().meets(Kinds::OTHER)) {
            return;
        }
        let message = match &expr.kind {
            ExprKind::Super(_) if is_lacking => format!("no layer to the left has a member `{name}`"),
            _ if owner.is_vague() => format!("nothing in the program or the library has a member `{name}`"),
            _ => format!("{} has no member `{name}`", self.inference.describe(&owner)),
        };
        let mut error = Diagnostic::error("no-such-member", message).help(self.advice(&owner, name, meant, &known));
        if let Some(private) = self.private_definition(&owner, name) {
            error = error.related(private, "it is defined here").help("it is `local`, so only its own braces see it");
        }
        self.found.push(*error.at(self.inference.analysis.place(standing.scope, reference.span())));
    }

    /// Whether a slip is likelier than a failure that is meant, in code that a `trap` or a `try` may call.
    /// A program that means one names its kind, or has a function that does nothing else.
    fn is_unexpected(&self, reference: &Reference<'a>) -> bool {
        let (index, scripts) = (self.inference.index, &self.inference.analysis.program.scripts);
        let Some(scope) = self.inference.function_around(reference.standing.scope) else { return false };
        let function = index.functions.binary_search_by_key(&scope, |(_, standing)| standing.scope);
        let may_be_meant = match function.map(|at| index.functions[at]) {
            Ok((_, heading)) if reference.standing.is_guarded && !heading.is_guarded => true,
            Ok((function, _)) => {
                let is_method = index.scopes[scope].parent.is_some_and(|it| index.is_braces(it) && !index.is_file(it));
                !is_method && function.body.as_ref().is_none_or(|body| body.len() == 1)
            }
            // A `let` is one expression, but a check is not there to fail in this way.
            Err(_) => {
                reference.standing.is_guarded
                    || matches!(index.scopes[scope].kind, ScopeKind::Later { name: Some(_), .. })
            }
        };
        !may_be_meant && !scripts.iter().any(|it| !it.is_library && it.source.text.contains("no-such-member"))
    }

    /// Whether any value may have a member of this name.
    fn is_defined(&mut self, name: &'a str) -> bool {
        let (index, changes) = (self.inference.index, &self.inference.changes);
        if index.members.contains_key(name) || changes.may_be_added(name) || changes.adds_any_name {
            return true;
        }
        let Vocabulary { is_defined, undeclared, .. } = &mut self.vocabulary;
        *is_defined.entry(name).or_insert_with(|| {
            let is_plain = Kinds::WITH_METHODS.iter().flat_map(|&(_, ty)| native_methods_of(ty));
            if is_plain.into_iter().any(|native| native.name == name) {
                return true;
            }
            let undeclared = undeclared.get_or_insert_with(|| {
                let required =
                    index.bindings.iter().filter(|it| matches!(it.form, Bound::Given(_)) && index.is_braces(it.owner));
                required
                    .map(|binding| binding.name)
                    .chain(library::method_names().map(|name| -> &'a str { name }))
                    .collect()
            });
            let is_in = |is_core: bool| {
                let spelt = format!("{name} :");
                let names =
                    library::member_names(|source, text| is_prelude_object(source) == is_core && text.contains(&spelt));
                names.iter().any(|member| member == name)
            };
            undeclared.contains(name) || is_in(true) || is_in(false)
        })
    }

    fn is_called(&mut self, member: &Expr) -> bool {
        let callees = self.vocabulary.callees.get_or_insert_with(|| {
            let calls = self.inference.index.operations.iter().filter_map(|(expr, _)| match &expr.kind {
                ExprKind::Call(callee, _) => Some(std::ptr::from_ref(&**callee)),
                _ => None,
            });
            calls.collect()
        });
        callees.contains(&std::ptr::from_ref(member))
    }

    /// The members that the owner has, or if it is not known, those that it is likeliest to.
    fn names_of(&mut self, owner: &Known) -> BTreeSet<&'a str> {
        if !owner.is_vague() {
            return self.inference.member_names(owner);
        }
        let gather = || {
            let core = library::member_names(|source, _| is_prelude_object(source));
            let library = core.iter().map(|name| Symbol::new(name).as_str()).chain(library::method_names());
            self.inference.index.members.keys().copied().chain(library.map(|name| -> &'a str { name })).collect()
        };
        self.vocabulary.likely.get_or_insert_with(gather).clone()
    }

    fn advice(&self, owner: &Known, name: &str, meant: Option<&str>, known: &BTreeSet<&str>) -> String {
        let plain = Kinds::WITH_METHODS.into_iter().filter(|&(kinds, _)| owner.kinds.meets(kinds));
        let foreign = plain.map(|(_, ty)| ty).chain([Builtin::Any]).find_map(|ty| foreign_method_hint_of(ty, name));
        let is_close = meant.is_some_and(|meant| suggest::closest(name, [meant]).is_some());
        match (meant, foreign) {
            (_, Some(hint)) if !(is_close && owner.is_vague()) && owner.things().is_empty() => hint.to_owned(),
            _ if owner.kinds == Kinds::MAP && !is_close => format!("a map's keys go in brackets: `[\"{name}\"]`"),
            (Some(meant), _) => format!("did you mean `{meant}`?"),
            _ if *owner == Known::of(Kinds::NOTHING) => GIVES_NOTHING.to_owned(),
            _ if owner.is_vague() => format!(
                "a map's keys go in brackets: `[\"{name}\"]`; if another file defines `{name}`, check the two together"
            ),
            _ if owner.things().iter().any(|thing| matches!(thing, Thing::Function(_))) => {
                "to reach a member of its result, call it first".to_owned()
            }
            _ if known.is_empty() => format!("to add a member to an object, define it: `object.{name} := value`"),
            _ => {
                let listed: Vec<String> = known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
                let more = known.len().checked_sub(MOST_LISTED).filter(|&more| more > 0);
                format!(
                    "it has {}{}",
                    listed.join(", "),
                    more.map(|more| format!(" and {more} more")).unwrap_or_default()
                )
            }
        }
    }

    fn private_definition(&self, owner: &Known, name: &str) -> Option<Place> {
        let (&[Thing::Object { object, .. }], name) = (owner.things(), Symbol::existing(name)?) else { return None };
        self.inference.analysis.objects[object].lineage.layers().iter().rev().find_map(|layer| {
            let declaration = &layer.code.declarations[*layer.code.declared.get(&name)?];
            declaration.is_local.then(|| layer.code.place_of(declaration.span))
        })
    }
}

/// Whether a program meets the source's object without an import.
fn is_prelude_object(source: &str) -> bool {
    source.strip_prefix("core/").is_some_and(|name| name.starts_with(char::is_uppercase))
}

impl<'a> Inference<'_, 'a> {
    /// The public members of the values, without those that only a descendant adds.
    pub fn member_names(&self, known: &Known) -> BTreeSet<&'a str> {
        let plain = Kinds::WITH_METHODS.into_iter().filter(|&(kinds, _)| known.kinds.meets(kinds));
        let mut names: BTreeSet<&'static str> = plain.flat_map(|(_, ty)| method_names_of(ty)).collect();
        for object in known.objects() {
            let declared = self.analysis.objects[object].lineage.layers().iter().flat_map(|it| &it.code.declarations);
            names.extend(declared.filter(|it| !it.is_local).filter_map(|it| it.name).map(Symbol::as_str));
        }
        names
    }
}
