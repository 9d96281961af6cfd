//! Translating a loop or a routine, with the callees that are worth inlining, to Cranelift's instructions.
//!
//! It follows the instructions in order, keeping a [`state`] for each [path](paths). Registers live in machine
//! registers, without their tags where those are known. What has been tested or read once is not tested or read again,
//! and objects stay [`unbuilt`] until they escape. So Cranelift's own optimizer, which is slow, has nothing left to do.

mod away;
mod emit;
mod forms;
mod frames;
mod guards;
mod loops;
mod paths;
mod prune;
mod state;
mod unbuilt;
mod values;

use std::mem::offset_of;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, Function, Opcode, SigRef, UserFuncName};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;

use super::exits::{Cause, Exit};
use super::profile::Profiles;
use super::run::Context;
use super::units::Root;
use crate::runtime::Routine;
use crate::vm::Vm;
use crate::vm::dispatch::Dispatch;
use crate::vm::optimize::Caches;
use emit::VALUE_BYTES;
use frames::Activation;
use loops::Findings;
use paths::Path;
use values::Bits;

/// Code that needs more rounds than this to settle its loops, or more instructions, is left to the interpreter.
const MOST_ROUNDS: usize = 12;
const MOST_INSTRUCTIONS: usize = 4000;
/// Past this many, only what is tiny is inlined, and paths meet as soon as they can.
const BUDGET: usize = 600;

#[derive(Clone, Copy)]
pub struct Options {
    pub number: usize,
    pub convention: CallConv,
    pub has_exact_exits: bool,
    pub has_barriers: bool,
    /// How often a call must have been made during the last watch to count as hot.
    pub hot_calls: u32,
}

pub struct Translation<'gc> {
    pub function: Function,
    pub exits: Vec<Rc<Exit<'gc>>>,
    /// The room that it needs on the VM's stack.
    pub registers: usize,
    pub frames: usize,
    /// The time that one pass through it is expected to save, in quick forms.
    pub gain: f64,
    pub called: Vec<&'gc Routine<'gc>>,
}

/// How often each thing happens in one pass through the code.
#[derive(Default)]
struct Costs {
    instructions: f64,
    calls: f64,
    natives: f64,
    handed_over: f64,
    stops: f64,
}

impl Costs {
    /// The factors are about the count of quick forms that run in the time that each takes.
    fn gain(&self) -> f64 {
        let lost = 8.0 * self.natives.min(self.instructions / 9.0) + 12.0 * self.handed_over + 40.0 * self.stops;
        self.instructions + 12.0 * self.calls - lost
    }
}

/// The path has left, or is waiting somewhere for its turn.
struct Ended;

type Go<T = ()> = Result<T, Ended>;

struct Translator<'a, 'gc> {
    caches: &'a Caches<'gc>,
    profiles: &'a mut Profiles<'gc>,
    /// By the identity of a frame and a loop's position in it.
    findings: &'a mut FxHashMap<(u64, usize), Findings>,
    root: Root<'gc>,
    options: Options,
    function: Function,
    signatures: FxHashMap<usize, SigRef>,
    /// The code's parameters: the VM, the outermost frame, and that frame's register 0.
    vm: ir::Value,
    frame: ir::Value,
    base: ir::Value,
    at: Path<'gc>,
    frames: Vec<Activation<'gc>>,
    /// The least and the greatest that a word can be.
    ranges: FxHashMap<ir::Value, (i64, i64)>,
    exits: Vec<Rc<Exit<'gc>>>,
    doorway: Option<Block>,
    /// While a case is being tested, guards go on to the next, through a block that the first of them makes.
    miss: Option<Option<Block>>,
    /// The part of the running instruction's runs that take this path.
    share: f64,
    least_hot_weight: f64,
    imagined: usize,
    translated: usize,
    registers: usize,
    depth: usize,
    called: Vec<&'gc Routine<'gc>>,
    costs: Costs,
    must_start_again: bool,
    has_failed: bool,
}

impl<'gc> Translator<'_, 'gc> {
    /// Translates the positions of the running frame that paths have come to, until there are none.
    fn translate_waiting(&mut self) {
        while let Some((rank, (position, mut paths))) = self.top_mut().waiting.pop_first() {
            (self.top_mut().position, self.top_mut().reached) = (position, rank);
            let starts_loop = self.top().profile.starts_loop(position) && self.seen(|seen| seen.runs > 0);
            self.translated += 1;
            self.costs.instructions += self.weight();
            self.has_failed |= self.translated > MOST_INSTRUCTIONS;
            if self.has_failed {
                return;
            }
            // Paths stay apart for as long as that takes no code, since they may part again at once.
            let is_free = |path: &mut Path<'gc>| !starts_loop && self.is_free_on(&path.state);
            for path in paths.extract_if(.., is_free).collect::<Vec<_>>() {
                self.at = path;
                self.translate_instruction();
            }
            for group in self.in_groups(paths, !starts_loop) {
                self.meet(group);
                if !starts_loop || self.begin_loop().is_ok() {
                    self.translate_instruction();
                }
            }
        }
    }

    /// Leaves at once if it is time to pause, or if the stack lacks the room that `limits` will say is needed.
    fn check_entry(&mut self, [frames, registers]: [ir::Value; 2]) -> Go {
        let stack_end = self.in_vm(offset_of!(Vm, dispatch) + offset_of!(Dispatch, stack_end));
        let limits =
            [(self.frame, frames, self.in_context(offset_of!(Context, last_frame))), (self.base, registers, stack_end)];
        let exit = self.new_exit(Cause::End, false);
        for (start, needed, limit) in limits {
            let (end, limit) = (self.compute(Opcode::Iadd, start, needed), self.load(limit, 8));
            let is_short = self.test(IntCC::UnsignedLessThan, limit, end);
            self.guard_with(!is_short, |_| exit.block)?;
        }
        let burst = self.load(self.burst(), 8);
        let has_fuel = self.test(IntCC::SignedGreaterThanOrEqual, burst, 0_i64);
        self.guard_with(has_fuel, |_| exit.block)
    }

    fn translate_root(&mut self) {
        let Root { routine, position, end } = self.root;
        let frame = Activation { bounds: end.map(|end| position..end), ..self.activation(routine, (0, 1), position) };
        let needs = [self.word(Bits::Constant(0)), self.word(Bits::Constant(0))];
        self.run_frame(frame, |this| this.check_entry(needs));
        let bytes = [self.depth * size_of::<crate::runtime::Frame>(), self.registers * VALUE_BYTES];
        for (need, bytes) in needs.into_iter().zip(bytes) {
            let constant = self.function.dfg.value_def(need).unwrap_inst();
            self.function.dfg.insts[constant] =
                ir::InstructionData::UnaryImm { opcode: Opcode::Iconst, imm: (bytes as i64).into() };
        }
    }
}

pub fn translate<'gc>(
    caches: &Caches<'gc>,
    profiles: &mut Profiles<'gc>,
    root: Root<'gc>,
    options: Options,
) -> Option<Translation<'gc>> {
    let (findings, passes) = (&mut FxHashMap::default(), profiles.of(root.routine).seen.borrow()[root.position].recent);
    for _ in 0..MOST_ROUNDS {
        let mut function =
            Function::with_name_signature(UserFuncName::default(), emit::signature(options.convention, 3));
        let block = function.dfg.make_block();
        function.layout.append_block(block);
        let [vm, frame, base] = [(); 3].map(|()| function.dfg.append_block_param(block, I64));
        let mut translator = Translator {
            caches,
            profiles,
            findings,
            root,
            options,
            function,
            signatures: FxHashMap::default(),
            vm,
            frame,
            base,
            at: Path { block, state: state::State::default() },
            frames: Vec::new(),
            ranges: FxHashMap::default(),
            exits: Vec::new(),
            doorway: None,
            miss: None,
            share: 1.0,
            least_hot_weight: f64::from(options.hot_calls) / f64::from(passes.max(1)),
            imagined: 0,
            translated: 0,
            registers: 0,
            depth: 0,
            called: Vec::new(),
            costs: Costs::default(),
            must_start_again: false,
            has_failed: false,
        };
        translator.translate_root();
        let Translator { mut function, exits, registers, depth, costs, called, must_start_again, has_failed, .. } =
            translator;
        if has_failed {
            break;
        }
        if !must_start_again {
            prune::prune(&mut function);
            return Some(Translation { function, exits, registers, frames: depth, gain: costs.gain(), called });
        }
    }
    None
}
