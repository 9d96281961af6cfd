//! Finds the suites that a test file built and never ran.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::journal::Entry;
use super::{Progress, TestFile, unreached};
use crate::lineage::{Code, Kind, Layout, Lineage};
use crate::syntax::source::Place;

/// The names of the cases that any suite has.
pub fn case_names<'a>(layouts: &[&'a Rc<Layout>]) -> FxHashSet<&'a str> {
    layouts.iter().filter(|layout| codes(&layout.lineage).any(is_suite)).flat_map(|layout| cases_of(layout)).collect()
}

/// A suite that another extends may be only a base, so it counts as run when that one does.
/// One that is wholly another file's may be a base for other tests.
pub fn neglected(layouts: &[&Rc<Layout>], file: &TestFile, progress: &Progress) -> Vec<Entry> {
    let is_own = |code: &Code| file.holds(&code.place);
    let mut idle = layouts.to_vec();
    idle.retain(|layout| {
        let lineage = &layout.lineage;
        codes(lineage).any(is_suite)
            && codes(lineage).any(is_own)
            && !progress.suites.iter().any(|run| is_within(lineage, run))
            && !codes(lineage).any(|code| runs_its_own_cases(code, progress))
    });
    idle.sort_by_cached_key(|layout| codes(&layout.lineage).map(|code| code.id).collect::<Vec<u64>>());
    let is_base = |lineage: &Lineage| {
        idle.iter().any(|other| is_within(lineage, &other.lineage) && !is_within(&other.lineage, lineage))
    };
    let (mut entries, optional) = (Vec::new(), unreached::run_on_condition(file.statements));
    for layout in idle.iter().filter(|layout| !is_base(&layout.lineage)) {
        let title = codes(&layout.lineage).filter_map(|code| code.name).last().map_or("Suite", |name| name.as_str());
        let name = file.objects.iter().find(|(_, held)| *held == layout.lineage).map_or(title, |(name, _)| name);
        let cases: Vec<&str> =
            cases_of(layout).filter(|case| format!("{title}.{case}").contains(file.filter)).collect();
        if let Some(code) = codes(&layout.lineage).filter(|code| is_own(code)).last()
            && !cases.is_empty()
            && !optional.contains(name)
        {
            let (place, cases) = (code.opening(), cases.join("`, `"));
            let why = format!("at {place}\nnothing ran this suite, which has `{cases}`\nadd `{name}.run()` after it");
            entries.push(Entry::Neglected { name: name.to_owned(), why });
        }
    }
    entries.dedup();
    entries
}

fn cases_of(layout: &Layout) -> impl Iterator<Item = &str> {
    let members = layout.members.iter().filter(|it| it.is_public() && matches!(it.kind, Kind::Method | Kind::Data));
    members.filter_map(|member| Some(member.name?.as_str())).filter(|name| name.starts_with("test_"))
}

/// A customization only gives a suite other values.
fn codes(lineage: &Lineage) -> impl Iterator<Item = &Code> {
    lineage.layers().iter().map(|layer| &*layer.code).filter(|code| !code.is_customization)
}

fn is_suite(code: &Code) -> bool {
    code.place.source.is_library() && code.label() == "Suite"
}

fn is_within(part: &Lineage, whole: &Lineage) -> bool {
    codes(part).all(|code| codes(whole).any(|other| other.id == code.id))
}

/// A suite may replace `run` with a method that declares the cases itself.
fn runs_its_own_cases(code: &Code, progress: &Progress) -> bool {
    let Place { source, span } = &code.place;
    let is_inside =
        |case: &Place| Rc::ptr_eq(&case.source, source) && (span.start..span.end).contains(&case.span.start);
    let mut places = progress.cases.iter().filter_map(|case| case.place.as_ref());
    code.declarations.iter().any(|it| it.label() == "run") && places.any(is_inside)
}
