//! When to collect, and how much at a time.

use gc_arena::{Arena, Rootable};

use super::host::Stress;
use crate::runtime::{AsRoot, Cycle, HasHeap, Heap, Work};
use crate::vm::Vm;

pub type VmArena = Arena<Rootable![AsRoot<Vm<'_>>]>;

/// A heap that holds no more than this, garbage included, is collected in one go: that takes under a millisecond.
pub const SMALL_HEAP: usize = 3 << 20;

#[derive(Clone, Copy)]
struct Pace {
    /// What may be allocated between two slices.
    bytes: usize,
    /// The work of a slice. It is several times the count of allocations that fit in those bytes.
    units: usize,
    largest_whole: usize,
}

const USUAL: Pace = Pace { bytes: 96 << 10, units: 12_000, largest_whole: 2048 };
const SMALLEST: Pace = Pace { bytes: 0, units: 2, largest_whole: 3 };

/// After a large allocation a slice does more, up to this many times.
const MOST_CATCHING_UP: usize = 3;

impl<'gc> HasHeap<'gc> for AsRoot<Vm<'gc>> {
    fn heap(&self) -> &Heap<'gc> {
        &self.0.heap
    }
}

/// What a collection has left.
#[derive(Clone, Copy)]
pub struct Survivors {
    pub bytes: usize,
    /// A collection in slices also keeps what became garbage while it ran.
    pub are_all_live: bool,
}

pub struct Collector {
    stress: Stress,
    /// The collection that is under way, and the bytes held at which it has fallen too far behind to go on in slices.
    running: Option<(Cycle, usize)>,
}

impl Collector {
    pub fn new(stress: Stress) -> Collector {
        Collector { stress, running: None }
    }

    /// Frees all garbage.
    pub fn collect_all(&mut self, arena: &mut VmArena) -> Survivors {
        self.running.take().and_then(|(mut cycle, _)| cycle.advance(arena, Work::All));
        let bytes = Cycle::new(usize::MAX).advance(arena, Work::All).expect("all the work was done");
        Survivors { bytes, are_all_live: true }
    }

    /// Does what the program's allocating has made due. If that ends no collection, it allows some more.
    pub fn keep_up(&mut self, arena: &mut VmArena) -> Option<Survivors> {
        let (held, excess) = arena.mutate(|_, vm| (vm.heap().held_bytes(), vm.heap().excess_bytes()));
        let pace = match self.stress {
            Stress::Slices => SMALLEST,
            Stress::None if held > SMALL_HEAP || self.running.is_some() => USUAL,
            Stress::None | Stress::Whole => return Some(self.collect_all(arena)),
        };
        let (cycle, too_much) =
            self.running.get_or_insert_with(|| (Cycle::new(pace.largest_whole), held.saturating_mul(2)));
        let work = match held > *too_much {
            true => Work::All,
            false => Work::Units(pace.units * (1 + excess / USUAL.bytes).min(MOST_CATCHING_UP)),
        };
        let Some(bytes) = cycle.advance(arena, work) else {
            arena.mutate(|_, vm| vm.heap().restart_count(held, pace.bytes));
            return None;
        };
        self.running = None;
        Some(Survivors { bytes, are_all_live: false })
    }
}
