//! The functions that carry out the host's requests inside the VM, where they can ask.

use std::cell::RefCell;
use std::rc::Rc;

use crate::library;
use crate::lineage::Symbol;
use crate::runtime::{Foreign, ForeignKind, Native, Outcome, Value, fail};
use crate::vm::{Vm, describe};

type Body = Rc<RefCell<dyn for<'gc> FnMut(&mut Vm<'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>>>;

static CLOSURE: ForeignKind = ForeignKind {
    name: "function",
    methods: &[Native::new("call", &["arguments..."], |vm, arguments| {
        let Value::Foreign(closure) = arguments[0] else { unreachable!("a method gets its own receiver") };
        let body = closure.data.borrow().downcast_ref::<Body>().cloned().expect("only `closure` makes this kind");
        // A native never runs a script, so the body cannot be entered twice.
        (body.borrow_mut())(vm, &arguments[1..])
    })],
};

/// A Rust closure as a value that can be called. Like any native, it is run again if it asks.
pub fn closure<'gc>(
    vm: &Vm<'gc>,
    body: impl for<'any> FnMut(&mut Vm<'any>, &[Value<'any>]) -> Outcome<Value<'any>> + 'static,
) -> Value<'gc> {
    let bytes = size_of_val(&body);
    let body: Body = Rc::new(RefCell::new(body));
    Foreign::value(&vm.heap, &CLOSURE, body, bytes)
}

pub static GET: Native = Native::new("get", &["name"], |vm, arguments| global(vm, name_of(arguments[0])));

pub static GET_MEMBER: Native =
    Native::new("get_member", &["owner", "name"], |vm, arguments| vm.get_member(arguments[0], name_of(arguments[1])));

pub static IDENTITY: Native = Native::new("read", &["value"], |_, arguments| Ok(arguments[0]));

pub static CALL: Native = Native::new("call", &["name", "arguments"], |vm, arguments| {
    let function = global(vm, name_of(arguments[0]))?;
    vm.call_back(function, &spread(arguments[1])?)
});

pub static CALL_HANDLE: Native = Native::new("call_handle", &["function", "arguments"], |vm, arguments| {
    vm.call_back(arguments[0], &spread(arguments[1])?)
});

pub static CALL_METHOD: Native = Native::new("call_method", &["receiver", "name", "arguments"], |vm, arguments| {
    vm.send(arguments[0], name_of(arguments[1]), &spread(arguments[2])?)
});

fn name_of(name: Value) -> Symbol {
    Symbol::new(name.as_str().unwrap_or_default())
}

fn global<'gc>(vm: &mut Vm<'gc>, name: Symbol) -> Outcome<Value<'gc>> {
    if let Some(holder) = vm.workspace.holder(name) {
        return vm.get_member(holder, name);
    }
    vm.workspace.global(name).or_else(|| library::global(vm, name.as_str(), false)).ok_or_else(|| {
        fail("undefined-name", format!("`{name}` is not defined"))
            .help("first run the script that defines it; one that fails defines nothing")
            .suggest(name.as_str(), vm.workspace.all_names())
    })
}

fn spread<'gc>(arguments: Value<'gc>) -> Outcome<Vec<Value<'gc>>> {
    match arguments {
        Value::Nothing => Ok(Vec::new()),
        Value::Array(array) => Ok(array.elements().clone()),
        other => Err(fail("wrong-arguments", format!("the arguments must be a tuple, not {}", describe(other)))
            .help("write a single argument as `(value,)`")),
    }
}
