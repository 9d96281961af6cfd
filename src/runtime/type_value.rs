//! A type, as a value.

use gc_arena::{Collect, Gc};

use super::{Heap, TypeTest, Value, Weigh};
use crate::lineage::Type;

#[derive(Collect)]
#[collect(no_drop)]
pub struct TypeValue<'gc> {
    #[collect(require_static)]
    pub test: TypeTest,
    #[collect(require_static)]
    pub ty: Type,
    /// The function of each `where` in it, by the identity of its code.
    pub checks: Vec<(u64, Value<'gc>)>,
}

impl<'gc> TypeValue<'gc> {
    pub fn new(heap: &Heap<'gc>, ty: Type, checks: Vec<(u64, Value<'gc>)>) -> Gc<'gc, TypeValue<'gc>> {
        heap.allocate(TypeValue { test: TypeTest::of(&ty, &checks), ty, checks })
    }

    pub fn has_checks(&self) -> bool {
        !self.checks.is_empty()
    }

    /// Whether it can be kept for good. One whose checks close over a call or an object would keep those too.
    pub fn may_be_pinned(&self) -> bool {
        self.checks.iter().all(|&(_, check)| {
            let Value::Function(check) = check else { return true };
            check.captures.len() == 0 && check.host.is_none_or(|host| host.shape.get().class.owner.get().is_some())
        })
    }
}

impl Weigh for TypeValue<'_> {
    fn bytes_outside(&self) -> usize {
        64
    }
}
