//! Yalo, a prototype-object scripting language.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compile;
mod heap;
mod library;
mod lineage;
mod syntax;
mod tools;
mod vm;
