//! What the language does with values of any kind: operators, equality, text, indexing and types.
//!
//! **It owns** no state.
//!
//! **It may touch** `heap`, `stack`, `optimizer`, `budget`, `callbacks`, `classes` and `routines`.
//!
//! **What must stay true:** work that grows with a value is counted against the step limit, and memory is reserved
//! before it is taken. Data may be deep or contain itself, so no walk over it uses the machine's stack without a bound.

pub mod arithmetic;
mod array_order;
pub mod collections;
pub mod equality;
mod foreign;
pub mod generalizing;
pub mod text;
pub mod typed_arrays;
pub mod types;
