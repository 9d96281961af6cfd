//! What stands between a program and its host: slices, limits, collection, output, and calls back into a script.
//!
//! **It owns** the arena ([`machine::Machine`]), the [`budget::Budget`], the [`callback::Callbacks`] and the
//! [`host::Host`], through which the VM is handed its [`library::Library`].
//!
//! **It may touch** `heap`, `stack`, `dispatch`, `optimizer`, `jit`, `budget`, `host`, `fibers`, `callbacks`, `routines`,
//! `modules` and `result`.
//!
//! **What must stay true:** a slice of a collection happens only between two instructions, when no Rust frame holds a value,
//! so all that is live can be reached from the VM. Every [`Stop`](crate::runtime::Stop) comes back to the machine,
//! and nothing else decides what follows one.

pub mod budget;
pub mod callback;
pub mod collector;
pub mod host;
pub mod library;
pub mod machine;
pub mod trace;
