//! The wording of errors.

mod habits;
mod rendered;
