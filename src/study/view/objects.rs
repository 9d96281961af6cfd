//! The objects that a program names, and the diagrams of one of them under each model.

use std::rc::Rc;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::{names, sentence};
use crate::lineage::Model;
use crate::study::inspect::Inspector;
use crate::study::page::svg;
use crate::study::{Budget, Exhibit, Explanation, Run, text};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

/// Draws `wanted` if the program has it, and else the last of its objects with the most layers.
/// It fails only if there is no object to draw, and an error may be why.
pub fn objects(
    source: &Rc<Source>,
    models: &[Model],
    budget: Budget,
    wanted: Option<&str>,
) -> Result<Value, Box<Diagnostic>> {
    let mut runs: Vec<Run> = models.iter().map(|&model| Run::attempt(source, model, budget)).collect();
    let layers: IndexMap<&str, usize> =
        runs.iter_mut().flat_map(|run| Inspector::of_file(&mut run.machine, source).named_objects()).collect();
    let deepest = || layers.iter().max_by_key(|&(_, count)| count).map(|(&name, _)| name);
    let Some(name) = wanted.filter(|name| layers.contains_key(name)).or_else(deepest) else {
        return match runs.first().and_then(Run::failure) {
            Some(failure) => Err(Box::new(failure.clone())),
            None => Ok(json!({ "names": [], "name": null, "drawings": [] })),
        };
    };
    let accounts: IndexMap<Model, String> = runs
        .iter_mut()
        .filter_map(|run| Some((run.model, text::explanation(&Explanation::of_run(run, &[name]).ok()?, false))))
        .collect();
    let exhibits = Exhibit::of_names(runs.into_iter(), &[name]);
    let drawings = exhibits.iter().flat_map(|exhibit| &exhibit.drawings).map(|drawing| {
        let (svg, remark) = match &drawing.value {
            Ok(anatomy) => (Some(svg::diagram(anatomy, 0)), anatomy.refusal.as_deref()),
            Err(absence) => (None, Some(absence.as_str())),
        };
        let account = accounts.get(&drawing.models[0]);
        json!({ "models": names(&drawing.models), "svg": svg, "remark": remark.map(sentence), "account": account })
    });
    Ok(
        json!({ "names": layers.keys().copied().collect::<Value>(), "name": name, "drawings": drawings.collect::<Value>() }),
    )
}
