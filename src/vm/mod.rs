//! The virtual machine.
//!
//! Every instruction exists twice. [`step`] carries out the compiler's [`Op`](crate::compile::Op) in
//! safe, general code: it is the definition of the language. [`dispatch`] runs a
//! [`Quick`](quick::Quick) copy, which handles the common case and hands anything else to `step`.
//! Once `step` has found what a name means, it rewrites the quick copy to go straight there.
//!
//! Rust never calls back into a script, because nothing can be collected, paused or yielded while a
//! Rust frame holds values. An instruction that needs a script's answer, such as a `where` check or
//! a `to_string`, [`ask`]s: it stops, the script runs in a frame of its own, and the instruction
//! starts again with the answer on file.

#[path = "values/arithmetic.rs"]
mod arithmetic;
#[path = "values/typed_arrays.rs"]
mod arrays;
#[path = "driver/callback.rs"]
mod ask;
#[path = "objects/build.rs"]
mod build;
#[path = "calls/call.rs"]
mod call;
#[path = "calls/call_site.rs"]
mod call_site;
#[path = "../runtime/class.rs"]
mod class;
#[path = "values/collections.rs"]
mod collections;
#[path = "calls/contract.rs"]
mod contract;
#[path = "objects/define.rs"]
mod define;
#[path = "objects/define_member.rs"]
mod define_member;
mod dispatch;
#[path = "values/equality.rs"]
mod equality;
#[path = "control/errors.rs"]
mod errors;
#[path = "objects/events.rs"]
mod events;
#[path = "dispatch/helpers.rs"]
mod fast;
#[path = "control/fibers.rs"]
mod fiber;

#[path = "../runtime/type_guard.rs"]
mod gate;
#[path = "driver/host.rs"]
mod host;
#[path = "objects/invariants.rs"]
mod invariants;
#[path = "names/lookup.rs"]
mod lookup;
#[path = "control/loops.rs"]
mod loops;

#[path = "driver/machine.rs"]
mod machine;
#[path = "objects/members.rs"]
mod members;
#[path = "calls/methods.rs"]
mod methods;
#[path = "program/modules.rs"]
mod modules;
#[path = "names/access.rs"]
mod names;
#[path = "../runtime/native.rs"]
mod native;
mod optimize;
#[path = "objects/positions.rs"]
mod positions;
#[path = "../runtime/quick_form.rs"]
mod quick;
#[path = "../runtime/routine.rs"]
mod routine;
#[path = "program/scripts.rs"]
mod scripts;
#[path = "../runtime/stack.rs"]
mod stack;
#[path = "interpret.rs"]
mod step;
#[path = "objects/assign.rs"]
mod store;
#[path = "objects/templates.rs"]
mod templates;
#[path = "values/text.rs"]
mod text;
#[path = "driver/trace.rs"]
mod trace;
#[path = "values/types.rs"]
mod types;
#[path = "calls/variants.rs"]
mod variants;

#[path = "program/workspace.rs"]
mod workspace;

pub use arithmetic::{compare_numbers, exact_int, int_overflow};
pub use call::count_message;
pub use class::{Class, Shape};
pub use collections::unset_element;
pub use errors::{Departure, Outcome, Stop, check_array_size, check_string_size, fail};
pub use fiber::Coroutine;
use gc_arena::{Collect, Gc};
pub use host::{Grants, Host, Limits, Observation, output_failure};
pub use machine::{Ending, Machine};
pub use native::Native;
pub use routine::Routine;

pub use scripts::{Location, compile_source, find_script, read_script, undefined_name};
pub use text::{double_text, write_plain};
pub use types::TypeValue;

use crate::heap::{Array, Heap, Str, Untraced, Value};
use crate::lineage::Symbol;

#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub struct Vm<'gc> {
    dispatch: Untraced<dispatch::Dispatch<'gc>>,
    pub heap: Heap<'gc>,
    /// The stack of the running fiber.
    stack: stack::Stack<'gc>,
    /// Calls and loop passes left before the VM next looks at its limits.
    fuel: i64,
    optimizer: Untraced<optimize::Optimizer<'gc>>,
    /// Why a native function that a quick instruction called gave no value.
    #[collect(require_static)]
    stopped: Option<Stop>,
    #[collect(require_static)]
    pub host: Host,
    /// The fibers that wait for the running one, each with the one that it resumed.
    resumers: Vec<(stack::Stack<'gc>, Gc<'gc, Coroutine<'gc>>)>,
    /// What the running instruction has been told so far.
    answers: Vec<ask::Answer<'gc>>,
    /// What a [`Stop`] is about, where it needs a value.
    signal: errors::Signal<'gc>,
    /// The running instruction has been started again after a collection that it asked for.
    has_collected: bool,
    /// The collector is under stress, and the heap is small enough for that.
    collects_at_every_chance: bool,
    /// The running instruction has to be started again, in full.
    must_step: bool,
    steps_taken: u64,
    classes: Untraced<class::Classes<'gc>>,
    routines: routine::Routines<'gc>,
    modules: modules::Modules<'gc>,
    workspace: Untraced<workspace::Workspace<'gc>>,
    /// Values that the embedding program holds. A free entry is `Removed`.
    pub handles: Vec<Value<'gc>>,
    /// The result of the last piece of work that the host started.
    pub result: Value<'gc>,
    #[collect(require_static)]
    words: Words,
}

/// The names that the language itself looks up.
#[derive(Clone, Copy)]
struct Words {
    init: Symbol,
    to_string: Symbol,
    equals: Symbol,
    compare: Symbol,
    get_item: Symbol,
    set_item: Symbol,
    arithmetic: [Symbol; 5],
}

impl Default for Words {
    fn default() -> Words {
        let [init, to_string, equals, compare, get_item, set_item] =
            ["init", "to_string", "equals", "compare", "get_item", "set_item"].map(Symbol::new);
        let arithmetic = ["plus", "minus", "times", "divide", "negate"].map(Symbol::new);
        Words { init, to_string, equals, compare, get_item, set_item, arithmetic }
    }
}

impl<'gc> Vm<'gc> {
    fn new(heap: Heap<'gc>, host: Host) -> Vm<'gc> {
        Vm {
            heap,
            stack: stack::Stack::default(),
            fuel: 0,
            // A trace reports the lookups that happen, so none may be skipped.
            optimizer: Untraced(optimize::Optimizer::new(host.has_fast_paths && host.trace.is_none())),
            stopped: None,
            dispatch: Untraced::default(),
            host,
            resumers: Vec::new(),
            answers: Vec::new(),
            signal: errors::Signal::None,
            has_collected: false,
            collects_at_every_chance: false,
            must_step: false,
            steps_taken: 0,
            classes: Untraced::default(),
            routines: routine::Routines::default(),
            modules: modules::Modules::default(),
            workspace: Untraced::default(),
            handles: Vec::new(),
            result: Value::Nothing,
            words: Words::default(),
        }
    }

    /// The running instruction, for the optimizer to hear what it has found.
    fn site(&mut self) -> optimize::Site<'_, 'gc> {
        let frame = self.frame();
        self.optimizer.site(&self.heap, frame.routine, frame.position())
    }

    /// A string that is known to be short. [`Self::long_string`] is for one of any length.
    #[inline]
    pub fn string(&mut self, text: &str) -> Value<'gc> {
        self.heap.string(text)
    }

    pub fn literal(&mut self, text: &'gc str) -> Value<'gc> {
        self.heap.literal(text)
    }

    pub fn builtin_type(&mut self, builtin: crate::lineage::Builtin) -> Gc<'gc, TypeValue<'gc>> {
        self.heap.builtin_type(builtin)
    }

    pub fn long_string(&mut self, text: String) -> Outcome<Value<'gc>> {
        errors::check_string_size(text.len())?;
        Ok(if text.len() == 1 { self.string(&text) } else { Value::Str(Str::from_string(&self.heap, text)) })
    }

    pub fn array(&self, elements: Vec<Value<'gc>>) -> Value<'gc> {
        Value::Array(Array::new(&self.heap, elements, None))
    }
}
