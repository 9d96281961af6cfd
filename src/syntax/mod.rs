//! From bytes to a tree. Nothing here knows about lineages, the heap or the VM.

pub mod ast;
pub mod diagnostic;
pub mod source;
