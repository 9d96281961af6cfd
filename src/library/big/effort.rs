//! What work on big ints costs, and how it keeps to the limits.
//!
//! One multiplication can take seconds and cannot be paused. So it is paid for before it starts, and a long one runs
//! on a thread of its own while the VM watches for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use num_bigint::BigInt;

use crate::library::platform::HAS_THREADS;
use crate::runtime::{Outcome, fail};
use crate::vm::Vm;

/// About ten million digits. It bounds how long a thread that Ctrl-C has abandoned goes on.
pub const MAX_BITS: u64 = 1 << 25;
/// Work of more steps than this, some milliseconds' worth, gets a thread.
const MOST_STEPS_IN_PLACE: u64 = 2_000_000;
const PATIENCE: Duration = Duration::from_millis(10);
/// A multiplication or a division holds several numbers as large as its result.
const WORKING_COPIES: u64 = 4;

/// Reserves memory for working out a number of about this size, and counts one pass over it.
/// It may start the call again.
pub fn make_room(vm: &mut Vm, bits: u64) -> Outcome<()> {
    vm.budget.reserve(&vm.heap, saturated(bits / 8 * WORKING_COPIES))?;
    check_size(bits.saturating_sub(1))?;
    vm.budget.work(saturated(bits / 512))
}

pub fn check_size(bits: u64) -> Outcome<()> {
    if bits <= MAX_BITS {
        return Ok(());
    }
    Err(fail("too-large", format!("a big int cannot have more than {MAX_BITS} bits, or about ten million digits"))
        .help("reduce it with `mod` as you go; `math.pow_mod` does that for a power"))
}

fn saturated(count: u64) -> usize {
    count.try_into().unwrap_or(usize::MAX)
}

/// By Karatsuba's bound, worked out in ints so that every machine counts alike.
pub fn product_steps(left_bits: u64, right_bits: u64) -> u64 {
    let (short, long) = (left_bits.min(right_bits) / 64 + 1, left_bits.max(right_bits) / 64 + 1);
    let halvings = (short / 16).checked_ilog2().unwrap_or(0);
    long * (short >> halvings) * 3u64.pow(halvings) / 2u64.pow(halvings) / 8
}

pub fn quotient_steps(dividend_bits: u64, divisor_bits: u64) -> u64 {
    dividend_bits / 512 + 3 * product_steps(dividend_bits.saturating_sub(divisor_bits), divisor_bits)
}

/// `work` on two numbers, which takes about `steps`.
pub fn perform<T: Send + 'static>(
    vm: &mut Vm,
    steps: u64,
    [left, right]: [&BigInt; 2],
    work: impl FnOnce(&BigInt, &BigInt) -> T + Send + 'static,
) -> Outcome<T> {
    if steps <= MOST_STEPS_IN_PLACE {
        return vm.budget.work(saturated(steps)).map(|()| work(left, right));
    }
    let (left, right) = (left.clone(), right.clone());
    perform_owned(vm, steps, move || work(&left, &right))
}

pub fn perform_owned<T: Send + 'static>(
    vm: &mut Vm,
    steps: u64,
    work: impl FnOnce() -> T + Send + 'static,
) -> Outcome<T> {
    vm.budget.work(saturated(steps))?;
    if steps <= MOST_STEPS_IN_PLACE || !HAS_THREADS {
        return Ok(work());
    }
    let (sender, results) = mpsc::sync_channel(1);
    let started = thread::Builder::new().spawn(move || drop(sender.send(work())));
    let failure = || fail("io", "cannot run a thread for a long calculation").help("allow the process more threads");
    started.map_err(|_| failure())?;
    loop {
        match results.recv_timeout(PATIENCE) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => vm.budget.work(0)?,
            Err(RecvTimeoutError::Disconnected) => return Err(failure()),
        }
    }
}
