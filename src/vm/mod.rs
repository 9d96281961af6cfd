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

mod arithmetic;
mod arrays;
mod ask;
mod build;
mod call;
mod call_site;
mod class;
mod collections;
mod contract;
mod define;
mod define_member;
mod dispatch;
mod equality;
mod errors;
mod events;
mod fast;
mod fiber;
mod fuse;
mod gate;
mod host;
mod invariants;
mod lookup;
mod loops;
mod lower;
mod machine;
mod members;
mod methods;
mod modules;
mod names;
mod native;
mod positions;
mod quick;
mod routine;
mod scripts;
mod stack;
mod step;
mod store;
mod templates;
mod text;
mod trace;
mod types;
mod variants;
mod widen;
mod workspace;

pub use arithmetic::{compare_numbers, exact_int, int_overflow};
pub use call::count_message;
pub use class::{Class, Shape};
pub use collections::unset_element;
pub use errors::{Departure, Outcome, Stop, check_array_size, check_string_size, fail};
pub use fiber::Coroutine;
use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};
pub use host::{Grants, Host, Limits, Observation, output_failure};
pub use machine::{Ending, Machine};
pub use native::Native;
pub use routine::Routine;
use rustc_hash::FxHashMap;
pub use scripts::{Location, compile_source, find_script, read_script, undefined_name};
pub use text::{double_text, write_plain};
pub use types::TypeValue;

use crate::heap::{Array, Heap, Permanent, Str, Value};
use crate::lineage::Symbol;

#[repr(C)]
pub struct Vm<'gc> {
    dispatch: dispatch::Dispatch<'gc>,
    pub heap: Heap<'gc>,
    /// The stack of the running fiber.
    stack: stack::Stack<'gc>,
    /// Calls and loop passes left before the VM next looks at its limits.
    fuel: i64,
    caches: fast::Caches<'gc>,
    /// Why a native function that a quick instruction called gave no value.
    stopped: Option<Stop>,
    /// The strings of one ASCII character, made as they are needed.
    letters: [Option<Gc<'gc, Str>>; 128],
    pub host: Host,
    /// The fibers that wait for the running one, each with the one that it resumed.
    resumers: Vec<(stack::Stack<'gc>, Gc<'gc, Coroutine<'gc>>)>,
    /// What the running instruction has been told so far.
    answers: Vec<ask::Answer<'gc>>,
    /// What a [`Stop`] is about, where it needs a value.
    signal: errors::Signal<'gc>,
    /// The running instruction has been started again after a collection that it asked for.
    has_collected: bool,
    /// The running instruction has to be started again, in full.
    must_step: bool,
    steps_taken: u64,
    classes: class::Classes<'gc>,
    routines: routine::Routines<'gc>,
    modules: modules::Modules<'gc>,
    workspace: workspace::Workspace<'gc>,
    builtin_types: [Option<Gc<'gc, TypeValue<'gc>>>; 16],
    literals: FxHashMap<&'gc str, Value<'gc>>,
    /// Values that the embedding program holds. A free entry is `Removed`.
    pub handles: Vec<Value<'gc>>,
    /// The result of the last piece of work that the host started.
    pub result: Value<'gc>,
    words: Words,
    permanent: Permanent<'gc>,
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
            caches: fast::Caches::default(),
            stopped: None,
            dispatch: dispatch::Dispatch::default(),
            letters: [None; 128],
            host,
            resumers: Vec::new(),
            answers: Vec::new(),
            signal: errors::Signal::None,
            has_collected: false,
            must_step: false,
            steps_taken: 0,
            classes: class::Classes::default(),
            routines: routine::Routines::default(),
            modules: modules::Modules::default(),
            workspace: workspace::Workspace::default(),
            builtin_types: [None; 16],
            literals: FxHashMap::default(),

            handles: Vec::new(),
            result: Value::Nothing,
            words: Words::default(),
            permanent: Permanent::default(),
        }
    }

    /// A string that is known to be short. [`Self::long_string`] is for one of any length.
    #[inline]
    pub fn string(&mut self, text: &str) -> Value<'gc> {
        match *text.as_bytes() {
            [letter] => self.letter(letter),
            _ => Value::Str(Str::new(&self.heap, text)),
        }
    }

    pub fn long_string(&mut self, text: String) -> Outcome<Value<'gc>> {
        errors::check_string_size(text.len())?;
        Ok(if text.len() == 1 { self.string(&text) } else { Value::Str(Str::from_string(&self.heap, text)) })
    }

    #[inline(always)]
    fn letter(&mut self, letter: u8) -> Value<'gc> {
        match self.letters[usize::from(letter & 127)] {
            Some(known) => Value::Str(known),
            None => self.new_letter(letter & 127),
        }
    }

    #[cold]
    fn new_letter(&mut self, letter: u8) -> Value<'gc> {
        let string = Str::new(&self.heap, char::from(letter).encode_utf8(&mut [0; 4]));
        self.letters[usize::from(letter)] = Some(string);
        self.permanent.pin(Value::Str(string))
    }

    pub fn array(&self, elements: Vec<Value<'gc>>) -> Value<'gc> {
        Value::Array(Array::new(&self.heap, elements, None))
    }

    fn keep<T: 'gc>(&self, thing: T) -> &'gc T {
        self.permanent.keep(&self.heap, thing, 0)
    }
}

// SAFETY: the fields that are left out refer only to permanent things and to pinned values.
unsafe impl<'gc> Collect<'gc> for Vm<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        self.stack.trace(tracer);
        self.resumers.trace(tracer);
        self.answers.trace(tracer);
        self.signal.trace(tracer);
        self.modules.trace(tracer);
        self.routines.types.trace(tracer);
        self.handles.trace(tracer);
        self.result.trace(tracer);
        self.permanent.trace(tracer);
    }
}
