//! What can be called, and what it is called with.

use gc_arena::Collect;
use gc_arena::collect::Trace;
use smallvec::SmallVec;

use super::{Routine, Value};
use crate::lineage::Symbol;

gc_arena::static_collect!(Symbol);

#[derive(Clone, Default, Collect)]
#[collect(no_drop)]
pub struct Arguments<'gc> {
    pub positional: SmallVec<[Value<'gc>; 4]>,
    pub named: Vec<(Symbol, Value<'gc>)>,
}

impl<'gc> Arguments<'gc> {
    pub fn len(&self) -> usize {
        self.positional.len() + self.named.len()
    }

    pub fn values(&self) -> impl Iterator<Item = Value<'gc>> {
        self.positional.iter().copied().chain(self.named.iter().map(|&(_, value)| value))
    }
}

impl<'gc> FromIterator<Value<'gc>> for Arguments<'gc> {
    fn from_iter<I: IntoIterator<Item = Value<'gc>>>(values: I) -> Self {
        Arguments { positional: values.into_iter().collect(), named: Vec::new() }
    }
}

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
pub enum Callable<'gc> {
    Value(Value<'gc>),
    Routine(Activation<'gc>),
}

impl<'gc> Callable<'gc> {
    /// A routine that finds its captures in `host`, and so needs no callee.
    pub fn method(routine: &'gc Routine<'gc>, host: Value<'gc>) -> Callable<'gc> {
        Callable::Routine(Activation { routine, callee: Value::Nothing, host })
    }
}

/// A call of a routine: the routine, what it is called as, and its host.
#[derive(Clone, Copy)]
pub struct Activation<'gc> {
    pub routine: &'gc Routine<'gc>,
    pub callee: Value<'gc>,
    pub host: Value<'gc>,
}

// SAFETY: it traces both values, and a routine is permanent.
unsafe impl<'gc> Collect<'gc> for Activation<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        tracer.trace(&[self.callee, self.host]);
    }
}
