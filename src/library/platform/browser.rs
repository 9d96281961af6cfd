//! What `system.rs` takes from an operating system, taken from the page that loads the WebAssembly module.

use std::sync::mpsc::Receiver;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub const HAS_THREADS: bool = false;

pub const REFUSAL_HELP: &str =
    "the playground has no files, environment, processes or network; install `yalo` to run this program";

// SAFETY: these take and give plain numbers.
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn seconds_since_1970() -> f64;
    safe fn seconds_running() -> f64;
    safe fn random_seed() -> u64;
    safe fn sleep(seconds: f64);
}

// SAFETY: each of the playground's two modules defines it with this type.
unsafe extern "Rust" {
    /// In the small module it never returns, so the optimizer drops all that comes after a call.
    pub safe fn need_large_tables();
}

pub fn now() -> SystemTime {
    UNIX_EPOCH + Duration::try_from_secs_f64(seconds_since_1970()).unwrap_or_default()
}

pub fn clock() -> Duration {
    Duration::try_from_secs_f64(seconds_running()).unwrap_or_default()
}

pub fn fresh_generator() -> fastrand::Rng {
    fastrand::Rng::with_seed(random_seed())
}

/// With no other thread, nothing can arrive during the wait.
pub fn receive<T>(from: &Receiver<T>, patience: Duration) -> Option<T> {
    from.try_recv().inspect_err(|_| sleep(patience.as_secs_f64())).ok()
}
