//! Which of the file's braces an object is made of, as far as names and operators show.

use smallvec::SmallVec;

use super::names::{FrameId, Names, Origin, Variable};
use crate::syntax::ast::{Expr, ExprKind};

/// How many operands are followed for one question.
const MOST_STEPS: usize = 200;

#[derive(Default)]
pub struct Ancestry {
    /// From right to left.
    pub layers: SmallVec<[FrameId; 8]>,
    /// It may have more layers, such as another script's.
    pub is_open: bool,
}

impl<'a> Names<'a> {
    pub fn ancestry(&self, operands: &[&'a Expr]) -> Ancestry {
        let mut found = Ancestry::default();
        let mut pending: SmallVec<[&Expr; 8]> = operands.into();
        for _ in 0..MOST_STEPS {
            let Some(operand) = pending.pop() else { return found };
            match &operand.kind {
                ExprKind::Join(_, left, right) => pending.extend([&**left, right]),
                ExprKind::Opens(inner) | ExprKind::New(inner, _) => pending.push(inner),
                ExprKind::Call(callee, arguments) if arguments.first().is_some_and(|first| first.name.is_some()) => {
                    pending.push(callee);
                }
                ExprKind::SelfObject => match self.frame_at.get(&operand.span.start) {
                    Some(&layer) => {
                        found.layers.push(layer);
                        pending.extend_from_slice(&self.frames[layer].bases);
                    }
                    None => found.is_open = true,
                },
                ExprKind::Braces(braces) => match self.frame_at.get(&braces.span.start) {
                    Some(&layer) => {
                        found.layers.push(layer);
                        pending.extend(self.frames[layer].statements.iter().filter_map(super::walk::included));
                    }
                    None => found.is_open = true,
                },
                _ => match self.meaning(operand).filter(|variable| self.is_fixed(variable)).map(|it| it.origin) {
                    Some(
                        Origin::Value(object) | Origin::Typed { ty: object, .. } | Origin::Parameter(Some(object)),
                    ) => {
                        pending.push(object);
                    }
                    _ => found.is_open = true,
                },
            }
        }
        found.is_open = true;
        found
    }

    pub fn member_in(&self, ancestry: &Ancestry, name: &'a str) -> Option<&Variable<'a>> {
        ancestry.layers.iter().filter_map(|&layer| self.member(layer, name)).find(|member| !member.is_private)
    }

    /// What `owner.name` is, if all of the owner's layers are in this file.
    pub fn member_of(&self, owner: &'a Expr, name: &'a str) -> Option<&Variable<'a>> {
        if !self.spelling(name).is_member() {
            return None;
        }
        let ancestry = self.ancestry(&[owner]);
        self.member_in(&ancestry, name).filter(|_| !ancestry.is_open)
    }

    /// The inherited member that `name` means in `frame`, if it comes before what `outermost` defines.
    pub fn inherited(&self, name: &'a str, frame: FrameId, outermost: FrameId) -> Option<&Variable<'a>> {
        if !self.spelling(name).is_member() {
            return None;
        }
        let around = |&heir: &FrameId| self.frames[heir].parent.and_then(|parent| self.frames[parent].heir);
        let mut heirs = std::iter::successors(self.frames[frame].heir, around).take_while(|&heir| heir > outermost);
        heirs.find_map(|heir| self.member_in(&self.ancestry(&self.frames[heir].bases), name))
    }
}
