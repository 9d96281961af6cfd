//! A program's files: finding, compiling and building each once, and the workspace in which the REPL keeps definitions.
//!
//! **It owns** the [`modules::Modules`] and the [`workspace::Workspace`].
//!
//! **It may touch** `heap`, `optimizer`, `host`, `callbacks`, `classes`, `routines`, `modules` and `workspace`.
//!
//! **What must stay true:** a file's object has a class to itself and is pinned, so quick forms may point at it. A
//! script is read from disk only under the host's grant. An entry that fails leaves the workspace's names as they were.

pub mod modules;
pub mod scripts;
pub mod workspace;
