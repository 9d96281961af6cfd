//! The dispatch loop.
//!
//! It keeps the program counter, the registers' base, the top frame and the fuel in machine
//! registers, and leaves for anything that is not a common case. Its `unsafe` rests on three facts:
//!
//! - A frame is pushed only when all its registers lie within the stack, and the compiler uses no others.
//! - A routine runs only with a host whose lineage starts with the routine's own class, so every slot
//!   and layer that was resolved in that class exists. The exception is a method of arrays, which is
//!   written in a file, and a file's routines never reach their object through register 0.
//! - Jumps stay within their routine, and every routine ends by leaving.

use gc_arena::Gc;

use super::arithmetic::{floor_divide, floor_divide_doubles, modulo, modulo_doubles};
use super::equality::{is_same, plainly_equal};
use super::fast::{self, BuiltinMethod};
use super::lower::{EXACT, assigned_bit};
use super::quick::{Quick, Slot, order};
use super::stack::Frame;
use super::{Routine, Stop, Vm};
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS};
use crate::heap::{Array, Map, Value, Variable};
use crate::syntax::ast::BinaryOp;

/// Why the loop was left.
pub enum Leave {
    /// The instruction before the top frame's `pc` has to be carried out in full.
    Step,
    /// The fuel is used up, or a collection is due.
    Pause,
    /// The native function that the instruction called gave no value.
    Stopped(Stop),
}

#[inline(always)]
fn order_of<T: PartialOrd>(left: T, right: T) -> u8 {
    let known = u8::from(left < right) | u8::from(left == right) << 1 | u8::from(left > right) << 2;
    if known == 0 { order::UNORDERED } else { known }
}

impl<'gc> Vm<'gc> {
    #[inline(never)]
    pub(super) fn dispatch(&mut self) -> Leave {
        // SAFETY: see the top of the file.
        unsafe { self.dispatch_unchecked() }
    }

    #[inline(always)]
    #[allow(unsafe_op_in_unsafe_fn, reason = "nearly every line reads a register through a pointer")]
    unsafe fn dispatch_unchecked(&mut self) -> Leave {
        let mut frame: *mut Frame<'gc> = self.stack.frames.as_mut_ptr().add(self.stack.frames.len() - 1);
        self.caches.last_frame = self.stack.frames.as_mut_ptr().add(self.stack.frame_room() - 1);
        self.caches.stack_end = self.stack.end();
        let mut pc: *const Quick<'gc> = (*frame).pc;
        let mut base: *mut Value<'gc> = (*frame).base;
        let mut fuel = self.fuel;

        let reason = 'run: loop {
            macro_rules! reg {
                ($slot:expr) => {
                    *Slot::of($slot, base)
                };
            }
            macro_rules! slow {
                () => {{
                    std::hint::cold_path();
                    break 'run Leave::Step;
                }};
            }
            // The value, unless it marks an empty place or a case that a helper left alone.
            macro_rules! filled {
                ($value:expr) => {{
                    let value: Value = $value;
                    if value.is_hole() { slow!() } else { value }
                }};
            }
            macro_rules! expect {
                ($kind:ident, $value:expr) => {
                    if let Value::$kind(inner) = $value { inner } else { slow!() }
                };
            }
            macro_rules! ensure {
                ($condition:expr) => {
                    if !$condition {
                        slow!()
                    }
                };
            }
            macro_rules! some {
                ($option:expr) => {
                    if let Some(inner) = $option { inner } else { slow!() }
                };
            }
            macro_rules! host {
                () => {
                    match *base {
                        Value::Object(host) => host,
                        _ => std::hint::unreachable_unchecked(),
                    }
                };
            }
            macro_rules! callee {
                () => {
                    match *base.sub(1) {
                        Value::Function(closure) => closure,
                        _ => std::hint::unreachable_unchecked(),
                    }
                };
            }
            macro_rules! slot {
                ($object:expr, $slot:expr) => {
                    *$object.slots.as_ptr().add($slot as usize)
                };
            }
            macro_rules! store {
                ($object:expr, $slot:expr, $value:expr) => {{
                    let place = $object.slots.as_ptr().add($slot as usize);
                    ensure!((*place).is_defined());
                    *place = $value;
                }};
            }
            macro_rules! jump {
                ($offset:expr) => {
                    pc = pc.byte_offset($offset as isize)
                };
            }
            // The empty assembly keeps this a branch. As a conditional move, it would make the next
            // dispatch wait for the comparison.
            macro_rules! jump_if {
                ($condition:expr, $offset:expr) => {
                    if $condition {
                        fast::keep_branch();
                        jump!($offset);
                    }
                };
            }
            macro_rules! burn {
                () => {{
                    fuel -= 1;
                    if fuel < 0 {
                        std::hint::cold_path();
                        break 'run Leave::Pause;
                    }
                }};
            }
            macro_rules! allocated {
                () => {
                    if self.heap.is_collection_due() {
                        std::hint::cold_path();
                        break 'run Leave::Pause;
                    }
                };
            }
            macro_rules! arithmetic {
                ($op:ident, $to:expr, $left:expr, $right:expr, $checked:expr, $double:expr) => {
                    match (&reg!($left), &reg!($right)) {
                        (&Value::Int(left), &Value::Int(right)) => reg!($to) = Value::Int(some!($checked(left, right))),
                        (&Value::Double(left), &Value::Double(right)) => {
                            reg!($to) = Value::from($double(left.get(), right.get()))
                        }
                        (&left, &right) => {
                            reg!($to) = filled!(self.binary_quickly(BinaryOp::$op, left, right));
                            allocated!();
                        }
                    }
                };
            }
            macro_rules! with_int {
                ($to:expr, $operand:expr, $checked:expr, $double:expr) => {
                    match reg!($operand) {
                        Value::Int(operand) => reg!($to) = Value::Int(some!($checked(operand))),
                        Value::Double(operand) => reg!($to) = Value::from($double(operand.get())),
                        _ => slow!(),
                    }
                };
            }
            macro_rules! with_double {
                ($to:expr, $operand:expr, $double:expr) => {
                    reg!($to) = Value::from($double(some!(reg!($operand).as_number())))
                };
            }
            macro_rules! jump_if_ordered {
                ($when:expr, $left:expr, $right:expr, $offset:expr, $compare:tt, $holds_if:expr) => {{
                    let holds = match (&reg!($left), &reg!($right)) {
                        (&Value::Int(left), &Value::Int(right)) => left $compare right,
                        (&Value::Double(left), &Value::Double(right)) => left.get() $compare right.get(),
                        (&left, &right) => some!(fast::order(left, right)) & $holds_if != 0,
                    };
                    jump_if!(holds == $when, $offset)
                }};
            }
            macro_rules! start_frame {
                ($routine:expr, $base:expr, $to:expr) => {{
                    ((*frame).pc, (*frame).result) = (pc, $to);
                    frame = frame.add(1);
                    ((*frame).routine, (*frame).base) = ($routine, $base);
                    (pc, base) = ($routine.start(), $base);
                }};
            }
            macro_rules! has_room {
                ($routine:expr, $base:expr) => {
                    frame < self.caches.last_frame
                        && $base.wrapping_add($routine.frame_size as usize) <= self.caches.stack_end
                };
            }
            // Calls `routine`, whose register 0 and arguments are in place after the register `at`.
            macro_rules! enter {
                ($routine:expr, $at:expr, $count:expr, $to:expr) => {{
                    let (routine, new_base): (&Routine, *mut Value) = ($routine, Slot::of($at, base).add(1));
                    ensure!(has_room!(routine, new_base));
                    if routine.arity == u32::from($count) {
                        start_frame!(routine, new_base, $to);
                    } else {
                        ensure!(self.enter_irregular(frame.add(1), routine, new_base, usize::from($count)));
                        ((*frame).pc, (*frame).result) = (pc, $to);
                        frame = frame.add(1);
                        (pc, base) = ((*frame).pc, (*frame).base);
                        allocated!();
                    }
                    burn!();
                }};
            }
            macro_rules! call_method {
                ($routine:expr, $host:expr, $at:expr, $count:expr, $to:expr) => {{
                    *Slot::of($at, base).add(1) = $host;
                    enter!($routine, $at, $count, $to)
                }};
            }
            macro_rules! call_native {
                ($native:expr, $first:expr, $count:expr, $to:expr) => {{
                    ((*frame).pc, (*frame).result) = (pc, $to);
                    self.stack.frames.set_len(frame.offset_from_unsigned(self.stack.frames.as_ptr()) + 1);
                    match ($native.run)(self, std::slice::from_raw_parts($first, $count)) {
                        Ok(value) => reg!($to) = value,
                        Err(stop) => break 'run Leave::Stopped(stop),
                    }
                    allocated!();
                }};
            }
            macro_rules! call_value {
                ($callee:expr, $at:expr, $count:expr, $to:expr) => {{
                    let callee: Value = $callee;
                    let (routine, host) = match callee {
                        Value::Function(closure) => (some!(closure.routine.get()), some!(closure.host)),
                        Value::Object(object) => (some!(object.shape.get().body.get()), object),
                        Value::Native(native) if native.takes_count(usize::from($count)) => {
                            call_native!(native, Slot::of($at, base).add(2), usize::from($count), $to);
                            continue 'run;
                        }
                        _ => slow!(),
                    };
                    reg!($at) = callee;
                    call_method!(routine, Value::Object(host), $at, $count, $to)
                }};
            }
            macro_rules! leave_frame {
                ($value:expr) => {{
                    let value: Value = $value;
                    frame = frame.sub(1);
                    (pc, base) = ((*frame).pc, (*frame).base);
                    reg!((*frame).result) = value;
                }};
            }
            macro_rules! construct {
                ($routine:expr, $host:expr, $at:expr, $to:expr) => {{
                    let new_base = Slot::of($at, base).add(1);
                    (*new_base.sub(1), *new_base, *new_base.add(1)) = (Value::Nothing, $host, Value::Nothing);
                    start_frame!($routine, new_base, $to);
                    burn!();
                }};
            }
            macro_rules! build {
                ($to:expr, $template:expr, $top:expr) => {{
                    let template = match reg!($template) {
                        Value::Object(object) => object.template.get(),
                        other => expect!(Template, other),
                    };
                    let linked = some!(some!(template.class.get()).ready.get());
                    if let Some(builder) = linked.builder.get() {
                        ensure!(has_room!(builder, Slot::of($top, base).wrapping_add(1)));
                        construct!(builder, self.new_object(linked, template), $top, $to);
                    } else {
                        reg!($to) = self.new_object(linked, template);
                    }
                    allocated!();
                }};
            }
            macro_rules! get_index {
                ($to:expr, $container:expr, $index:expr) => {
                    match (reg!($container), $index) {
                        (Value::Array(array), Value::Int(index)) => {
                            reg!($to) = filled!(*some!(elements(array).get((index as usize).wrapping_sub(1))));
                        }
                        (container, index) => reg!($to) = filled!(self.index_quickly(container, index)),
                    }
                };
            }
            macro_rules! set_index {
                ($container:expr, $index:expr, $value:expr) => {
                    match (reg!($container), $index) {
                        (Value::Array(array), Value::Int(index)) => {
                            let value = admitted!(array, reg!($value));
                            *some!(elements(array).get_mut((index as usize).wrapping_sub(1))) = value;
                        }
                        (Value::Map(map), key) => {
                            ensure!(self.insert_quickly(map, key, reg!($value)));
                            allocated!();
                        }
                        _ => slow!(),
                    }
                };
            }
            macro_rules! admitted {
                ($array:expr, $value:expr) => {
                    match $array.element_type {
                        None => $value,
                        Some(ty) => filled!(ty.test.admit($value)),
                    }
                };
            }
            macro_rules! argument {
                ($index:expr) => {{
                    let (count, position) =
                        (expect!(Int, *base.add(ARG_COUNT as usize)) as usize, ($index as usize).wrapping_sub(1));
                    ensure!(position < count);
                    base.sub(count + 1).add(position)
                }};
            }
            macro_rules! captured {
                ($closure:expr, $index:expr) => {
                    match *$closure.captures.as_ptr().add($index as usize) {
                        Value::Variable(variable) => variable.value.get(),
                        value => value,
                    }
                };
            }
            macro_rules! set_variable {
                ($variable:expr, $value:expr) => {{
                    let variable = expect!(Variable, $variable);
                    ensure!(variable.value.get().is_defined());
                    variable.value.set(match variable.ty.get() {
                        Value::Nothing => reg!($value),
                        ty => filled!(fast::admit(reg!($value), ty)),
                    });
                }};
            }

            let instruction = &*pc;
            pc = pc.add(1);
            match *instruction {
                Quick::Slow => break 'run Leave::Step,
                Quick::Nop => {}
                Quick::Move { to, from } => reg!(to) = reg!(from),
                Quick::LoadInt { to, value } => reg!(to) = Value::Int(value),
                Quick::Load { to, value } => reg!(to) = *value,
                Quick::Read { to, from } => reg!(to) = filled!(reg!(from)),
                Quick::Fit { to, value, gate } => {
                    ensure!(gate.holds_in_frame(base));
                    reg!(to) = filled!(gate.test.admit(reg!(value)));
                }
                Quick::FitType { to, value, ty } => reg!(to) = filled!(fast::admit(reg!(value), reg!(ty))),
                Quick::NewCell { to, value } => {
                    reg!(to) = Value::Variable(Variable::new(&self.heap, reg!(value)));
                    allocated!();
                }
                Quick::GetCell { to, cell } => reg!(to) = filled!(expect!(Variable, reg!(cell)).value.get()),
                Quick::SetCell { cell, value } => set_variable!(reg!(cell), value),

                Quick::Add { to, left, right } => arithmetic!(Add, to, left, right, i64::checked_add, |a, b| a + b),
                Quick::Subtract { to, left, right } => {
                    arithmetic!(Subtract, to, left, right, i64::checked_sub, |a, b| a - b)
                }
                Quick::Multiply { to, left, right } => {
                    arithmetic!(Multiply, to, left, right, i64::checked_mul, |a, b| a * b)
                }
                Quick::FloorDivide { to, left, right } => {
                    arithmetic!(FloorDivide, to, left, right, floor_divide, floor_divide_doubles)
                }
                Quick::Modulo { to, left, right } => arithmetic!(Modulo, to, left, right, modulo, modulo_doubles),
                Quick::Divide { to, left, right } => {
                    let (left, right) = (some!(reg!(left).as_number()), some!(reg!(right).as_number()));
                    ensure!(right != 0.0);
                    reg!(to) = Value::from(left / right);
                }
                Quick::AddInt { to, left, right } => {
                    with_int!(to, left, |a: i64| a.checked_add(right), |a| a + right as f64)
                }
                Quick::MultiplyInt { to, left, right } => {
                    with_int!(to, left, |a: i64| a.checked_mul(right), |a| a * right as f64)
                }
                Quick::IntSubtract { to, right, left } => {
                    with_int!(to, right, |b| left.checked_sub(b), |b| left as f64 - b)
                }
                Quick::FloorDivideInt { to, left, right } => {
                    std::hint::assert_unchecked(right > 0);
                    with_int!(to, left, |a: i64| Some(a.div_euclid(right)), |a| floor_divide_doubles(a, right as f64));
                }
                Quick::ModuloInt { to, left, right } => {
                    std::hint::assert_unchecked(right > 0);
                    with_int!(to, left, |a: i64| Some(a.rem_euclid(right)), |a| modulo_doubles(a, right as f64));
                }
                Quick::AddDouble { to, left, right } => with_double!(to, left, |a| a + right),
                Quick::MultiplyDouble { to, left, right } => with_double!(to, left, |a| a * right),
                Quick::DivideDouble { to, left, right } => with_double!(to, left, |a| a / right),
                Quick::DoubleSubtract { to, right, left } => with_double!(to, right, |b| left - b),
                Quick::DoubleDivide { to, right, left } => with_double!(to, right, |b| left / b),
                Quick::BitAndInt { to, left, right } => reg!(to) = Value::Int(expect!(Int, reg!(left)) & right),
                Quick::ShiftLeftInt { to, left, right } => {
                    reg!(to) = Value::Int(expect!(Int, reg!(left)).wrapping_shl(right))
                }
                Quick::ShiftRightInt { to, left, right } => {
                    reg!(to) = Value::Int(expect!(Int, reg!(left)).wrapping_shr(right))
                }
                Quick::BitXor { to, left, right } => {
                    reg!(to) = Value::Int(expect!(Int, reg!(left)) ^ expect!(Int, reg!(right)))
                }
                Quick::Binary { op, to, left, right } => {
                    reg!(to) = filled!(self.binary_quickly(op, reg!(left), reg!(right)))
                }
                Quick::BinaryConstant { op, to, left, right } => {
                    reg!(to) = filled!(self.binary_quickly(op, reg!(left), *right))
                }
                Quick::ConstantBinary { op, to, right, left } => {
                    reg!(to) = filled!(self.binary_quickly(op, *left, reg!(right)))
                }
                Quick::Compare { holds_if, to, left, right, op } => {
                    reg!(to) = match (reg!(left), reg!(right)) {
                        (Value::Int(left), Value::Int(right)) => Value::from(order_of(left, right) & holds_if != 0),
                        (left, right) => filled!(self.binary_quickly(op, left, right)),
                    }
                }
                Quick::CompareInt { holds_if, to, left, op, right } => {
                    reg!(to) = match reg!(left) {
                        Value::Int(left) => Value::from(order_of(left, right) & holds_if != 0),
                        left => filled!(self.binary_quickly(op, left, Value::Int(right))),
                    }
                }
                Quick::Negate { to, from } => with_int!(to, from, i64::checked_neg, |a: f64| -a),
                Quick::Not { to, from } => reg!(to) = Value::from(!reg!(from).is_truthy()),
                Quick::Is { to, value, ty } => reg!(to) = Value::from(some!(fast::is(reg!(value), reg!(ty)))),
                Quick::HasTag { to, value, tags } => reg!(to) = Value::from(tags >> reg!(value).tag() & 1 != 0),
                Quick::Interpolate { to, first, count } => {
                    reg!(to) =
                        filled!(self.interpolate_quickly(std::slice::from_raw_parts(first.of(base), count.into())));
                    allocated!();
                }

                Quick::Jump { offset } => jump!(offset),
                Quick::Loop { offset } => {
                    jump!(offset);
                    burn!();
                }
                Quick::JumpIfTrue { test, offset } => jump_if!(reg!(test).is_truthy(), offset),
                Quick::JumpIfFalse { test, offset } => jump_if!(!reg!(test).is_truthy(), offset),
                Quick::JumpIfNothing { when, test, offset } => jump_if!(reg!(test).is_nothing() == when, offset),
                Quick::JumpIfLess { when, left, right, offset } => {
                    jump_if_ordered!(when, left, right, offset, <, order::LESS)
                }
                Quick::JumpIfLessEqual { when, left, right, offset } => {
                    jump_if_ordered!(when, left, right, offset, <=, (order::LESS | order::EQUAL));
                }
                Quick::JumpIfEqual { when, left, right, offset } => match (reg!(left), reg!(right)) {
                    (Value::Int(left), Value::Int(right)) => jump_if!((left == right) == when, offset),
                    (left, right) => jump_if!(some!(plainly_equal(left, right)) == when, offset),
                },
                Quick::JumpIfSame { when, left, right, offset } => {
                    jump_if!(is_same(reg!(left), reg!(right)) == when, offset)
                }
                Quick::JumpIfBelow { left, offset, bound } => jump_if!(expect!(Int, reg!(left)) < bound, offset),
                Quick::JumpIfNotBelow { left, offset, bound } => jump_if!(expect!(Int, reg!(left)) >= bound, offset),
                Quick::JumpIfEqualInt { when, left, offset, right } => match reg!(left) {
                    Value::Int(left) => jump_if!((left == right) == when, offset),
                    left => jump_if!(some!(plainly_equal(left, Value::Int(right))) == when, offset),
                },
                Quick::JumpIfDouble { holds_if, left, offset, right } => {
                    let left = match reg!(left) {
                        Value::Double(left) => left.get(),
                        Value::Int(left) if left.unsigned_abs() <= EXACT => left as f64,
                        _ => slow!(),
                    };
                    jump_if!(order_of(left, right) & holds_if != 0, offset);
                }
                Quick::RangeStart { state, offset } => {
                    let state = state.of(base);
                    let (first, last, step) =
                        (expect!(Int, *state), expect!(Int, *state.add(1)), expect!(Int, *state.add(2)));
                    ensure!(step != 0);
                    *state.add(3) = Value::Int(first);
                    jump_if!(if step > 0 { first > last } else { first < last }, offset);
                }
                Quick::RangeNext { state, offset } => {
                    let state = state.of(base);
                    let Value::Int(counter) = &mut *state else { slow!() };
                    // If the counter is an int, `RangeStart` has made the other two ints.
                    let (&Value::Int(last), &Value::Int(step)) = (&*state.add(1), &*state.add(2)) else {
                        std::hint::unreachable_unchecked()
                    };
                    let (next, overflowed) = counter.overflowing_add(step);
                    if !overflowed && if step > 0 { next <= last } else { next >= last } {
                        *counter = next;
                        *state.add(3) = Value::Int(next);
                        jump!(offset);
                        burn!();
                    }
                }
                Quick::EachStart { state, offset } => {
                    ensure!(matches!(reg!(state), Value::Array(_) | Value::Map(_) | Value::Str(_)));
                    *state.of(base).add(1) = Value::Int(0);
                    jump!(offset);
                }
                Quick::EachNext { has_key, state, offset } => {
                    let state = state.of(base);
                    let Value::Int(position) = &mut *state.add(1) else { slow!() };
                    if let Value::Array(array) = *state {
                        let Some(&element) = elements(array).get(*position as usize) else { continue };
                        *state.add(3) = filled!(element);
                        *position += 1;
                        if has_key {
                            *state.add(2) = Value::Int(*position);
                        }
                        jump!(offset);
                    } else {
                        if !some!(self.next_quickly(&mut *state.cast(), has_key)) {
                            continue;
                        }
                        jump!(offset);
                        allocated!();
                    }
                    burn!();
                }
                Quick::Return { value } => leave_frame!(reg!(value)),
                Quick::ReturnNothing => leave_frame!(Value::Nothing),
                Quick::ReturnChecked { value, gate } => {
                    ensure!(gate.holds_in_frame(base));
                    leave_frame!(filled!(gate.test.admit(reg!(value))));
                }
                Quick::ReturnArgs { has_value, value } => {
                    if !matches!(*base.add(ASSIGNED_ARGS as usize), Value::Int(0)) {
                        fast::arrange_write_back(&mut *frame.sub(1), base);
                    }
                    leave_frame!(if has_value { reg!(value) } else { Value::Nothing });
                }
                Quick::NextBody { routine } => {
                    ensure!(base.wrapping_add(routine.frame_size as usize) <= self.caches.stack_end);
                    ((*frame).routine, pc) = (routine, routine.start());
                }

                Quick::GetSelf { to, slot } => reg!(to) = filled!(slot!(host!(), slot)),
                Quick::SetSelf { value, slot } => store!(host!(), slot, reg!(value)),
                Quick::SetSelfChecked { value, slot, gate } => {
                    ensure!(gate.holds_for(host!()));
                    store!(host!(), slot, filled!(gate.test.admit(reg!(value))));
                }
                Quick::GetGlobal { to, slot, object } => reg!(to) = filled!(slot!(object, slot)),
                Quick::SetGlobal { value, slot, object } => store!(object, slot, reg!(value)),
                Quick::SetGlobalChecked { value, slot, gate } => {
                    let object = gate.object.unwrap_unchecked();
                    ensure!(gate.holds_for(object));
                    store!(object, slot, filled!(gate.test.admit(reg!(value))));
                }
                Quick::GetOuter { to, slot, layer } => {
                    reg!(to) = filled!(slot!(some!(host!().surroundings(layer as usize).host), slot));
                }
                Quick::SetOuter { value, slot, layer } => {
                    store!(some!(host!().surroundings(layer as usize).host), slot, reg!(value))
                }
                Quick::GetCapture { to, index } => reg!(to) = filled!(captured!(callee!(), index)),
                Quick::SetCapture { value, index } => {
                    set_variable!(*callee!().captures.as_ptr().add(index.into()), value)
                }
                Quick::GetLayerCapture { to, index, layer } => {
                    reg!(to) = filled!(captured!(host!().surroundings(layer.into()), index));
                }
                Quick::SetLayerCapture { value, index, layer } => {
                    set_variable!(host!().surroundings(layer.into()).captures.get(index.into()), value);
                }
                Quick::GetField { to, object, slot, shape } => {
                    let object = expect!(Object, reg!(object));
                    ensure!(std::ptr::eq(object.shape.get(), shape));
                    reg!(to) = filled!(slot!(object, slot));
                }
                Quick::SetField { object, value, slot, shape } => {
                    let object = expect!(Object, reg!(object));
                    ensure!(std::ptr::eq(object.shape.get(), shape));
                    store!(object, slot, reg!(value));
                }
                Quick::SetFieldChecked { object, value, slot, gate } => {
                    let object = expect!(Object, reg!(object));
                    ensure!(gate.holds_for(object));
                    store!(object, slot, filled!(gate.test.admit(reg!(value))));
                }
                Quick::GetAnyField { to, object, name } => {
                    let object = expect!(Object, reg!(object));
                    reg!(to) = filled!(slot!(object, some!(self.caches.reads.get(object.shape.get(), name))));
                }
                Quick::SetAnyField { object, value, name } => {
                    let object = expect!(Object, reg!(object));
                    match some!(self.caches.writes.get(object.shape.get(), name)) {
                        (slot, None) => store!(object, slot, reg!(value)),
                        (slot, Some(gate)) if gate.holds_for(object) => {
                            store!(object, slot, filled!(gate.test.admit(reg!(value))))
                        }
                        _ => slow!(),
                    }
                }

                Quick::NewArray { to, first, count } => {
                    reg!(to) = self.array_quickly(std::slice::from_raw_parts(first.of(base), count.into()));
                    allocated!();
                }
                Quick::NewMap { to } => {
                    reg!(to) = Value::Map(Map::new(&self.heap));
                    allocated!();
                }
                Quick::GetIndex { to, container, index } => get_index!(to, container, reg!(index)),
                Quick::GetIndexInt { to, container, index } => get_index!(to, container, Value::Int(index)),
                Quick::SetIndex { container, index, value } => set_index!(container, reg!(index), value),
                Quick::SetIndexInt { container, value, index } => set_index!(container, Value::Int(index), value),
                Quick::Slice { to, container, bounds } => {
                    let (first, last) = (expect!(Int, reg!(bounds)), expect!(Int, *bounds.of(base).add(1)));
                    reg!(to) = filled!(self.slice_quickly(reg!(container), first, last));
                    allocated!();
                }
                Quick::Length { to, container } => {
                    reg!(to) = Value::from(match reg!(container) {
                        Value::Array(array) => elements(array).len(),
                        Value::Str(text) => text.characters(),
                        other => expect!(Map, other).len(),
                    });
                }
                Quick::Unpack { first, from, count } => {
                    let values = elements(expect!(Array, reg!(from)));
                    ensure!(values.len() == usize::from(count) && !values.iter().any(Value::is_hole));
                    values.iter().enumerate().for_each(|(position, &value)| *first.of(base).add(position) = value);
                }
                Quick::Push { to, array, value } => {
                    let array = expect!(Array, reg!(array));
                    let (value, values) = (admitted!(array, reg!(value)), elements(array));
                    if values.len() < values.capacity() {
                        values.push(value);
                        reg!(to) = Value::Nothing;
                    } else {
                        ensure!(self.push_quickly(array, value));
                        reg!(to) = Value::Nothing;
                        allocated!();
                    }
                }
                Quick::SquareRoot { to, from } => with_double!(to, from, f64::sqrt),

                Quick::CallValue { count, to, base: at, callee } => call_value!(reg!(callee), at, count, to),
                Quick::CallSelf { count, to, base: at, routine } => {
                    ensure!(fast::is_expected(routine, host!()));
                    call_method!(routine, *base, at, count, to);
                }
                Quick::CallBound { count, to, base: at, method } => {
                    let (routine, object) = (some!(method.routine.get()), method.host.unwrap_unchecked());
                    ensure!(fast::is_expected(routine, object));
                    call_method!(routine, Value::Object(object), at, count, to);
                }
                Quick::CallMethod { count, to, base: at, object, routine } => {
                    let object = expect!(Object, reg!(object));
                    ensure!(fast::is_expected(routine, object));
                    call_method!(routine, Value::Object(object), at, count, to);
                }
                Quick::CallAnyMethod { count, to, base: at, object, name } => {
                    let object = expect!(Object, reg!(object));
                    match some!(self.caches.calls.get(object.shape.get(), name)) {
                        (Some(routine), _) => call_method!(routine, Value::Object(object), at, count, to),
                        (None, slot) => call_value!(slot!(object, slot), at, count, to),
                    }
                }
                Quick::CallSlot { count, to, base: at, slot } => call_value!(slot!(host!(), slot), at, count, to),
                Quick::CallGlobal { count, to, base: at, slot, object } => {
                    call_value!(slot!(object, slot), at, count, to)
                }
                Quick::CallCapture { count, to, base: at, index } => {
                    call_value!(captured!(callee!(), index), at, count, to)
                }
                Quick::CallLayerCapture { count, to, base: at, index, layer } => {
                    call_value!(captured!(host!().surroundings(layer.into()), index), at, count, to);
                }
                Quick::CallNative { count, to, base: at, native } => {
                    call_native!(native, at.of(base).add(2), count.into(), to)
                }
                Quick::CallBuiltin { count, to, base: at, object, site } => {
                    let receiver = reg!(object);
                    ensure!(site.is_for(receiver));
                    *at.of(base).add(1) = receiver;
                    match site.method {
                        BuiltinMethod::Native(native) => {
                            call_native!(native, at.of(base).add(1), usize::from(count) + 1, to)
                        }
                        BuiltinMethod::Scripted(routine) => enter!(routine, at, count, to),
                    }
                }
                Quick::CallInit { count, base: at } => {
                    let shape = expect!(Object, *at.of(base).add(1)).shape.get();
                    match shape.init.get() {
                        Some(routine) => enter!(routine, at, count, at),
                        None => ensure!(shape.lacks_init.get() && count == 0),
                    }
                }
                Quick::RunConstructor { base: at, routine } => {
                    ensure!(has_room!(routine, at.of(base).add(1)));
                    construct!(routine, *base, at, at);
                }
                Quick::GetArg { to, index } => reg!(to) = filled!(*argument!(expect!(Int, reg!(index)))),
                Quick::GetArgInt { to, index } => reg!(to) = filled!(*argument!(index)),
                Quick::SetArgInt { value, index } => {
                    *argument!(index) = reg!(value);
                    if let Value::Int(assigned) = &mut *base.add(ASSIGNED_ARGS as usize) {
                        *assigned |= assigned_bit(index as usize - 1);
                    }
                }
                Quick::JumpIfKept { assigned, offset, bit } => {
                    jump_if!(expect!(Int, reg!(assigned)) & bit == 0, offset)
                }
                Quick::Given { parameter } => ensure!(reg!(parameter).is_defined()),
                Quick::Default { parameter, value } => {
                    if !reg!(parameter).is_defined() {
                        reg!(parameter) = *value;
                    }
                }

                Quick::Closure { to, maker } => {
                    reg!(to) = maker.make(&self.heap, base);
                    allocated!();
                }
                Quick::Build { to, template, top } => build!(to, template, top),
                Quick::BuildMember { to, template, top, slot } => {
                    ensure!(matches!(slot!(host!(), slot), Value::Undefined));
                    build!(to, template, top);
                }
                Quick::Finish { to, object } => {
                    let built = expect!(Object, reg!(object));
                    ensure!(built.shape.get().is_always_whole || fast::is_whole(built));
                    reg!(to) = Value::Object(built);
                }
                Quick::DefineSelf { value, slot } => {
                    ensure!(!matches!(slot!(host!(), slot), Value::Removed));
                    slot!(host!(), slot) = reg!(value);
                }
                Quick::DefineUnlessNothing { value, slot } => {
                    ensure!(reg!(value).is_nothing() && matches!(slot!(host!(), slot), Value::Undefined));
                }
                Quick::DefineChecked { value, slot, gate } => {
                    ensure!(matches!(slot!(host!(), slot), Value::Undefined) && gate.holds_for(host!()));
                    slot!(host!(), slot) = filled!(gate.test.admit(reg!(value)));
                }
                Quick::DefineConstant { slot, value } => {
                    ensure!(matches!(slot!(host!(), slot), Value::Undefined));
                    slot!(host!(), slot) = *value;
                }
                Quick::DefineBuilt { value, slot, shape } => {
                    let built = expect!(Object, reg!(value));
                    ensure!(matches!(slot!(host!(), slot), Value::Undefined) && std::ptr::eq(built.shape.get(), shape));
                    slot!(host!(), slot) = Value::Object(built);
                }
                Quick::DefineBuiltLocal { to, value, ty } => {
                    ensure!(!matches!(reg!(ty), Value::Type(_)));
                    reg!(to) = Value::Object(expect!(Object, reg!(value)));
                }
            }
        };

        (*frame).pc = pc;
        self.fuel = fuel;
        self.stack.frames.set_len(frame.offset_from_unsigned(self.stack.frames.as_ptr()) + 1);
        reason
    }
}

/// The elements, past the `RefCell`: no borrow of them lasts from one instruction to the next.
#[inline(always)]
unsafe fn elements<'a, 'gc>(array: Gc<'gc, Array<'gc>>) -> &'a mut Vec<Value<'gc>> {
    // SAFETY: the caller uses it within one instruction, and has no other reference to them.
    unsafe { &mut *array.elements.as_ptr() }
}
