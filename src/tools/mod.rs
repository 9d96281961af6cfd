//! What helps to write a program, as opposed to running it.

pub mod fmt;
#[cfg(feature = "cli")]
pub mod test_runner;
