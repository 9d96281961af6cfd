//! What helps to write a program, as opposed to running it.

#[cfg(feature = "cli")]
pub mod check;
pub mod fmt;
#[cfg(feature = "cli")]
pub mod lsp;
#[cfg(feature = "cli")]
pub mod test_runner;
