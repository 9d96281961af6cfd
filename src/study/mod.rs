//! The tools for studying inheritance: `yalo compare`, `explain`, `models` and `differ`.
//!
//! Nothing here knows a rule of inheritance. A [`Run`] executes the program for real, and what is
//! said about it is read from the layouts that the linker made and from the objects that are left.
//!
//! | Step | Files |
//! |---|---|
//! | Run, and ask the VM | [`run`], [`inspect`], [`statements`] |
//! | Turn that into plain data | [`comparison`], [`rows`], [`redefinitions`], [`decision`] |
//! | ...or, for one object | [`anatomy`], [`heading`], [`explanation`], [`gallery`] |
//! | Change a choice, and run again | [`causes`] |
//! | Search for a program on which two models differ | [`differ`] |
//! | Show the data | [`text`], [`json`], [`dot`], [`page`], and for the playground `view` |

mod anatomy;
mod causes;
mod comparison;
mod decision;
pub mod differ;
pub mod dot;
mod explanation;
pub mod export;
mod gallery;
mod heading;
mod inspect;
pub mod json;
pub mod page;
mod redefinitions;
mod rows;
mod run;
mod statements;
pub mod text;
#[cfg(feature = "unstable-playground")]
pub mod view;

pub use comparison::Comparison;
pub use explanation::Explanation;
pub use gallery::Exhibit;
#[cfg(feature = "unstable-playground")]
pub use run::run_until;
pub use run::{Budget, Run};

use crate::lineage::Model;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Machine;

/// What the REPL's `:explain` prints for one name, or for two with a space between them.
pub fn explain_in_workspace(machine: &mut Machine, name: &str) -> Result<String, Box<Diagnostic>> {
    let names: Vec<&str> = name.split_whitespace().collect();
    if !(1..=2).contains(&names.len()) {
        let error = Diagnostic::error("usage", "`:explain` takes one name or two");
        return Err(error.help("write `:explain Point`, or `:explain Point ColorPoint`"));
    }
    Explanation::in_workspace(machine, &names).map(|explanation| text::explanation(&explanation, false))
}

/// A value, and the models that gave it.
#[derive(Clone, Debug)]
pub struct Shared<T> {
    pub models: Vec<Model>,
    pub value: T,
}

impl<T> Shared<T> {
    fn model_names(&self) -> Vec<&'static str> {
        self.models.iter().map(|model| model.name()).collect()
    }
}

/// Gathers the models that agree, in the order in which each value first appears.
fn group<T: PartialEq>(values: impl IntoIterator<Item = (Model, T)>) -> Vec<Shared<T>> {
    let mut groups: Vec<Shared<T>> = Vec::new();
    for (model, value) in values {
        match groups.iter_mut().find(|group| group.value == value) {
            Some(group) => group.models.push(model),
            None => groups.push(Shared { models: vec![model], value }),
        }
    }
    groups
}

/// `1 row`, `2 rows`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
