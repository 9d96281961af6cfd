//! Which choice makes two models disagree. It is found by experiment: change a choice, and run again.

use crate::lineage::Model;
use crate::lineage::choices::Choice;

/// Giving `from` the answers that `to` has for `choices` made it do what `to` does.
#[derive(Clone, Debug, PartialEq)]
pub struct Cause {
    pub from: Model,
    pub to: Model,
    /// Several only if no single one is enough, and then none can be left out.
    pub choices: Vec<&'static str>,
    /// The model that was run to show it.
    pub changed: Model,
}

impl Cause {
    fn new(from: Model, to: Model, choices: &[&'static Choice]) -> Cause {
        let changed = choices.iter().fold(from, |model, choice| model.with(choice, to.value(choice)));
        Cause { from, to, choices: choices.iter().map(|choice| choice.name).collect(), changed }
    }

    /// "`fields`", or "`fields` and `types` together".
    pub fn subject(&self) -> String {
        let names: Vec<String> = self.choices.iter().map(|name| format!("`{name}`")).collect();
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last} together", others.join(", ")),
            _ => names.concat(),
        }
    }
}

impl std::fmt::Display for Cause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let caveat = if self.choices.len() > 1 { "no single choice, but " } else { "" };
        let (subject, changed, to) = (self.subject(), self.changed.name(), self.to.name());
        if changed == to {
            return write!(f, "{caveat}{subject}: {} and {to} differ in nothing else", self.from.name());
        }
        write!(f, "{caveat}{subject}: {changed} gives the result of {to}")
    }
}

/// Each cause that is enough by itself. `result` runs the program, and gives `None` if it may run no more.
pub fn between<R: PartialEq>(
    first: Model,
    second: Model,
    mut result: impl FnMut(Model) -> Option<R>,
) -> Option<Vec<Cause>> {
    let mut holds = |cause: &Cause| Some(result(cause.changed)? == result(cause.to)?);
    let differences: Vec<&Choice> = first.differences(second).collect();
    let (mut both_ways, mut one_way) = (Vec::new(), Vec::new());
    for &choice in &differences {
        let (forward, back) = (Cause::new(first, second, &[choice]), Cause::new(second, first, &[choice]));
        match (holds(&forward)?, holds(&back)?) {
            (true, true) => both_ways.push(forward),
            (true, false) => one_way.push(forward),
            (false, true) => one_way.push(back),
            (false, false) => {}
        }
    }
    if let Some(singles) = [both_ways, one_way].into_iter().find(|causes| !causes.is_empty()) {
        return Some(singles);
    }
    let mut needed = differences;
    let mut position = 0;
    while position < needed.len() {
        let fewer = [&needed[..position], &needed[position + 1..]].concat();
        if holds(&Cause::new(first, second, &fewer))? {
            (needed, position) = (fewer, 0);
        } else {
            position += 1;
        }
    }
    (!needed.is_empty()).then(|| vec![Cause::new(first, second, &needed)])
}
