//! Everything that moves control but a call or a jump: errors, unwinding, `for` loops, fibers and tasks.
//!
//! **It owns** the [`fibers::Fibers`] that wait for the running one, and the [`lines::Lines`] of calls that pend.
//!
//! **It may touch** `heap`, `stack`, `optimizer`, `budget`, `host`, `fibers`, `callbacks`, `routines` and `classes`.
//!
//! **What must stay true:** each frame is popped by the code that also settles what it had under way, so a `let` that
//! fails is not left marked as being computed, nor a script as loading. A fiber's stack is in exactly one place:
//! the VM, the list of those that wait, or its coroutine.

pub mod backtrace;
pub mod errors;
pub mod fibers;
pub mod lines;
pub mod loops;
pub mod tasks;
pub mod unwind;
