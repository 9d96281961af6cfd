//! The native tier: compiling hot loops and routines with Cranelift.
//!
//! When the handlers keep pausing at one place, the VM [watches](watch) a few thousand instructions, and keeps a
//! [`profile`] of the tags, shapes and callees that they meet. The [`policy`] then picks a loop or a routine, which is
//! [translated](translate) with its callees inlined and a guard for each thing that was seen. A guard that fails takes
//! an [exit](exits) back to the interpreter.
//!
//! **It owns** the profiles and the compiled code.
//!
//! **It may touch** `heap`, `stack`, `dispatch`, `optimizer`, `budget`, `callbacks`, `classes`, `fibers` and `jit`.
//!
//! **What must stay true:**
//!
//! - Native code does what the quick forms that it was made from would do, and assumes only what they assume. When the
//!   optimizer takes one of them back, all native code is left at once, and dropped.
//! - Nothing is collected, thrown or switched while native code is on the machine's stack. For any of those it is left
//!   first, and every frame and live register is then as the interpreter would have had it.
//! - Before any instruction is handed to the interpreter, every frame is written, and every register that it reads.

mod compiling;
mod exits;
mod flow;
mod policy;
mod profile;
mod run;
mod support;
mod translate;
mod units;
mod watch;

use rustc_hash::FxHashMap;

use crate::vm::driver::host::Compiling;

#[derive(Default)]
pub struct Jit<'gc> {
    context: run::Context<'gc>,
    /// There are none if nothing is to be compiled.
    thresholds: Option<&'static policy::Thresholds>,
    watch: Option<policy::Watch<'gc>>,
    profiles: profile::Profiles<'gc>,
    units: units::Units<'gc>,
    /// These two are by a routine's address and a position in it.
    heat: FxHashMap<(usize, usize), policy::Heat>,
    attempts: FxHashMap<(usize, usize), u32>,
    /// The samples so far, less what watching and compiling have cost. So neither takes much longer than interpreting has.
    credit: i64,
    errands: u32,
    /// The watches in a row that have led to no code.
    idle_watches: u32,
    /// How often all code has been dropped.
    discards: u32,
    /// The heap has been collected in slices. Until then, native code does without write barriers.
    has_barriers: bool,
    /// The unit whose guard failed last, and the samples since.
    blamed: Option<(usize, u32)>,
    failed_at: Option<&'gc exits::Exit<'gc>>,
}

impl Jit<'_> {
    pub fn new(compiling: Compiling) -> Self {
        let thresholds = policy::Thresholds::of(compiling);
        Jit { thresholds, watch: thresholds.and_then(policy::Thresholds::first_watch), ..Jit::default() }
    }

    #[inline]
    pub fn is_watching(&self) -> bool {
        self.watch.is_some()
    }
}
