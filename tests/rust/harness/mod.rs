//! What the tests share: the one way to start the binary, and the one way to run a program in this process.
#![cfg_attr(not(feature = "cli"), allow(unused, reason = "most of its users need the binary"))]

#[cfg(feature = "cli")]
mod binary;
mod folder;
pub mod in_process;
mod outside_tools;
pub mod project;
mod text;

#[cfg(feature = "cli")]
pub use binary::{PATIENCE, Run, YALO, yalo};
pub use folder::Folder;
pub use outside_tools::installed;
pub use text::{assert_fits, assert_says, utf16};
