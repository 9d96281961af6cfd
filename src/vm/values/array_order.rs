//! The order of two arrays, which is that of their first elements that differ.

use std::cmp::Ordering;

use gc_arena::Gc;

use super::collections::unset_element;
use super::equality::equal_without_asking;
use super::text::MAX_TEXT_DEPTH;
use crate::runtime::compare_numbers;
use crate::runtime::{Array, Outcome, Value, fail};
use crate::vm::Vm;
use crate::vm::objects::templates::existing_object;

impl<'gc> Vm<'gc> {
    /// It may call back, but only once: at the first object, a script takes over all the work.
    pub(super) fn compare_arrays(
        &mut self,
        left: Gc<'gc, Array<'gc>>,
        right: Gc<'gc, Array<'gc>>,
    ) -> Outcome<Option<Ordering>> {
        let mut open: smallvec::SmallVec<[_; 4]> = smallvec::smallvec![(left, right, 0)];
        while let Some((first, second, position)) = open.pop() {
            self.budget.work(1)?;
            let (Some(one), Some(other)) = (first.get(position), second.get(position)) else {
                if first.len() == second.len() {
                    continue;
                }
                return Ok(Some(first.len().cmp(&second.len())));
            };
            open.push((first, second, position + 1));
            match (one, other) {
                _ if one.is_hole() || other.is_hole() => return Err(unset_element(position)),
                (Value::Array(one), Value::Array(other)) if Gc::ptr_eq(one, other) => {}
                (Value::Array(_), Value::Array(_)) if open.len() >= MAX_TEXT_DEPTH => {
                    let message = format!("arrays that are nested more than {MAX_TEXT_DEPTH} deep have no order");
                    return Err(fail("stack-overflow", message).help("look for an array that contains itself"));
                }
                (Value::Array(one), Value::Array(other)) => open.push((one, other, 0)),
                _ => match equal_without_asking(&mut self.budget, &self.heap, one, other)? {
                    Some(true) => {}
                    Some(false) if existing_object(one).is_none() => return self.compare(one, other),
                    _ => {
                        let answer = self.call_runtime("compare_arrays", &[Value::Array(left), Value::Array(right)])?;
                        return Ok(compare_numbers(answer, Value::Int(0)).flatten());
                    }
                },
            }
        }
        Ok(Some(Ordering::Equal))
    }
}
