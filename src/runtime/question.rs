//! A call that an instruction needs the result of, and that result. The VM's `driver/callback.rs` says how they are used.

use gc_arena::{Collect, Gc};
use smallvec::SmallVec;

use super::{Arguments, Callable, Object, Value};

#[derive(Collect)]
#[collect(no_drop)]
pub struct Answer<'gc> {
    pub key: usize,
    pub is_used: bool,
    pub result: Result<Value<'gc>, Value<'gc>>,
    /// The bits of the arguments that the callee assigned to, and then all the arguments.
    pub written: Option<(i64, Vec<Value<'gc>>)>,
}

/// What is under way while a call runs, and so must be settled however it ends.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub enum Effect<'gc> {
    None,
    /// The result goes into this slot, which is marked as being computed until then.
    Fill(Gc<'gc, Object<'gc>>, usize),
    /// This module is loading.
    Load(usize),
    Invariant,
}

#[derive(Collect)]
#[collect(no_drop)]
pub struct Question<'gc> {
    pub callable: Callable<'gc>,
    pub arguments: Arguments<'gc>,
    /// Tells its answer from others. Answers with one key are given out in the order of asking.
    pub key: Option<usize>,
    /// An error becomes the answer, and does not unwind further.
    pub catches: bool,
    pub effect: Effect<'gc>,
}

impl<'gc> Question<'gc> {
    pub fn new(callable: Callable<'gc>, arguments: &[Value<'gc>]) -> Question<'gc> {
        let key = match callable {
            Callable::Routine(call) => Some(std::ptr::from_ref(call.routine) as usize),
            Callable::Value(Value::Function(closure)) => {
                closure.routine.get().map(|routine| std::ptr::from_ref(routine) as usize)
            }
            Callable::Value(other) => other.address(),
        };
        let arguments = Arguments { positional: SmallVec::from_slice(arguments), named: Vec::new() };
        Question { callable, arguments, key: key.or(Some(0)), catches: false, effect: Effect::None }
    }
}

/// A question whose call is running.
#[derive(Collect)]
#[collect(no_drop)]
pub struct Callback<'gc> {
    pub question: Question<'gc>,
    /// What the asking instruction had been told before.
    pub answers: Vec<Answer<'gc>>,
    pub is_in_invariant: bool,
}
