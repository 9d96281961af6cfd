//! Room on the Rust stack for recursion over a tree.

use std::cell::Cell;

/// The most that one level of any recursion may use, in a debug build.
const RED_ZONE: usize = 256 * 1024;
const NEW_SEGMENT: usize = 4 * 1024 * 1024;
/// How far from its first call a thread may go unchecked.
const SHALLOW: usize = 32 * 1024;

thread_local! {
    static FIRST_CALL: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, on a fresh stack segment if the present one is nearly full.
///
/// On WebAssembly it is the browser's own stack that runs out, which cannot grow, and further calls would only fill it.
#[cfg_attr(target_family = "wasm", inline(always))]
#[cfg_attr(not(target_family = "wasm"), inline)]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    if cfg!(target_family = "wasm") || is_shallow() { work() } else { stacker::maybe_grow(RED_ZONE, NEW_SEGMENT, work) }
}

/// Finding the main thread's bounds reads `/proc` on Linux, which a short script should not pay for.
fn is_shallow() -> bool {
    let marker = 0u8;
    let here = std::ptr::from_ref(&marker).addr();
    if FIRST_CALL.get() == 0 {
        FIRST_CALL.set(here);
    }
    FIRST_CALL.get().abs_diff(here) < SHALLOW
}
