//! What a running program is made of: values, classes, shapes, routines and stacks.
//!
//! It is data and the invariants of that data. It runs nothing and knows nothing of the VM, so a value can
//! point straight at its shape, and a shape at its routines, without the heap depending on what interprets them.
//!
//! Only [`heap`] is collected. Classes, shapes and routines are [kept](Heap::keep) for the life of the VM, so a
//! collection never walks the program's code, and an instruction may hold a plain reference to any of them.

mod callable;
mod class;
mod coroutine;
mod forms;
mod heap;
mod native;
mod numbers;
mod question;
mod routine;
mod stack;
mod stop;
mod type_guard;
mod type_value;
mod variants;

pub use callable::*;
pub use class::*;
pub use coroutine::*;
pub use forms::*;
pub use heap::*;
pub use native::*;
pub use numbers::*;
pub use question::*;
pub use routine::*;
pub use stack::*;
pub use stop::*;
pub use type_guard::*;
pub use type_value::*;
pub use variants::*;
