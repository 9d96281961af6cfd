//! Names that nothing defines, and names whose definitions cannot be seen from where they are used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::index::{Bound, Reference, ScopeKind};
use super::program::ScriptId;
use super::resolve::Meaning;
use crate::library;
use crate::library::Standard;
use crate::lineage::{Layer, Symbol};
use crate::syntax::ast::ExprKind;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::lexer;
use crate::vm::undefined_name;

/// Each suggestion reads every name in the file.
const MOST_SUGGESTIONS: usize = 50;

impl<'a> Checker<'a> {
    pub(super) fn check_names(&mut self) {
        let (index, scripts) = (self.analysis.index, &self.analysis.program.scripts);
        let Some(unread) = self.unread_words() else { return };
        let units = || scripts.iter().filter_map(|script| script.unit.as_ref());
        let added: FxHashSet<&str> = index.additions.iter().map(|&(_, id)| index.bindings[id].name).collect();
        let mut advice: FxHashMap<&str, Option<String>> = FxHashMap::default();
        for (id, script) in scripts.iter().enumerate().filter(|(_, script)| !script.source.is_library()) {
            let Some(unit) = &script.unit else { continue };
            let is_given = |name: &str| {
                library::is_known_name(name)
                    || script.is_library && library::is_intrinsic(name)
                    || unread.contains(name)
            };
            let is_spelt = |name: Symbol| units().any(|unit| unit.names.defined.contains(&name));
            // Whether each name that is not always a local has a definition somewhere.
            let free = unit.names.free.iter().filter(|(name, _)| !is_given(name.as_str()));
            let free: FxHashMap<&str, bool> = free.map(|&(name, _)| (name.as_str(), is_spelt(name))).collect();
            let mut known: Option<Vec<&str>> = None;
            for reference in self.bare_names(id) {
                let Reference { name, standing, expr, .. } = *reference;
                match free.get(name) {
                    Some(false) if self.analysis.is_complete => {
                        let place = self.analysis.place(standing.scope, expr.span);
                        let known = known.get_or_insert_with(|| {
                            let mut known: Vec<_> = unit.names.defined.iter().map(|name| name.as_str()).collect();
                            known.sort_unstable();
                            known
                        });
                        let is_new = !advice.contains_key(name) && advice.len() < MOST_SUGGESTIONS;
                        let mut error =
                            undefined_name(&Standard, name, place, known.iter().copied().take_while(|_| is_new));
                        error.help = advice.entry(name).or_insert(error.help).clone();
                        self.found.push(*error);
                    }
                    Some(true) if name != "it" && !added.contains(name) && self.is_out_of_sight(reference) => {
                        self.found.push(*self.out_of_sight(reference));
                    }
                    _ => {}
                }
            }
        }
    }

    fn bare_names(&self, script: ScriptId) -> impl Iterator<Item = &'a Reference<'a>> + use<'a> {
        let index = self.analysis.index;
        let outside = index.scopes[index.files[script]].parent.map_or(0..0, |id| index.scopes[id].references.clone());
        index.references[outside].iter().filter(|reference| matches!(reference.expr.kind, ExprKind::Name(_)))
    }

    /// The words that a statement with an error may define, or `None` if it may define any.
    fn unread_words(&self) -> Option<FxHashSet<&'a str>> {
        let mut unread = FxHashSet::default();
        let scripts = self.analysis.program.scripts.iter().enumerate();
        for (id, script) in scripts.filter(|(_, script)| !script.errors.is_empty()) {
            for place in script.errors.iter().filter_map(|error| error.place.as_ref()) {
                let line = script.source.slice(script.source.line_span(place.line()));
                let mut words = line.split(|letter: char| !letter.is_alphanumeric());
                if words.any(|word| matches!(word, "use" | "script" | "import" | "include")) {
                    return None;
                }
            }
            let read: FxHashSet<u32> = self.bare_names(id).map(|reference| reference.expr.span.start).collect();
            let words = lexer::scan(&script.source.text).into_iter().filter(|token| token.kind.is_word());
            unread.extend(
                words.filter(|word| !read.contains(&word.span.start)).map(|word| script.source.slice(word.span)),
            );
        }
        Some(unread)
    }

    fn is_out_of_sight(&mut self, reference: &Reference<'a>) -> bool {
        let index = self.analysis.index;
        let (scope, name) = (reference.standing.scope, reference.name);
        if self.caught.excuses(reference.standing) || !self.analysis.is_complete {
            return false;
        }
        // A method may be written for a longer lineage than the one that it stands in.
        let from_function = index.chain(scope).skip_while(|(_, scope)| !matches!(scope.kind, ScopeKind::Later { .. }));
        let is_in_method = from_function.into_iter().any(|(id, _)| index.is_braces(id) && !index.is_file(id));
        if is_in_method && index.may_be_inherited(name, index.scopes[scope].script) {
            return false;
        }
        let context = self.analysis.context(scope);
        // The usual case, an inherited member, needs no layout for each link of a long chain.
        let symbol = Symbol::new(name);
        let is_inherited = context.host.is_some_and(|host| {
            let left = &self.analysis.objects[host.object].lineage.layers()[..host.layer];
            let has_it = |layer: &Layer| layer.code.declared.contains_key(&symbol);
            left.iter().zip(left.iter().rev()).any(|(far, near)| has_it(far) || has_it(near))
        });
        !is_inherited && matches!(self.analysis.meaning(reference.expr, context), Meaning::Missing)
    }

    fn out_of_sight(&self, reference: &Reference) -> Box<Diagnostic> {
        let (index, name, span) = (self.analysis.index, reference.name, reference.expr.span);
        let scope = reference.standing.scope;
        let error = Diagnostic::error("undefined-name", format!("`{name}` is not defined here"))
            .at(self.analysis.place(scope, span));
        if let Some(later) = index.chain(scope).find_map(|(_, scope)| scope.names.get(name)) {
            let later = &index.bindings[later[0]];
            return error
                .related(self.analysis.place(later.owner, later.span), "it is defined only here")
                .help("a statement sees a name only after its definition; move that up");
        }
        let all = index.bindings.iter().filter(|other| other.name == name && !matches!(other.form, Bound::Removed));
        let error = error.help(format!("define it with `{name} := value` in a scope that this code can see"));
        match all.min_by_key(|other| other.span.start.abs_diff(span.start)) {
            Some(other) if index.is_braces(other.owner) => error
                .related(self.analysis.place(other.owner, other.span), "this is a member of another object")
                .help(format!("reach it through its object, as in `object.{name}`")),
            Some(other) => error.related(self.analysis.place(other.owner, other.span), "this lasts only for its block"),
            None => error,
        }
    }
}
