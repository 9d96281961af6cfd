//! The virtual machine.
//!
//! Every instruction exists twice. [`interpret`] carries out the compiler's [`Op`](crate::compile::Op) in
//! general code: it is the definition of the language, and can run a program alone. [`dispatch`] runs a
//! [`Quick`](crate::runtime::Quick) form, which handles the common case and hands anything else back. Once the
//! full instruction has found what a name means, it tells [`optimize`], which gives it a form that goes straight there.
//!
//! | Folder | Its job |
//! |---|---|
//! | [`driver`] | Running in slices, limits, the host, calling back into a script |
//! | [`control`] | Errors, unwinding, loops and fibers |
//! | [`calls`] | Arguments, frames, contracts, methods and variants |
//! | [`objects`] | Classes, building, defining, reading and assigning members |
//! | [`names`] | What a name means to the running code |
//! | [`values`] | Operators, equality, text, collections and types |
//! | [`program`] | Files, and the workspace of the REPL |
//! | [`optimize`] | Choosing quick forms, and taking them back |
//! | [`dispatch`] | The handlers of the quick forms |
//! | [`jit`] | Compiling hot quick forms to native code |
//!
//! These folders call one another, as the language does: a name finds a member, whose type runs a check, which is a
//! call. What keeps them apart is the state. [`Vm`] is a dozen parts, each with private fields and one home, and a
//! function takes just the parts that it needs. It is a method of `Vm` only if it can start a script or build a class,
//! which takes nearly all of them. Each folder's `mod.rs` lists the parts that it may touch, and a test holds it to that.

mod calls;
mod control;
mod dispatch;
mod driver;
mod interpret;
#[cfg_attr(not(jit), path = "no_jit.rs")]
mod jit;
mod names;
mod objects;
mod optimize;
mod program;
mod values;

pub use calls::call::{count_message, is_callable};
use calls::routines::Routines;
use control::fibers::Fibers;
pub use control::tasks::Scheduler;
use dispatch::Dispatch;
use driver::budget::Budget;
pub use driver::budget::Limits;
use driver::callback::Callbacks;
pub use driver::host::{Compiling, Grants, Host, Observation, Stress, output_failure};
pub use driver::library::{ERROR, Library};
pub use driver::machine::{Ending, Machine};
use gc_arena::Collect;
pub use objects::by_layer::{Stage, stage_of};
use objects::classes::Classes;
pub use objects::members::has_protocol;
pub use objects::positions::{members_by_position, visible_data};
pub use objects::templates::existing_object;
use optimize::{Optimizer, Site};
use program::modules::Modules;
pub use program::scripts::{Location, compile_source, find_script, read_script, undefined_name};
use program::workspace::Workspace;
pub use values::arithmetic::int_overflow;
pub use values::collections::{position_in, reserve_growth, top_of, unset_element, whole_number};
pub use values::equality::equal_without_asking;
pub use values::text::{describe, double_text, not_text, write_plain};

use crate::runtime::{Heap, Stack, Untraced, Value};

/// The parts of the VM. Each keeps its fields to itself, and a function that needs only some takes only those.
#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
pub struct Vm<'gc> {
    /// It comes first so that a handler finds the next with no offset to add.
    dispatch: Untraced<Dispatch<'gc>>,
    pub heap: Heap<'gc>,
    /// That of the running fiber.
    stack: Stack<'gc>,
    optimizer: Untraced<Optimizer<'gc>>,
    jit: Untraced<jit::Jit<'gc>>,
    #[collect(require_static)]
    pub budget: Budget,
    #[collect(require_static)]
    pub host: Host,
    fibers: Fibers<'gc>,
    callbacks: Callbacks<'gc>,
    pub classes: Untraced<Classes<'gc>>,
    routines: Routines<'gc>,
    modules: Modules<'gc>,
    pub workspace: Untraced<Workspace<'gc>>,
    /// Values that the embedding program holds. A free entry is `Removed`.
    pub handles: Vec<Value<'gc>>,
    /// The result of the last piece of work that the host started.
    pub result: Value<'gc>,
}

impl<'gc> Vm<'gc> {
    fn new(heap: Heap<'gc>, host: Host) -> Vm<'gc> {
        // A trace reports the lookups that happen, so none may be skipped, and quick forms know only concatenation.
        let is_optimized = host.has_fast_paths && host.trace.is_none() && host.model.is_plain();
        Vm {
            dispatch: Untraced::default(),
            heap,
            stack: Stack::default(),
            optimizer: Untraced(Optimizer::new(is_optimized, host.model)),
            jit: Untraced(jit::Jit::new(if is_optimized { host.compiling } else { Compiling::Never })),
            budget: Budget::new(&host),
            host,
            fibers: Fibers::default(),
            callbacks: Callbacks::default(),
            classes: Untraced::default(),
            routines: Routines::default(),
            modules: Modules::default(),
            workspace: Untraced::default(),
            handles: Vec::new(),
            result: Value::Nothing,
        }
    }

    /// The running instruction, for the optimizer to hear what it has found.
    fn site(&mut self) -> Site<'_, 'gc> {
        let frame = self.stack.frame();
        self.optimizer.site(&self.heap, frame.routine, frame.position())
    }
}
