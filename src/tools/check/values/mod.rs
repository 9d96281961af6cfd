//! What each expression may give, and the uses that can succeed with none of it.
//!
//! A [`Known`] holds every value that a run could produce, so doubt only ever widens it. The order of
//! statements is ignored: a variable holds all that is ever put in it. Each answer is worked out on demand, once.

mod arguments;
mod changes;
mod expressions;
mod findings;
pub mod known;
mod layers;
mod library;
pub mod lookup;
mod members;
mod operators;
mod signatures;
mod variables;

use std::rc::Rc;

use changes::Changes;
pub use findings::check_values;
use known::Known;
use layers::Layers;
use lookup::Found;
use rustc_hash::FxHashMap;
use signatures::{Origin, Signature, SignatureId};

use super::analysis::{Analysis, ObjectId};
use super::index::{BindingId, Index, ScopeId};
use crate::syntax::ast::Expr;
use crate::syntax::with_stack;

/// How many questions may wait on each other. The next has no answer.
const DEEPEST: usize = 200;

/// What has been inferred already.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question<'a> {
    Variable(BindingId),
    /// What is put in members of this name, where the object is not known.
    Stored(&'a str),
    Customized(&'a str),
    /// The values of a `type` statement.
    Instances(BindingId),
    Result(SignatureId),
}

/// A first guess at a variable, under which its own assignments are read.
struct Assumption {
    variable: BindingId,
    value: Known,
    is_used: bool,
}

pub struct Inference<'i, 'a> {
    pub analysis: &'i mut Analysis<'a>,
    index: &'a Index<'a>,
    layers: Layers<'a>,
    changes: Changes<'a>,
    signatures: Vec<Rc<Signature<'a>>>,
    origins: FxHashMap<Origin<'a>, Known>,
    members: FxHashMap<(ObjectId, bool, &'a str), Found<'a>>,
    answers: FxHashMap<Question<'a>, Known>,
    /// By address.
    expressions: FxHashMap<*const Expr, Known>,
    assumption: Option<Assumption>,
    depth: usize,
}

/// An expression, and the scope that it is evaluated in.
type Site<'a> = (&'a Expr, ScopeId);

impl<'i, 'a> Inference<'i, 'a> {
    pub fn new(analysis: &'i mut Analysis<'a>) -> Inference<'i, 'a> {
        let mut inference = Inference {
            index: analysis.index,
            layers: Layers::of(analysis),
            analysis,
            changes: Changes::default(),
            signatures: Vec::new(),
            origins: FxHashMap::default(),
            members: FxHashMap::default(),
            answers: FxHashMap::default(),
            expressions: FxHashMap::default(),
            assumption: None,
            depth: 0,
        };
        inference.survey_changes();
        // In the order of writing, each link of a long chain of layers waits only on the one before.
        inference.index.joins.iter().for_each(|&(join, standing)| _ = inference.infer(join, standing.scope));
        inference
    }

    /// Asks once. What depends on itself may be anything.
    fn ask(&mut self, question: Question<'a>, answer: impl FnOnce(&mut Self) -> Known) -> Known {
        if let Some(known) = self.answers.get(&question) {
            return known.clone();
        } else if self.depth >= DEEPEST {
            return Known::ANYTHING;
        }
        self.answers.insert(question, Known::ANYTHING);
        let assumption = self.assumption.take();
        self.depth += 1;
        let known = with_stack(|| answer(self));
        self.depth -= 1;
        self.assumption = assumption;
        self.answers.insert(question, known.clone());
        known
    }

    fn union_of(&mut self, sites: impl IntoIterator<Item = Site<'a>>) -> Known {
        let mut all = Known::NEVER;
        for (expr, scope) in sites {
            all = all.or(&self.infer(expr, scope));
        }
        all
    }
}
