//! The Rust functions that native code calls. None reads the VM's stack.
//!
//! Values come in the context's spare values, and a result goes into the first of them. Each function gives its
//! result's tag, which is that of `Undefined` if it has changed nothing and the interpreter has to take over.

#![allow(unsafe_op_in_unsafe_fn, reason = "each function trusts its caller for all that it is given")]
#![allow(improper_ctypes_definitions, reason = "every parameter is one word")]

use gc_arena::Gc;

use crate::runtime::{
    Array, Class, Closure, Frame, Map, Native, Object, Routine, Shape, TextTest, TypeTest, Value, Variable, is_of_type,
};
use crate::runtime::{Joining, Str, TypeValue};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::calls::frames::arrange_write_back;
use crate::vm::control::loops::next_in_collection;
use crate::vm::dispatch::helpers;
use crate::vm::reserve_growth;
use crate::vm::values::equality::{SMALL, plainly_equal};

/// # Safety
/// They are a tag, in the lowest byte, and a payload of that kind.
#[inline(always)]
pub unsafe fn value_of<'gc>(parts: [u64; 2]) -> Value<'gc> {
    std::mem::transmute(parts)
}

impl<'gc> Vm<'gc> {
    #[inline(always)]
    unsafe fn spare<'a>(&mut self, count: usize) -> &'a mut [Value<'gc>] {
        std::slice::from_raw_parts_mut(self.jit.context.spare.as_mut_ptr().cast(), count)
    }

    /// Native code looks only at the burst, so that is ended when a collection is due.
    #[inline(always)]
    fn end_burst_if_due(&mut self) {
        if self.heap.is_collection_due() {
            self.jit.context.withheld += self.dispatch.burst + 1;
            self.dispatch.burst = -1;
        }
    }

    #[inline(always)]
    unsafe fn give(&mut self, value: impl Into<Option<Value<'gc>>>) -> usize {
        let value = value.into().unwrap_or(Value::Undefined);
        self.spare(1)[0] = value;
        self.end_burst_if_due();
        value.tag().into()
    }
}

/// The ones that take a count of values and one word.
macro_rules! on_values {
    ($($name:ident($vm:ident, $values:pat, $extra:ident: $type:ty) => $body:expr,)*) => {$(
        pub unsafe extern "C" fn $name<'gc>($vm: &mut Vm<'gc>, count: usize, $extra: $type) -> usize {
            #[allow(irrefutable_let_patterns, reason = "some take any count")]
            let $values = &*$vm.spare(count) else { std::hint::unreachable_unchecked() };
            let result = $body;
            $vm.give(result)
        }
    )*};
}

on_values! {
    binary(vm, &[left, right], op: &BinaryOp) => helpers::binary_quickly(&vm.heap, *op, left, right),
    index(vm, &[container, index], _unused: usize) => helpers::index_quickly(&vm.heap, container, index),
    store(vm, &[container, index, value], _unused: usize) => {
        helpers::store_quickly(&vm.heap, container, index, &value).then_some(Value::Nothing)
    },
    slice(vm, &[container, Value::Int(first), Value::Int(last)], _unused: usize) => {
        helpers::slice_quickly(&vm.heap, container, first, last)
    },
    is(vm, &[value, ty], follows_checks: usize) => is_of_type(value, ty, follows_checks != 0).map(Value::from),
    admit(vm, &[value], test: &TypeTest) => test.admit(value),
    decides(vm, &[value], test: &TypeTest) => test.decides(value).map(Value::from),
    stand_for(vm, &[left, right], types: &[Gc<'gc, TypeValue<'gc>>; 3]) => {
        Value::from(helpers::stands_for(left, types[0]) && helpers::stands_for(right, types[1]))
    },
    past_cell(vm, &[value], _unused: usize) => if let Value::Variable(cell) = value { cell.value.get() } else { value },
    join(vm, &[Value::Template(left), Value::Template(right)], joining: &Joining<'gc>) => {
        Value::Template(joining.join(&vm.heap, left, right))
    },
    test_text(vm, &[whole, part], test: &TextTest) => test.holds(whole, part).map(Value::from),
    length(vm, &[container], _unused: usize) => crate::vm::top_of(container).ok().map(Value::from),
    new_map(vm, &[], _unused: usize) => Value::Map(Map::new(&vm.heap)),
    new_array(vm, values, _unused: usize) => helpers::array_quickly(&vm.heap, values),
    interpolate(vm, pieces, _unused: usize) => vm.interpolate_quickly(pieces),
}

/// Native code has written its frames, up to `frame`.
pub unsafe extern "C" fn call_native<'gc>(
    vm: &mut Vm<'gc>,
    count: usize,
    native: &Native,
    frame: *mut Frame<'gc>,
) -> usize {
    vm.make_top(frame);
    let arguments = vm.spare(count);
    let result = native.run(vm, arguments).map_err(|stop| vm.dispatch.stopped = Some(stop)).ok();
    vm.give(result)
}

/// An address for an operator, that outlives any code.
pub fn lasting(op: BinaryOp) -> &'static BinaryOp {
    use BinaryOp::*;
    static ALL: &[BinaryOp] = &[
        Add,
        Subtract,
        Multiply,
        Divide,
        FloorDivide,
        Modulo,
        Power,
        BitAnd,
        BitOr,
        BitXor,
        ShiftLeft,
        ShiftRight,
        Equal,
        NotEqual,
        Less,
        LessEqual,
        Greater,
        GreaterEqual,
        Same,
        NotSame,
        Xor,
        And,
        Or,
    ];
    ALL.iter().find(|&&known| known == op).expect("every operator is listed")
}

pub fn lasting_test(test: TextTest) -> &'static TextTest {
    match test {
        TextTest::StartsWith => &TextTest::StartsWith,
        TextTest::EndsWith => &TextTest::EndsWith,
        TextTest::Contains => &TextTest::Contains,
    }
}

/// 1 if they are equal, 0 if not, and 2 if they are too long to compare without counting the work.
pub unsafe extern "C" fn equal_texts<'gc>(left: Gc<'gc, Str>, right: Gc<'gc, Str>) -> usize {
    plainly_equal(Value::Str(left), Value::Str(right)).map_or(2, usize::from)
}

/// Whether the pinned string at `address` is one byte long.
pub fn is_one_byte(address: i64) -> bool {
    // SAFETY: the only strings that are constants are pinned.
    unsafe { &*std::ptr::with_exposed_provenance::<Str>(crate::narrow::offset(address)) }.len() == 1
}

pub unsafe extern "C" fn has_lineage(shape: &Shape, ty: &Shape) -> usize {
    shape.lineage.is(&ty.lineage).into()
}

/// The spare values are a loop's four registers. It gives a truth, for whether there was more.
pub unsafe extern "C" fn next_in<'gc>(vm: &mut Vm<'gc>, has_key: usize) -> usize {
    let state = &mut *vm.spare(4).as_mut_ptr().cast();
    let has_more = next_in_collection(&vm.heap, state, has_key != 0);
    vm.end_burst_if_due();
    has_more.map_or(Value::Undefined, Value::from).tag().into()
}

/// Makes room for one more element, as the interpreter would, and gives whether it did.
pub unsafe extern "C" fn grow<'gc>(vm: &mut Vm<'gc>, array: Gc<'gc, Array<'gc>>) -> usize {
    let is_short = array.len() < SMALL;
    if is_short {
        array.reserve_exact(&vm.heap, (2 * array.len()).max(4));
    }
    let has_grown = is_short || reserve_growth(&mut vm.budget, &vm.heap, array, 1).is_ok();
    vm.end_burst_if_due();
    has_grown.into()
}

pub unsafe extern "C" fn mark<'gc>(vm: &mut Vm<'gc>, tag: u64, bits: u64) {
    vm.heap.stored(value_of([tag, bits]));
}

pub unsafe extern "C" fn write_back<'gc>(caller: &mut Frame<'gc>, base: *mut Value<'gc>) {
    arrange_write_back(caller, base);
}

/// With a count that is known here, the choice of a size costs nothing. The slots hold `nothing`.
unsafe extern "C" fn new_object<'gc, const COUNT: usize>(
    vm: &mut Vm<'gc>,
    shape: &'gc Shape<'gc>,
    template: Gc<'gc, Closure<'gc>>,
    count: usize,
) -> Gc<'gc, Object<'gc>> {
    let object = Object::blank(&vm.heap, shape, template, if COUNT == usize::MAX { count } else { COUNT });
    vm.end_burst_if_due();
    object
}

pub fn object_maker(count: usize) -> *const () {
    match count {
        0 => new_object::<0> as _,
        1 => new_object::<1> as _,
        2 => new_object::<2> as _,
        3 => new_object::<3> as _,
        4 => new_object::<4> as _,
        5 => new_object::<5> as _,
        _ => new_object::<{ usize::MAX }> as _,
    }
}

pub unsafe extern "C" fn new_closure<'gc>(
    vm: &mut Vm<'gc>,
    routine: Option<&'gc Routine<'gc>>,
    class: Option<&'gc Class<'gc>>,
    host: Option<Gc<'gc, Object<'gc>>>,
    count: usize,
) -> Gc<'gc, Closure<'gc>> {
    let closure = Closure::new(&vm.heap, (routine, class), host, count, |_| Value::Nothing);
    vm.end_burst_if_due();
    closure
}

pub unsafe extern "C" fn new_cell<'gc>(vm: &mut Vm<'gc>) -> Gc<'gc, Variable<'gc>> {
    let cell = Variable::new(&vm.heap, Value::Nothing);
    vm.end_burst_if_due();
    cell
}
