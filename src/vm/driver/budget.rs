//! How much a program may do and hold, and when the VM next stops to look.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::host::{Host, Stress};
use crate::runtime::{Heap, Outcome, Stop, Value, check_array_size, check_string_size};
use crate::syntax::diagnostic::Diagnostic;

/// The steps between two looks at the limits and the interrupt.
const SLICE: u64 = 50_000;

/// Small enough for short-lived objects to stay in the processor's cache.
const LEAST_ALLOWANCE: usize = 384 << 10;

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub memory_bytes: Option<usize>,
    /// For each piece of work that the host starts.
    pub steps: Option<u64>,
}

pub struct Budget {
    limits: Limits,
    interrupt: Arc<AtomicBool>,
    steps_taken: u64,
    /// Calls and loop passes left in this slice.
    fuel: i64,
    /// The slice ends at a limit or a pause, and not merely for a look around.
    is_in_last_slice: bool,
    /// The running instruction has been started again after a collection that it asked for.
    has_collected: bool,
    stress: Stress,
    /// The collector is under stress, and the heap is small enough for that.
    collects_at_every_chance: bool,
}

impl Budget {
    pub(in crate::vm) fn new(host: &Host) -> Budget {
        let Host { limits, stress, .. } = *host;
        let (interrupt, (steps_taken, fuel, is_in_last_slice, has_collected, collects_at_every_chance)) =
            (host.interrupt.clone(), Default::default());
        Budget {
            limits,
            interrupt,
            steps_taken,
            fuel,
            is_in_last_slice,
            has_collected,
            stress,
            collects_at_every_chance,
        }
    }

    pub(super) fn steps_taken(&self) -> u64 {
        self.steps_taken
    }

    /// Each piece of work that the host starts counts from zero.
    pub(super) fn start_work(&mut self) {
        self.steps_taken = 0;
    }

    /// Counts work that is done already, and leaves any refusal to the next look at the limit.
    pub(in crate::vm) fn count_done(&mut self, steps: usize) {
        self.steps_taken = self.steps_taken.saturating_add(steps as u64);
    }

    /// Hands out the fuel for a slice that ends by the step `until`, and gives how much that is.
    pub(super) fn begin_slice(&mut self, until: Option<u64>) -> i64 {
        let ends = [until, self.limits.steps.map(|limit| limit.saturating_add(1))];
        let slice = ends.into_iter().flatten().map(|end| end.saturating_sub(self.steps_taken)).fold(SLICE, u64::min);
        self.is_in_last_slice = ends.into_iter().flatten().any(|end| end.saturating_sub(self.steps_taken) < 2 * SLICE);
        self.fuel = slice.cast_signed() - 1;
        self.fuel
    }

    #[cfg(jit)]
    pub(in crate::vm) fn is_in_last_slice(&self) -> bool {
        self.is_in_last_slice
    }

    pub(super) fn end_slice(&mut self, handed_out: i64) {
        self.steps_taken += (handed_out - self.fuel).cast_unsigned();
    }

    /// It is below zero once the slice is over.
    #[inline(always)]
    pub(in crate::vm) fn fuel(&self) -> i64 {
        self.fuel
    }

    #[inline(always)]
    pub fn burn(&mut self, fuel: i64) {
        self.fuel -= fuel;
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(super) fn set_has_collected(&mut self, has_collected: bool) {
        self.has_collected = has_collected;
    }

    pub(in crate::vm) fn is_over_memory_limit(&self, bytes: usize) -> bool {
        self.limits.memory_bytes.is_some_and(|limit| bytes > limit)
    }

    /// Takes in what a collection has left. It is an error if that is over the limit.
    pub(super) fn end_collection(&mut self, heap: &Heap, live_bytes: usize) -> Outcome<()> {
        let limit = self.limits.memory_bytes;
        // Close to the memory limit collections come often, and are then most of the work.
        if limit.is_some_and(|limit| live_bytes > limit / 2) {
            self.count_done(live_bytes / 256);
        }
        let allowance = match (self.stress != Stress::None, limit) {
            // Even under stress, a large heap is not walked for every small allocation.
            (true, _) => live_bytes.saturating_sub(LEAST_ALLOWANCE) / 8,
            (false, None) => live_bytes.max(LEAST_ALLOWANCE),
            (false, Some(limit)) => {
                live_bytes.max(LEAST_ALLOWANCE).min(limit.saturating_sub(live_bytes).max(limit / 32))
            }
        };
        self.collects_at_every_chance = self.stress == Stress::Whole && allowance == 0;
        heap.restart_count(live_bytes, allowance);
        limit.filter(|&limit| live_bytes > limit).map_or(Ok(()), |limit| Err(too_much_memory(limit)))
    }

    #[cold]
    pub(super) fn interruption(&self) -> Stop {
        self.interrupt.store(false, Ordering::Relaxed);
        Stop::Halt(Diagnostic::error("interrupted", "the program was stopped"))
    }

    /// Counts work done in Rust, in units of about one element or 64 bytes, against the step limit.
    #[inline]
    pub fn work(&mut self, steps: usize) -> Outcome<()> {
        self.count_done(steps);
        match self.limits.steps {
            Some(limit) if self.steps_taken > limit => Err(too_many_steps(limit)),
            _ if self.is_interrupted() => Err(self.interruption()),
            _ => Ok(()),
        }
    }

    /// Collects and starts the instruction again, unless that has just been done. Nothing may have been changed.
    pub fn collect_once(&self) -> Outcome<()> {
        if self.has_collected { Ok(()) } else { Err(Stop::Collect) }
    }

    /// Makes sure that `bytes` more fit the memory limit. It may collect and start the instruction
    /// again, so it must come before anything is changed.
    #[inline]
    pub fn reserve<'gc>(&mut self, heap: &Heap<'gc>, bytes: usize) -> Outcome<()> {
        match self.limits.memory_bytes {
            Some(limit) if heap.held_bytes().saturating_add(bytes) > limit => {
                Err(if self.has_collected || bytes > limit { too_much_memory(limit) } else { Stop::Collect })
            }
            _ if self.collects_at_every_chance && !self.has_collected => Err(Stop::Collect),
            _ => Ok(()),
        }
    }

    /// Checks, reserves and counts the work for a string of `bytes` that is about to be made.
    pub fn reserve_string<'gc>(&mut self, heap: &Heap<'gc>, bytes: usize) -> Outcome<()> {
        self.reserve(heap, bytes)?;
        check_string_size(bytes)?;
        self.work(bytes / 64)
    }

    /// Checks, reserves and counts the work for an array of `count` elements that is about to be made.
    pub fn reserve_elements<'gc>(&mut self, heap: &Heap<'gc>, count: usize) -> Outcome<()> {
        self.reserve(heap, count.saturating_mul(size_of::<Value>()))?;
        check_array_size(count)?;
        self.work(count)
    }
}

#[cold]
fn too_many_steps(limit: u64) -> Stop {
    let error = Diagnostic::error("limit", format!("the program took more than its {limit} steps"));
    Stop::Halt(error.help("look for an endless loop, or allow more with `--max-steps`"))
}

#[cold]
fn too_much_memory(limit: usize) -> Stop {
    let error = Diagnostic::error("limit", format!("the program needs more than its {limit} bytes of memory"));
    Stop::Halt(error.help("hold less data at once, or allow more with `--max-memory`"))
}
