//! Computing many `let`s in one go for a copy to the host, which has to start again after each time that it asks.

use rustc_hash::FxHashSet;

use crate::lineage::{Kind, Symbol};
use crate::runtime::{Object, Outcome, Value};
use crate::vm::{Vm, existing_object};

/// The slot of the member, if it is a `let` that has not been computed.
fn uncomputed(object: &Object, name: Symbol) -> Option<usize> {
    let layout = &object.shape.get().layout;
    let member = &layout.members[layout.public_members(name).next()?];
    member.slot.filter(|&slot| member.kind == Kind::Let && matches!(object.slots.get(slot), Value::Undefined))
}

/// Getting `owner.name` has asked for a call. If that is to compute it, this asks instead for it to be computed in
/// every object of that shape that `whole` holds.
pub fn compute_alike<'gc>(vm: &mut Vm<'gc>, whole: Value<'gc>, owner: Value<'gc>, name: Symbol) -> Outcome<()> {
    let Some(first) = existing_object(owner).filter(|object| uncomputed(object, name).is_some()) else { return Ok(()) };
    let (mut waiting, mut seen, mut found) = (vec![whole], FxHashSet::default(), Vec::new());
    while let Some(value) = waiting.pop() {
        vm.budget.work(1)?;
        let start = waiting.len();
        match value {
            _ if value.address().is_none_or(|address| !seen.insert(address)) => {}
            Value::Array(array) => waiting.extend(array.elements().iter()),
            Value::Map(map) => waiting.extend(map.entries().map(|(_, value)| value)),
            Value::Object(object) => {
                let is_alike =
                    std::ptr::eq(object.shape.get(), first.shape.get()) && uncomputed(&object, name).is_some();
                found.extend(is_alike.then_some(value));
                waiting.extend(object.slots.iter());
            }
            _ => {}
        }
        waiting[start..].reverse();
    }
    let arguments = [owner, vm.heap.array(found), vm.heap.string(name.as_str())];
    Err(vm.call_runtime_first("compute_alike", &arguments)?)
}
