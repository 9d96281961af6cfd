//! Defining and calling functions that are written in Rust.

use smallvec::SmallVec;

use super::call::count_message;
use crate::runtime::{Arguments, Native, Outcome, Value, fail};
use crate::syntax::suggest;
use crate::vm::Vm;

/// A method's receiver comes first in its arguments. An optional one that was left out is missing
/// from the end, or is `nothing` if a later one was named.
///
/// It may be run more than once for one call, if it asks or reserves: see [`Vm::call_back`].
pub type NativeFn = for<'gc> fn(&mut Vm<'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>;

impl Native {
    pub const fn new(name: &'static str, parameters: &'static [&'static str], run: NativeFn) -> Native {
        // SAFETY: a value points at its native, and values stand below the VM, so the type is hidden from
        // them. Only `run` calls the pointer, having turned it back.
        unsafe { Native::with_entry(name, parameters, std::mem::transmute::<NativeFn, fn()>(run)) }
    }

    #[inline(always)]
    pub fn run<'gc>(&self, vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
        // SAFETY: `new` made it from this type.
        let run = unsafe { std::mem::transmute::<fn(), NativeFn>(self.entry()) };
        run(vm, arguments)
    }

    /// Puts a call's arguments in order, after the receiver if there is one.
    pub(super) fn arrange<'gc>(
        &self,
        receiver: Option<Value<'gc>>,
        arguments: &Arguments<'gc>,
    ) -> Outcome<SmallVec<[Value<'gc>; 8]>> {
        let refuse = |message: String| fail("wrong-arguments", message).help(format!("it is `{}`", self.signature()));
        let names = || self.parameters.iter().map(|parameter| parameter.trim_end_matches('?'));
        let mut values: SmallVec<[Value; 8]> = arguments.positional.iter().copied().collect();
        for &(name, value) in &arguments.named {
            let Some(position) = names().position(|parameter| parameter == name.as_str()) else {
                let similar =
                    suggest::closest(name.as_str(), names()).map(|similar| format!("; did you mean `{similar}`?"));
                return Err(refuse(format!(
                    "`{}` has no parameter `{name}`{}",
                    self.name,
                    similar.unwrap_or_default()
                )));
            };
            values.resize(values.len().max(position + 1), Value::Undefined);
            if std::mem::replace(&mut values[position], value).is_defined() {
                return Err(refuse(format!("`{}` was given `{name}` twice", self.name)));
            }
        }
        if !self.takes_count(values.len()) || values[..self.required].iter().any(|value| !value.is_defined()) {
            let most = (!self.has_rest).then_some(self.parameters.len());
            return Err(refuse(count_message(self.name, self.required, most, arguments.len())));
        }
        values.iter_mut().filter(|value| !value.is_defined()).for_each(|value| *value = Value::Nothing);
        values.insert_many(0, receiver);
        Ok(values)
    }
}
