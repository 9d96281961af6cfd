//! A file for each family of slips. A `check_` method is called during the walk, and a `judge_` method after it.

mod bars;
mod conditions;
mod counting;
mod dropped;
mod misread_words;
mod results;
mod statements;
mod strings;
mod uncalled;
mod variables;

pub use bars::Bars;
pub use variables::hidden_by_member;
