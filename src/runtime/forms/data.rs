//! What a quick form points at, where its sixteen bytes are too few.

use gc_arena::Gc;

use super::{Offset, Register};
use crate::compile::Capture;
use crate::lineage::Symbol;
use crate::runtime::{Captures, Class, Closure, ForeignKind, Heap, Native, Object, Routine, Shape, TypeGuard, Value};
use crate::syntax::ast::BinaryOp;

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

/// What a function promises of its result.
#[derive(Default)]
pub struct Promises<'gc> {
    pub types: Vec<TypeGuard<'gc>>,
    pub ensures: Vec<&'gc Routine<'gc>>,
}

/// A comparison whose left side has been an object with an `equals` or a `compare`.
pub struct ComparisonSite<'gc> {
    pub op: BinaryOp,
    pub name: Symbol,
    pub right: Result<Register, Value<'gc>>,
    pub jump: Option<(bool, Offset)>,
    pub sequel: &'gc Routine<'gc>,
}

/// A `static`, as the objects of one shape reach it.
pub struct StaticSite<'gc> {
    pub shape: &'gc Shape<'gc>,
    pub home: Gc<'gc, Object<'gc>>,
    pub slot: u32,
    pub type_guard: Option<TypeGuard<'gc>>,
}

/// What a call of some name runs, in the objects of one shape.
#[derive(Clone, Copy, Default)]
pub enum CallTarget<'gc> {
    #[default]
    Unknown,
    Method(&'gc Routine<'gc>),
    Slot(u32),
    /// The object's `not_understood`, with the name as a string.
    Missing(&'gc (&'gc Routine<'gc>, Value<'gc>)),
}

/// How the templates of two classes make that of a third.
pub struct Joining<'gc> {
    pub left: &'gc Class<'gc>,
    pub class: &'gc Class<'gc>,
    /// For each layer, its position among the left operand's layers followed by the right one's.
    pub layers: Box<[usize]>,
    /// The layers that take some of the right operand's values, each with its own positions and the right operand's.
    pub updated: Vec<(usize, Vec<(usize, usize)>)>,
}

impl<'gc> Joining<'gc> {
    #[inline(never)]
    pub fn join(
        &self,
        heap: &Heap<'gc>,
        left: Gc<'gc, Closure<'gc>>,
        right: Gc<'gc, Closure<'gc>>,
    ) -> Gc<'gc, Closure<'gc>> {
        let layer_at = |position: usize| match self.layers[position].checked_sub(self.left.layers.len()) {
            Some(at) => Closure::layer(right, at),
            None => Closure::layer(left, self.layers[position]),
        };
        let list = Closure::list(heap, self.class, self.layers.len(), layer_at);
        for (position, values) in &self.updated {
            let layer = layer_at(*position).duplicate(heap, None);
            values.iter().for_each(|&(own, given)| layer.captures.set(heap, own, right.captures.get(given)));
            list.captures.set(heap, *position, Value::Template(layer));
        }
        list
    }
}
