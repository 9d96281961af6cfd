//! The operators, on numbers, strings, arrays, and the objects that define them.

use gc_arena::Gc;

use super::text::describe;
use crate::compile::Reg;
use crate::lineage::Symbol;
use crate::lineage::choices::{EarlyRead, Types};
use crate::narrow::quantity;
use crate::runtime::{Arguments, Array, Heap, Outcome, Stop, Str, Value, check_string_size, fail, on_numbers};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::calls::call::above_frame;
use crate::vm::driver::budget::Budget;
use crate::vm::names::protocols::PROTOCOLS;

#[cold]
pub fn int_overflow(what: String) -> Stop {
    fail("overflow", format!("{what} does not fit in a 64-bit int"))
        .help("use `big.int(x)`, after `import big`; or make an operand a double, as in `1.0 * x`; or reduce it with `mod` as you go")
}

#[cold]
fn arithmetic_failure<'gc>(op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Stop {
    use BinaryOp::*;
    let symbol = op.symbol();
    match (op, left, right) {
        (Divide | FloorDivide | Modulo, Value::Int(left), Value::Int(0)) => {
            fail("division-by-zero", format!("{left} {symbol} 0 has no value")).help("test the divisor first")
        }
        (_, Value::Int(left), Value::Int(right)) => int_overflow(format!("{left} {symbol} {right}")),
        _ => {
            let message = format!("`{symbol}` cannot take {} and {}", describe(left), describe(right));
            fail("type-mismatch", message).help(match (op, left, right) {
                (_, Value::Function(_), _) | (_, _, Value::Function(_)) => {
                    "call it with parentheses, as in `items.len()`"
                }
                (_, Value::Nothing, _) | (_, _, Value::Nothing) => {
                    "a function that ends without `return` gives `nothing`; for a default, write `(x or 0)`"
                }
                (Add, Value::Str(_), _) | (Add, _, Value::Str(_)) => {
                    "put the value in the string with `\\(value)`, or convert it with `string(value)`"
                }
                (Add, Value::Array(_), _) => "`+` joins two arrays; add one element with `push`",
                (BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight, ..) => "it needs two ints; `int(x)` makes one",
                (_, Value::Str(_), _) | (_, _, Value::Str(_)) => {
                    "read a number from a string with `int(text)` or `double(text)`"
                }
                _ => "it needs two numbers, or on its left an object that defines it",
            })
        }
    }
}

fn repeat_array<'gc>(
    budget: &mut Budget,
    heap: &Heap<'gc>,
    array: Gc<'gc, Array<'gc>>,
    count: i64,
) -> Outcome<Value<'gc>> {
    let count = quantity(count).filter(|_| array.len() > 0).unwrap_or(0);
    budget.reserve_elements(heap, array.len().saturating_mul(count))?;
    let repeated = array.elements().repeat(count);
    Ok(heap.array(repeated))
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn binary_into(
        &mut self,
        to: Reg,
        op: BinaryOp,
        left: Value<'gc>,
        right: Value<'gc>,
    ) -> Outcome<()> {
        use BinaryOp::*;
        let [plus, minus, times, divide, _] = PROTOCOLS.arithmetic;
        let value = match (op, left, right) {
            (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Same | NotSame, ..) => {
                self.comparison(op, left, right)?.into()
            }
            (Xor, ..) => (left.is_truthy() != right.is_truthy()).into(),
            (Add, Value::Str(left), Value::Str(right)) => {
                self.budget.reserve_string(&self.heap, Str::cost_of_joining(left, &right).max(right.len()))?;
                check_string_size(left.len() + right.len())?;
                Value::Str(Str::join(&self.heap, left, &right))
            }
            (Add, Value::Array(left), Value::Array(right)) => {
                self.budget.reserve_elements(&self.heap, left.len() + right.len())?;
                self.heap.array([&left.elements()[..], &right.elements()[..]].concat())
            }
            (Multiply, Value::Array(array), Value::Int(count)) | (Multiply, Value::Int(count), Value::Array(array)) => {
                repeat_array(&mut self.budget, &self.heap, array, count)?
            }
            (Multiply, Value::Str(text), Value::Int(count)) | (Multiply, Value::Int(count), Value::Str(text)) => {
                let count = quantity(count).filter(|_| text.len() > 0).unwrap_or(0);
                self.budget.reserve_string(&self.heap, text.len().saturating_mul(count))?;
                self.heap.long_string(text.as_str().repeat(count))?
            }
            (Add, Value::Str(_), other) | (Add, other, Value::Str(_)) if self.is_added_as_text(other) => {
                let text = self.text(&[left, right])?;
                self.heap.long_string(text)?
            }
            (Add | Subtract | Multiply | Divide | FloorDivide | Modulo, Value::Nothing, other)
            | (Add | Subtract | Multiply | Divide | FloorDivide | Modulo, other, Value::Nothing)
                if (other.is_nothing() || other.as_number().is_some())
                    && self.running_model().early_read == EarlyRead::Undefined =>
            {
                f64::NAN.into()
            }
            (Add, Value::Object(_), _) => return self.call_operator(to, ("+", plus), left, &[right]),
            (Subtract, Value::Object(_), _) => return self.call_operator(to, ("-", minus), left, &[right]),
            (Multiply, Value::Object(_), _) => return self.call_operator(to, ("*", times), left, &[right]),
            (Divide, Value::Object(_), _) => return self.call_operator(to, ("/", divide), left, &[right]),
            _ => match on_numbers(op, left, right) {
                Value::Undefined => {
                    self.operate_foreign(op, left, right)?.ok_or_else(|| arithmetic_failure(op, left, right))?
                }
                value => value,
            },
        };
        self.stack.set(to, value);
        Ok(())
    }

    /// Whether the model lets the value be added to a string.
    fn is_added_as_text(&self, value: Value<'gc>) -> bool {
        let model = self.running_model();
        match value {
            Value::Nothing => matches!(model.early_read, EarlyRead::Zero | EarlyRead::Undefined),
            Value::Int(_) | Value::Double(_) | Value::True | Value::False => model.types == Types::Converted,
            _ => false,
        }
    }

    pub(in crate::vm) fn negate_into(&mut self, to: Reg, operand: Value<'gc>) -> Outcome<()> {
        let [.., negate] = PROTOCOLS.arithmetic;
        let value = match operand {
            Value::Int(int) => int.checked_neg().ok_or_else(|| int_overflow(format!("-({int})")))?.into(),
            Value::Double(double) => (-double.get()).into(),
            Value::Object(_) => return self.call_operator(to, ("-", negate), operand, &[]),
            _ => self
                .foreign_form("negate", &[operand])?
                .ok_or_else(|| fail("type-mismatch", format!("`-` needs a number, not {}", describe(operand))))?,
        };
        self.stack.set(to, value);
        Ok(())
    }

    fn call_operator(
        &mut self,
        to: Reg,
        (symbol, name): (&str, Symbol),
        left: Value<'gc>,
        operands: &[Value<'gc>],
    ) -> Outcome<()> {
        let Some(callable) = self.protocol(left, name)? else {
            let message = format!("`{symbol}` is not defined for {}", describe(left));
            let parameter = if operands.is_empty() { "" } else { "other" };
            return Err(fail("type-mismatch", message).help(format!("give it a method `{name} :: fn({parameter})`")));
        };
        self.call(callable, &Arguments::from_iter(operands.iter().copied()), above_frame(&self.stack, Some(to)))
    }
}
