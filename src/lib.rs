//! Yalo, a prototype-object scripting language.

mod compile;
mod lineage;
mod syntax;
mod tools;
