//! The top of a loop, which has to be translated before the passes that lead back to it.
//!
//! So it guesses what stays as it is. A pass that shows a guess to be wrong adds to the loop's [`Findings`], and the
//! whole translation is done again.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Area, Held, State};
use super::values::{ANY, BOOLS, Datum, Tags, only, single};
use super::{Ended, Go, Translator};
use crate::compile::{HOST, Op, Reg};
use crate::runtime::{Instruction, tag};
use crate::vm::jit::flow::effects;

#[derive(Clone, Default, PartialEq)]
pub struct Findings {
    /// The registers that change, with the tags that they come to have.
    changing: FxHashMap<usize, Tags>,
    changed_areas: FxHashSet<Area>,
}

pub struct Header<'gc> {
    pub position: usize,
    block: Block,
    /// What holds at its start.
    state: State<'gc>,
    live: Vec<usize>,
    carried: Vec<(usize, Datum)>,
}

impl<'gc> Translator<'_, 'gc> {
    fn findings(&mut self) -> &mut Findings {
        let key = (self.top().identity, self.top().position);
        self.findings.entry(key).or_default()
    }

    /// The tags that a register has had here, if it is one of the running frame's.
    fn seen_in(&self, index: usize) -> Tags {
        let register = index.checked_sub(self.top().base);
        self.seen(|seen| register.filter(|_| !seen.is_stubborn).and_then(|it| seen.registers.get(it).copied()))
            .unwrap_or(ANY)
    }

    /// Reads a register, and guards its kind if it has been of only one.
    fn read_as_seen(&mut self, index: usize) -> Go<Datum> {
        let datum = self.read(index);
        self.expect(datum, self.seen_in(index), ANY)
    }

    /// The registers that the loop reads, and those that it writes.
    fn used_in_loop(&self) -> [FxHashSet<usize>; 2] {
        let frame = self.top();
        let end = frame.profile.loops.iter().filter(|range| range.start == frame.position).map(|range| range.end).max();
        let (mut reads, mut writes) = (FxHashSet::from_iter([self.index(HOST)]), FxHashSet::default());
        for position in
            (frame.position..=end.unwrap_or(0)).filter(|&position| frame.profile.seen.borrow()[position].runs > 0)
        {
            let Instruction::Op(proto, op) = frame.routine.instruction(position) else { continue };
            let effects = effects(proto, op);
            reads.extend(effects.reads.into_iter().map(|register| self.index(register)));
            writes.extend(effects.writes.into_iter().map(|register| self.index(register)));
        }
        [reads, writes]
    }

    /// The state of the `for` that starts here, if it has always counted by one.
    fn counts_by_one(&self) -> Option<Reg> {
        let frame = self.top();
        frame.profile.loops.iter().filter(|range| range.start == frame.position).find_map(|range| {
            let Instruction::Op(_, Op::RangeNext { state, .. }) = frame.routine.instruction(range.end) else {
                return None;
            };
            let seen = frame.profile.seen.borrow();
            (seen[range.end].tags[1] == only(tag::TRUE) && !seen[range.start].is_stubborn).then_some(state)
        })
    }

    pub fn begin_loop(&mut self) -> Go {
        let (live, [reads, writes]) = (self.live_registers(false), self.used_in_loop());
        for &index in live.iter().filter(|index| reads.contains(index) || writes.contains(index)) {
            self.read_as_seen(index)?;
        }
        if let Some(state) = self.counts_by_one() {
            let step = self.get(state + 2);
            let step = self.payload(step, tag::INT)?;
            self.guard_equal(step, 1_i64)?;
        }
        let findings = self.findings().clone();
        let (block, mut arguments, mut carried) = (self.new_block(false), Vec::new(), Vec::new());
        for &index in &live {
            self.at.state.held(index).datum.into_iter().for_each(|datum| _ = self.real(datum));
        }
        self.count_steps(1);
        let mut state =
            State { registers: Vec::new(), unbuilt: Default::default(), snapshot: None, ..self.at.state.clone() };
        state.contents.retain(|(area, ..), _| !findings.changed_areas.contains(area));
        for &index in &live {
            let Held { datum: Some(datum), is_dirty } = self.at.state.held(index) else { continue };
            let found = findings.changing.get(&index).copied();
            let Some(tags) = found.or(writes.contains(&index).then_some(0)).map(|tags| tags | self.possible(datum))
            else {
                state.hold(index, Held { datum: Some(self.at.state.settled(datum)), is_dirty });
                continue;
            };
            let parameter = self.new_parameter(block, if tags & BOOLS == 0 { tags } else { tags | BOOLS }, &mut state);
            self.pass(datum, parameter, &mut arguments);
            state.hold(index, Held { datum: Some(parameter), is_dirty: true });
            carried.push((index, parameter));
        }
        self.jump_to(block, &arguments);
        (self.at.block, self.at.state) = (block, state.clone());
        let position = self.top().position;
        self.top_mut().headers.push(Header { position, block, state, live, carried });

        self.at.state.steps = 0;
        let burst = self.add_at(self.burst(), -1);
        let has_fuel = self.test(IntCC::SignedGreaterThanOrEqual, burst, 0_i64);
        self.guard(has_fuel)
    }

    /// Ends a pass.
    pub fn go_round(&mut self) -> Go {
        let found = self.top().headers.iter().position(|header| header.position == self.top().position);
        let header = self.top_mut().headers.swap_remove(found.expect("the loop has begun"));
        let went = self.go_round_to(&header);
        self.top_mut().headers.push(header);
        went
    }

    fn go_round_to(&mut self, header: &Header<'gc>) -> Go {
        let (mut findings, mut arguments) = (self.findings().clone(), Vec::new());
        for &(index, parameter) in &header.carried {
            let (datum, tags) = (self.read(index), header.state.possible(parameter));
            let likely = self.likely(datum, self.seen_in(index));
            if likely & !tags == 0 && (single(tags).is_some() || tags == BOOLS) {
                self.guard_tags(datum, tags)?;
            } else if self.possible(datum) & !tags != 0 {
                *findings.changing.entry(index).or_default() |= tags | self.possible(datum);
            }
        }
        for &(index, parameter) in &header.carried {
            let datum = self.read(index);
            self.pass(datum, parameter, &mut arguments);
        }
        for &index in header.live.iter().filter(|&&index| header.carried.iter().all(|&(carried, _)| carried != index)) {
            let (before, now) = (header.state.held(index), self.at.state.held(index));
            match (before.datum, now.datum) {
                (None, _) => self.flush(index),
                (Some(old), Some(new))
                    if self.refined(old) == self.refined(new) && (before.is_dirty || !now.is_dirty) => {}
                _ => _ = findings.changing.entry(index).or_default(),
            }
        }
        let changed = header
            .state
            .contents
            .iter()
            .filter(|&(location, datum)| self.at.state.contents.get(location) != Some(datum));
        findings.changed_areas.extend(changed.map(|(&(area, ..), _)| area));
        self.count_steps(1);
        self.jump_to(header.block, &arguments);
        self.must_start_again |= *self.findings() != findings;
        *self.findings() = findings;
        Err(Ended)
    }
}
