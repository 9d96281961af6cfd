//! What a quick form points at, where its sixteen bytes are too few.

use gc_arena::Gc;

use super::{Captures, Class, Closure, ForeignKind, Heap, Native, Object, Register, Routine, Value};
use crate::compile::Capture;
use crate::lineage::Symbol;

#[derive(Clone, Copy)]
pub enum BuiltinMethod<'gc> {
    Native(&'static Native),
    /// Written in Yalo, with the receiver as its `self`.
    Scripted(&'gc Routine<'gc>),
}

pub struct BuiltinSite<'gc> {
    pub tag: u8,
    pub foreign: Option<&'static ForeignKind>,
    pub method: BuiltinMethod<'gc>,
}

impl BuiltinSite<'_> {
    #[inline(always)]
    pub fn is_for(&self, receiver: Value) -> bool {
        match (self.foreign, receiver) {
            (Some(kind), Value::Foreign(foreign)) => std::ptr::eq(kind, foreign.kind),
            _ => receiver.tag() == self.tag,
        }
    }
}

pub struct OperatorSite<'gc> {
    pub name: Symbol,
    /// Each a register, or else a constant.
    pub operands: Vec<Result<Register, Value<'gc>>>,
}

/// Makes the closures of one `fn` or pair of braces, in one routine.
pub struct Maker<'gc> {
    pub routine: Option<&'gc Routine<'gc>>,
    pub class: Option<&'gc Class<'gc>>,
    pub captures: &'gc [Capture],
    /// Where the running routine has its own captures, with its layer.
    pub source: (Captures, usize),
    /// The host, where it is a file's object.
    pub owner: Option<Gc<'gc, Object<'gc>>>,
}

impl<'gc> Maker<'gc> {
    /// # Safety
    /// `base` is register 0 of a frame of the routine that this was made for.
    #[inline(never)]
    pub unsafe fn make(&self, heap: &Heap<'gc>, base: *mut Value<'gc>) -> Value<'gc> {
        // SAFETY: the callee, the host and the captured registers are all in the frame.
        let register = |index: isize| unsafe { *base.offset(index) };
        let host = self.owner.or(if let Value::Object(host) = register(0) { Some(host) } else { None });
        let capture_at = |position: usize| match (self.captures[position], self.source, register(-1), host) {
            (Capture::Register(local), ..) => register(local as isize),
            (Capture::Outer(index), (Captures::InCallee, _), Value::Function(callee), _) => {
                callee.captures.get(index.into())
            }
            (Capture::Outer(index), (_, layer), _, Some(host)) => host.surroundings(layer).captures.get(index.into()),
            _ => unreachable!("code that captures has surroundings"),
        };
        let closure = Closure::new(heap, (self.routine, self.class), host, self.captures.len(), capture_at);
        if self.routine.is_some() { Value::Function(closure) } else { Value::Template(closure) }
    }
}
