//! Functions written in Rust.

use smallvec::SmallVec;

use super::call::Arguments;
use super::{Outcome, Vm, fail};
use crate::heap::Value;
use crate::syntax::suggest;

/// A method's receiver comes first in its arguments. An optional one that was left out is missing
/// from the end, or is `nothing` if a later one was named.
///
/// It may be run more than once for one call, if it asks or reserves: see [`Vm::ask`].
pub type NativeFn = for<'gc> fn(&mut Vm<'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>;

pub struct Native {
    pub name: &'static str,
    /// An optional one ends in `?`, and one that takes all the rest in `...`. A receiver is not listed.
    pub parameters: &'static [&'static str],
    pub run: NativeFn,
    required: usize,
    has_rest: bool,
}

impl Native {
    pub const fn new(name: &'static str, parameters: &'static [&'static str], run: NativeFn) -> Native {
        let (mut required, mut has_rest, mut position) = (0, false, 0);
        while position < parameters.len() {
            match parameters[position].as_bytes() {
                [.., b'.'] => has_rest = true,
                [.., b'?'] => {}
                _ => required += 1,
            }
            position += 1;
        }
        Native { name, parameters, run, required, has_rest }
    }

    pub fn find(natives: &'static [Native], name: &str) -> Option<&'static Native> {
        natives.iter().find(|native| native.name == name)
    }

    #[inline(always)]
    pub fn takes_count(&self, count: usize) -> bool {
        count >= self.required && (self.has_rest || count <= self.parameters.len())
    }

    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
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
            return Err(refuse(super::call::count_message(self.name, self.required, most, arguments.len())));
        }
        values.iter_mut().filter(|value| !value.is_defined()).for_each(|value| *value = Value::Nothing);
        values.insert_many(0, receiver);
        Ok(values)
    }
}
