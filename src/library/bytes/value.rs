//! A byte string as a value: making one, reading one, and the language's forms on it.

use std::cell::Ref;
use std::hash::Hasher;
use std::rc::Rc;

use gc_arena::Gc;
use rustc_hash::FxHasher;

use super::methods::METHODS;
use crate::library::argument::mismatch;
use crate::library::system::{data_of, text_of};
use crate::narrow::quantity;
use crate::runtime::{
    Foreign, ForeignKind, Heap, MAX_STRING_BYTES, Native, Outcome, Value, ValueRules, fail, hash_word,
};
use crate::vm::{Vm, position_in, whole_number};

pub static BYTES: ForeignKind = ForeignKind { name: "byte string", methods: METHODS };

static RULES: ValueRules = ValueRules {
    compare: |own, other| Some(Some(contents(own)?.cmp(&*bytes_of(other)?))),
    hash: |own| {
        let mut hasher = FxHasher::default();
        hasher.write(contents(own).as_deref().unwrap_or_default());
        hash_word(hasher.finish())
    },
    forms: &[
        Native::new("to_string", &[], to_string),
        Native::new("top", &[], |_, arguments| Ok(bytes_argument("top", arguments[0])?.len().into())),
        Native::new("get_item", &["index"], |_, arguments| {
            let bytes = bytes_argument("[ ]", arguments[0])?;
            Ok(Value::Int(bytes[position_in(arguments[1], bytes.len(), NOUN)?].into()))
        }),
        Native::new("slice", &["first", "last"], slice),
        Native::new("iterate", &[], |vm, arguments| {
            let cursor = Cursor { bytes: data_of::<Shared>(arguments[0])?.clone(), position: 0 };
            Ok(Foreign::value(&vm.heap, &CURSOR, cursor, size_of::<Cursor>()))
        }),
        Native::new("operate", &["symbol", "left", "right"], operate),
    ],
};

const NOUN: &str = "the byte string";

/// A loop shares the bytes that it visits.
type Shared = Rc<Vec<u8>>;

struct Cursor {
    bytes: Shared,
    position: usize,
}

static CURSOR: ForeignKind = ForeignKind {
    name: "loop over bytes",
    methods: &[Native::new("next", &[], |_, arguments| {
        let Cursor { bytes, position } = &mut *data_of(arguments[0])?;
        *position += 1;
        Ok(bytes.get(*position - 1).map_or(Value::Nothing, |&byte| Value::Int(byte.into())))
    })],
};

/// Checks, reserves and counts the work for a byte string of this length. It may start the call again.
pub fn reserve_bytes(vm: &mut Vm, length: usize) -> Outcome<()> {
    check_bytes(vm, length)?;
    vm.budget.work(length / 64)
}

/// The same for one that is being filled, whose work is counted piece by piece.
pub fn check_bytes(vm: &mut Vm, length: usize) -> Outcome<()> {
    vm.budget.reserve(&vm.heap, length)?;
    if length > MAX_STRING_BYTES {
        return Err(fail("too-large", format!("a byte string cannot hold more than {MAX_STRING_BYTES} bytes"))
            .help("work on it in pieces"));
    }
    Ok(())
}

/// It cannot fail or start the call again, so a caller first uses [`reserve_bytes`].
pub fn new_bytes<'gc>(heap: &Heap<'gc>, mut bytes: Vec<u8>) -> Value<'gc> {
    const OVERHEAD: usize = 48;
    bytes.shrink_to_fit();
    let weight = bytes.len() + OVERHEAD;
    Foreign::with_rules(heap, &BYTES, Some(&RULES), Shared::new(bytes), weight)
}

pub(super) fn copy_bytes<'gc>(vm: &mut Vm<'gc>, bytes: &[u8]) -> Outcome<Value<'gc>> {
    reserve_bytes(vm, bytes.len())?;
    Ok(new_bytes(&vm.heap, bytes.to_vec()))
}

fn contents(foreign: &Foreign) -> Option<Ref<'_, [u8]>> {
    Ref::filter_map(foreign.data.try_borrow().ok()?, |data| data.downcast_ref::<Shared>().map(|bytes| &bytes[..])).ok()
}

/// The contents, if it is a byte string.
pub fn bytes_of<'gc>(value: Value<'gc>) -> Option<Ref<'gc, [u8]>> {
    match value {
        Value::Foreign(foreign) => contents(Gc::as_ref(foreign)),
        _ => None,
    }
}

/// The contents of an argument that must be a byte string.
pub fn bytes_argument<'gc>(function: &str, value: Value<'gc>) -> Outcome<Ref<'gc, [u8]>> {
    bytes_of(value).ok_or_else(|| {
        mismatch(function, "a byte string", value).help(match value {
            Value::Array(_) => "`bytes.from_array(ints)` makes one, and `bytes.join(parts)` joins several",
            Value::Int(_) => "`bytes.from_array([byte])` makes one, and so does `bytes.pack`",
            _ => "`bytes.from_text(text)` makes one, and so does `bytes.from_hex(digits)`",
        })
    })
}

fn to_string<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let bytes = bytes_argument("string", arguments[0])?;
    vm.budget.reserve_string(&vm.heap, 2 * bytes.len())?;
    let digits = bytes.iter().flat_map(|&byte| [byte >> 4, byte & 15]);
    let mut text = String::from(if bytes.is_empty() { "<bytes" } else { "<bytes " });
    text.extend(digits.filter_map(|digit| char::from_digit(digit.into(), 16)).chain(['>']));
    vm.heap.long_string(text)
}

fn slice<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let bytes = bytes_argument("[ ]", arguments[0])?;
    let (first, last) = (whole_number(arguments[1], "an index")?, whole_number(arguments[2], "an index")?);
    // As in a string, an empty slice may start just past the end, or end just before the start.
    if (0..first).contains(&last) && first <= bytes.len() as i64 + 1 {
        return copy_bytes(vm, &[]);
    }
    let range = position_in(arguments[1], bytes.len(), NOUN)?..=position_in(arguments[2], bytes.len(), NOUN)?;
    copy_bytes(vm, &bytes[range])
}

fn operate<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    match (text_of(arguments[1]), arguments[2], arguments[3]) {
        ("+", left, right) => {
            let (left, right) = (bytes_argument("+", left)?, bytes_argument("+", right)?);
            reserve_bytes(vm, left.len() + right.len())?;
            Ok(new_bytes(&vm.heap, [&*left, &*right].concat()))
        }
        ("*", piece, Value::Int(count)) | ("*", Value::Int(count), piece) => {
            let piece = bytes_argument("*", piece)?;
            let count = quantity(count).filter(|_| !piece.is_empty()).unwrap_or(0);
            reserve_bytes(vm, piece.len().saturating_mul(count))?;
            Ok(new_bytes(&vm.heap, piece.repeat(count)))
        }
        _ => Ok(Value::Nothing),
    }
}
