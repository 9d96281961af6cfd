//! The classes, and which inherits from which.

use super::Generator;
use crate::study::differ::program::{Class, ClassName, Join};

impl Generator {
    pub(super) fn lay_out_classes(&mut self) {
        let sizes: &[usize] =
            if self.themes.several_bases { &[3, 4, 4, 5, 5, 6, 6, 7] } else { &[2, 2, 3, 3, 3, 4, 5] };
        let count = sizes[self.random.within(0..=sizes.len() - 1)];
        for (index, name) in ('A'..).take(count).enumerate() {
            let bases = self.bases(count - index - 1);
            let join = if self.themes.concatenation && self.chance(0.7) { Join::Colon } else { Join::With };
            self.program.classes.push(Class { name, bases, join, members: Vec::new() });
        }
    }

    fn bases(&mut self, classes_to_come: usize) -> Vec<ClassName> {
        let earlier: Vec<ClassName> = self.program.classes.iter().map(|class| class.name).collect();
        let Some(&previous) = earlier.last() else { return Vec::new() };
        if !self.themes.several_bases {
            return if self.chance(0.75) { vec![previous] } else { self.pick(&earlier).into_iter().collect() };
        }
        if earlier.len() >= 2 && (classes_to_come == 0 || self.chance(0.45)) {
            let operands = self.operands(&earlier, classes_to_come);
            if operands.len() >= 2 {
                return operands;
            }
        }
        if classes_to_come > 0 && self.chance(if earlier.len() == 1 { 0.4 } else { 0.12 }) {
            return Vec::new();
        }
        // A second child of one parent is half of a diamond.
        let parents: Vec<ClassName> = earlier.iter().copied().filter(|&class| self.has_child(class)).collect();
        let among = if parents.is_empty() || self.chance(0.3) { earlier } else { parents };
        self.pick(&among).into_iter().collect()
    }

    fn operands(&mut self, earlier: &[ClassName], classes_to_come: usize) -> Vec<ClassName> {
        let joined = self.program.classes.iter().rfind(|class| class.bases.len() > 1).map(|class| class.bases.clone());
        if let Some(joined) = joined
            && classes_to_come > 0
            && self.dares(0.2)
        {
            return joined.into_iter().rev().collect();
        }
        let mut candidates = earlier.to_vec();
        self.random.shuffle(&mut candidates);
        if classes_to_come == 0 || self.chance(0.5) {
            candidates.sort_by_key(|&class| self.has_child(class));
        }
        let wanted = if self.chance(0.2) { 3 } else { 2 };
        let allows_kin = self.dares(0.08);
        let mut operands: Vec<ClassName> = Vec::new();
        for class in candidates {
            let is_kin =
                |&other: &ClassName| self.program.descends(class, other) || self.program.descends(other, class);
            if operands.len() < wanted && (allows_kin || !operands.iter().any(is_kin)) {
                operands.push(class);
            }
        }
        operands
    }

    pub(super) fn has_child(&self, parent: ClassName) -> bool {
        self.program.classes.iter().any(|class| class.bases.contains(&parent))
    }

    /// Whether Ruby needs it to be a module, and Scala a trait. Those have no instances.
    pub(super) fn is_mixed_in(&self, name: ClassName) -> bool {
        let mut right_operands = self.program.classes.iter().flat_map(|class| class.bases.iter().skip(1));
        right_operands.any(|&operand| self.program.descends(operand, name))
    }
}
