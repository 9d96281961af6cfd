//! Random programs, and ways to run and to shrink them.

pub mod changes;
mod grammar;
pub mod hot;
pub mod mutation;
pub mod objects;
pub mod session;
pub mod shrink;
