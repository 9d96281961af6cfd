//! A routine: one proto, copied for one place in one class, so that its names can become slots.

use std::cell::Cell;

use super::{Heap, Quick, QuickCode, REMEMBERED_ARGUMENTS, Scope, Sequel, Shape, Variants};
use crate::compile::{Blueprint, FunctionCode, Op, ParameterCode, Proto, Reg};
use crate::lineage::DefId;
use crate::lineage::contract::Contract;
use crate::narrow::narrow;
use crate::syntax::source::Place;

/// In a contract, stands for the function itself when it is no method.
pub const OWN: DefId = DefId::MAX;

/// An arity that no call matches, so that every call is looked at more closely.
const IRREGULAR: u32 = u32::MAX;

/// The same, for a function of the `args` style.
pub const ARGS_ARITY: u32 = u32::MAX - 1;

/// The instructions that the VM adds before a proto's own, or makes a whole routine of.
#[derive(Clone, Copy)]
pub enum Glue<'gc> {
    Default(usize),
    CheckParameter(usize),
    /// A parameter's one `where`, which is called like any function, and then the test of its answer.
    CallCheck(usize),
    Passed(usize),
    CheckGuard,
    /// Has the calls that wait on the host looked at again, since this one may change it.
    Touch,
    /// Makes the guard that has just held count as failed, if earlier calls of that member are waiting.
    DeferToLine(u32),
    /// No guard of this method has let the call through, and it may have to wait.
    CallInFull(&'gc Routine<'gc>),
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
    /// The bottom of a task's stack: it calls the task's function, and then goes back to the scheduler.
    StartTask,
    EndTask,
    Sequel(Sequel),
}

#[derive(Clone, Copy)]
pub enum Instruction<'gc> {
    Glue(Glue<'gc>),
    Op(&'gc Proto, Op),
}

/// How a routine takes its arguments.
pub enum Convention<'gc> {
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
    Callback,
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
    pub code: QuickCode<'gc>,
    /// A shape in which this method is known to be present and not overridden.
    pub expected: Cell<Option<&'gc Shape<'gc>>>,
    pub plan: Plan<'gc>,
    pub dependence: Cell<Dependence>,
    /// The position in [`Routines::types`] of the type that it last gave.
    pub known_type: Cell<Option<usize>>,
}

/// Everything about a routine but its quick code.
pub struct Plan<'gc> {
    pub convention: Convention<'gc>,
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
        let convention = Convention::Parameters { required: count, fixed: count, has_rest: false };
        let (function, contract, definition, next_body) = (None, None, None, None);
        Plan { convention, glue: Vec::new(), proto, scope, captures, role, function, contract, definition, next_body }
    }

    /// The registers that its own code uses. Glue uses the few after them.
    pub fn own_registers(&self) -> Reg {
        let parameters =
            narrow(self.contract.as_ref().map_or(REMEMBERED_ARGUMENTS, |contract| contract.parameters.len()) + 1);
        self.proto.map_or(0, |proto| proto.register_count).max(parameters)
    }

    pub fn checks_result(&self) -> bool {
        self.contract.as_ref().is_some_and(Contract::has_promises)
    }
}

impl<'gc> Routine<'gc> {
    pub fn new(heap: &Heap<'gc>, plan: Plan<'gc>) -> &'gc Routine<'gc> {
        let length = plan.glue.len() + plan.proto.map_or(0, |proto| proto.ops.len());
        let arity = match plan.convention {
            Convention::Parameters { fixed, has_rest: false, .. } => narrow(fixed),
            Convention::Args => ARGS_ARITY,
            _ => IRREGULAR,
        };
        let routine = Routine {
            arity,
            frame_size: u32::from(plan.own_registers()) + if plan.glue.is_empty() { 0 } else { 3 },
            code: QuickCode::new(length),
            expected: Cell::new(None),
            plan,
            dependence: Cell::new(Dependence::Files),
            known_type: Cell::new(None),
        };
        heap.charge_for_good(length * (size_of::<Quick>() + 1));
        heap.keep(routine)
    }

    #[inline]
    pub fn sequel(&self) -> Option<Sequel> {
        if let [Glue::Sequel(sequel)] = self.plan.glue[..] { Some(sequel) } else { None }
    }

    #[inline(always)]
    pub fn start(&self) -> *const Quick<'gc> {
        self.code.start()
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

    pub fn has_variants(&self) -> bool {
        matches!(self.plan.convention, Convention::Variants(_))
    }

    /// Whether it is sure not to be of the `args` style, in any version.
    #[inline]
    pub fn never_writes_back(&self) -> bool {
        match &self.plan.convention {
            Convention::Parameters { .. } => true,
            Convention::Args => false,
            Convention::Variants(variants) => variants.versions.iter().all(|version| version.contract.is_some()),
        }
    }

    pub fn label(&self) -> &'static str {
        match (self.plan.definition, self.plan.scope) {
            (Some(definition), Some(scope)) => scope.layout().declaration(definition).label(),
            _ => self.plan.proto.map_or("fn", |proto| proto.label.as_str()),
        }
    }

    /// Where the heading of `definition` has its parameter at `position`.
    pub fn listed_at(&self, definition: DefId, position: usize) -> usize {
        self.plan.contract.as_ref().map_or(position, |contract| contract.listed_at(definition, position))
    }

    /// Its parameter at `position`, in a definition that states some part of that.
    pub fn stated_parameter(&self, definition: DefId, position: usize) -> &'gc ParameterCode {
        &self.stating(definition).0.parameters[self.listed_at(definition, position)]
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
