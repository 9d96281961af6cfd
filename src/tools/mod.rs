//! What helps to write a program, as opposed to running it.

pub mod check;
#[cfg(feature = "check")]
pub mod fmt;
#[cfg(feature = "check")]
pub mod lsp;
pub mod reviewer;
pub mod slips;
#[cfg(feature = "cli")]
pub mod test_runner;
