//! A routine: one proto, copied for one place in one class, so that its names can become slots.

use std::cell::{Cell, RefCell};

use gc_arena::Gc;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::class::Scope;
use super::quick::Quick;
use super::variants::{REMEMBERED_ARGUMENTS, Variants};
use super::{Shape, TypeValue, Vm};
use crate::compile::{Blueprint, FunctionCode, Op, Proto, Reg};
use crate::heap::Closure;
use crate::lineage::DefId;
use crate::lineage::contract::Contract;
use crate::syntax::source::Place;

/// In a contract, stands for the function itself when it is no method.
pub const OWN: DefId = DefId::MAX;

/// An arity that no call matches, so that every call is looked at more closely.
const IRREGULAR: u32 = u32::MAX;
/// The same, for a function of the `args` style.
pub const ARGS_ARITY: u32 = u32::MAX - 1;

/// How often a site may be rewritten before it is left as it is.
const MAX_REWRITES: u8 = 6;

/// The instructions that the VM adds before a proto's own, or makes a whole routine of.
#[derive(Clone, Copy)]
pub enum Glue<'gc> {
    Default(usize),
    CheckParameter(usize),
    /// A parameter's one `where`, which is called like any function, and then the test of its answer.
    CallCheck(usize),
    Passed(usize),
    CheckGuard,
    /// Calls a part of a heading on the parameters, and then on the one that is its `it`.
    CallPart {
        part: &'gc Routine<'gc>,
        it: Option<usize>,
    },
    /// Goes on as a version of the method, if it has no guard or the part that was just called held.
    Become {
        version: &'gc Routine<'gc>,
        is_guarded: bool,
    },
    /// No guard of this method held, for the arguments as they are.
    ChooseAgain(&'gc Routine<'gc>),
    ImplicitSuperInit,
    Abstract,
    RunConstructor(&'gc Routine<'gc>),
    /// Ends a build.
    Built,
    /// Calls a body with named parameters, among those that `:` joined.
    ForwardArgs(&'gc Routine<'gc>),
    ReturnIfForwardedDid,
    /// Starts what was asked for.
    Perform,
    Answered,
}

#[derive(Clone, Copy)]
pub enum Instruction<'gc> {
    Glue(Glue<'gc>),
    Op(&'gc Proto, Op),
}

/// How a routine takes its arguments.
pub enum Entry<'gc> {
    Parameters {
        required: usize,
        fixed: usize,
        has_rest: bool,
    },
    Args,
    /// It has no code, and stands for the versions of a method.
    Variants(Variants<'gc>),
}

/// Where a routine finds the variables that it captured.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Captures {
    InCallee,
    /// With the host's layer.
    InLayer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Constructor,
    Init,
    Function,
    /// A body among several that `:` joined, whose end is not the call's end.
    JoinedBody,
    Part,
    Ask,
}

/// What the value of a type's routine depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    Files,
    Captures,
    Object,
}

#[repr(C)]
pub struct Routine<'gc> {
    /// The count of arguments for which nothing has to be rearranged.
    pub arity: u32,
    pub frame_size: u32,
    code: Box<[Cell<Quick<'gc>>]>,
    /// A shape in which this method is known to be present and not overridden.
    pub expected: Cell<Option<&'gc Shape<'gc>>>,
    pub plan: Plan<'gc>,
    rewrites: Box<[Cell<u8>]>,
    /// The positions that fusing has started from since the last rewrite.
    looked_at: RefCell<SmallVec<[u32; 4]>>,
    pub dependence: Cell<Dependence>,
    /// The position in [`Routines::types`] of the type that it last gave.
    pub known_type: Cell<Option<usize>>,
}

/// Everything about a routine but its quick code.
pub struct Plan<'gc> {
    pub entry: Entry<'gc>,
    pub glue: Vec<Glue<'gc>>,
    pub proto: Option<&'gc Proto>,
    pub scope: Option<Scope<'gc>>,
    pub captures: Captures,
    pub role: Role,
    pub function: Option<&'gc Blueprint>,
    pub contract: Option<Contract>,
    /// The definition of a method.
    pub definition: Option<DefId>,
    pub next_body: Option<&'gc Routine<'gc>>,
}

impl<'gc> Plan<'gc> {
    pub fn new(proto: Option<&'gc Proto>, scope: Option<Scope<'gc>>, captures: Captures, role: Role) -> Plan<'gc> {
        let count = proto.map_or(0, |proto| proto.parameter_count as usize);
        let entry = Entry::Parameters { required: count, fixed: count, has_rest: false };
        let (function, contract, definition, next_body) = (None, None, None, None);
        Plan { entry, glue: Vec::new(), proto, scope, captures, role, function, contract, definition, next_body }
    }

    /// The registers that its own code uses. Glue uses the few after them.
    pub fn own_registers(&self) -> Reg {
        let parameters =
            self.contract.as_ref().map_or(REMEMBERED_ARGUMENTS, |contract| contract.parameters.len()) as Reg + 1;
        self.proto.map_or(0, |proto| proto.register_count).max(parameters)
    }

    pub fn checks_result(&self) -> bool {
        self.contract.as_ref().is_some_and(Contract::has_promises)
    }
}

impl<'gc> Routine<'gc> {
    #[inline(always)]
    pub fn start(&self) -> *const Quick<'gc> {
        self.code.as_ptr().cast()
    }

    #[inline(always)]
    pub fn position_of(&self, pc: *const Quick<'gc>) -> usize {
        (pc as usize - self.start() as usize) / size_of::<Quick>()
    }

    /// The address of a position in its proto.
    #[inline(always)]
    pub fn address_of(&self, position: u32) -> *const Quick<'gc> {
        self.start().wrapping_add(self.plan.glue.len() + position as usize)
    }

    #[inline]
    pub fn instruction(&self, position: usize) -> Instruction<'gc> {
        match (self.plan.glue.get(position), self.plan.proto) {
            (Some(&glue), _) => Instruction::Glue(glue),
            (None, Some(proto)) => Instruction::Op(proto, proto.ops[position - self.plan.glue.len()]),
            (None, None) => unreachable!("glue ends by leaving"),
        }
    }

    pub fn place(&self, position: usize) -> Option<Place> {
        let proto = self.plan.proto?;
        Some(Place::new(&proto.source, proto.spans[position.checked_sub(self.plan.glue.len())?]))
    }

    pub fn quick_at(&self, position: usize) -> Option<Quick<'gc>> {
        self.code.get(position).map(Cell::get)
    }

    pub fn rewrite_count(&self, position: usize) -> Option<u8> {
        self.rewrites.get(position).map(Cell::get)
    }

    pub fn is_first_look(&self, position: usize) -> bool {
        let mut looked_at = self.looked_at.borrow_mut();
        let is_first = !looked_at.contains(&(position as u32));
        looked_at.extend(is_first.then_some(position as u32));
        is_first
    }

    pub fn has_variants(&self) -> bool {
        matches!(self.plan.entry, Entry::Variants(_))
    }

    pub fn label(&self) -> &'static str {
        match (self.plan.definition, self.plan.scope) {
            (Some(definition), Some(scope)) => scope.layout().declaration(definition).label(),
            _ => self.plan.proto.map_or("fn", |proto| proto.label.as_str()),
        }
    }

    /// The function that states one part of its contract, and the scope in which that is written.
    pub fn stating(&self, definition: DefId) -> (&'gc FunctionCode, Option<Scope<'gc>>) {
        let (blueprint, scope) = match self.plan.scope.filter(|_| definition != OWN) {
            Some(Scope { class, .. }) => {
                (class.member_code(definition).method.as_deref(), Some(class.scope_of(definition)))
            }
            None => (self.plan.function, self.plan.scope),
        };
        (blueprint.and_then(|blueprint| blueprint.function.as_ref()).expect("only a function has a contract"), scope)
    }
}

#[derive(Default)]
pub struct Routines<'gc> {
    /// By the addresses of the proto and the class, the layer, and where the captures are.
    known: FxHashMap<(usize, usize, usize, Captures), &'gc Routine<'gc>>,
    all: Vec<&'gc Routine<'gc>>,
    pub ask: Option<&'gc Routine<'gc>>,
    /// Each with the surroundings that it holds for, if it depends on them.
    pub types: Vec<(Gc<'gc, TypeValue<'gc>>, Option<Gc<'gc, Closure<'gc>>>)>,
}

impl<'gc> Vm<'gc> {
    pub(super) fn new_routine(&mut self, plan: Plan<'gc>) -> &'gc Routine<'gc> {
        let length = plan.glue.len() + plan.proto.map_or(0, |proto| proto.ops.len());
        let arity = match plan.entry {
            Entry::Parameters { fixed, has_rest: false, .. } => fixed as u32,
            Entry::Args => ARGS_ARITY,
            _ => IRREGULAR,
        };
        let routine = Routine {
            arity,
            frame_size: u32::from(plan.own_registers()) + if plan.glue.is_empty() { 0 } else { 3 },
            code: vec![Cell::new(Quick::Slow); length].into(),
            expected: Cell::new(None),
            plan,
            rewrites: vec![Cell::new(0); length].into(),
            looked_at: RefCell::default(),
            dependence: Cell::new(Dependence::Files),
            known_type: Cell::new(None),
        };
        let routine = self.permanent.keep(&self.heap, routine, length * (size_of::<Quick>() + 1));
        self.routines.all.push(routine);
        (0..length).for_each(|position| self.lower_at(routine, position));
        routine
    }

    fn lower_at(&mut self, routine: &'gc Routine<'gc>, position: usize) {
        let quick = self.lower(routine, position);
        self.install(routine, position, quick);
    }

    pub(super) fn install(&mut self, routine: &'gc Routine<'gc>, position: usize, quick: Quick<'gc>) {
        self.dispatch.register(&quick);
        routine.code[position].set(quick);
    }

    /// Forgets what names were found to mean in the routines that `is_stale` picks.
    pub(super) fn forget_resolutions(&mut self, is_stale: impl Fn(&Routine<'gc>) -> bool) {
        for routine in self.routines.all.clone().into_iter().filter(|routine| is_stale(routine)) {
            routine.known_type.set(None);
            for position in 0..routine.code.len() {
                if routine.rewrites[position].replace(0) > 0 || routine.code[position].get().stores_ahead() {
                    self.lower_at(routine, position);
                }
            }
        }
    }

    /// The one routine for `proto` in `scope`. `plan` is asked only the first time.
    pub(super) fn routine_for(
        &mut self,
        proto: &'gc Proto,
        scope: Option<Scope<'gc>>,
        captures: Captures,
        plan: impl FnOnce(Plan<'gc>) -> Plan<'gc>,
    ) -> &'gc Routine<'gc> {
        let (class, layer) = scope.map_or((0, 0), Scope::key);
        let key = (std::ptr::from_ref(proto) as usize, class, layer, captures);
        if let Some(known) = self.routines.known.get(&key) {
            return known;
        }
        let routine = self.new_routine(plan(Plan::new(Some(proto), scope, captures, Role::Part)));
        self.routines.known.insert(key, routine);
        routine
    }

    pub(super) fn part(
        &mut self,
        proto: &'gc Proto,
        scope: Option<Scope<'gc>>,
        captures: Captures,
    ) -> &'gc Routine<'gc> {
        self.routine_for(proto, scope, captures, |plan| plan)
    }

    /// Gives the running instruction its first form back, and keeps it from being fused again.
    pub(super) fn unfuse(&mut self) {
        let frame = self.frame();
        frame.routine.rewrites[frame.position()].update(|count| count.max(2));
        self.lower_at(frame.routine, frame.position());
    }

    /// Whether the running instruction has been rewritten before, and so has missed.
    pub(super) fn has_missed(&self) -> bool {
        let frame = self.frame();
        frame.routine.rewrites[frame.position()].get() > 0
    }

    /// Replaces the running instruction's quick form with what `quick` gives, unless it keeps changing.
    pub(super) fn rewrite(&mut self, quick: impl FnOnce(&mut Self) -> Option<Quick<'gc>>) {
        let frame = self.frame();
        let rewrites = &frame.routine.rewrites[frame.position()];
        if rewrites.get() < MAX_REWRITES
            && self.host.trace.is_none()
            && let Some(quick) = quick(self)
        {
            rewrites.set(rewrites.get() + 1);
            frame.routine.looked_at.borrow_mut().clear();
            self.install(frame.routine, frame.position(), quick);
        }
    }
}
