//! Quick forms, which the handlers run: the common cases of each `Op`, with names resolved.
//!
//! Each is 16 bytes, with room for a constant or a cache, and stands at the same position as its
//! `Op`. Whatever one cannot do, it leaves untouched for that `Op` to do.

use gc_arena::Gc;

use super::{ArrangedCall, BuiltinSite, ComparisonSite, Maker, OperatorSite, Promises, Sequel, StaticSite};
use crate::compile::Reg;
use crate::lineage::{Join, Symbol};
use crate::runtime::{Closure, Native, Object, Routine, Shape, TypeGuard, TypeValue, Value};
use crate::syntax::ast::BinaryOp;

/// A register of a frame, counted in words so that the processor's addressing can scale it.
#[derive(Clone, Copy)]
pub struct Register(u16);

impl From<Reg> for Register {
    #[inline(always)]
    fn from(register: Reg) -> Register {
        Register(register * 2)
    }
}

impl Register {
    #[inline(always)]
    pub fn register(self) -> Reg {
        self.0 / 2
    }

    #[inline(always)]
    pub fn of<'gc>(self, base: *mut Value<'gc>) -> *mut Value<'gc> {
        base.cast::<u64>().wrapping_add(self.0 as usize).cast()
    }
}

/// A register, or a slot of the host. The lowest bit tells which.
#[derive(Clone, Copy)]
pub struct Spot(u16);

impl From<Register> for Spot {
    fn from(register: Register) -> Spot {
        Spot(register.0)
    }
}

impl Spot {
    pub fn member(slot: u32) -> Option<Spot> {
        u16::try_from(u64::from(slot) * 2 + 1).ok().map(Spot)
    }

    /// The number of its register or slot.
    pub fn number(self) -> u16 {
        self.0 / 2
    }

    #[inline(always)]
    pub fn is_member(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline(always)]
    pub fn as_register_of<'gc>(self, base: *mut Value<'gc>) -> *mut Value<'gc> {
        Register(self.0).of(base)
    }

    #[inline(always)]
    pub fn as_member_of<'gc>(self, slots: *mut Value<'gc>) -> *mut Value<'gc> {
        Register(self.0).of(slots).wrapping_byte_sub(size_of::<u64>())
    }
}

/// In bytes, from the next instruction.
pub type Offset = i32;

/// The results of a comparison for which it holds.
pub mod order {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const UNORDERED: u8 = 8;
}

/// Ints up to this size are exact as doubles.
pub const EXACT: u64 = 1 << 53;

pub fn holds_if(op: BinaryOp) -> Option<u8> {
    Some(match op {
        BinaryOp::Equal => order::EQUAL,
        BinaryOp::NotEqual => !order::EQUAL,
        BinaryOp::Less => order::LESS,
        BinaryOp::LessEqual => order::LESS | order::EQUAL,
        BinaryOp::Greater => order::GREATER,
        BinaryOp::GreaterEqual => order::GREATER | order::EQUAL,
        _ => return None,
    })
}

/// The bit that records an assignment to the argument at `position`. The last stands for all later ones.
pub fn assigned_bit(position: usize) -> i64 {
    1 << position.min(62)
}

type Obj<'gc> = Gc<'gc, Object<'gc>>;

#[derive(Clone, Copy)]
#[repr(u8, align(8))]
#[rustfmt::skip]
pub enum Quick<'gc> {
    /// Leaves everything to the `Op`.
    Slow,
    Nop,
    /// Passes while the host has this shape.
    HostHas { shape: &'gc Shape<'gc> },
    Move { to: Register, from: Register },
    LoadInt { to: Register, value: i64 },
    Load { to: Register, value: &'gc Value<'gc> },
    Read { to: Register, from: Register },
    Fit { to: Register, value: Register, type_guard: &'gc TypeGuard<'gc> },
    /// These three take a value only if its tag says that it fits as it is.
    FitTag { to: Register, value: Register, tags: u32 },
    SetSelfTag { value: Register, slot: u32, tags: u32 },
    SetFieldTag { tag: u8, object: Register, value: Register, slot: u16, shape: &'gc Shape<'gc> },
    FitType { to: Register, value: Register, ty: Register },
    NewCell { to: Register, value: Register },
    GetCell { to: Register, cell: Register },
    SetCell { cell: Register, value: Register },

    Add { to: Register, left: Register, right: Register },
    Subtract { to: Register, left: Register, right: Register },
    Multiply { to: Register, left: Register, right: Register },
    Divide { to: Register, left: Register, right: Register },
    FloorDivide { to: Register, left: Register, right: Register },
    Modulo { to: Register, left: Register, right: Register },
    AddInt { to: Register, left: Register, right: i64 },
    MultiplyInt { to: Register, left: Register, right: i64 },
    /// The constant of these two is positive.
    FloorDivideInt { to: Register, left: Register, right: i64 },
    ModuloInt { to: Register, left: Register, right: i64 },
    IntSubtract { to: Register, right: Register, left: i64 },
    AddDouble { to: Register, left: Register, right: f64 },
    MultiplyDouble { to: Register, left: Register, right: f64 },
    DivideDouble { to: Register, left: Register, right: f64 },
    DoubleSubtract { to: Register, right: Register, left: f64 },
    DoubleDivide { to: Register, right: Register, left: f64 },
    BitAndInt { to: Register, left: Register, right: i64 },
    /// The count of these two is below 64.
    ShiftLeftInt { to: Register, left: Register, right: u32 },
    ShiftRightInt { to: Register, left: Register, right: u32 },
    BitXor { to: Register, left: Register, right: Register },
    /// Any other operator.
    Binary { op: BinaryOp, to: Register, left: Register, right: Register },
    BinaryConstant { op: BinaryOp, to: Register, left: Register, right: &'gc Value<'gc> },
    ConstantBinary { op: BinaryOp, to: Register, right: Register, left: &'gc Value<'gc> },
    Compare { holds_if: u8, to: Register, left: Register, right: Register, op: BinaryOp },
    CompareInt { holds_if: u8, to: Register, left: Register, op: BinaryOp, right: i64 },
    /// `to` is not used if it jumps.
    CompareObjects { to: Register, left: Register, site: &'gc ComparisonSite<'gc> },
    Negate { to: Register, from: Register },
    Not { to: Register, from: Register },
    Is { to: Register, value: Register, ty: Register },
    HasTag { to: Register, value: Register, tags: u32 },
    /// For operands that are the two types in `known`, whose third is their union.
    Union { to: Register, left: Register, right: Register, known: &'gc [Gc<'gc, TypeValue<'gc>>; 3] },
    Interpolate { to: Register, first: Register, count: u16 },

    /// Each of these also stands for one following instruction for each member among its spots.
    FusedAdd { to: Spot, left: Spot, right: Spot },
    FusedSubtract { to: Spot, left: Spot, right: Spot },
    FusedMultiply { to: Spot, left: Spot, right: Spot },
    FusedAddInt { to: Spot, left: Spot, right: i64 },
    FusedMultiplyInt { to: Spot, left: Spot, right: i64 },
    FusedMultiplyDouble { to: Spot, left: Spot, right: f64 },
    FusedFloorDivideInt { to: Spot, left: Spot, right: i64 },
    FusedModuloInt { to: Spot, left: Spot, right: i64 },
    FusedBitAndInt { to: Spot, left: Spot, right: i64 },
    FusedJumpIfLess { when: bool, left: Spot, right: Spot, offset: Offset },
    FusedJumpIfLessEqual { when: bool, left: Spot, right: Spot, offset: Offset },
    FusedJumpIfBelow { when: bool, left: Spot, offset: Offset, bound: i64 },

    Jump { offset: Offset },
    /// A jump backwards that `is_compiled` leads into native code.
    Loop { is_compiled: bool, offset: Offset },
    JumpIfTrue { test: Register, offset: Offset },
    JumpIfFalse { test: Register, offset: Offset },
    JumpIfNothing { when: bool, test: Register, offset: Offset },
    JumpIfLess { when: bool, left: Register, right: Register, offset: Offset },
    JumpIfLessEqual { when: bool, left: Register, right: Register, offset: Offset },
    JumpIfEqual { when: bool, left: Register, right: Register, offset: Offset },
    JumpIfSame { when: bool, left: Register, right: Register, offset: Offset },
    JumpIfBelow { left: Register, offset: Offset, bound: i64 },
    JumpIfNotBelow { left: Register, offset: Offset, bound: i64 },
    JumpIfEqualInt { when: bool, left: Register, offset: Offset, right: i64 },
    JumpIfDouble { holds_if: u8, left: Register, offset: Offset, right: f64 },
    RangeStart { state: Register, offset: Offset },
    RangeNext { is_compiled: bool, state: Register, offset: Offset },
    EachStart { state: Register, offset: Offset },
    EachNext { is_compiled: bool, has_key: bool, state: Register, offset: Offset },
    EachNextOfAny { is_compiled: bool, has_key: bool, state: Register, offset: Offset },
    Return { value: Register },
    ReturnNothing,
    ReturnChecked { value: Register, type_guard: &'gc TypeGuard<'gc> },
    ReturnPromised { has_value: bool, value: Register, promises: &'gc Promises<'gc> },
    /// From a function of the `args` style, which may have to write back.
    ReturnArgs { has_value: bool, value: Register },
    /// Goes on with the next of the bodies that `:` joined.
    NextBody { routine: &'gc Routine<'gc> },
    Sequel { sequel: &'gc Sequel },
    /// Ends the constructors of an object that has invariants.
    Built,

    GetSelf { to: Register, slot: u32 },
    SetSelf { value: Register, slot: u32 },
    SetSelfUnsigned { value: Register, slot: u32, limit: u64 },
    SetSelfChecked { value: Register, slot: u32, type_guard: &'gc TypeGuard<'gc> },
    /// A member of a file's one object.
    GetGlobal { to: Register, slot: u32, object: Obj<'gc> },
    SetGlobal { value: Register, slot: u32, object: Obj<'gc> },
    SetGlobalChecked { value: Register, slot: u32, type_guard: &'gc TypeGuard<'gc> },
    /// A member of the object around the host's layer.
    GetOuter { to: Register, slot: u32, layer: u32 },
    SetOuter { value: Register, slot: u32, layer: u32 },
    GetCapture { to: Register, index: u16 },
    SetCapture { value: Register, index: u16 },
    GetLayerCapture { to: Register, index: u16, layer: u16 },
    SetLayerCapture { value: Register, index: u16, layer: u16 },
    GetField { to: Register, object: Register, slot: u16, shape: &'gc Shape<'gc> },
    SetField { object: Register, value: Register, slot: u16, shape: &'gc Shape<'gc> },
    SetFieldChecked { object: Register, value: Register, slot: u16, type_guard: &'gc TypeGuard<'gc> },
    GetStatic { to: Register, object: Register, site: &'gc StaticSite<'gc> },
    SetStatic { object: Register, value: Register, site: &'gc StaticSite<'gc> },
    /// For a site that has seen several shapes, or one with invariants.
    GetAnyField { to: Register, object: Register, name: Symbol },
    SetAnyField { object: Register, value: Register, name: Symbol },

    NewArray { to: Register, first: Register, count: u16 },
    NewMap { to: Register },
    GetIndex { to: Register, container: Register, index: Register },
    GetIndexInt { to: Register, container: Register, index: i64 },
    SetIndex { container: Register, index: Register, value: Register },
    SetIndexInt { container: Register, value: Register, index: i64 },
    /// The four above are for arrays, and these for any container.
    GetAnyIndex { to: Register, container: Register, index: Register },
    GetAnyIndexInt { to: Register, container: Register, index: i64 },
    SetAnyIndex { container: Register, index: Register, value: Register },
    SetAnyIndexInt { container: Register, value: Register, index: i64 },
    Slice { to: Register, container: Register, bounds: Register },
    Length { to: Register, container: Register },
    Unpack { first: Register, from: Register, count: u16 },
    Push { to: Register, array: Register, value: Register },
    SquareRoot { to: Register, from: Register },

    CallValue { count: u8, to: Register, base: Register, callee: Register },
    CallSelf { count: u8, to: Register, base: Register, routine: &'gc Routine<'gc> },
    CallBound { count: u8, to: Register, base: Register, method: Gc<'gc, Closure<'gc>> },
    CallMethod { count: u8, to: Register, base: Register, object: Register, routine: &'gc Routine<'gc> },
    /// As `CallMethod`, for a method with variants.
    CallVariant { count: u8, to: Register, base: Register, object: Register, routine: &'gc Routine<'gc> },
    CallAnyMethod { count: u8, to: Register, base: Register, object: Register, name: Symbol },
    /// As `CallAnyMethod`, from inside the host, so that no invariants follow.
    CallOwn { count: u8, to: Register, base: Register, name: Symbol },
    /// A function in a slot that the host has in this shape.
    CallField { count: u8, to: Register, base: Register, slot: u16, shape: &'gc Shape<'gc> },
    /// It is made at `top`, where the arguments are put in order.
    CallArranged { top: Register, site: &'gc ArrangedCall<'gc> },
    CallSlot { count: u8, to: Register, base: Register, slot: u32 },
    CallGlobal { count: u8, to: Register, base: Register, slot: u16, object: Obj<'gc> },
    CallCapture { count: u8, to: Register, base: Register, index: u16 },
    CallLayerCapture { count: u8, to: Register, base: Register, index: u16, layer: u16 },
    CallNative { count: u8, to: Register, base: Register, native: &'static Native },
    /// A method of a string, an array, a map or a foreign value.
    CallBuiltin { count: u8, to: Register, base: Register, object: Register, site: &'gc BuiltinSite<'gc> },
    /// These two switch to a fiber that is paused, and back from one. They take the arguments of their natives.
    Resume { to: Register, first: Register },
    Yield { has_value: bool, to: Register, value: Register },
    CallInit { count: u8, base: Register },
    /// An operator or an index that an object defines.
    CallOperator { to: Register, object: Register, top: Register, site: &'gc OperatorSite<'gc> },
    /// `it` is the register of a last argument, unless it is 0.
    CallPart { count: u8, base: Register, it: Register, part: &'gc Routine<'gc> },
    Passed { test: Register },
    Touch,
    DeferToLine { test: Register, member: u32 },
    NextBodyIf { test: Register, routine: &'gc Routine<'gc> },
    RunConstructor { base: Register, routine: &'gc Routine<'gc> },
    GetArg { to: Register, index: Register },
    GetArgInt { to: Register, index: i64 },
    SetArgInt { value: Register, index: i64 },
    JumpIfKept { assigned: Register, offset: Offset, bit: i64 },
    /// Passes unless the argument was left out.
    Given { parameter: Register },
    Default { parameter: Register, value: &'gc Value<'gc> },

    Closure { to: Register, maker: &'gc Maker<'gc> },
    BindSelf { to: Register, routine: &'gc Routine<'gc> },
    LoadBound { to: Register, method: Gc<'gc, Closure<'gc>> },
    Join { to: Register, left: Register, right: Register, join: &'gc Join },
    /// A constructor's frame starts at `top`.
    Build { to: Register, template: Register, top: Register },
    BuildMember { to: Register, template: Register, top: Register, slot: u32 },
    Finish { to: Register, object: Register },
    /// Starts a definition in a layer whose data is lazy, or jumps if it has been needed already.
    BeginLazy { slot: u32, offset: Offset },
    DefineSelf { value: Register, slot: u32 },
    DefineUnlessNothing { value: Register, slot: u32 },
    DefineChecked { value: Register, slot: u32, type_guard: &'gc TypeGuard<'gc> },
    DefineConstant { slot: u32, value: &'gc Value<'gc> },
    /// `x :: T` that has run before, and keeps its value.
    KeepDefined { slot: u32 },
    DefineEmpty { is_map: bool, slot: u32 },
    DefineBuilt { value: Register, slot: u32, shape: &'gc Shape<'gc> },
    DefineBuiltLocal { to: Register, value: Register, ty: Register },
}

const _: () = assert!(size_of::<Quick>() == 16);

impl Quick<'_> {
    /// The places of a fused form: where its result goes, if it has one, and then its operands.
    #[inline]
    pub fn spots(&self) -> Option<[Option<Spot>; 3]> {
        use Quick::*;
        Some(match *self {
            FusedAdd { to, left, right } | FusedSubtract { to, left, right } | FusedMultiply { to, left, right } => {
                [Some(to), Some(left), Some(right)]
            }
            FusedAddInt { to, left, .. }
            | FusedMultiplyInt { to, left, .. }
            | FusedMultiplyDouble { to, left, .. }
            | FusedFloorDivideInt { to, left, .. }
            | FusedModuloInt { to, left, .. }
            | FusedBitAndInt { to, left, .. } => [Some(to), Some(left), None],
            FusedJumpIfLess { left, right, .. } | FusedJumpIfLessEqual { left, right, .. } => {
                [None, Some(left), Some(right)]
            }
            FusedJumpIfBelow { left, .. } => [None, Some(left), None],
            _ => return None,
        })
    }

    /// If it is the end of a loop: whether it leads into native code, and its jump.
    pub fn as_loop(&mut self) -> Option<(&mut bool, Offset)> {
        use Quick::*;
        match self {
            Loop { is_compiled, offset }
            | RangeNext { is_compiled, offset, .. }
            | EachNext { is_compiled, offset, .. }
            | EachNextOfAny { is_compiled, offset, .. } => Some((is_compiled, *offset)),
            _ => None,
        }
    }

    /// How many instructions it stands for.
    pub fn span(&self) -> usize {
        1 + self.spots().into_iter().flatten().flatten().filter(|spot| spot.is_member()).count()
    }

    /// Whether it stores into a member on behalf of a later instruction.
    pub fn stores_ahead(&self) -> bool {
        matches!(self.spots(), Some([Some(to), ..]) if to.is_member())
    }

    #[inline(always)]
    pub fn tag(&self) -> u8 {
        // SAFETY: a `repr(u8)` enum starts with its discriminant.
        unsafe { *std::ptr::from_ref(self).cast::<u8>() }
    }
}
