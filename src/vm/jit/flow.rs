//! What each instruction of a routine reads and writes, which registers are live at it, and where its loops are.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::compile::{
    ARG_COUNT, ASSIGNED_ARGS, Blueprint, Callee, Capture, Destination, HOST, Initial, Op, Operand, Pc, Proto, Reg,
    TypeOperand, WANTED,
};
use crate::narrow::narrow;
use crate::runtime::{Convention, Instruction, Role, Routine};

pub type Registers = SmallVec<[Reg; 6]>;

#[derive(Default)]
pub struct Effects {
    pub reads: Registers,
    pub writes: Registers,
    /// Where it may go, besides the next instruction.
    pub target: Option<Pc>,
    pub never_goes_on: bool,
}

fn of_operand(operand: Operand) -> Option<Reg> {
    if let Operand::Reg(register) = operand { Some(register) } else { None }
}

fn of_type(ty: TypeOperand) -> Option<Reg> {
    if let TypeOperand::Reg(register) = ty { Some(register) } else { None }
}

fn of_destination(destination: Destination) -> Registers {
    match destination {
        Destination::Local { old: Some((value, ty)), .. } => [value].into_iter().chain(of_type(ty)).collect(),
        Destination::Added { object, .. } => smallvec![object],
        Destination::Local { .. } | Destination::Member(_) => smallvec![],
    }
}

fn captured_by(blueprint: &Blueprint) -> Registers {
    let register = |capture: &Capture| if let Capture::Register(register) = *capture { Some(register) } else { None };
    blueprint.captures.iter().filter_map(register).collect()
}

fn list(parts: impl IntoIterator<Item = Option<Reg>>) -> Registers {
    parts.into_iter().flatten().collect()
}

#[rustfmt::skip]
pub fn effects(proto: &Proto, op: Op) -> Effects {
    use Op::*;
    let run = |first: Reg, count: u16| (first..first + count).collect::<Registers>();
    let (reads, writes): (Registers, Registers) = match op {
        End | Jump { .. } | Loop { .. } | RemoveName { .. } | BeginDefine { .. } => Default::default(),
        Load { to, .. } | GetName { to, .. } | LoadSelf { to, .. } | NewMap { to } | ArgsArray { to }
        | BindMethod { to, .. } | Import { to, .. } => (smallvec![], smallvec![to]),
        Return { value } | Throw { value } | KeepUnwinding { pending: value } | JumpIf { test: value, .. }
        | SetName { value, .. } | RemoveMember { object: value, .. } | JumpIfKept { assigned: value, .. }
        | BuildDeferred { class: value } => (smallvec![value], smallvec![]),
        Move { to, from } | Read { to, from, .. } | Negate { to, from } | Not { to, from } | Opens { to, from }
        | NewCell { to, value: from } | GetCell { to, cell: from, .. } | GetMember { to, object: from, .. }
        | Top { to, container: from } | Build { to, template: from, .. } | Finish { to, object: from }
        | Script { to, path: from, .. } | MakeEvent { to, payload: from } => (smallvec![from], smallvec![to]),
        SetCell { cell: first, value, .. } | SetMember { object: first, value, .. }
        | RemoveIndex { container: first, index: value } => (smallvec![first, value], smallvec![]),
        Join { to, left, right, .. } | Include { to, left, right } | Union { to, left, right } => {
            (smallvec![left, right], smallvec![to])
        }
        Fit { to, value, ty, .. } | Is { to, value, ty } => (list([Some(value), of_type(ty)]), smallvec![to]),
        FillCell { cell, value, ty } => (list([Some(cell), Some(value), ty.and_then(of_type)]), smallvec![]),
        Binary { to, left, right, .. } => (list([left, right].map(of_operand)), smallvec![to]),
        Interpolate { to, first, count } | NewArray { to, first, count } => (run(first, count), smallvec![to]),
        Append { array, first, count } => (run(first, count).into_iter().chain([array]).collect(), smallvec![]),
        Unpack { first, count, from } => (smallvec![from], run(first, count)),
        JumpCompare { left, right, .. } => (list([Some(left), of_operand(right)]), smallvec![]),
        RangeStart { state, .. } => (run(state, 3), smallvec![state, state + 1, state + 3]),
        RangeNext { state, .. } => (run(state, 3), smallvec![state, state + 3]),
        EachStart { state, .. } => (smallvec![state], run(state, 2)),
        EachNext { state, .. } => (run(state, 2), run(state + 1, 3)),
        GetIndex { to, container, index } => (list([Some(container), of_operand(index)]), smallvec![to]),
        SetIndex { container, index, value } => (list([Some(container), of_operand(index), Some(value)]), smallvec![]),
        Slice { to, container, bounds } => (smallvec![container, bounds, bounds + 1], smallvec![to]),
        GetArg { to, index } => (list([of_operand(index)]), smallvec![to]),
        SetArg { index, value } => (list([of_operand(index), Some(value)]), smallvec![ASSIGNED_ARGS]),
        Closure { to, blueprint } | Template { to, blueprint } => {
            (captured_by(&proto.blueprints[blueprint as usize]), smallvec![to])
        }
        NameType { to, base, check, .. } => (list([Some(base), check]), smallvec![to]),
        Call { site } => {
            let site = &proto.calls[site as usize];
            let callee = match site.callee {
                Callee::Value(register) | Callee::Member { object: register, .. } => Some(register),
                Callee::Init => Some(site.base + 1),
                Callee::Name(_) => None,
            };
            (run(site.base + 2, site.count).into_iter().chain(callee).collect(), smallvec![site.to])
        }
        Start { to, ty, destination } => (of_destination(destination).into_iter().chain(ty).collect(), smallvec![to]),
        MakeArray { to, ty, dimensions, destination, .. } => {
            (of_destination(destination).into_iter().chain(run(ty, dimensions + 1)).collect(), smallvec![to])
        }
        Define { destination, initial, ty } => {
            let value = match initial {
                Initial::Untyped(value) | Initial::Stated(value) | Initial::UnlessNothing(value) => Some(value),
                Initial::Automatic(built) => built,
                Initial::Unset => None,
            };
            let to = if let Destination::Local { to, .. } = destination { Some(to) } else { None };
            (of_destination(destination).into_iter().chain(value).chain(ty.and_then(of_type)).collect(), list([to]))
        }
    };
    let target = match op {
        Jump { target } | Loop { target } | JumpIf { target, .. } | JumpCompare { target, .. }
        | JumpIfKept { target, .. } | RangeStart { exit: target, .. } | RangeNext { body: target, .. }
        | EachStart { next: target, .. } | EachNext { body: target, .. } | BeginDefine { skip: target, .. } => Some(target),
        Call { site } => proto.calls[site as usize].write_back,
        _ => None,
    };
    let never_goes_on = matches!(op, Jump { .. } | Loop { .. } | EachStart { .. } | Return { .. } | End | Throw { .. });
    Effects { reads, writes, target, never_goes_on }
}

/// A set of registers for each position.
struct Sets {
    words: Vec<u64>,
    width: usize,
}

impl Sets {
    fn row(&self, position: usize) -> &[u64] {
        &self.words[position * self.width..][..self.width]
    }

    fn has(&self, position: usize, register: usize) -> bool {
        self.row(position).get(register / 64).is_some_and(|word| word >> (register % 64) & 1 != 0)
    }

    /// Gives whether that changed it.
    fn replace(&mut self, position: usize, row: &[u64]) -> bool {
        let is_new = self.row(position) != row;
        self.words[position * self.width..][..self.width].copy_from_slice(row);
        is_new
    }
}

fn change(row: &mut [u64], registers: impl IntoIterator<Item = Reg>, is_in: bool) {
    for register in registers.into_iter().map(usize::from) {
        let (word, bit) = (&mut row[register / 64], 1 << (register % 64));
        *word = if is_in { *word | bit } else { *word & !bit };
    }
}

fn add(row: &mut [u64], other: &[u64]) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

/// Positions count from the routine's start, glue included.
pub struct Flow {
    before: Sets,
    /// What has to outlast the instruction, whether it ends or throws.
    across: Sets,
}

impl Flow {
    pub fn of(routine: &Routine) -> Flow {
        let (width, length, glue) =
            ((routine.frame_size as usize).div_ceil(64), routine.code.len(), routine.plan.glue.len());
        let sets = || Sets { words: vec![0; width * length], width };
        let mut flow = Flow { before: sets(), across: sets() };
        for position in 0..glue {
            flow.before.replace(position, &vec![u64::MAX; width]);
            flow.across.replace(position, &vec![u64::MAX; width]);
        }
        let Some(proto) = routine.plan.proto else { return flow };
        let all: Vec<Effects> = proto.ops.iter().map(|&op| effects(proto, op)).collect();
        let (always, mut row) = (always_live(routine), vec![0; width]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (position, effects) in all.iter().enumerate().rev() {
                row.fill(0);
                if let Some(target) = effects.target {
                    add(&mut row, flow.before.row(glue + target as usize));
                    // What a write-back reads of the call's own registers, the call has put there.
                    if let Op::Call { site } = proto.ops[position] {
                        let site = &proto.calls[site as usize];
                        change(&mut row, site.base..site.base + 2 + site.count, false);
                    }
                }
                if !effects.never_goes_on {
                    add(&mut row, flow.before.row(glue + position + 1));
                }
                change(&mut row, effects.writes.iter().copied(), false);
                for handler in proto.handlers_at(narrow(position)) {
                    let mut caught = flow.before.row(glue + handler.target as usize).to_vec();
                    change(&mut caught, [handler.error], false);
                    add(&mut row, &caught);
                }
                change(&mut row, always.clone(), true);
                flow.across.replace(glue + position, &row);
                change(&mut row, effects.reads.iter().copied(), true);
                has_changed |= flow.before.replace(glue + position, &row);
            }
        }
        flow
    }

    pub fn is_live_before(&self, position: usize, register: usize) -> bool {
        self.before.has(position, register)
    }

    pub fn is_live_across(&self, position: usize, register: usize) -> bool {
        self.across.has(position, register)
    }
}

/// For each jump backwards, where it goes and where it stands.
pub fn loops_in(routine: &Routine) -> Vec<Range<usize>> {
    let (glue, ops) = (routine.plan.glue.len(), routine.plan.proto.iter().flat_map(|proto| &proto.ops));
    let range_of = |(position, op): (usize, &Op)| match *op {
        Op::Loop { target } | Op::RangeNext { body: target, .. } | Op::EachNext { body: target, .. } => {
            Some(glue + target as usize..glue + position)
        }
        _ => None,
    };
    ops.enumerate().filter_map(range_of).collect()
}

/// The registers that the VM itself may read, whatever the instruction names.
pub fn always_live(routine: &Routine) -> Range<Reg> {
    let last = match &routine.plan.convention {
        Convention::Args => ARG_COUNT.max(ASSIGNED_ARGS),
        _ if routine.plan.role == Role::Constructor => WANTED,
        _ if routine.plan.checks_result() => narrow(routine.plan.contract.as_ref().map_or(0, |it| it.parameters.len())),
        _ => HOST,
    };
    HOST..last + 1
}

/// The order in which positions are translated: a write-back comes right after its call.
pub fn rank(routine: &Routine, position: usize) -> (usize, usize) {
    let Instruction::Op(proto, _) = routine.instruction(position) else { return (position, 0) };
    let glue = routine.plan.glue.len();
    match proto.write_backs.partition_point(|&(start, _)| glue + start as usize <= position).checked_sub(1) {
        Some(last) => (glue + proto.write_backs[last].1 as usize, position),
        None => (position, 0),
    }
}
