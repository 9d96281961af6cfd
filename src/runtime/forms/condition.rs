//! A `where`, an `ensure`, an invariant or a guard that only reads and compares, as a tree of tests.
//!
//! It takes no frame, changes nothing, and may give no answer. So any instruction can try it first, and leave the
//! check to be run as a script if it does not hold.

use std::cell::Cell;

use gc_arena::Gc;

use crate::narrow::offset_of_index;
use crate::runtime::{
    Object, Routine, Shape, TypeTest, Value, compare_numbers, holds_if, is_of_type, on_numbers, order, tag,
};
use crate::syntax::ast::BinaryOp;

/// The longest string that a test reads, since it counts no steps.
const LONGEST_TEXT: usize = 1024;

/// What a check is asked about.
#[derive(Clone, Copy)]
pub struct Subject<'a, 'gc> {
    pub callee: Value<'gc>,
    /// The host, and then the parameters.
    pub registers: &'a [Value<'gc>],
    pub it: Value<'gc>,
}

#[derive(Clone)]
pub enum Source<'gc> {
    Constant(Value<'gc>),
    It,
    Register(u16),
    /// A slot of the host.
    Member(u32),
    Global(Gc<'gc, Object<'gc>>, u32),
    /// A capture of the callee, or of that layer of the host.
    Captured(u16, Option<u16>),
    Slot(Box<Term<'gc>>, u32),
    Length(Box<Term<'gc>>),
    Negated(Box<Term<'gc>>),
    Absolute(Box<Term<'gc>>),
    Element(Box<[Term<'gc>; 2]>),
    Arithmetic(BinaryOp, Box<[Term<'gc>; 2]>),
}

#[derive(Clone)]
pub struct Term<'gc> {
    pub source: Source<'gc>,
    /// The tags of the values that it has had, for the native tier to go by.
    pub seen: Cell<u32>,
}

#[derive(Clone, Copy)]
pub enum TextTest {
    StartsWith,
    EndsWith,
    Contains,
}

pub enum Test<'gc> {
    /// With the orders for which the operator holds.
    Compare(BinaryOp, u8, [Term<'gc>; 2]),
    HasTag(Term<'gc>, u32),
    HasShape(Term<'gc>, &'gc Shape<'gc>),
    Passes(Term<'gc>, &'gc TypeTest),
    Is([Term<'gc>; 2]),
    Text(TextTest, [Term<'gc>; 2]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Node(u8),
    Answer(bool),
    Unknown,
}

pub struct Node<'gc> {
    pub test: Test<'gc>,
    /// Where to go if the test fails, and if it holds.
    pub next: [Next; 2],
}

pub struct Condition<'gc> {
    pub first: Next,
    pub nodes: Vec<Node<'gc>>,
    /// It reads neither its host nor its captures.
    pub is_closed: bool,
}

impl<'gc> Term<'gc> {
    pub fn new(source: Source<'gc>) -> Term<'gc> {
        Term { source, seen: Cell::new(0) }
    }

    /// A hole if it has none.
    #[inline(always)]
    fn value(&self, subject: &Subject<'_, 'gc>) -> Value<'gc> {
        let value = match self.source {
            Source::Constant(value) => return value,
            Source::It => subject.it,
            Source::Member(slot) if let Value::Object(host) = subject.registers[0] => host.slots.get(slot as usize),
            _ => self.further_value(subject).unwrap_or(Value::Undefined),
        };
        self.seen.update(|seen| seen | 1 << value.tag());
        value
    }

    fn further_value(&self, subject: &Subject<'_, 'gc>) -> Option<Value<'gc>> {
        Some(match &self.source {
            &Source::Register(register) => *subject.registers.get(usize::from(register))?,
            &Source::Global(object, slot) => object.slots.get(slot as usize),
            &Source::Captured(index, layer) => {
                let closure = match (layer, subject.callee, subject.registers[0]) {
                    (None, Value::Function(callee), _) => callee,
                    (Some(layer), _, Value::Object(host)) => host.surroundings(layer.into()),
                    _ => return None,
                };
                match closure.captures.get(index.into()) {
                    Value::Variable(variable) => variable.value.get(),
                    value => value,
                }
            }
            Source::Slot(owner, slot) => match owner.value(subject) {
                Value::Object(object) => object.slots.get(*slot as usize),
                _ => return None,
            },
            Source::Length(container) => match container.value(subject) {
                Value::Array(array) => array.len().into(),
                Value::Str(text) => text.characters().into(),
                Value::Map(map) => map.len().into(),
                _ => return None,
            },
            Source::Negated(number) => match number.value(subject) {
                Value::Int(int) => int.checked_neg()?.into(),
                other => (-other.as_number()?).into(),
            },
            Source::Absolute(number) => match number.value(subject) {
                Value::Int(int) => int.checked_abs()?.into(),
                other => other.as_number()?.abs().into(),
            },
            Source::Element(parts) => match (parts[0].value(subject), parts[1].value(subject)) {
                (Value::Array(array), Value::Int(index)) => array.get(offset_of_index(index))?,
                _ => return None,
            },
            Source::Arithmetic(op, operands) => match (op, operands[0].value(subject), operands[1].value(subject)) {
                (BinaryOp::Add, Value::Int(left), Value::Int(right)) => left.checked_add(right)?.into(),
                (BinaryOp::Subtract, Value::Int(left), Value::Int(right)) => left.checked_sub(right)?.into(),
                (&op, left, right) => on_numbers(op, left, right),
            },
            Source::Constant(_) | Source::It | Source::Member(_) => return None,
        })
    }
}

fn short_texts<'gc>(left: Value<'gc>, right: Value<'gc>) -> Option<(&'gc str, &'gc str)> {
    left.as_str().zip(right.as_str()).filter(|(left, right)| left.len().max(right.len()) <= LONGEST_TEXT)
}

impl TextTest {
    pub fn holds<'gc>(self, whole: Value<'gc>, part: Value<'gc>) -> Option<bool> {
        short_texts(whole, part).map(|(whole, part)| match self {
            TextTest::StartsWith => whole.starts_with(part),
            TextTest::EndsWith => whole.ends_with(part),
            TextTest::Contains => whole.contains(part),
        })
    }
}

fn compare<'gc>(op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Option<bool> {
    let is_simple = |value: Value| value.tag() <= tag::STR;
    let ordering = compare_numbers(left, right).or_else(|| short_texts(left, right).map(|(a, b)| Some(a.cmp(b))));
    if let Some((ordering, orders)) = ordering.zip(holds_if(op)) {
        return Some(ordering.map_or(order::UNORDERED, |ordering| 1 << (ordering as i8 + 1)) & orders != 0);
    }
    let is_equal = match (op, left, right) {
        (BinaryOp::Same | BinaryOp::NotSame, Value::Object(left), Value::Object(right)) => Gc::ptr_eq(left, right),
        (BinaryOp::Equal | BinaryOp::NotEqual, Value::Object(left), Value::Object(right)) => {
            (!left.shape.get().may_have_equals).then(|| Gc::ptr_eq(left, right))?
        }
        (BinaryOp::Equal | BinaryOp::NotEqual, ..) if is_simple(left) && is_simple(right) && ordering.is_none() => {
            (left.as_str().is_none() || right.as_str().is_none()).then(|| left.tag() == right.tag())?
        }
        _ => return None,
    };
    Some(is_equal == matches!(op, BinaryOp::Equal | BinaryOp::Same))
}

impl<'gc> Test<'gc> {
    #[inline(always)]
    fn holds(&self, subject: &Subject<'_, 'gc>) -> Option<bool> {
        match self {
            Test::Compare(op, orders, [left, right]) => match (left.value(subject), right.value(subject)) {
                (Value::Int(left), Value::Int(right)) if *orders != 0 => {
                    Some(1 << (left.cmp(&right) as i8 + 1) & orders != 0)
                }
                (left, right) => compare(*op, left, right),
            },
            _ => self.further_holds(subject),
        }
    }

    #[inline(never)]
    fn further_holds(&self, subject: &Subject<'_, 'gc>) -> Option<bool> {
        let value = |term: &Term<'gc>| Some(term.value(subject)).filter(|value| !value.is_hole());
        match self {
            Test::HasTag(term, tags) => Some(tags >> value(term)?.tag() & 1 != 0),
            Test::HasShape(term, shape) => {
                Some(matches!(value(term)?, Value::Object(object) if std::ptr::eq(object.shape.get(), *shape)))
            }
            Test::Passes(term, test) => {
                let value = value(term)?;
                Some(test.admit(value).tag() == value.tag())
            }
            Test::Is([term, ty]) => is_of_type(value(term)?, value(ty)?, false),
            Test::Text(test, [whole, part]) => test.holds(value(whole)?, value(part)?),
            Test::Compare(..) => None,
        }
    }
}

impl<'gc> Condition<'gc> {
    #[inline(never)]
    pub fn answer(&self, subject: &Subject<'_, 'gc>) -> Option<bool> {
        let mut next = self.first;
        loop {
            next = match next {
                Next::Node(node) => {
                    let node = &self.nodes[usize::from(node)];
                    if node.test.holds(subject)? { node.next[1] } else { node.next[0] }
                }
                Next::Answer(holds) => return Some(holds),
                Next::Unknown => return None,
            };
        }
    }
}

impl<'gc> Routine<'gc> {
    /// Whether this check holds, if that can be told without running it.
    #[inline(always)]
    pub fn answer(&self, subject: &Subject<'_, 'gc>) -> Option<bool> {
        self.code.condition.borrow().as_ref()?.answer(subject)
    }
}
