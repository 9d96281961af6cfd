//! Closures that a script calls, and the handles that a host keeps.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use yalo::{Handle, Vm};

use super::{Size, stressed};

#[test]
fn a_closure_runs_once_for_each_call() {
    let calls = Rc::new(Cell::new(0));
    let counted = calls.clone();
    let mut vm = stressed();
    let area = move |(size,): (Size,)| {
        counted.set(counted.get() + 1);
        Ok(vec![size.area; 100])
    };
    vm.register("area_of", area).unwrap();
    let text = "sum := 0, for i in [1, 20], sum += area_of({width := i, let area = width * 2})[1], end, sum";
    assert_eq!((vm.eval::<i64>(text).unwrap(), calls.get()), (420, 20));
}

#[test]
fn a_closure_is_a_function_like_any_other() {
    let mut vm = Vm::new();
    vm.register("sum", |terms: Vec<i64>| Ok(terms.iter().sum::<i64>())).unwrap();
    vm.register("answer", |()| Ok(42)).unwrap();
    vm.register("parse", |(text,): (String,)| Ok(text.parse::<i64>()?)).unwrap();
    assert_eq!(vm.eval::<Vec<i64>>(r#"["1", "2"].map(parse) + [sum(), sum(1, 2, answer())]"#).unwrap(), [1, 2, 0, 45]);
    assert_eq!(vm.call::<i64>("parse", ("7",)).unwrap(), 7);
    assert!(vm.eval::<bool>("parse is function").unwrap());
    let caught: [String; 2] = vm.eval(r#"e := trap(parse("x")), [e.kind, e.message]"#).unwrap();
    assert_eq!(caught, ["host", "invalid digit found in string"]);
    for wrong in ["answer(1)", "parse()", "parse(1)", r#"parse("1", "2")"#] {
        assert_eq!(vm.eval::<String>(&format!("trap({wrong}).kind")).unwrap(), "type-mismatch");
    }
    assert_eq!(vm.call::<i64>("parse", "7").unwrap_err().kind(), "wrong-arguments");
}

#[test]
fn handles_survive_collections() {
    let callbacks = Rc::new(RefCell::new(Vec::new()));
    let kept = callbacks.clone();
    let mut vm = stressed();
    let on_tick = move |(callback,): (Handle,)| {
        kept.borrow_mut().push(callback);
        Ok(())
    };
    vm.register("on_tick", on_tick).unwrap();
    vm.run("for i in [1, 3], label := \"tick \\(i)\", on_tick(fn(list) { list.push(label) }), end").unwrap();
    vm.run("fresh :: fn() => []").unwrap();
    let list: Handle = vm.call("fresh", ()).unwrap();
    for callback in callbacks.take() {
        vm.run("for i in [1, 50], garbage := [\"\\(i)\"], end").unwrap();
        vm.call_handle::<()>(&callback, (&list,)).unwrap();
    }
    assert_eq!(vm.read::<Vec<String>>(&list).unwrap(), ["tick 1", "tick 2", "tick 3"]);
    assert_eq!(vm.call_method::<String>(&list, "join", ("/",)).unwrap(), "tick 1/tick 2/tick 3");
    assert!(Vm::new().read::<Handle>(&list).unwrap_err().message().contains("another VM"));
    drop(vm);
    drop(list);
}

#[test]
fn dropping_a_handle_frees_its_value() {
    let mut vm = Vm::builder().max_memory(8 << 20).build();
    vm.run("megabyte :: fn() => \"x\" * 1_000_000").unwrap();
    let kept: Vec<Handle> = (0..20).map_while(|_| vm.call("megabyte", ()).ok()).collect();
    assert!((5..=8).contains(&kept.len()), "{}", kept.len());
    drop(kept);
    assert!((0..20).all(|_| vm.call::<Handle>("megabyte", ()).is_ok()));
}
