//! Making a call: finding what a site calls, arranging arguments, checking contracts and choosing among variants.
//!
//! **It owns** the [`routines::Routines`]: one for each piece of code in each class that has it.
//!
//! **It may touch** `heap`, `stack`, `optimizer`, `budget`, `host`, `fibers`, `callbacks`, `classes`, `routines` and
//! `workspace`.
//!
//! **What must stay true:** a frame is pushed only when all its registers lie within the stack. A routine runs only on
//! a host whose lineage starts with the routine's own class. A call that is refused has pushed nothing.

pub mod call;
pub mod call_site;
pub mod contract;
mod declared;
pub mod frames;
pub mod methods;
pub mod natives;
pub mod routines;
pub mod sequels;
pub mod variants;
