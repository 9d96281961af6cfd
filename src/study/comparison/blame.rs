//! The causes of each row that differs, from a bounded number of further runs.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::library::platform::clock;
use crate::lineage::Model;
use crate::study::causes::{self, Cause};
use crate::study::group;
use crate::study::rows::{Cell, RowKey, Transcript};
use crate::study::run::{Budget, Run};
use crate::study::statements::Statements;
use crate::syntax::source::Source;

const MOST_RUNS: usize = 500;

/// Why two models differ on a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Blame {
    pub models: [Model; 2],
    /// Any one of them is enough. There is none if the search reached its limit.
    pub causes: Vec<Cause>,
}

impl Blame {
    pub fn lines(&self) -> Vec<String> {
        let [first, second] = self.models.map(Model::name);
        if self.causes.is_empty() {
            return vec![format!("not found for {first} and {second}: the search reached its limit on runs or time")];
        }
        let line = |(position, cause)| format!("{}{cause}", if position == 0 { "" } else { "or " });
        self.causes.iter().enumerate().map(line).collect()
    }
}

/// A cell, and if it was not reached, the failure that is why. A run that fails in another way is no likeness.
type Likeness = (Cell, Option<(RowKey, Cell)>);

pub struct Experiments<'a> {
    source: &'a Rc<Source>,
    budget: Budget,
    statements: &'a mut Statements,
    transcripts: FxHashMap<Model, Transcript>,
    runs: usize,
    started: Duration,
}

impl<'a> Experiments<'a> {
    pub fn new(
        source: &'a Rc<Source>,
        budget: Budget,
        statements: &'a mut Statements,
        transcripts: FxHashMap<Model, Transcript>,
    ) -> Experiments<'a> {
        Experiments { source, budget, statements, transcripts, runs: 0, started: clock() }
    }

    /// Each column is traced to an earlier result than its own, through the two models that have most in common.
    pub fn blame(&mut self, columns: &[Vec<Model>], row: &RowKey) -> Vec<Blame> {
        let mut results = group(columns.concat().into_iter().map(|model| (model, self.transcripts[&model].cell(row))));
        // A model that never got here is accounted for where it failed, unless that is all that the row shows.
        if results.iter().filter(|result| !result.value.is_unreached).count() > 1 {
            results.retain(|result| !result.value.is_unreached);
        }
        let mut blames = Vec::new();
        for column in columns {
            let position = results.iter().position(|result| result.models.contains(&column[0])).unwrap_or(0);
            let earlier = results[..position].iter().flat_map(|earlier| &earlier.models);
            let pairs = earlier.flat_map(|&first| column.iter().map(move |&second| [first, second]));
            if let Some(models @ [first, second]) = pairs.min_by_key(remoteness) {
                let causes = causes::between(first, second, |model| self.likeness(model, row));
                blames.push(Blame { models, causes: causes.unwrap_or_default() });
            }
        }
        blames
    }

    fn likeness(&mut self, model: Model, row: &RowKey) -> Option<Likeness> {
        let twin = self.transcripts.keys().copied().find(|known| **known == *model);
        if twin.is_none() {
            if self.runs == MOST_RUNS || clock() - self.started > self.budget.time {
                return None;
            }
            self.runs += 1;
            let run = Run::attempt(self.source, model, self.budget);
            self.transcripts.insert(model, Transcript::of(&run, self.statements));
        }
        let transcript = &self.transcripts[&twin.unwrap_or(model)];
        let cell = transcript.cell(row);
        let failure = transcript.failed_at.clone().filter(|_| cell.is_unreached);
        Some((cell, failure.map(|at| (at.clone(), transcript.cell(&at)))))
    }
}

/// Two real languages come before any other pair, since they are what a reader knows.
fn remoteness(pair: &[Model; 2]) -> (bool, usize) {
    let are_languages = pair.iter().all(|model| Model::LANGUAGES.contains(&Model::of(model.base)));
    (!are_languages, pair[0].differences(pair[1]).count())
}
