//! Slips: code that is legal, and seldom what its writer meant.
//!
//! Every run pays for this, so it is one [`walk`] over one file's tree. The walk keeps track of [`names`], and each
//! file in [`rules`] holds a family. A rule that needs the whole file notes a use, and judges it at the end.
//! Where a rule cannot tell, it says nothing. The warnings that need lineages belong to `check`; [`leads`] only
//! says whether it is worth asking.

mod allow;
mod ancestry;
mod bindings;
mod callees;
mod certainty;
mod kinds;
mod leads;
mod names;
mod rules;
mod sorts;
mod uses;
mod walk;

use std::cmp::Reverse;
use std::rc::Rc;

pub use allow::Allowed;
pub use kinds::Slip;
pub use leads::Leads;
pub use rules::hidden_by_member;

use crate::syntax::ast::Braces;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

pub struct Review {
    /// In source order, without those that are allowed.
    pub warnings: Vec<Diagnostic>,
    pub allowed: Allowed,
    pub leads: Leads,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    File,
    /// The REPL's or an embedder's, whose last value is its result, and whose names later entries may use.
    Entry,
}

pub fn review(source: &Rc<Source>, tree: &Braces, reading: Reading) -> Review {
    let mut finder = walk::Finder::new(source, reading);
    finder.file(tree);
    finder.judge_variables();
    finder.judge_counting();
    finder.judge_placeholders();
    finder.judge_comparisons();
    finder.judge_method_names();
    finder.judge_uses();
    let leads = finder.leads();
    let allowed = finder.read_allowances();
    // One slip often trips a second rule, and the one that explains more is the cause.
    let mut found = finder.found;
    found.sort_by_key(|(explained, _)| (explained.start, Reverse(explained.end)));
    let mut explained_to = 0;
    found.retain(|(explained, _)| {
        let is_new = explained.start >= explained_to;
        explained_to = if is_new { explained.end } else { explained_to };
        is_new
    });
    let warnings = found.into_iter().map(|(_, warning)| *warning).filter(|warning| !allowed.covers(warning)).collect();
    Review { warnings, allowed, leads }
}
