//! Which code may be meant to fail, because a `trap` or a `try` may be waiting for it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::Analysis;
use super::index::{Later, ScopeId, ScopeKind, Standing};
use super::program::MAIN;

pub struct Caught<'a> {
    /// The names that such code mentions.
    pub names: FxHashSet<&'a str>,
    /// By scope.
    is_excused: Vec<bool>,
    /// By script: it is the main one, or is built by an import that must succeed.
    pub is_built: Vec<bool>,
    is_awaited: fn(Standing) -> bool,
}

impl<'a> Caught<'a> {
    pub fn of(analysis: &Analysis<'a>) -> Caught<'a> {
        Caught::by(analysis, |standing| standing.is_trapped)
    }

    /// `is_awaited` tells which code stands where its errors are caught.
    pub fn by(analysis: &Analysis<'a>, is_awaited: fn(Standing) -> bool) -> Caught<'a> {
        let (index, scripts) = (analysis.index, &analysis.program.scripts);
        let mut is_excused = vec![false; index.scopes.len()];
        if index.catches_errors && index.statements.iter().any(|&(_, standing)| is_awaited(standing)) {
            excuse_callees(analysis, is_awaited, &mut is_excused);
        }
        for (id, scope) in index.scopes.iter().enumerate() {
            is_excused[id] |= scope.parent.is_some_and(|parent| is_excused[parent]);
        }
        let (mut is_built, mut pending) = (vec![false; scripts.len()], vec![MAIN]);
        is_built[MAIN] = true;
        while let Some(from) = pending.pop() {
            for import in index.imports.iter().filter(|import| index.scopes[import.standing.scope].script == from) {
                let must_succeed =
                    import.is_built && !is_awaited(import.standing) && !is_excused[import.standing.scope];
                if let Some(&Ok(script)) = scripts[from].imports.get(&import.name).filter(|_| must_succeed)
                    && !scripts[script].is_library
                    && !std::mem::replace(&mut is_built[script], true)
                {
                    pending.push(script);
                }
            }
        }
        for (id, scope) in index.scopes.iter().enumerate() {
            is_excused[id] |= !is_built[scope.script] || !scripts[scope.script].errors.is_empty();
        }
        let excused = index.references.iter().filter(|it| is_awaited(it.standing) || is_excused[it.standing.scope]);
        Caught { names: excused.map(|reference| reference.name).collect(), is_excused, is_built, is_awaited }
    }

    pub fn excuses(&self, standing: Standing) -> bool {
        (self.is_awaited)(standing) || self.is_excused[standing.scope]
    }
}

/// Follows calls by spelling. Code that is called under no name of its own may be called from anywhere.
fn excuse_callees(analysis: &Analysis, is_awaited: fn(Standing) -> bool, is_excused: &mut [bool]) {
    let index = analysis.index;
    let mentioned: FxHashSet<&str> = index.references.iter().map(|reference| reference.name).collect();
    let mut named: FxHashMap<&str, Vec<ScopeId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (id, scope) in index.scopes.iter().enumerate() {
        match scope.kind {
            ScopeKind::Later { role: Later::Type, .. } | ScopeKind::Later { name: None, .. } => pending.push(id),
            ScopeKind::Braces { is_built: false, .. } => pending.push(id),
            ScopeKind::Later { name: Some(name), .. } => {
                let is_method = scope.parent.is_some_and(|parent| index.is_braces(parent) && !index.is_file(parent));
                let is_called_unseen = is_method && (name == "init" || !mentioned.contains(name));
                if is_called_unseen || analysis.escaped.contains(name) {
                    pending.push(id);
                } else {
                    named.entry(name).or_default().push(id);
                }
            }
            _ => {}
        }
    }
    let trapped = index.references.iter().filter(|reference| is_awaited(reference.standing));
    pending.extend(trapped.filter_map(|reference| named.remove(reference.name)).flatten());
    while let Some(id) = pending.pop() {
        is_excused[id] = true;
        let inside = &index.references[index.scopes[id].references.clone()];
        pending.extend(inside.iter().filter_map(|reference| named.remove(reference.name)).flatten());
    }
}
