//! The calls that wait under `when ... else pend`, and which of them is to look at its guard next.
//!
//! Each receiver has a line for each method. A call is looked at by letting its task run, so that the guard is
//! worked out where any error in it belongs. One that fails comes back with its ticket, to the same place.

use std::collections::{BTreeMap, VecDeque};

use gc_arena::Collect;

use crate::runtime::Value;

/// A call that is to wait.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub struct Arrival<'gc> {
    pub receiver: Value<'gc>,
    pub method: i64,
    /// No guard reads an argument, so one call's failure is that of all.
    pub is_shared: bool,
    /// It has one if it has stood in line before.
    pub ticket: Option<i64>,
    /// Its guard has just failed. If not, it is only letting earlier calls go first.
    pub has_failed: bool,
}

impl<'gc> Arrival<'gc> {
    pub fn new(receiver: Value<'gc>, member: usize, is_shared: bool) -> Arrival<'gc> {
        Arrival { receiver, method: member as i64, is_shared, ticket: None, has_failed: false }
    }
}

#[derive(Default, Collect)]
#[collect(no_drop)]
struct Line<'gc> {
    /// By ticket.
    waiters: VecDeque<(i64, Value<'gc>)>,
    /// How many of them have failed since the receiver last may have changed.
    failed: usize,
}

#[derive(Collect)]
#[collect(no_drop)]
struct Receiver<'gc> {
    /// Keeps its address from being used again.
    value: Value<'gc>,
    lines: BTreeMap<i64, Line<'gc>>,
    is_listed: bool,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Lines<'gc> {
    receivers: BTreeMap<usize, Receiver<'gc>>,
    /// The receivers that have calls to be looked at.
    changed: VecDeque<usize>,
    last_ticket: i64,
    /// Some call has had to wait.
    pub is_in_use: bool,
    /// A guard is being looked at. Its own calls do not count as changes, or two guards could wake each other for ever.
    is_looking: bool,
}

fn address(receiver: Value) -> usize {
    receiver.address().unwrap_or_default()
}

impl<'gc> Lines<'gc> {
    /// Whether a new call has to let earlier ones of its method look first. A guard's own calls do not.
    pub fn is_contended(&self, receiver: Value<'gc>, method: i64) -> bool {
        let line = self.receivers.get(&address(receiver)).and_then(|receiver| receiver.lines.get(&method));
        !self.is_looking && line.is_some_and(|line| !line.waiters.is_empty())
    }

    /// Whether a new call whose guard holds may go on at once. If so, it may change the receiver.
    #[inline(never)]
    pub fn admits(&mut self, receiver: Value<'gc>, method: i64) -> bool {
        let is_free = !self.is_contended(receiver, method);
        if is_free {
            self.touch(receiver);
        }
        is_free
    }

    /// Gives the call's ticket.
    pub fn join(&mut self, call: Arrival<'gc>, waiter: Value<'gc>) -> i64 {
        self.is_looking = false;
        self.is_in_use = true;
        self.last_ticket += 1;
        let ticket = call.ticket.unwrap_or(self.last_ticket);
        let fresh = || Receiver { value: call.receiver, lines: BTreeMap::new(), is_listed: false };
        let line =
            self.receivers.entry(address(call.receiver)).or_insert_with(fresh).lines.entry(call.method).or_default();
        let position = line.waiters.partition_point(|&(earlier, _)| earlier < ticket);
        line.waiters.insert(position, (ticket, waiter));
        if call.has_failed && position <= line.failed {
            line.failed = if call.is_shared { line.waiters.len() } else { line.failed + 1 };
        }
        if !call.has_failed {
            self.mark(address(call.receiver));
        }
        ticket
    }

    /// The guard of a call has held.
    pub fn serve(&mut self, receiver: Value<'gc>) {
        self.is_looking = false;
        self.touch(receiver);
    }

    /// The receiver may change.
    #[inline(never)]
    pub fn touch(&mut self, receiver: Value<'gc>) {
        if !self.is_looking {
            self.mark(address(receiver));
        }
    }

    fn mark(&mut self, address: usize) {
        let Some(receiver) = self.receivers.get_mut(&address) else { return };
        receiver.lines.values_mut().for_each(|line| line.failed = 0);
        if !std::mem::replace(&mut receiver.is_listed, true) {
            self.changed.push_back(address);
        }
    }

    /// Anything may have changed. It gives about how many guards that will have looked at.
    pub fn touch_all(&mut self) -> usize {
        let first_ticket = |it: &Receiver| it.lines.values().filter_map(|line| Some(line.waiters.front()?.0)).min();
        let mut all: Vec<_> = self.receivers.iter().map(|(&address, it)| (first_ticket(it), address)).collect();
        all.sort_unstable();
        all.into_iter().for_each(|(_, address)| self.mark(address));
        self.receivers.values().flat_map(|receiver| receiver.lines.values()).map(|line| line.waiters.len()).sum()
    }

    /// Takes out of its line the earliest call that has yet to see its receiver as it is now.
    pub fn next_to_look(&mut self) -> Option<Value<'gc>> {
        self.is_looking = false;
        loop {
            let address = *self.changed.front()?;
            let receiver = self.receivers.get_mut(&address).expect("a receiver stays while it is listed");
            let due = receiver.lines.values_mut().filter_map(|line| Some((line.waiters.get(line.failed)?.0, line)));
            if let Some((_, line)) = due.min_by_key(|&(ticket, _)| ticket) {
                self.is_looking = true;
                // It goes to the back, so that a busy receiver cannot keep the others waiting.
                self.changed.rotate_left(1);
                return line.waiters.remove(line.failed).map(|(_, waiter)| waiter);
            }
            self.changed.pop_front();
            receiver.is_listed = false;
            if receiver.lines.values().all(|line| line.waiters.is_empty()) {
                self.receivers.remove(&address);
            }
        }
    }
}
