//! One collection, carried out a slice at a time.

use gc_arena::arena::{CollectionPhase, Root};
use gc_arena::metrics::Pacing;
use gc_arena::{Arena, Collect, Rootable};

use super::Heap;
use super::tracing::Tally;

/// The root of an arena that holds a [`Heap`].
pub trait HasHeap<'gc> {
    fn heap(&self) -> &Heap<'gc>;
}

/// A unit of work is an allocation traced or swept, or this many bytes traced.
const BYTES_IN_A_UNIT: usize = 128;
/// gc-arena counts only allocations, so it is asked for this many at a time, and the bytes are looked at in between.
const UNITS_AT_A_TIME: usize = 512;

const UNIT_PACING: Pacing = Pacing {
    sleep_factor: 0.0,
    min_sleep: 0,
    mark_factor: 0.0,
    trace_factor: 1.0,
    keep_factor: 1.0,
    drop_factor: 0.0,
    free_factor: 1.0,
};

/// How much of a collection to do.
#[derive(Clone, Copy)]
pub enum Work {
    Units(usize),
    All,
}

pub struct Cycle {
    tally: Tally,
    /// What the heap held when marking ended. Nothing that was allocated since is swept.
    held_when_marked: Option<usize>,
}

fn set_debt<R: for<'gc> Rootable<'gc>>(arena: &Arena<R>, units: usize) {
    // A credit reads as no debt, so the count is first taken well past it.
    let metrics = arena.metrics();
    metrics.set_pacing(UNIT_PACING);
    metrics.adjust_debt(1e12);
    metrics.adjust_debt(units as f64 - metrics.allocation_debt());
}

impl Cycle {
    /// Containers of more than `largest_whole` values are looked through in parts.
    pub fn new(largest_whole: usize) -> Cycle {
        Cycle { tally: Tally::new(largest_whole), held_when_marked: None }
    }

    /// Once the collection is over, it gives the bytes that are left.
    pub fn advance<R>(&mut self, arena: &mut Arena<R>, work: Work) -> Option<usize>
    where
        R: for<'gc> Rootable<'gc>,
        for<'gc> Root<'gc, R>: Collect<'gc> + HasHeap<'gc> + Sized,
    {
        let mut left = if let Work::Units(units) = work { units } else { usize::MAX };
        while self.held_when_marked.is_none() && left > 0 {
            let (units, before) = (left.min(UNITS_AT_A_TIME), self.tally.bytes());
            set_debt(arena, units);
            let is_marked = self.tally.during(|| match work {
                Work::All => arena.finish_marking().is_some(),
                Work::Units(_) => arena.mark_debt().is_some(),
            });
            self.held_when_marked = arena.mutate(|_, root| {
                let heap = root.heap();
                // SAFETY: they were met in this arena's marking, which is not over.
                unsafe { self.tally.take_put_off() }.for_each(|container| heap.scan_later(container));
                // More of a container is taken only when all that the last part led to is done.
                let is_over = is_marked && heap.scan(if let Work::All = work { usize::MAX } else { units });
                heap.marking.is_under_way.set(!is_over);
                is_over.then(|| heap.held_bytes())
            });
            let by_bytes = self.tally.bytes().saturating_sub(before) / BYTES_IN_A_UNIT;
            left = left.saturating_sub(units.max(by_bytes));
        }
        let held_when_marked = self.held_when_marked?;
        if arena.collection_phase() != CollectionPhase::Sweeping {
            arena.finish_marking().expect("marking is over").start_sweeping();
        }
        match work {
            Work::All => arena.finish_cycle(),
            Work::Units(_) => {
                set_debt(arena, left);
                arena.cycle_debt();
            }
        }
        let allocated_since = || arena.mutate(|_, root| root.heap().held_bytes()).saturating_sub(held_when_marked);
        (arena.collection_phase() == CollectionPhase::Sleeping).then(|| self.tally.bytes() + allocated_since())
    }
}
