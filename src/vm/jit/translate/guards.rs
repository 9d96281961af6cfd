//! Guards, and the exits that they take.
//!
//! A guard goes back to the start of its instruction, or of an earlier one if nothing has been written since. So an
//! instruction does all its guarding before it changes a live register, or takes its snapshot first.

use std::cell::Cell;
use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::emit::Place;
use super::values::{BOOLS, Bits, Datum, Tag, Tags, Truth, WITHOUT_PAYLOAD, only, single};
use super::{Ended, Go, Translator};
use crate::vm::Vm;
use crate::vm::jit::Jit;
use crate::vm::jit::exits::{self, Cause, Exit, Inlined, Part, Saved, Unbuilt};
use crate::vm::jit::profile::Case;
use crate::vm::jit::run::{Context, LEFT, SPARE_VALUES};

#[derive(Clone, Copy, PartialEq)]
pub struct Snapshot {
    pub block: Block,
    exit: usize,
}

/// What an exit has saved so far.
#[derive(Default)]
struct Saving {
    words: Vec<Bits>,
    unbuilt: Vec<usize>,
}

impl Saving {
    fn part(&mut self, bits: Bits) -> Part {
        if let Bits::Constant(constant) = bits {
            return Part::Constant(constant);
        }
        Part::Word(self.words.iter().position(|&known| known == bits).unwrap_or_else(|| {
            self.words.push(bits);
            self.words.len() - 1
        }))
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub fn in_context(&self, offset: usize) -> Place {
        self.in_vm(offset_of!(Vm, jit) + offset_of!(Jit, context) + offset)
    }

    pub fn spare(&self) -> Place {
        self.in_context(offset_of!(Context, spare))
    }

    fn list_unbuilt(&self, saving: &mut Saving, id: usize) -> usize {
        let plan = &self.at.state.unbuilt[&id];
        if let Some(position) = saving.unbuilt.iter().position(|&known| known == id) {
            return position;
        }
        if let (Bits::Unbuilt(first), false) = (self.known(plan.fields[0].bits), matches!(plan.kind, Unbuilt::Cell)) {
            self.list_unbuilt(saving, first);
        }
        saving.unbuilt.push(id);
        saving.unbuilt.len() - 1
    }

    fn save(&mut self, saving: &mut Saving, datum: Datum) -> Saved {
        let tag = self.tag_of(datum);
        let payload = match self.known(datum.bits) {
            _ if self.possible(datum) & !WITHOUT_PAYLOAD == 0 => Part::Constant(0),
            Bits::Unbuilt(id) => Part::Unbuilt(self.list_unbuilt(saving, id)),
            bits => saving.part(bits),
        };
        [saving.part(tag), payload]
    }

    /// The block through which every exit leaves, given its description.
    fn doorway(&mut self) -> Block {
        self.doorway.unwrap_or_else(|| {
            let block = self.new_block(true);
            let exit = self.function.dfg.append_block_param(block, I64);
            let before = std::mem::replace(&mut self.at.block, block);
            self.call(exits::leave as *const (), &[self.vm, exit, self.frame, self.base].map(Bits::from));
            let status = self.word(LEFT);
            self.ins().return_(&[status]);
            self.at.block = before;
            *self.doorway.insert(block)
        })
    }

    /// An exit to the running instruction, or with `has_begun`, to just after its start.
    pub fn new_exit(&mut self, cause: Cause, has_begun: bool) -> Snapshot {
        let (doorway, block, mut saving) = (self.doorway(), self.new_block(true), Saving::default());
        let before = std::mem::replace(&mut self.at.block, block);
        let (mut registers, mut unbuilt) = (Vec::new(), Vec::new());
        for index in self.live_registers(cause == Cause::Callee) {
            let held = self.at.state.held(index);
            registers.extend(held.datum.filter(|_| held.is_dirty).map(|datum| (index, self.save(&mut saving, datum))));
        }
        while let Some(id) = saving.unbuilt.get(unbuilt.len()) {
            let plan = self.at.state.unbuilt[id].clone();
            unbuilt.push((plan.kind, plan.fields.iter().map(|&field| self.save(&mut saving, field)).collect()));
        }
        self.has_failed |= saving.words.len() > 2 * SPARE_VALUES;
        (0..).step_by(8).zip(saving.words).for_each(|(offset, word)| self.store(self.spare().plus(offset), word));

        let mut frames: Vec<Inlined> = self.frames.iter().map(|frame| frame.as_waiting()).collect();
        frames.last_mut().into_iter().for_each(|top| top.position = self.top().position + usize::from(has_begun));
        let (site, failures, steps) = (Cell::new(Some(self.blamed())), Cell::new(0), self.at.state.steps);
        let exit =
            Rc::new(Exit { cause, unit: self.options.number, frames, registers, unbuilt, steps, site, failures });
        let description = self.word(Rc::as_ptr(&exit));
        self.jump_to(doorway, &[description]);
        self.at.block = before;
        self.exits.push(exit);
        Snapshot { block, exit: self.exits.len() - 1 }
    }

    /// Where a guard of the running instruction goes.
    pub fn snapshot(&mut self) -> Snapshot {
        let snapshot = self.at.state.snapshot.unwrap_or_else(|| self.new_exit(Cause::Guard, false));
        let ((routine, position, _), site) = (self.blamed(), &self.exits[snapshot.exit].site);
        site.set(site.get().filter(|site| std::ptr::eq(site.0, routine) && site.1 == position));
        *self.at.state.snapshot.insert(snapshot)
    }

    pub fn guard_with(&mut self, truth: Truth, failure: impl FnOnce(&mut Self) -> Block) -> Go {
        if truth == Truth::Known(true) {
            return Ok(());
        }
        let failure = failure(self);
        if truth == Truth::Known(false) {
            self.jump_to(failure, &[]);
            return Err(Ended);
        }
        let next = self.new_block(false);
        self.jump_on(truth, next, failure);
        self.at.block = next;
        self.at.state.assume(truth);
        Ok(())
    }

    /// As `guard`, for what is bound to happen now and then, and is no reason to compile again.
    pub fn leave_unless(&mut self, truth: Truth, cause: Cause, has_begun: bool) -> Go {
        self.guard_with(truth, |this| this.new_exit(cause, has_begun).block)
    }

    pub fn guard(&mut self, truth: Truth) -> Go {
        self.guard_with(truth, |this| match this.miss {
            Some(miss) => {
                let block = miss.unwrap_or_else(|| this.new_block(false));
                this.miss = Some(Some(block));
                block
            }
            None => this.snapshot().block,
        })
    }

    pub fn fail<T>(&mut self) -> Go<T> {
        self.guard(Truth::Known(false)).and(Err(Ended))
    }

    pub fn guard_equal(&mut self, left: impl Into<Bits>, right: impl Into<Bits>) -> Go {
        let truth = self.equals(left, right);
        self.guard(truth)
    }

    pub fn guard_tags(&mut self, datum: Datum, tags: Tags) -> Go<Datum> {
        let truth = self.has_tag(datum, tags);
        self.guard(truth)?;
        Ok(self.refined(datum))
    }

    pub fn payload(&mut self, datum: Datum, tag: u8) -> Go<Bits> {
        Ok(self.guard_tags(datum, only(tag))?.bits)
    }

    /// The payload of something whose tag the quick forms take for granted too.
    pub fn trusted(&mut self, datum: Datum, tag: u8) -> Bits {
        if let Tag::Dynamic(word) = datum.tag {
            self.at.state.tags.insert(word, only(tag));
        }
        self.known(datum.bits)
    }

    /// The tags that it is expected to have, going by those that have been seen in its place.
    pub fn likely(&self, datum: Datum, seen: Tags) -> Tags {
        let (possible, seen) = (self.possible(datum), if seen & BOOLS == 0 { seen } else { seen | BOOLS });
        if possible & seen == 0 { possible } else { possible & seen }
    }

    /// Guards that it has one of the `allowed` tags, and if it has been of one kind so far, that it is of that kind.
    pub fn expect(&mut self, datum: Datum, seen: Tags, allowed: Tags) -> Go<Datum> {
        let likely = self.likely(datum, seen & allowed) & allowed;
        self.guard_tags(datum, if single(likely).is_some() || likely == BOOLS { likely } else { allowed })
    }

    /// Goes on with `arm` for the first of the site's cases whose `test` passes all its guards.
    pub fn by_case<C: Copy>(
        &mut self,
        pick: impl Fn(Case<'gc>) -> Option<C>,
        test: impl Fn(&mut Self, C) -> Go,
        arm: impl Fn(&mut Self, C) -> Go,
    ) -> Go {
        let all = self.seen(|seen| seen.cases.clone());
        let cases: Vec<(C, u32)> = all.iter().filter_map(|&(case, count)| Some((pick(case)?, count))).collect();
        let has_others = cases.is_empty() || all.iter().any(|&(case, _)| case == Case::Other);
        let total: f64 = all.iter().map(|&(_, count)| f64::from(count)).sum();
        let (whole, mut rest) = (self.share, self.share);
        for (number, &(case, count)) in cases.iter().enumerate() {
            let is_last = !has_others && number + 1 == cases.len();
            let before = (!is_last).then(|| self.at.state.clone());
            self.miss = (!is_last).then_some(None);
            let (passed, miss) = (test(self, case), self.miss.take().flatten());
            if passed.is_ok() {
                self.share = if miss.is_some() { rest.min(whole * f64::from(count) / total) } else { rest };
                rest -= self.share;
                let went = arm(self, case);
                self.go_on(went);
            }
            let Some((miss, state)) = miss.zip(before) else {
                self.share = whole;
                return Err(Ended);
            };
            (self.at.block, self.at.state) = (miss, state);
        }
        self.share = rest;
        let went = self.hand_over();
        self.share = whole;
        went
    }
}
