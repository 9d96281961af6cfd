//! What helps to write a program, as opposed to running it.

pub mod fmt;
