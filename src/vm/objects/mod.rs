//! Objects: making their classes, building and specializing them, and defining, reading and assigning their members.
//! What a join *means* is decided in `lineage/`; this carries the decision out.
//!
//! **It owns** the [`classes::Classes`], with their layouts and shapes.
//!
//! **It may touch** `heap`, `stack`, `optimizer`, `budget`, `host`, `fibers`, `callbacks`, `classes`, `routines`,
//! `modules` and `workspace`.
//!
//! **What must stay true:** a shape never changes, so an object that loses or gains a member gets another. An object
//! has a slot for all that its shape lists. A value is stored only after it has passed every type and check of its
//! member. The optimizer hears of a specialization, an added member or a `use` before it takes effect.

mod added;
pub mod assign;
pub mod build;
pub mod by_class;
pub mod by_layer;
pub mod classes;
pub mod define;
pub mod define_member;
pub mod events;
pub mod invariants;
pub mod members;
pub mod positions;
mod statics;
pub mod templates;
