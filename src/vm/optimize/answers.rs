//! The forms that need a script's answer, and the [sequels](Sequel) that they leave.

use gc_arena::Gc;

use super::select::constant_operand;
use super::{Optimizer, Site};
use crate::compile::{HOST, Op, Operand};
use crate::lineage::Symbol;
use crate::narrow::narrow;
use crate::runtime::{
    CallTarget, Captures, ComparisonSite, Formula, Glue, Heap, Linked, Object, Plan, Quick, Role, Routine, Sequel,
    Shape,
};

impl<'gc> Optimizer<'gc> {
    fn sequel(&mut self, heap: &Heap<'gc>, sequel: Sequel) -> &'gc Routine<'gc> {
        let routine = *self.sequels.entry(sequel).or_insert_with(|| {
            let plan = Plan::new(None, None, Captures::InCallee, Role::Part);
            Routine::new(heap, Plan { glue: vec![Glue::Sequel(sequel)], ..plan })
        });
        self.prepare(heap, routine);
        routine
    }

    /// Whenever that slot of an object of the class is undefined, `routine` gives its value.
    pub fn found_formula(
        &mut self,
        heap: &Heap<'gc>,
        (linked, slot): (&Linked<'gc>, usize),
        routine: &'gc Routine<'gc>,
        wanted: Option<(i64, u32)>,
    ) {
        if self.is_on {
            let formulas = linked.formulas.get_or_init(|| {
                heap.charge_for_good(linked.first_slots.len() * size_of::<Option<Formula>>());
                vec![None.into(); linked.first_slots.len()].into()
            });
            formulas[slot].set(Some(Formula {
                routine,
                wanted,
                sequel: self.sequel(heap, Sequel::Fill(narrow(slot))),
            }));
        }
    }

    /// An object's invariants are about to be asked for.
    pub fn met_invariants(&mut self, heap: &Heap<'gc>, invariants: &[(&'gc Routine<'gc>, usize, usize)]) {
        if self.is_on {
            invariants.iter().for_each(|&(invariant, ..)| self.met_check(heap, invariant, false));
            self.caches.invariants_sequel = Some(self.sequel(heap, Sequel::KeepInvariants));
        }
    }

    /// Notes that the language's own use of `name` calls `method`, if the shape says so and `object.name()` agrees.
    pub(super) fn share_protocol(&mut self, shape: &'gc Shape<'gc>, name: Symbol, method: &'gc Routine<'gc>) -> bool {
        let is_hoisted = |&id: &usize| shape.layout.declaration(id).is_hoisted;
        let is_settled = shape.added.is_empty() && shape.layout.definitions_named(name).iter().all(is_hoisted);
        if is_settled {
            self.caches.calls.set(shape, name, CallTarget::Method(method));
        }
        is_settled
    }

    /// An interpolation has met an object whose `to_string`, as `name` is, is `method`.
    pub fn met_text(&mut self, heap: &Heap<'gc>, shape: &'gc Shape<'gc>, name: Symbol, method: &'gc Routine<'gc>) {
        if self.share_protocol(shape, name, method) {
            self.caches.text_sequel = Some(self.sequel(heap, Sequel::Text));
        }
    }
}

impl<'gc> Site<'_, 'gc> {
    /// The comparison's left side is `object`, which has `method` under the name `equals` or `compare`.
    pub fn met_comparison(&mut self, op: Op, object: Gc<'gc, Object<'gc>>, name: Symbol, method: &'gc Routine<'gc>) {
        let (op, to, left, right, jump) = match op {
            Op::Binary { op, to, left: Operand::Reg(left), right } => (op, to, left, right, None),
            Op::JumpCompare { op, left, right, when, target } if let Some(offset) = self.offset_to(target) => {
                (op, HOST, left, right, Some((when, offset)))
            }
            _ => return,
        };
        let has_form = matches!(self.routine.code.get(self.position), Some(Quick::CompareObjects { .. }));
        if !self.optimizer.share_protocol(object.shape.get(), name, method) || has_form {
            return;
        }
        let sequel = self.optimizer.sequel(self.heap, Sequel::Compare(op, jump));
        let right = if let Operand::Reg(right) = right { Ok(right.into()) } else { Err(constant_operand(right)) };
        self.rewrite(&[], |site| {
            let site = site.heap.keep(ComparisonSite { op, name, right, jump, sequel });
            Some(Quick::CompareObjects { to: to.into(), left: left.into(), site })
        });
    }
}
