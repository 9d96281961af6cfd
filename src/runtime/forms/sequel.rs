//! What is left of an instruction once a call that it made has returned.
//!
//! A full instruction that needs a script's answer starts again when it has one. A quick form instead pushes two frames
//! on one base: a routine of one instruction, its *sequel*, and then the callee. The callee returns into the sequel,
//! which does the rest. Register 0 is the callee's host in both.

use super::Offset;
use crate::compile::Reg;
use crate::runtime::Routine;
use crate::syntax::ast::BinaryOp;

/// The register in which a sequel finds the callee's result.
pub const ANSWER: Reg = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sequel {
    /// Checks the host's invariants, after a call from outside.
    KeepInvariants,
    /// Keeps the answer in this slot of the host, which is marked as being computed until then.
    Fill(u32),
    /// Makes the operator's result of what `equals` or `compare` gave. With a jump, the caller takes it on that result.
    Compare(BinaryOp, Option<(bool, Offset)>),
    /// Puts what `to_string` gave in the object's place, and has the caller's interpolation start again.
    Text,
}

impl Sequel {
    /// Whether its frame is left out of the count of calls in a trace, as a callback's is.
    ///
    /// That of `Text` stands for the library's function through which the full instruction calls `to_string`.
    pub fn is_hidden(self) -> bool {
        self != Sequel::Text
    }
}

/// How a slot whose value has been put off gets it.
#[derive(Clone, Copy)]
pub struct Formula<'gc> {
    pub routine: &'gc Routine<'gc>,
    /// If the routine is a constructor: the declaration that it is asked for, and where in its proto that starts.
    pub wanted: Option<(i64, u32)>,
    pub sequel: &'gc Routine<'gc>,
}
