//! Lets a `variant` join the versions that earlier entries wrote.
//!
//! Each entry is a file of its own, and the versions of a function must share one. So the text of the
//! earlier versions is gathered in front of an entry that adds another.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::syntax;
use crate::syntax::ast::{Expr, ExprKind, Form, Function, Stmt, StmtKind};
use crate::syntax::source::{Place, Source, Span};

struct Version {
    /// Its parameters' types and its guard. A later version with the same ones replaces it.
    accepts: String,
    place: Place,
}

/// What a file's own statements do to one name.
#[derive(Default)]
struct Change {
    /// It defines or removes the name other than by `variant`, which drops the earlier versions.
    starts_again: bool,
    versions: Vec<Version>,
}

#[derive(Default)]
pub struct Versions {
    by_name: IndexMap<Rc<str>, Vec<Version>>,
}

impl Versions {
    /// The entry, after the earlier versions that it adds to and does not replace.
    pub fn with_earlier(&self, entry: Rc<Source>) -> Rc<Source> {
        let mut pieces = Vec::new();
        for (name, change) in changes(&entry).iter().filter(|(_, change)| !change.starts_again) {
            let stays = |old: &&Version| change.versions.iter().all(|new| new.accepts != old.accepts);
            let kept = self.by_name.get(name).into_iter().flatten().filter(stays);
            pieces.extend(kept.map(|old| old.place.clone()));
        }
        if pieces.is_empty() {
            return entry;
        }
        pieces.push(Place::new(&entry, Span { start: 0, end: entry.text.len() as u32 }));
        Source::gathered(&entry.name, pieces)
    }

    /// Notes the versions in a source that has run to its end.
    pub fn record(&mut self, source: &Rc<Source>) {
        self.by_name.extend(changes(source).into_iter().map(|(name, change)| (name, change.versions)));
    }
}

fn changes(source: &Rc<Source>) -> IndexMap<Rc<str>, Change> {
    let mut changes: IndexMap<Rc<str>, Change> = IndexMap::new();
    for statement in syntax::parse(source).iter().flat_map(|file| &file.constructor) {
        let (names, is_variant) = match &statement.kind {
            StmtKind::Define(definition) => {
                let own = definition.targets.iter().filter(|target| target.owner.is_none());
                (own.map(|target| &target.name.text).collect(), definition.is_variant)
            }
            StmtKind::Remove(Expr { kind: ExprKind::Name(name), .. }) => (vec![name], false),
            _ => continue,
        };
        for name in names {
            let change = changes.entry(name.clone()).or_default();
            if !is_variant {
                *change = Change { starts_again: true, versions: Vec::new() };
            }
            change.versions.extend(version(source, statement));
        }
    }
    changes
}

fn version(source: &Rc<Source>, statement: &Stmt) -> Option<Version> {
    let StmtKind::Define(definition) = &statement.kind else { return None };
    let Form::Typed { ty: Expr { kind: ExprKind::Function(function), .. }, .. } = &definition.form else { return None };
    let place = Place::new(source, statement.span).as_written();
    (!definition.is_local).then(|| Version { accepts: accepted_calls(source, function), place })
}

fn accepted_calls(source: &Source, function: &Function) -> String {
    let text_of = |part: &Option<Expr>| part.as_ref().map(|part| source.slice(part.span));
    let parameters = function
        .parameters
        .iter()
        .flat_map(|parameter| [text_of(&parameter.ty).unwrap_or("any"), if parameter.is_rest { "...," } else { "," }]);
    parameters.chain(text_of(&function.guard)).flat_map(str::split_whitespace).collect()
}
