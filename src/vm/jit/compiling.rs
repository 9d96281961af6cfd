//! Compiling a unit, compiling it again when its guards keep failing, and dropping it.

use super::policy::{FAILURES_IN_A_SAMPLE, MOST_ATTEMPTS, Watch};
use super::translate::{Options, translate};
use super::units::Root;
use crate::runtime::Routine;
use crate::vm::Vm;
use crate::vm::driver::collector::SMALL_HEAP;

/// What going from the interpreter into native code costs, in quick forms.
const ENTRY_COST: f64 = 14.0;
/// The translation recurs for each frame that it inlines, and a host's thread may have little stack.
const COMPILER_STACK: usize = 1 << 20;

/// Nothing more is compiled once native code holds one part in this many of the memory limit.
const SHARE_OF_MEMORY: usize = 16;

/// A unit is given up once it has had this many instructions stepped through, if that is more than it gains.
const MOST_ERRANDS: u64 = 300_000;

/// After a failed guard, this much is watched, to see what was different.
const SHORT_WATCH: usize = 1500;

const WATCHED_FAILURES: u32 = 4;

/// From this attempt on, each instruction gets an exit of its own, which shows the one that fails.
const FIRST_EXACT_ATTEMPT: u32 = 2;

impl<'gc> Vm<'gc> {
    /// If it is compiled, gives the routines that it calls and has not inlined.
    pub(super) fn compile(&mut self, root: Root<'gc>) -> Option<Vec<&'gc Routine<'gc>>> {
        // A loop that starts its routine shares its way in.
        let is_whole = root.position == 0 && self.jit.profiles.of(root.routine).is_callable();
        let root = Root { end: root.end.filter(|_| !is_whole), ..root };
        if self.budget.is_over_memory_limit(self.jit.units.bytes().saturating_mul(SHARE_OF_MEMORY)) {
            return None;
        }
        let (thresholds, jit) = (self.jit.thresholds?, &mut *self.jit);
        let is_called_natively = root.end.is_none() && root.routine.code.is_called_natively.get();
        let attempts = jit.attempts.entry(root.key()).or_default();
        *attempts += 1;
        let has_barriers = jit.has_barriers || self.heap.is_marking() || self.heap.held_bytes() > SMALL_HEAP / 2;
        jit.has_barriers |= has_barriers && jit.units.is_empty();
        let options = Options {
            number: jit.units.next_number(),
            convention: jit.units.convention()?,
            has_exact_exits: *attempts > FIRST_EXACT_ATTEMPT,
            has_barriers,
            hot_calls: thresholds.hot_calls,
        };
        let translation = stacker::maybe_grow(COMPILER_STACK, 2 * COMPILER_STACK, || {
            translate(self.optimizer.caches(), &mut jit.profiles, root, options)
        });
        let size = translation.as_ref().map_or(0, |translation| translation.function.dfg.num_insts());
        // A callee that is stepped through costs far more than one that gains a little.
        let least_gain = if thresholds.is_eager {
            f64::MIN
        } else if is_called_natively {
            -2.0 * ENTRY_COST
        } else if root.end.is_some() {
            0.0
        } else {
            ENTRY_COST
        };
        let Some(mut translation) = translation.filter(|translation| translation.gain > least_gain) else {
            *attempts += 2;
            self.discard(root);
            return None;
        };
        jit.credit -= if thresholds.is_eager { 0 } else { size as i64 / 2 };
        let called = std::mem::take(&mut translation.called);
        called.iter().for_each(|callee| callee.code.is_called_natively.set(true));
        let is_worth_entering = root.end.is_none() && (thresholds.is_eager || translation.gain > ENTRY_COST);
        if !stacker::maybe_grow(COMPILER_STACK, 2 * COMPILER_STACK, || jit.units.add(&self.heap, root, translation)) {
            jit.thresholds = None;
            jit.watch = None;
            return None;
        }
        self.optimizer.mark_loop(root.routine, root.position, true);
        root.routine.code.is_compiled.update(|was| if root.end.is_some() { was } else { is_worth_entering });
        Some(called)
    }

    pub(super) fn discard(&mut self, root: Root<'gc>) {
        self.jit.units.remove(&self.heap, root.key());
        self.optimizer.mark_loop(root.routine, root.position, false);
    }

    /// Drops all native code if an assumption has ended, or if it lacks the write barriers that are now needed.
    #[inline]
    pub(super) fn discard_stale_code(&mut self) {
        if self.optimizer.native_is_stale || self.heap.is_marking() && !self.jit.has_barriers {
            self.discard_all();
        }
    }

    /// Frees all native code for good, and gives whether there was any. No program is to fail for the memory that it took.
    pub(in crate::vm) fn give_up_native_code(&mut self) -> bool {
        let has_code = !self.jit.units.is_empty();
        if has_code {
            self.discard_all();
            (self.jit.thresholds, self.jit.watch) = (None, None);
        }
        has_code
    }

    #[cold]
    pub(super) fn discard_all(&mut self) {
        let roots = self.jit.units.roots();
        roots.iter().for_each(|&root| self.discard(root));
        self.jit.has_barriers |= self.heap.is_marking();
        self.jit.heat.clear();
        if std::mem::take(&mut self.optimizer.native_is_stale) {
            self.jit.discards += u32::from(!roots.is_empty());
            self.jit.profiles = Default::default();
            self.jit.watch.iter_mut().for_each(|watch| watch.touched.clear());
        }
    }

    /// The unit that starts at `key` has taken `steps`, while the interpreter stepped through `errands` for it.
    pub(super) fn weigh_errands(&mut self, key: (usize, usize), steps: i64, errands: u32) {
        let Some(unit) = self.jit.units.at(key) else { return };
        unit.excess_errands =
            unit.excess_errands.saturating_add(errands.into()).saturating_sub(2 * steps.unsigned_abs());
        if unit.excess_errands > MOST_ERRANDS {
            let root = unit.root;
            self.jit.attempts.insert(key, MOST_ATTEMPTS);
            self.discard(root);
        }
    }

    /// Native code has just been left. If a guard failed, this watches what follows, or in the end compiles anew.
    pub(super) fn learn_from_exit(&mut self) {
        let jit = &mut *self.jit;
        let (Some(exit), Some(thresholds)) = (jit.failed_at.take(), jit.thresholds) else { return };
        let Some(unit) = jit.units.get_mut(exit.unit).filter(|_| !self.optimizer.native_is_stale) else { return };
        exit.failures.update(|count| count.saturating_add(1));
        unit.failures = unit.failures.saturating_add(1);
        jit.blamed = Some((exit.unit, 0));
        let (root, attempts) = (unit.root, jit.attempts.get(&unit.root.key()).copied().unwrap_or(0));
        if attempts >= MOST_ATTEMPTS {
            return;
        }
        if jit.watch.is_none() && (exit.failures.get() <= WATCHED_FAILURES || exit.failures.get().is_power_of_two()) {
            jit.watch = Some(Watch::after_failure(SHORT_WATCH));
        }
        let cost = if thresholds.is_eager { 0 } else { FAILURES_IN_A_SAMPLE.saturating_mul(unit.size / 2) };
        if unit.failures < thresholds.failures.max(cost).saturating_mul(1 << (attempts / 2)) {
            return;
        }
        let often = unit.exits.iter().map(|exit| exit.failures.get() / 4).fold(0, u32::saturating_add).max(2);
        for exit in unit.exits.iter().filter(|exit| exit.failures.get() >= often) {
            let Some((routine, position, lessons)) = exit.site.get() else { continue };
            let profile = jit.profiles.of(routine);
            let seen = &mut profile.seen.borrow_mut()[position];
            seen.is_stubborn |= seen.lessons == lessons;
        }
        self.compile(root);
    }
}
