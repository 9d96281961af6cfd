//! The warnings that a run gives. It looks at each script as the VM compiles it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::check::lineage_warnings;
use super::slips::{self, Allowed, Reading, Slip};
use crate::compile::Unit;
use crate::lineage::{Code, Model, Symbol};
use crate::syntax::ast::Braces;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::parse;
use crate::syntax::source::{Place, Source, Span};
use crate::vm::{Grants, Host};

/// Each entry is read again with every later one, so after this many, or this much text, an entry is read alone.
const MOST_ENTRIES: usize = 500;
const MOST_ENTRY_BYTES: usize = 50_000;

/// Has `report` called with each warning. The host's model and grants must be set already.
pub fn attach(host: &mut Host, mut report: impl FnMut(&Diagnostic) + 'static) {
    let (waiting, codes, entries) = Default::default();
    let mut reviewer = Reviewer { model: host.model, grants: host.grants, waiting, codes, entries };
    host.reviewer = Some(Box::new(move |unit, tree, is_entry| {
        let reading = if is_entry { Reading::Entry } else { Reading::File };
        reviewer.review(unit, tree, reading).iter().for_each(&mut report);
    }));
}

struct Reviewer {
    model: Model,
    grants: Grants,
    /// The scripts that have lineages worth working out if one that is yet to be loaded has a certain member.
    waiting: Vec<Suspect>,
    /// Those of every script so far.
    codes: Vec<Rc<Code>>,
    entries: Vec<Entry>,
}

struct Suspect {
    source: Rc<Source>,
    /// The earlier entries that it builds on.
    earlier: Vec<Rc<Source>>,
    members: FxHashSet<Symbol>,
    allowed: Allowed,
    /// Where it has had warnings already.
    warned: Vec<Span>,
}

struct Entry {
    code: Rc<Code>,
    needs: Vec<Symbol>,
}

impl Suspect {
    fn meets(&self, codes: &[Rc<Code>]) -> bool {
        codes.iter().flat_map(|code| code.declared.keys()).any(|name| self.members.contains(name))
    }
}

impl Reviewer {
    fn review(&mut self, unit: &Unit, tree: &Braces, reading: Reading) -> Vec<Diagnostic> {
        let first_new = self.codes.len();
        self.codes.extend(unit.blueprints.iter().map(|blueprint| blueprint.code.clone()));
        let (old, new) = self.codes.split_at(first_new);
        let mut suspects: Vec<Suspect> = self.waiting.extract_if(.., |suspect| suspect.meets(new)).collect();
        let mut warnings = Vec::new();
        if !unit.source.is_library() {
            let slips::Review { warnings: mut slips, allowed, leads } = slips::review(&unit.source, tree, reading);
            if reading == Reading::Entry {
                self.add_slips_in_context(&unit.source, &mut slips);
            }
            if leads.is_promising || !leads.foreign.is_empty() {
                let earlier = if reading == Reading::Entry { self.entries_behind(unit) } else { Vec::new() };
                let warned = slips.iter().filter_map(|slip| Some(slip.place.as_ref()?.span)).collect();
                let suspect = Suspect { source: unit.source.clone(), earlier, members: leads.foreign, allowed, warned };
                if leads.is_promising || suspect.meets(old) { &mut suspects } else { &mut self.waiting }.push(suspect);
            }
            warnings = slips;
        }
        if let (Reading::Entry, Some(code)) = (reading, new.last()) {
            self.entries
                .push(Entry { code: code.clone(), needs: unit.names.free.iter().map(|&(name, _)| name).collect() });
        }
        warnings.extend(suspects.iter().flat_map(|suspect| self.examine(suspect)));
        warnings.sort_by_key(|warning| {
            warning.place.as_ref().map(|place| (Rc::ptr_eq(&place.source, &unit.source), place.span.start))
        });
        warnings
    }

    /// Adds the slips that show only beside the earlier entries. It reads them all, since any may have changed a value.
    fn add_slips_in_context(&self, entry: &Rc<Source>, slips: &mut Vec<Diagnostic>) {
        if self.entries.is_empty() || self.entries.len() > MOST_ENTRIES {
            return;
        }
        let parts: Vec<&Rc<Source>> = self.entries.iter().map(|it| &it.code.place.source).chain([entry]).collect();
        if parts.iter().map(|part| part.text.len()).sum::<usize>() > MOST_ENTRY_BYTES {
            return;
        }
        let whole = joined(entry, &parts);
        let Ok(tree) = parse(&whole) else { return };
        for mut warning in slips::review(&whole, &tree, Reading::Entry).warnings {
            move_into_parts(&mut warning, &whole, &parts);
            let Some(place) = warning.place.as_ref().filter(|place| Rc::ptr_eq(&place.source, entry)) else { continue };
            let overlaps = |other: &Place| other.span.start < place.span.end && place.span.start < other.span.end;
            // A `throw` ends only its own entry.
            let is_about_order = Slip::named(&warning.kind) == Some(Slip::UnreachableCode);
            if !is_about_order && !slips.iter().filter_map(|slip| slip.place.as_ref()).any(overlaps) {
                slips.push(warning);
            }
        }
    }

    /// The newest entries that define the names which this one uses, and so on, the oldest first.
    fn entries_behind(&self, unit: &Unit) -> Vec<Rc<Source>> {
        let mut needed: FxHashSet<Symbol> = unit.names.free.iter().map(|&(name, _)| name).collect();
        let mut found = Vec::new();
        for Entry { code, needs } in self.entries.iter().rev() {
            if code.declared.keys().any(|name| needed.contains(name)) {
                needed.extend(needs);
                needed.retain(|name| !code.declared.contains_key(name));
                found.push(code.place.source.clone());
            }
        }
        found.reverse();
        found
    }

    fn examine(&self, suspect: &Suspect) -> Vec<Diagnostic> {
        let Suspect { source, earlier, allowed, warned, .. } = suspect;
        let parts: Vec<&Rc<Source>> = earlier.iter().chain([source]).collect();
        let whole = joined(source, &parts);
        let mut warnings = lineage_warnings(&whole, self.model, self.grants);
        warnings.iter_mut().for_each(|warning| move_into_parts(warning, &whole, &parts));
        let is_new = |place: &Place| Rc::ptr_eq(&place.source, source) && !warned.contains(&place.span);
        warnings.retain(|warning| warning.place.as_ref().is_some_and(is_new) && !allowed.covers(warning));
        warnings
    }
}

/// The parts as one text, under the name of `last`.
fn joined(last: &Source, parts: &[&Rc<Source>]) -> Rc<Source> {
    let text = parts.iter().map(|part| &*part.text).collect::<Vec<_>>().join("\n");
    Source::new(&last.name, last.path.clone(), &text)
}

fn move_into_parts(warning: &mut Diagnostic, whole: &Rc<Source>, parts: &[&Rc<Source>]) {
    let places = warning.place.iter_mut().chain(warning.related.iter_mut().map(|(place, _)| place));
    places.filter(|place| Rc::ptr_eq(&place.source, whole)).for_each(|place| move_into_part(place, parts));
}

/// From a place in the parts joined by line breaks, to the same place in its own part.
fn move_into_part(place: &mut Place, parts: &[&Rc<Source>]) {
    for &part in parts {
        let (Span { start, end }, length) = (place.span, part.text.len() as u32);
        if start <= length {
            *place = Place::new(part, Span { start, end: end.min(length) });
            return;
        }
        place.span = Span { start: start - length - 1, end: end - length - 1 };
    }
}
