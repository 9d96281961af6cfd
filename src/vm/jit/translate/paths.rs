//! Where paths part and meet.

use std::rc::Rc;

use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self, Block};
use rustc_hash::FxHashMap;

use super::state::{Held, State};
use super::unbuilt::Plan;
use super::values::{BOOLS, Bits, Datum, Tag, Tags, Truth, WITHOUT_PAYLOAD, only, single};
use super::{BUDGET, Ended, Go, Translator};
use crate::runtime::tag;
use crate::vm::jit::exits::Cause;
use crate::vm::jit::flow::rank;

const MOST_GROUPS: usize = 4;

/// A block that has no end yet, and what holds there.
pub struct Path<'gc> {
    pub block: Block,
    pub state: State<'gc>,
}

/// What each of several paths has in one place.
type Column = Vec<Datum>;

/// Paths that are meeting, each with the arguments that it gives to their block.
struct Meeting<'gc> {
    paths: Vec<(Path<'gc>, Vec<ir::Value>)>,
    joined: Path<'gc>,
    columns: Vec<(Column, Datum)>,
}

fn unbuilt_in(datum: Datum) -> Option<usize> {
    if let Bits::Unbuilt(id) = datum.bits { Some(id) } else { None }
}

fn fields_of(states: &[&State], ids: &[usize]) -> Vec<Column> {
    let field =
        |at: usize| states.iter().zip(ids).map(|(state, id)| state.settled(state.unbuilt[id].fields[at])).collect();
    (0..states[0].unbuilt[&ids[0]].fields.len()).map(field).collect()
}

/// The columns whose unbuilt things cannot be one after the meeting, since they differ in kind or in what refers to them.
fn mismatches(states: &[&State], mut columns: Vec<Column>) -> Vec<Column> {
    let (mut matched, mut found) = (Vec::<Vec<usize>>::new(), Vec::new());
    while let Some(column) = columns.pop() {
        let ids: Vec<usize> = column.iter().filter_map(|&datum| unbuilt_in(datum)).collect();
        if ids.is_empty() || ids.len() == column.len() && matched.contains(&ids) {
            continue;
        }
        let is_alike = |at: usize| {
            column[at].tag == column[0].tag && states[at].unbuilt[&ids[at]].is_like(&states[0].unbuilt[&ids[0]])
        };
        let is_taken = |other: &Vec<usize>| other.iter().zip(&ids).any(|(taken, id)| taken == id);
        if ids.len() < column.len() || !(0..ids.len()).all(is_alike) || matched.iter().any(is_taken) {
            found.push(column);
        } else {
            columns.extend(fields_of(states, &ids));
            matched.push(ids);
        }
    }
    found
}

fn common<K: Copy + Eq + std::hash::Hash, V: Copy>(
    all: &[&FxHashMap<K, V>],
    join: impl Fn(V, V) -> Option<V>,
) -> FxHashMap<K, V> {
    let in_all = |(&key, &first): (&K, &V)| {
        Some((key, all[1..].iter().try_fold(first, |value, map| join(value, *map.get(&key)?))?))
    };
    all[0].iter().filter_map(in_all).collect()
}

/// What holds on all the paths, leaving out the registers.
fn common_state<'gc>(states: &[&State<'gc>]) -> State<'gc> {
    State {
        tags: common(&Vec::from_iter(states.iter().map(|it| &it.tags)), |a, b| Some(a | b)),
        constants: common(&Vec::from_iter(states.iter().map(|it| &it.constants)), |a, b| (a == b).then_some(a)),
        contents: common(&Vec::from_iter(states.iter().map(|it| &it.contents)), |a, b| (a == b).then_some(a)),
        steps: states[0].steps,
        written_frames: states.iter().map(|it| it.written_frames).min().unwrap_or(0),
        snapshot: states[0].snapshot.filter(|_| states.iter().all(|it| it.snapshot == states[0].snapshot)),
        ..State::default()
    }
}

impl<'gc> Translator<'_, 'gc> {
    pub fn take_path(&mut self) -> Path<'gc> {
        Path { block: self.at.block, state: std::mem::take(&mut self.at.state) }
    }

    fn on_path<T>(&mut self, path: &mut Path<'gc>, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.at, path);
        let result = work(self);
        std::mem::swap(&mut self.at, path);
        result
    }

    /// Gives the paths on which it holds and on which it does not.
    pub fn fork(&mut self, truth: Truth) -> [Option<Path<'gc>>; 2] {
        if let Truth::Known(holds) = truth {
            let path = Some(self.take_path());
            return if holds { [path, None] } else { [None, path] };
        }
        let (if_so, if_not) = (self.new_block(false), self.new_block(false));
        self.jump_on(truth, if_so, if_not);
        let state = self.take_path().state;
        [(if_so, state.clone(), truth), (if_not, state, !truth)].map(|(block, mut state, truth)| {
            state.assume(truth);
            Some(Path { block, state })
        })
    }

    /// Does the rest of the instruction in one way where `truth` holds, and in another where it does not.
    pub fn split(&mut self, truth: Truth, rest: impl Fn(&mut Self, bool) -> Go) -> Go {
        for (path, holds) in self.fork(truth).into_iter().zip([true, false]) {
            let Some(path) = path else { continue };
            self.at = path;
            let went = rest(self, holds);
            self.go_on(went);
        }
        Err(Ended)
    }

    /// A detour that changes no register and allocates nothing that is unbuilt. What it learns is forgotten.
    pub fn unless(&mut self, truth: Truth, detour: impl FnOnce(&mut Self) -> Go) -> Go {
        if let Truth::Known(holds) = truth {
            return if holds { Ok(()) } else { detour(self) };
        }
        let (next, aside, state) = (self.new_block(false), self.new_block(true), self.at.state.clone());
        self.jump_on(truth, next, aside);
        self.at.block = aside;
        if detour(self).is_ok() {
            self.jump_to(next, &[]);
        }
        self.at = Path { block: next, state };
        Ok(())
    }

    pub fn go_on(&mut self, went: Go) {
        if went.is_ok() {
            _ = self.go_to(self.top().position + 1);
        }
    }

    /// Does `work` as if the running instruction were the one at `position`.
    pub fn at_position<T>(&mut self, position: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.top_mut().position, position);
        let result = work(self);
        self.top_mut().position = before;
        result
    }

    pub fn go_to(&mut self, target: usize) -> Go {
        let frame = self.top();
        let (from, to) = (rank(frame.routine, frame.position), rank(frame.routine, target));
        if frame.headers.iter().any(|header| header.position == target) {
            return self.at_position(target, Self::go_round);
        }
        let is_inside = |range: &std::ops::Range<usize>, position: usize| (range.start..=range.end).contains(&position);
        let enters_midway = |range: &std::ops::Range<usize>| {
            is_inside(range, to.0) && !is_inside(range, from.0) && target != range.start
        };
        let is_beyond = frame.bounds.as_ref().is_some_and(|bounds| !is_inside(bounds, to.0));
        if is_beyond || to <= frame.reached || frame.profile.loops.iter().any(enters_midway) {
            return self.at_position(target, |this| this.leave_unless(Truth::Known(false), Cause::End, false));
        }
        self.wait_at(target)
    }

    pub fn wait_at(&mut self, position: usize) -> Go {
        let (path, frame) = (self.take_path(), self.top_mut());
        frame.waiting.entry(rank(frame.routine, position)).or_insert((position, Vec::new())).1.push(path);
        Err(Ended)
    }

    /// A way that has never been taken is an exit.
    pub fn branch(&mut self, truth: Truth, target: usize) -> Go {
        let ways = self.seen(|seen| seen.ways.map(|is_taken| is_taken || seen.is_stubborn));
        if ways[0] != ways[1] && !matches!(truth, Truth::Known(_)) {
            self.guard(truth.is(ways[1]))?;
            return if ways[1] { self.go_to(target) } else { Ok(()) };
        }
        self.split(truth, |this, holds| if holds { this.go_to(target) } else { Ok(()) })
    }

    /// Gives `block` the parameters that carry a value with one of these tags.
    pub fn new_parameter(&mut self, block: Block, tags: Tags, state: &mut State) -> Datum {
        let mut parameter = |ty| self.function.dfg.append_block_param(block, ty);
        let tag = match single(tags) {
            Some(tag) => Tag::Known(tag),
            None if tags == BOOLS => Tag::Bool(parameter(I8).into()),
            None => Tag::Dynamic(parameter(I64)),
        };
        if let Tag::Dynamic(word) = tag {
            state.tags.insert(word, tags);
        }
        let bits = match tags {
            _ if tags & !WITHOUT_PAYLOAD == 0 => Bits::Constant(0),
            _ if tags == only(tag::DOUBLE) => Bits::Float(parameter(F64)),
            _ => Bits::Word(parameter(I64)),
        };
        Datum { tag, bits }
    }

    pub fn pass(&mut self, datum: Datum, parameter: Datum, arguments: &mut Vec<ir::Value>) {
        match parameter.tag {
            Tag::Known(_) => {}
            Tag::Bool(_) => {
                let truth = self.has_tag(datum, only(tag::TRUE));
                arguments.push(self.byte(truth));
            }
            Tag::Dynamic(_) => {
                let tag = self.tag_of(datum);
                arguments.push(self.word(tag));
            }
        }
        match parameter.bits {
            Bits::Float(_) => arguments.push(self.float(datum.bits)),
            Bits::Word(_) => arguments.push(self.word(datum.bits)),
            Bits::Constant(_) | Bits::Unbuilt(_) => {}
        }
    }

    fn join_column(&mut self, meeting: &mut Meeting<'gc>, column: Column) -> Datum {
        let states: Vec<&State> = meeting.paths.iter().map(|(path, _)| &path.state).collect();
        if let Some(&(_, joined)) = meeting.columns.iter().find(|(known, _)| *known == column) {
            return joined;
        }
        if let Some(ids) = column.iter().map(|&datum| unbuilt_in(datum)).collect::<Option<Vec<_>>>() {
            let (kind, fields, joined) = (states[0].unbuilt[&ids[0]].kind, fields_of(&states, &ids), column[0]);
            meeting.columns.push((column, joined));
            let fields = fields.into_iter().map(|field| self.join_column(meeting, field)).collect();
            meeting.joined.state.unbuilt.insert(ids[0], Rc::new(Plan { kind, fields }));
            return joined;
        }
        let refined: Column = states.iter().zip(&column).map(|(state, &datum)| state.refined(datum)).collect();
        if let Some(same) =
            [&column, &refined].into_iter().find(|column| column.iter().all(|&datum| datum == column[0]))
        {
            return same[0];
        }
        let tags = states.iter().zip(&column).fold(0, |tags, (state, &datum)| tags | state.possible(datum));
        let joined = self.new_parameter(meeting.joined.block, tags, &mut meeting.joined.state);
        let mut range = (i64::MAX, i64::MIN);
        for ((path, arguments), &datum) in meeting.paths.iter_mut().zip(&column) {
            let (low, high) = self.on_path(path, |this| {
                this.pass(datum, joined, arguments);
                this.range(datum.bits)
            });
            range = (range.0.min(low), range.1.max(high));
        }
        if let Bits::Word(word) = joined.bits {
            self.ranges.insert(word, range);
        }
        meeting.columns.push((column, joined));
        joined
    }

    /// Paths that hold unbuilt things of different kinds are kept apart while they are few, since meeting would allocate those.
    pub fn in_groups(&mut self, paths: Vec<Path<'gc>>, may_part: bool) -> Vec<Vec<Path<'gc>>> {
        if paths.len() < 2
            || !may_part
            || self.translated > BUDGET
            || paths.iter().all(|path| path.state.unbuilt.is_empty())
        {
            return if paths.is_empty() { Vec::new() } else { vec![paths] };
        }
        let (live, mut groups) = (self.live_registers(false), Vec::<Vec<Path>>::new());
        let is_alike = |first: &State<'gc>, second: &State<'gc>, index: usize| {
            let id_in = |state: &State| unbuilt_in(state.settled(state.held(index).datum?));
            match (id_in(first), id_in(second)) {
                (Some(one), Some(other)) => first.unbuilt[&one].is_like(&second.unbuilt[&other]),
                (one, other) => one == other,
            }
        };
        for path in paths {
            match groups
                .iter_mut()
                .find(|group| live.iter().all(|&index| is_alike(&group[0].state, &path.state, index)))
            {
                Some(group) => group.push(path),
                None => groups.push(vec![path]),
            }
        }
        if groups.len() > MOST_GROUPS {
            return vec![groups.into_iter().flatten().collect()];
        }
        self.translated += groups.len() - 1;
        groups
    }

    /// Makes one of the paths that have come to the running instruction.
    pub fn meet(&mut self, mut paths: Vec<Path<'gc>>) {
        if let [only] = &mut paths[..] {
            return std::mem::swap(&mut self.at, only);
        }
        let is_dirty = |paths: &[Path], index: usize| paths.iter().any(|path| path.state.held(index).is_dirty);
        let mut live = self.live_registers(false);
        live.retain(|&index| {
            is_dirty(&paths, index) || paths.iter().all(|path| path.state.held(index).datum.is_some())
        });
        let steps = paths.iter().map(|path| path.state.steps).min().unwrap_or(0);
        paths.iter_mut().for_each(|path| self.on_path(path, |this| this.count_steps(steps)));
        let columns = loop {
            let mut column =
                |&index: &usize| paths.iter_mut().map(|path| self.on_path(path, |this| this.read(index))).collect();
            let columns: Vec<Column> = live.iter().map(&mut column).collect();
            let mismatches = mismatches(&Vec::from_iter(paths.iter().map(|path| &path.state)), columns.clone());
            if mismatches.is_empty() {
                break columns;
            }
            for column in mismatches {
                paths.iter_mut().zip(column).for_each(|(path, datum)| _ = self.on_path(path, |this| this.real(datum)));
            }
        };
        let dirty: Vec<bool> = live.iter().map(|&index| is_dirty(&paths, index)).collect();
        let state = common_state(&Vec::from_iter(paths.iter().map(|path| &path.state)));
        let joined = Path { block: self.new_block(false), state };
        let mut meeting =
            Meeting { paths: paths.into_iter().map(|path| (path, Vec::new())).collect(), joined, columns: Vec::new() };
        for ((index, column), is_dirty) in live.into_iter().zip(columns).zip(dirty) {
            let datum = Some(self.join_column(&mut meeting, column));
            meeting.joined.state.hold(index, Held { datum, is_dirty });
        }
        for (path, arguments) in meeting.paths {
            self.at = path;
            self.jump_to(meeting.joined.block, &arguments);
        }
        self.at = meeting.joined;
    }
}
