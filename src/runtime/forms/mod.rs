//! What the optimizer gives a routine: its quick forms, and all that they point at.

mod arranged;
mod code;
mod condition;
mod data;
mod quick;
mod sequel;

pub use arranged::*;
pub use code::*;
pub use condition::*;
pub use data::*;
pub use quick::*;
pub use sequel::*;
