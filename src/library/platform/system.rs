//! What the library takes from an operating system. `browser.rs` takes the same from a page.

use std::sync::LazyLock;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant, SystemTime};

pub const HAS_THREADS: bool = true;

/// The way out for a script that was refused files, programs or the network.
pub const REFUSAL_HELP: &str = "run it without `--sandbox`, or have the host program grant that";

/// Comes before work that needs large tables, which a browser downloads only then. Here they are always at hand.
pub fn need_large_tables() {}

pub fn now() -> SystemTime {
    SystemTime::now()
}

/// The time since some fixed moment, by a clock that is never set back.
pub fn clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

pub fn fresh_generator() -> fastrand::Rng {
    fastrand::Rng::new()
}

/// What another thread sends within the time given.
pub fn receive<T>(from: &Receiver<T>, patience: Duration) -> Option<T> {
    from.recv_timeout(patience).ok()
}
