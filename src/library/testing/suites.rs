//! Finds the suites that a test file built and never ran.

use std::rc::Rc;

use super::journal::Entry;
use crate::library;
use crate::lineage::{Code, Kind, Layout, Lineage};
use crate::syntax::source::{Place, Source};

/// What a run has done so far.
#[derive(Default)]
pub struct Progress {
    /// The suites whose `run` was called.
    pub suites: Vec<Lineage>,
    /// Where each case was declared.
    pub cases: Vec<Option<Place>>,
}

/// A suite that another extends may be only a base, so it counts as run when that one does.
/// One that is wholly another file's may be a base for other tests.
pub fn neglected<'a>(
    layouts: impl Iterator<Item = &'a Rc<Layout>>,
    file: &Rc<Source>,
    progress: &Progress,
    filter: &str,
) -> Vec<Entry> {
    let is_own = |code: &Code| Rc::ptr_eq(&code.place.source, file);
    let mut idle: Vec<&Rc<Layout>> = layouts
        .filter(|layout| codes(&layout.lineage).any(is_suite) && codes(&layout.lineage).any(is_own))
        .filter(|layout| !progress.suites.iter().any(|run| is_within(&layout.lineage, run)))
        .filter(|layout| !codes(&layout.lineage).any(|code| runs_its_own_cases(code, progress)))
        .collect();
    idle.sort_by_cached_key(|layout| codes(&layout.lineage).map(|code| code.id).collect::<Vec<u64>>());
    let is_base = |layout: &Layout| {
        let lineage = &layout.lineage;
        idle.iter().any(|other| is_within(lineage, &other.lineage) && !is_within(&other.lineage, lineage))
    };
    let mut entries: Vec<Entry> = Vec::new();
    for layout in idle.iter().filter(|layout| !is_base(layout)) {
        let suite = codes(&layout.lineage).filter_map(|code| code.name).last().map_or("Suite", |name| name.as_str());
        let members = layout.members.iter().filter(|it| it.is_public() && matches!(it.kind, Kind::Method | Kind::Data));
        let cases: Vec<&str> = members
            .filter_map(|member| Some(member.name?.as_str()))
            .filter(|name| name.starts_with("test_") && format!("{suite}.{name}").contains(filter))
            .collect();
        if let Some(code) = codes(&layout.lineage).filter(|code| is_own(code) && !cases.is_empty()).last() {
            let (place, cases) = (code.opening(), cases.join("`, `"));
            let why = format!("at {place}\nnothing ran this suite, which has `{cases}`\nadd `{suite}.run()` after it");
            entries.push(Entry::Neglected { suite: suite.to_owned(), why });
        }
    }
    entries.dedup();
    entries
}

/// A customization only gives a suite other values.
fn codes(lineage: &Lineage) -> impl Iterator<Item = &Code> {
    lineage.layers().iter().map(|layer| &*layer.code).filter(|code| !code.is_customization)
}

fn is_suite(code: &Code) -> bool {
    library::is_library(&code.place.source) && code.label() == "Suite"
}

fn is_within(part: &Lineage, whole: &Lineage) -> bool {
    codes(part).all(|code| codes(whole).any(|other| other.id == code.id))
}

/// A suite may replace `run` with a method that declares the cases itself.
fn runs_its_own_cases(code: &Code, progress: &Progress) -> bool {
    let Place { source, span } = &code.place;
    let is_inside =
        |case: &Place| Rc::ptr_eq(&case.source, source) && (span.start..span.end).contains(&case.span.start);
    code.declarations.iter().any(|it| it.label() == "run") && progress.cases.iter().flatten().any(is_inside)
}
