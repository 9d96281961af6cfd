//! References to a script's values that the host can keep.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::runtime::Value;
use crate::vm::Vm;

/// The name of the newtype by which the VM's serializer and deserializer recognize a handle.
pub(super) const TOKEN: &str = "$yalo::Handle";
const ONLY_WITH_A_VM: &str = "a handle can only be passed to and from its VM";

thread_local! {
    /// Serde has no type for a reference, so a handle crosses beside its [`TOKEN`].
    pub(super) static CROSSING: Cell<Option<Handle>> = const { Cell::new(None) };
}

/// Any value of a script, by reference. The value lives until the last clone of the handle is dropped.
///
/// Ask for a `Handle` wherever a value comes out of the VM, and give one wherever a value goes in,
/// also inside a tuple, a collection or a struct. Another VM refuses it.
#[derive(Clone)]
pub struct Handle(Rc<Slot>);

struct Slot {
    index: usize,
    owner: Rc<Handles>,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.owner.dropped.borrow_mut().push(self.index);
    }
}

/// Keeps track of one VM's table of handles. A handle can be dropped while the VM is out of reach.
#[derive(Default)]
pub(super) struct Handles {
    dropped: RefCell<Vec<usize>>,
    free: RefCell<Vec<usize>>,
}

impl Handles {
    /// Gives the values of dropped handles over to the collector.
    pub fn release(&self, vm: &mut Vm) {
        for index in self.dropped.take() {
            vm.handles[index] = Value::Removed;
            self.free.borrow_mut().push(index);
        }
    }

    pub fn hold<'gc>(self: &Rc<Self>, vm: &mut Vm<'gc>, value: Value<'gc>) -> Handle {
        self.release(vm);
        let index = self.free.borrow_mut().pop().unwrap_or(vm.handles.len());
        match vm.handles.get_mut(index) {
            Some(slot) => *slot = value,
            None => vm.handles.push(value),
        }
        Handle(Rc::new(Slot { index, owner: self.clone() }))
    }

    /// The value of a handle, unless it is another VM's.
    pub fn value<'gc>(self: &Rc<Self>, vm: &Vm<'gc>, handle: &Handle) -> Option<Value<'gc>> {
        Rc::ptr_eq(self, &handle.0.owner).then(|| vm.handles[handle.0.index])
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.0.index).finish()
    }
}

/// What any other serializer finds inside the newtype.
struct Refusal;

impl Serialize for Refusal {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(ser::Error::custom(ONLY_WITH_A_VM))
    }
}

impl Serialize for Handle {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CROSSING.set(Some(self.clone()));
        let result = serializer.serialize_newtype_struct(TOKEN, &Refusal);
        CROSSING.set(None);
        result
    }
}

struct Receiver;

impl de::Visitor<'_> for Receiver {
    type Value = Handle;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a handle straight from a VM")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Handle, E> {
        CROSSING.take().ok_or_else(|| E::custom(ONLY_WITH_A_VM))
    }
}

impl<'de> Deserialize<'de> for Handle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Handle, D::Error> {
        deserializer.deserialize_newtype_struct(TOKEN, Receiver)
    }
}
