//! Equality, order, and the keys of maps.

use std::cmp::Ordering;

use gc_arena::Gc;
use rustc_hash::FxHashSet;

use super::foreign::{compare_foreign, foreign_work};
use super::text::describe;
use crate::lineage::Symbol;
use crate::lineage::choices::EarlyRead;
use crate::narrow::narrow;
use crate::runtime::{Closure, Heap, Map, Outcome, Value, check_array_size, fail, hash_int, hash_word};
use crate::runtime::{compare_numbers, exact_int};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::driver::budget::Budget;
use crate::vm::names::protocols::PROTOCOLS;

/// The most bytes or elements that a quick form handles without counting the work.
pub const SMALL: usize = 1024;

/// Pairs of containers are remembered only after this many, which spares small comparisons the cost.
const PAIRS_BEFORE_CYCLE_CHECK: usize = 32;
const HASHED_DEPTH: usize = 3;
const HASHED_ELEMENTS: usize = 32;

/// Binding one method to one object gives the same function every time.
fn is_same_function<'gc>(left: Gc<'gc, Closure<'gc>>, right: Gc<'gc, Closure<'gc>>) -> bool {
    let binding =
        |closure: Gc<'gc, Closure<'gc>>| Some((closure.routine.get()?.plan.definition?, Gc::as_ptr(closure.host?)));
    Gc::ptr_eq(left, right) || binding(left).is_some() && binding(left) == binding(right)
}

/// `==@`. Numbers, strings and types have no identity but what they are.
#[inline(never)]
pub fn is_same<'gc>(left: Value<'gc>, right: Value<'gc>) -> bool {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => left == right,
        (Value::Double(left), Value::Double(right)) => left.get() == right.get(),
        (Value::Str(left), Value::Str(right)) => left.as_str() == right.as_str(),
        (Value::Type(left), Value::Type(right)) => left.ty.is_same_as(&right.ty),
        (Value::Function(left), Value::Function(right)) => is_same_function(left, right),
        (Value::Function(function), Value::Object(object)) | (Value::Object(object), Value::Function(function)) => {
            function.object.get().is_some_and(|became| Gc::ptr_eq(became, object))
        }
        (Value::Foreign(own), Value::Foreign(other)) if own.rules.is_some() => {
            std::ptr::eq(own.kind, other.kind) && compare_foreign(left, right) == Some(Some(Ordering::Equal))
        }
        _ => left.tag() == right.tag() && left.address() == right.address(),
    }
}

/// `==@`, unless it would take comparing long strings.
#[inline]
pub fn plainly_same<'gc>(left: Value<'gc>, right: Value<'gc>) -> Option<bool> {
    (left.as_str().is_none_or(|text| text.len() <= SMALL) && foreign_work(left) == 0).then(|| is_same(left, right))
}

/// `==`, where that takes neither a script nor much work.
#[inline(never)]
pub fn plainly_equal<'gc>(left: Value<'gc>, right: Value<'gc>) -> Option<bool> {
    match (left, right) {
        (Value::Str(left), Value::Str(right)) => match (left.as_str().as_bytes(), right.as_str().as_bytes()) {
            (a, b) if a.len() != b.len() || a.first() != b.first() => Some(false),
            (a, b) if a.len() == 1 || std::ptr::eq(a, b) => Some(true),
            (a, b) => (a.len() <= SMALL).then(|| a == b),
        },
        (Value::Object(_), Value::Nothing) => Some(false),
        (Value::Object(object), _) if object.shape.get().may_have_equals => None,
        (Value::Object(left), Value::Object(right)) => Some(Gc::ptr_eq(left, right)),
        (Value::Array(_), Value::Array(_)) | (Value::Map(_), Value::Map(_)) => None,
        (Value::Foreign(_), Value::Foreign(_)) if foreign_work(left).min(foreign_work(right)) > SMALL => None,
        (Value::Foreign(_), _) | (_, Value::Foreign(_)) => Some(
            compare_foreign(left, right).map_or_else(|| is_same(left, right), |order| order == Some(Ordering::Equal)),
        ),
        _ => Some(
            compare_numbers(left, right).map_or_else(|| is_same(left, right), |order| order == Some(Ordering::Equal)),
        ),
    }
}

/// The hash of a key that can be compared without a script or a walk.
#[inline(always)]
pub fn plain_hash(key: Value) -> Option<u32> {
    Some(match key {
        Value::Str(text) if text.len() <= SMALL => text.hash(),
        Value::Int(int) => hash_int(int),
        Value::Double(double) if !double.get().is_nan() => {
            exact_int(double.get()).map_or_else(|| hash_word(double.get().to_bits()), hash_int)
        }
        Value::Nothing | Value::False | Value::True => key.tag().into(),
        Value::Object(object) if !object.shape.get().may_have_equals => hash_word(Gc::as_ptr(object) as u64),
        _ => return None,
    })
}

#[inline(always)]
pub fn find_plain_key<'gc>(map: &Map<'gc>, hash: u32, key: Value<'gc>) -> Option<usize> {
    map.find(hash, |known| match (key, known) {
        (Value::Str(key), Value::Str(known)) => Gc::ptr_eq(key, known) || key.as_str() == known.as_str(),
        (Value::Int(key), Value::Int(known)) => key == known,
        _ => plainly_equal(key, known) == Some(true),
    })
}

/// Equal values hash alike. It looks at a bounded part, so a cyclic or huge key is no trouble.
fn structural_hash(key: Value, depth: usize, visited: &mut usize) -> u32 {
    *visited += 1;
    let mix = |hash: u32, part: u32| hash_word(u64::from(hash) << 32 | u64::from(part));
    match key {
        Value::Array(array) if depth > 0 => {
            let elements = array.elements();
            let sampled = elements.iter().step_by(elements.len() / HASHED_ELEMENTS + 1);
            sampled
                .fold(narrow(elements.len()), |hash, &element| mix(hash, structural_hash(element, depth - 1, visited)))
        }
        Value::Map(map) if depth > 0 && map.len() <= HASHED_ELEMENTS => {
            let entries = map.hashed_entries().into_iter();
            entries.fold(0, |sum, (hash, _, value)| {
                sum.wrapping_add(mix(hash, structural_hash(value, depth - 1, visited)))
            })
        }
        Value::Function(closure) if closure.routine.get().is_some_and(|routine| routine.plan.definition.is_some()) => {
            closure.host.map_or(0, |host| hash_word(Gc::as_ptr(host) as u64))
        }
        Value::Foreign(foreign) if let Some(rules) = foreign.rules => {
            *visited += foreign_work(key);
            (rules.hash)(&foreign)
        }
        Value::Function(_) | Value::Native(_) | Value::Foreign(_) | Value::Coroutine(_) => {
            hash_word(key.address().unwrap_or(0) as u64)
        }
        Value::Str(text) => text.hash(),
        _ => plain_hash(key).unwrap_or(0),
    }
}

/// Walks two values side by side, without recursion. It gives `None` if they differ, and else the
/// pairs, flattened, that only a script can compare: two values, or a map and an entry that it
/// must have. A pair that is met twice is taken as equal.
fn undecided_pairs<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    left: Value<'gc>,
    right: Value<'gc>,
) -> Outcome<Option<Vec<Value<'gc>>>> {
    let (mut pending, mut undecided) = (vec![(left, right)], Vec::new());
    let (mut seen, mut containers) = (FxHashSet::default(), 0);
    while let Some((left, right)) = pending.pop() {
        let is_container = matches!((left, right), (Value::Array(_), Value::Array(_)) | (Value::Map(_), Value::Map(_)));
        containers += usize::from(is_container);
        if is_container
            && (is_same(left, right)
                || containers > PAIRS_BEFORE_CYCLE_CHECK && !seen.insert((left.address(), right.address())))
        {
            continue;
        }
        let mut visit = |left: Value<'gc>, right: Value<'gc>| {
            plainly_equal(left, right).unwrap_or_else(|| {
                pending.push((left, right));
                true
            })
        };
        let (is_possible, work) = match (left, right) {
            (Value::Array(left), Value::Array(right)) => {
                let (left, right) = (left.elements(), right.elements());
                (
                    left.len() == right.len() && left.iter().zip(right.iter()).rev().all(|(&a, &b)| visit(a, b)),
                    left.len(),
                )
            }
            (Value::Map(left), Value::Map(right)) => {
                let matches = |(hash, key, value): (u32, Value<'gc>, Value<'gc>)| match plain_hash(key) {
                    Some(_) => {
                        find_plain_key(&right, hash, key).is_some_and(|found| visit(value, right.value_at(found)))
                    }
                    None => {
                        undecided.extend([Value::Map(right), heap.array(vec![key, value])]);
                        true
                    }
                };
                (left.len() == right.len() && left.hashed_entries().into_iter().all(matches), left.len())
            }
            (Value::Str(left), Value::Str(right)) => (left.as_str() == right.as_str(), left.len() / 64),
            (Value::Foreign(_), _) => (is_same(left, right), foreign_work(left)),
            _ => {
                undecided.extend([left, right]);
                (true, 1)
            }
        };
        budget.work(work)?;
        if !is_possible {
            return Ok(None);
        }
    }
    Ok(Some(undecided))
}

/// `==`, if it can be decided without running a script.
pub fn equal_without_asking<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    left: Value<'gc>,
    right: Value<'gc>,
) -> Outcome<Option<bool>> {
    if let Some(is_equal) = plainly_equal(left, right) {
        return Ok(Some(is_equal));
    }
    Ok(undecided_pairs(budget, heap, left, right)?.map_or(Some(false), |pairs| pairs.is_empty().then_some(true)))
}

pub fn order_holds(op: BinaryOp, order: Option<Ordering>) -> bool {
    order.is_some_and(|order| match op {
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        _ => order.is_ge(),
    })
}

/// What an object's `compare` means by its result.
pub fn order_of_answer(answer: Value) -> Outcome<Option<Ordering>> {
    compare_numbers(answer, Value::Int(0)).ok_or_else(|| {
        let message = format!("`compare` must give a number, not {}", describe(answer));
        fail("type-mismatch", message).help("give a negative number, zero or a positive number")
    })
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn comparison(&mut self, op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Outcome<bool> {
        Ok(match op {
            BinaryOp::Equal => self.equal(left, right)?,
            BinaryOp::NotEqual => !self.equal(left, right)?,
            BinaryOp::Same | BinaryOp::NotSame => {
                self.budget.work(left.as_str().map_or(0, str::len) / 64 + foreign_work(left))?;
                is_same(left, right) == (op == BinaryOp::Same)
            }
            _ => order_holds(op, self.compare(left, right)?),
        })
    }

    /// The order of two values, which `nan` does not have. It may call back.
    pub fn compare(&mut self, left: Value<'gc>, right: Value<'gc>) -> Outcome<Option<Ordering>> {
        if let Some(order) = compare_numbers(left, right) {
            return Ok(order);
        }
        if let (Some(left), Some(right)) = (left.as_str(), right.as_str()) {
            self.budget.work(left.len().min(right.len()) / 64)?;
            return Ok(Some(left.cmp(right)));
        }
        if (left.is_nothing() || right.is_nothing()) && self.running_model().early_read == EarlyRead::Undefined {
            return Ok(None);
        }
        if let (Value::Array(left), Value::Array(right)) = (left, right) {
            return self.compare_arrays(left, right);
        }
        if let Some(order) = compare_foreign(left, right) {
            self.budget.work(foreign_work(left).min(foreign_work(right)))?;
            return Ok(order);
        }
        let Some(answer) = self.call_protocol(left, PROTOCOLS.compare, &[right])? else {
            let message = format!("{} and {} have no order", describe(left), describe(right));
            return Err(fail("type-mismatch", message)
                .help("two numbers, two strings and two arrays do, and an object with a method `compare(other)`"));
        };
        order_of_answer(answer)
    }

    /// `==`. It may call back.
    pub fn equal(&mut self, left: Value<'gc>, right: Value<'gc>) -> Outcome<bool> {
        if let Some(is_equal) = plainly_equal(left, right) {
            return Ok(is_equal);
        }
        if let Value::Object(_) = left {
            let answer = self.call_protocol(left, PROTOCOLS.equals, &[right])?;
            return Ok(answer.map_or_else(|| is_same(left, right), |answer| answer.is_truthy()));
        }
        match undecided_pairs(&mut self.budget, &self.heap, left, right)? {
            Some(pairs) if !pairs.is_empty() => {
                Ok(self.call_runtime("all_equal", &[self.heap.array(pairs)])?.is_truthy())
            }
            decided => Ok(decided.is_some()),
        }
    }

    /// The hash of `key`, and its position in `map` if it is there. It may call back.
    #[inline]
    pub fn find_key(&mut self, map: Gc<'gc, Map<'gc>>, key: Value<'gc>) -> Outcome<(u32, Option<usize>)> {
        match plain_hash(key) {
            Some(hash) => Ok((hash, find_plain_key(&map, hash, key))),
            None => self.find_compound_key(map, key),
        }
    }

    fn find_compound_key(&mut self, map: Gc<'gc, Map<'gc>>, key: Value<'gc>) -> Outcome<(u32, Option<usize>)> {
        if let Value::Double(_) = key {
            return Err(fail("type-mismatch", "`nan` cannot be a key, since it equals nothing")
                .help("test for it with `x /= x`"));
        }
        self.budget.work(key.as_str().map_or(0, str::len) / 64)?;
        let own_hash =
            if let Value::Object(_) = key { self.call_protocol(key, Symbol::new("hash"), &[])? } else { None };
        let mut visited = 0;
        let hash = structural_hash(own_hash.unwrap_or(key), HASHED_DEPTH, &mut visited);
        self.budget.work(visited)?;
        let mut candidates = Vec::new();
        map.find(hash, |known| {
            candidates.push(known);
            false
        });
        let mut undecided = Vec::new();
        let position_of = |found: Value<'gc>| map.find(hash, |known| is_same(known, found));
        for known in candidates {
            match equal_without_asking(&mut self.budget, &self.heap, key, known)? {
                Some(true) => return Ok((hash, position_of(known))),
                Some(false) => {}
                None => undecided.push(known),
            }
        }
        if undecided.is_empty() {
            return Ok((hash, None));
        }
        let found = self.call_runtime("first_equal", &[key, self.heap.array(undecided)])?;
        Ok((hash, Some(found).filter(|found| !found.is_nothing()).and_then(position_of)))
    }

    /// `map[key] = value`. It may call back.
    pub fn insert(&mut self, map: Gc<'gc, Map<'gc>>, key: Value<'gc>, value: Value<'gc>) -> Outcome<()> {
        self.insert_after(map, key, value, |vm| vm.budget.reserve(&vm.heap, map.cost_of_adding()))
    }

    /// For code that cannot start again after a collection. The next collection holds the map to the memory limit.
    pub fn insert_unreserved(&mut self, map: Gc<'gc, Map<'gc>>, key: Value<'gc>, value: Value<'gc>) -> Outcome<()> {
        self.insert_after(map, key, value, |_| Ok(()))
    }

    #[inline(always)]
    fn insert_after(
        &mut self,
        map: Gc<'gc, Map<'gc>>,
        key: Value<'gc>,
        value: Value<'gc>,
        make_room: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        match self.find_key(map, key)? {
            (_, Some(position)) => map.set_at(&self.heap, position, value),
            (hash, None) => {
                make_room(self)?;
                check_array_size(map.len() + 1)?;
                map.add(&self.heap, hash, key, value);
            }
        }
        Ok(())
    }
}
