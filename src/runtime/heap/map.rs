//! Maps that keep insertion order.
//!
//! A removed entry leaves a gap, so that removal takes constant time, and the gaps are closed once
//! they outnumber the entries. Each entry has a rising serial number, by which a loop finds its
//! place again after that.

use std::cell::RefCell;
use std::ops::Range;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};
use hashbrown::HashTable;

use super::Heap;
use super::tracing::{Large, Weigh, puts_off};
use super::value::Value;
use crate::narrow::{low_bits, narrow};

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Entry<'gc> {
    /// `Removed` in a gap.
    key: Value<'gc>,
    value: Value<'gc>,
    hash: u32,
    serial: u32,
}

#[derive(Clone, Default)]
struct Table<'gc> {
    entries: Vec<Entry<'gc>>,
    /// Each with its key's hash, so that neither growing nor a miss has to look at the entries.
    positions: HashTable<(u32, u32)>,
    next_serial: u32,
    /// How many gaps the entries start with, so that a map used as a queue does not pass them again and again.
    leading_gaps: usize,
}

/// What makes two keys equal is for the caller to say, since it can take running a script.
#[derive(Default)]
pub struct Map<'gc>(RefCell<Table<'gc>>);

// SAFETY: it traces every entry, or has the collection come back for them. Its stores pass the write barrier.
unsafe impl<'gc> Collect<'gc> for Map<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        let entries = &self.0.borrow().entries;
        if !puts_off(entries.len(), Large::Map(std::ptr::from_ref(self).cast())) {
            tracer.trace(entries);
        }
    }
}

#[inline(always)]
pub fn hash_word(word: u64) -> u32 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    low_bits((product >> 32) ^ (product >> 64))
}

/// Ints that are close together get hashes that are, so that a run of them shares cache lines.
#[inline(always)]
pub fn hash_int(int: i64) -> u32 {
    hash_word(int as u64 >> 3).wrapping_add(low_bits(int.cast_unsigned()) & 7)
}

/// hashbrown reads both ends of a hash.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash.wrapping_mul(0x9e37_79b9)) << 32 | u64::from(hash)
}

impl Table<'_> {
    fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>() + self.positions.capacity() * 10
    }

    fn close_gaps(&mut self) {
        self.entries.retain(|entry| !entry.key.is_hole());
        self.leading_gaps = 0;
        self.entries.shrink_to(self.entries.len() * 4);
        self.positions = HashTable::with_capacity(self.entries.len());
        for (position, entry) in self.entries.iter().enumerate() {
            self.positions.insert_unique(widen(entry.hash), (narrow(position), entry.hash), |&(_, hash)| widen(hash));
        }
    }
}

impl<'gc> Map<'gc> {
    pub fn new(heap: &Heap<'gc>) -> Gc<'gc, Map<'gc>> {
        heap.allocate(Map::default())
    }

    pub fn copy(&self, heap: &Heap<'gc>) -> Gc<'gc, Map<'gc>> {
        heap.charge(self.bytes());
        heap.allocate(Map(self.0.clone()))
    }

    pub fn bytes(&self) -> usize {
        self.0.borrow().bytes()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.borrow().positions.len()
    }

    /// The position of the key with that hash for which `is_key` holds. It lasts until the next removal.
    #[inline(always)]
    pub fn find(&self, hash: u32, mut is_key: impl FnMut(Value<'gc>) -> bool) -> Option<usize> {
        let table = self.0.borrow();
        let is_match = |&(position, known): &(u32, u32)| known == hash && is_key(table.entries[position as usize].key);
        table.positions.find(widen(hash), is_match).map(|&(position, _)| position as usize)
    }

    #[inline(always)]
    pub fn value_at(&self, position: usize) -> Value<'gc> {
        self.0.borrow().entries[position].value
    }

    #[inline(always)]
    pub fn set_at(&self, heap: &Heap<'gc>, position: usize, value: Value<'gc>) {
        heap.stored(value);
        self.0.borrow_mut().entries[position].value = value;
    }

    /// About how many bytes one more key would take: none, or a doubling.
    #[inline]
    pub fn cost_of_adding(&self) -> usize {
        let table = self.0.borrow();
        let is_full =
            table.entries.len() == table.entries.capacity() || table.positions.len() == table.positions.capacity();
        if is_full { table.bytes() } else { 0 }
    }

    /// Adds a key that the map does not have.
    pub fn add(&self, heap: &Heap<'gc>, hash: u32, key: Value<'gc>, value: Value<'gc>) {
        heap.stored([key, value]);
        let table = &mut *self.0.borrow_mut();
        if table.next_serial == i32::MAX as u32 {
            table.entries.iter_mut().zip(0..).for_each(|(entry, serial)| entry.serial = serial);
            table.next_serial = narrow(table.entries.len());
        }
        let before = table.bytes();
        let Table { entries, positions, next_serial, .. } = table;
        positions.insert_unique(widen(hash), (narrow(entries.len()), hash), |&(_, hash)| widen(hash));
        entries.push(Entry { key, value, hash, serial: *next_serial });
        *next_serial += 1;
        heap.charge(table.bytes().saturating_sub(before));
    }

    pub fn remove_at(&self, heap: &Heap<'gc>, position: usize) -> Value<'gc> {
        let table = &mut *self.0.borrow_mut();
        let entry = &mut table.entries[position];
        if let Ok(found) = table.positions.find_entry(widen(entry.hash), |&(at, _)| at as usize == position) {
            found.remove();
        }
        entry.key = Value::Removed;
        let value = std::mem::replace(&mut entry.value, Value::Nothing);
        table.leading_gaps +=
            table.entries[table.leading_gaps..].iter().take_while(|entry| entry.key.is_hole()).count();
        if table.entries.len() > 2 * table.positions.len() + 8 {
            table.close_gaps();
            // SAFETY: a map that has entries is on the heap.
            heap.rearranged(Value::Map(unsafe { Gc::from_ptr(self) }));
        }
        value
    }

    pub fn clear(&self) {
        let table = &mut *self.0.borrow_mut();
        (table.entries, table.positions, table.leading_gaps) = Default::default();
    }

    /// The entry at or after `cursor`, which starts at 0, with the cursor that follows it.
    #[inline]
    pub fn next(&self, cursor: i64) -> Option<(Value<'gc>, Value<'gc>, i64)> {
        let Table { entries, leading_gaps, .. } = &*self.0.borrow();
        let (serial, mut position) =
            (low_bits(cursor.cast_unsigned() >> 32), low_bits(cursor.cast_unsigned()) as usize);
        let is_in_place = position == 0 || entries.get(position - 1).is_some_and(|last| last.serial + 1 == serial);
        if !is_in_place {
            position = entries.partition_point(|entry| entry.serial < serial);
        }
        let (position, entry) =
            entries.iter().enumerate().skip(position.max(*leading_gaps)).find(|(_, entry)| !entry.key.is_hole())?;
        Some((entry.key, entry.value, i64::from(entry.serial + 1) << 32 | (position as i64 + 1)))
    }

    pub fn entries(&self) -> impl Iterator<Item = (Value<'gc>, Value<'gc>)> {
        let mut cursor = 0;
        std::iter::from_fn(move || {
            let (key, value, next) = self.next(cursor)?;
            cursor = next;
            Some((key, value))
        })
    }

    /// Gives the count of entries and gaps.
    pub(super) fn trace_part(&self, range: Range<usize>, tracer: &mut impl Trace<'gc>) -> usize {
        let entries = &self.0.borrow().entries;
        entries.iter().take(range.end).skip(range.start).for_each(|entry| tracer.trace(entry));
        entries.len()
    }

    /// The entries with their keys' hashes.
    pub fn hashed_entries(&self) -> Vec<(u32, Value<'gc>, Value<'gc>)> {
        let entries = &self.0.borrow().entries;
        entries.iter().filter(|entry| !entry.key.is_hole()).map(|entry| (entry.hash, entry.key, entry.value)).collect()
    }
}

impl Weigh for Map<'_> {
    fn bytes_outside(&self) -> usize {
        self.bytes()
    }
}
