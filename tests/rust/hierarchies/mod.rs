//! The laws of inheritance, tried on seeded random hierarchies that are written out as programs.
//!
//! The seed is fixed. `YALO_CASES=5000` goes on to further cases.

mod family;
mod trial;

mod diamonds;
mod grouping;
mod models;
mod overrides;
mod promises;
mod replacement;
mod subtyping;
