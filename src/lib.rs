#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "the command's tools use them"))]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[warn(clippy::cast_possible_truncation)]
mod compile;
mod embed;
#[doc(hidden)]
pub mod fuzzing;
mod library;
#[warn(clippy::cast_possible_truncation)]
mod lineage;
mod narrow;
#[cfg(feature = "unstable-playground")]
#[doc(hidden)]
pub mod playground;
#[warn(clippy::cast_possible_truncation, clippy::undocumented_unsafe_blocks)]
mod runtime;
#[cfg(feature = "study")]
mod study;
mod syntax;
mod tools;
#[warn(clippy::cast_possible_truncation, clippy::undocumented_unsafe_blocks)]
mod typing;
mod vm;

pub use embed::{Builder, Capture, Error, Grant, Handle, Interrupter, Place, Progress, Result, Script, Vm};
pub use lineage::Semantics;
