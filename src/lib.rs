#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "the command's tools use them"))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compile;
mod embed;
#[doc(hidden)]
pub mod fuzzing;
mod heap;
mod library;
mod lineage;
#[cfg(feature = "cli")]
mod study;
mod syntax;
mod tools;
mod vm;

pub use embed::{Builder, Capture, Error, Grant, Handle, Interrupter, Place, Progress, Result, Script, Vm};
pub use lineage::Model as Semantics;
