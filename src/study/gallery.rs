//! The objects that a page draws side by side, once for each way in which the models built them.

use super::anatomy::{Anatomy, Specimen};
use super::explanation::Explanation;
use super::inspect::Inspector;
use super::run::Run;
use super::statements::Statements;
use super::{Shared, group};
use crate::lineage::{Lineage, Model};
use crate::vm::Observation;

/// How many of a run's lineages are taken apart, counting from its last.
const MOST_SPECIMENS: usize = 24;

/// One object under every model. A model that never came to it has the reason in its place.
pub struct Exhibit {
    pub name: String,
    pub drawings: Vec<Shared<Result<Anatomy, String>>>,
}

impl Exhibit {
    fn new(name: &str, anatomies: impl Iterator<Item = (Model, Result<Anatomy, String>)>) -> Exhibit {
        let drawn = anatomies.map(|(model, anatomy)| (model, anatomy.map(without_wording)));
        Exhibit { name: name.to_owned(), drawings: group(drawn) }
    }

    pub(super) fn differs(&self) -> bool {
        self.drawings.len() > 1
    }

    /// The objects that `names` mean in each of `runs`.
    pub fn of_names(runs: impl Iterator<Item = Run>, names: &[&str]) -> Vec<Exhibit> {
        let explain = |mut run: Run| {
            let missing = absence(&run);
            let explained = names.iter().map(|&name| {
                let explanation = Explanation::of_run(&mut run, &[name]).ok();
                explanation.and_then(|mut explanation| explanation.objects.pop()).ok_or_else(|| missing.clone())
            });
            (explained.collect::<Vec<_>>(), run.model)
        };
        let found: Vec<_> = runs.map(explain).collect();
        let under_each = |at: usize| found.iter().map(move |(all, model)| (*model, all[at].clone()));
        names.iter().enumerate().map(|(at, name)| Exhibit::new(name, under_each(at))).collect()
    }

    /// Each lineage that no other extends, since the longest shows all that its prefixes would.
    /// Those that all models build alike are kept only if there is nothing else to draw.
    pub fn of_candidates(candidates: &[(Model, Vec<Candidate>, String)]) -> Vec<Exhibit> {
        let all = || candidates.iter().flat_map(|(_, found, _)| found);
        let mut exhibits: Vec<Exhibit> = Vec::new();
        for name in all().map(|candidate| &candidate.name) {
            let is_extended = all().any(|other| other.name == *name && other.anatomy.is_none());
            if !is_extended && exhibits.iter().all(|exhibit| exhibit.name != *name) {
                let anatomies = candidates.iter().map(|(model, found, missing)| {
                    let named = found.iter().find(|other| other.name == *name).and_then(|found| found.anatomy.as_ref());
                    (*model, named.cloned().ok_or_else(|| missing.clone()))
                });
                exhibits.push(Exhibit::new(name, anatomies));
            }
        }
        if exhibits.iter().any(Exhibit::differs) {
            exhibits.retain(Exhibit::differs);
        }
        exhibits
    }
}

/// What to say of an object that a run did not build.
pub fn absence(run: &Run) -> String {
    run.failure().map_or("Never built.".to_owned(), |error| {
        format!("Never built. The run ended with {}: {}.", error.kind, error.message)
    })
}

/// Drops what a diagram does not show, so that models with the same picture share it.
fn without_wording(mut anatomy: Anatomy) -> Anatomy {
    for member in &mut anatomy.members {
        for version in &mut member.versions {
            (version.heading, version.clauses) = Default::default();
        }
        for definition in &mut member.definitions {
            definition.remarks.clear();
            definition.decision.iter_mut().for_each(|decision| decision.text.clear());
        }
    }
    anatomy
}

/// A lineage of one run that has more than one layer.
pub struct Candidate {
    name: String,
    /// `None` if another lineage extends it.
    anatomy: Option<Anatomy>,
}

pub fn candidates(seen: &[Observation], inspector: &mut Inspector, statements: &mut Statements) -> Vec<Candidate> {
    let mut specimens: Vec<Specimen> = Vec::new();
    for observation in seen.iter().rev() {
        let (lineage, refusal) = match observation {
            Observation::Linked(layout) if is_joined_by_program(&layout.lineage) => (&layout.lineage, None),
            Observation::Refused(lineage, refusal) => (lineage, Some(refusal.clone())),
            _ => continue,
        };
        if specimens.len() < MOST_SPECIMENS && specimens.iter().all(|known| known.lineage != *lineage) {
            let (holder, object) = inspector.object_with(lineage).cloned().unzip();
            let name = holder.flatten().map_or_else(|| unheld_name(lineage), |name| name.to_string());
            specimens.push(Specimen { name, lineage: lineage.clone(), object, refusal });
        }
    }
    let candidate = |specimen: &Specimen| {
        let extends = |other: &Specimen| other.lineage != specimen.lineage && other.lineage.is(&specimen.lineage);
        let anatomy = (!specimens.iter().any(extends)).then(|| Anatomy::of(specimen, inspector, statements));
        Candidate { name: specimen.name.clone(), anatomy }
    };
    specimens.iter().rev().map(candidate).collect()
}

fn is_joined_by_program(lineage: &Lineage) -> bool {
    matches!(lineage.layers(), [_, .., last] if !last.code.place.source.is_library())
}

fn unheld_name(lineage: &Lineage) -> String {
    let own = lineage.layers().last().and_then(|layer| layer.code.name);
    own.map_or_else(|| lineage.to_string(), |name| name.to_string())
}
