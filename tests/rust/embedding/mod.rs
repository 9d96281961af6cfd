//! The embedding API, as a host uses it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use rstest::rstest;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use yalo::{Capture, Error, Handle, Progress, Script, Semantics, Vm};

#[expect(dead_code, reason = "its `main` is not called here")]
#[path = "../../../examples/embed.rs"]
mod example;

fn stressed() -> Vm {
    Vm::builder().stress_collector().build()
}

fn misfit<T: DeserializeOwned + std::fmt::Debug + 'static>(text: &str) -> Error {
    Vm::new().eval::<T>(text).unwrap_err()
}

#[test]
fn the_example_runs() {
    let mut out = Vec::new();
    example::run_shop(&mut out).unwrap();
    let expected = "added 2 of tea\nadded 1 of pot\nline 6: the shop sells no cake\n2520 cents, free shipping: true\n\
                    168 primes\nlimit: the program took more than its 1000000 steps\n";
    assert_eq!(String::from_utf8(out).unwrap(), expected);
}

#[test]
fn definitions_stay_unless_their_script_fails() {
    let mut vm = stressed();
    vm.run("rate := 2, scale :: fn(x) => x * rate").unwrap();
    vm.run("rate := 3").unwrap();
    assert_eq!(vm.run("rate := 4, extra := 1, throw \"no\"").unwrap_err().message(), "no");
    assert_eq!(vm.call::<i64>("scale", (5,)).unwrap(), 15);
    assert_eq!(vm.get::<i64>("extra").unwrap_err().kind(), "undefined-name");
    assert!(vm.call::<i64>("scael", (5,)).unwrap_err().to_string().contains("did you mean `scale`?"));
}

#[test]
fn an_error_has_its_parts_and_can_leave_the_thread() {
    let error = Vm::new().run(Script::new("job.yalo", "x := 1\né := [1][x + 1]")).unwrap_err();
    let error = std::thread::spawn(|| error).join().unwrap();
    let place = error.place().unwrap();
    assert_eq!((error.kind(), place.file.as_str(), place.line), ("index-out-of-range", "job.yalo", 2));
    assert!(error.to_string().starts_with(&format!("error[index-out-of-range]: {}", error.message())));
    assert!(error.to_string().contains(&format!("job.yalo:2:{}", place.column)));
    assert_eq!(error.exit_status(), None);
}

#[test]
fn exit_ends_only_the_script() {
    let mut vm = Vm::new();
    assert_eq!(vm.run("exit(3)").unwrap_err().exit_status(), Some(3));
    assert_eq!(vm.eval::<i64>("1 + 1").unwrap(), 2);
}

#[test]
fn streams_and_semantics_are_the_hosts_choice() {
    let output = Capture::new();
    let mut vm = Vm::builder().input("Ada\n".as_bytes()).output(output.clone()).build();
    vm.run("println(\"hello \", input())").unwrap();
    assert_eq!((output.take(), output.take()), ("hello Ada\n".to_owned(), String::new()));

    let errors = Capture::new();
    let mut tool = Vm::builder().arguments(["a b", "c"]).errors(errors.clone()).build();
    tool.run("import io, import os, io.stderr.write(os.args)").unwrap();
    assert_eq!(errors.take(), r#"["a b", "c"]"#);

    let text = "({ x := 1, get :: fn() => x } : { x := 2 }).get()";
    assert_eq!(vm.eval::<i64>(text).unwrap(), 1);
    assert_eq!(Vm::builder().semantics(Semantics::SharedFields).build().eval::<i64>(text).unwrap(), 2);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Circle(f64),
    Line(i8, i8),
    Box { width: u16 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    title: String,
    initial: char,
    ends: (i64, i64),
    shapes: Vec<Shape>,
    cells: BTreeMap<(u8, u8), Option<bool>>,
}

#[test]
fn values_cross_both_ways() {
    let drawing = Drawing {
        title: "né".into(),
        initial: '字',
        ends: (i64::MIN, i64::MAX),
        shapes: vec![Shape::Dot, Shape::Circle(0.1), Shape::Line(-1, 1), Shape::Box { width: 2 }],
        cells: [((0, 1), None), ((1, 0), Some(true))].into(),
    };
    let mut vm = stressed();
    vm.define("drawing", &drawing).unwrap();
    assert_eq!(vm.get::<Drawing>("drawing").unwrap(), drawing);
    assert_eq!(
        vm.eval::<String>(r#""\(drawing["shapes"]) \(drawing["cells"][[1, 0]]) \(drawing["ends"][2] - 1)""#).unwrap(),
        r#"["Dot", ["Circle" => 0.1], ["Line" => [-1, 1]], ["Box" => ["width" => 2]]] true 9223372036854775806"#
    );
    assert_eq!(vm.eval::<(u8, f64)>("[4.0, 3]").unwrap(), (4, 3.0));
    assert_eq!(vm.define("big", u64::MAX).unwrap_err().kind(), "overflow");
}

#[derive(Debug, PartialEq, Deserialize)]
struct Size {
    width: i64,
    area: i64,
}

#[test]
fn a_struct_reads_only_its_own_members() {
    let mut vm = stressed();
    vm.run("Square :: { width := 3, let area = width * width, let broken = 1 div 0, me := self }").unwrap();
    let sizes: Vec<Size> = vm.eval("[new Square, Square(width = 4)]").unwrap();
    assert_eq!(sizes, [Size { width: 3, area: 9 }, Size { width: 4, area: 16 }]);
    assert_eq!(vm.get::<BTreeMap<String, Handle>>("Square").unwrap_err().kind(), "division-by-zero");
}

#[rstest]
#[case(misfit::<u8>("256"), "256")]
#[case(misfit::<i64>("1.5"), "1.5")]
#[case(misfit::<(i64, i64)>("[1, 2, 3]"), "3 values, where 2")]
#[case(misfit::<Size>("{width := 1}"), "missing field `area`")]
#[case(misfit::<Vec<Size>>("[{width := 1, area := 1}, {width := \"\", area := 1}]"), "at `[2].width`")]
#[case(misfit::<String>("fn() => 1"), "expected a string")]
#[case(misfit::<Shape>("\"Oval\""), "unknown variant")]
#[case(misfit::<Nest>("a := [], a.push(a), a"), "contains itself")]
#[case(misfit::<i64>("\"x\" * 100000"), "xxx...")]
fn a_misfit_says_what_and_where(#[case] error: Error, #[case] words: &str) {
    assert_eq!(error.kind(), "type-mismatch");
    assert!(error.message().contains(words) && error.message().len() < 500, "{error}");
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Nest(Vec<Nest>);

#[test]
fn values_cross_up_to_128_deep() {
    let nest = |depth| (1..depth).fold(Nest(vec![]), |inner, _| Nest(vec![inner]));
    let mut vm = Vm::new();
    vm.define("deep", nest(128)).unwrap();
    assert_eq!(vm.get::<Nest>("deep").unwrap(), nest(128));
    assert_eq!(vm.eval::<Nest>("[deep]").unwrap_err().kind(), "too-large");
    assert_eq!(vm.define("deeper", nest(129)).unwrap_err().kind(), "too-large");
}

#[test]
fn shared_parts_cannot_make_a_copy_larger_than_the_memory_limit() {
    let mut vm = Vm::builder().max_memory(1 << 20).build();
    vm.run("doubled :: fn(times) { a := [], for i in [1, times], a = [a, a], end, return a }").unwrap();
    assert_eq!(vm.call::<Nest>("doubled", (10,)).unwrap().0.len(), 2);
    assert_eq!(vm.call::<Nest>("doubled", (100,)).unwrap_err().kind(), "too-large");
}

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

#[test]
fn work_pauses_at_any_depth_and_resumes() {
    let mut vm = stressed();
    let text = "f := new Fiber(fn() { for i in [1, 200], yield([i].map(fn(x) => x * 2)[1]), end })
                sum := 0, for x in f, sum += x, end, sum";
    vm.start(text).unwrap();
    let mut pauses = 0;
    let sum: i64 = loop {
        match vm.resume(3).unwrap() {
            Progress::Finished(sum) => break sum,
            Progress::Paused => pauses += 1,
        }
        assert_eq!(vm.run("1").unwrap_err().kind(), "busy");
    };
    assert_eq!(sum, 40200);
    assert!(pauses > 100, "{pauses}");
    assert_eq!(vm.resume::<()>(1).unwrap_err().kind(), "idle");
}

#[test]
fn cancelled_work_defines_nothing() {
    let mut vm = Vm::new();
    vm.run("box :: { is_ready := false, let slow = wait(), wait :: fn() { while not is_ready, end, return 7 } }")
        .unwrap();
    vm.start("half := 1, new Fiber(fn() => box.slow).resume()").unwrap();
    assert_eq!(vm.resume::<()>(1000).unwrap(), Progress::Paused);
    vm.cancel();
    assert_eq!(vm.get::<i64>("half").unwrap_err().kind(), "undefined-name");
    assert_eq!(vm.eval::<i64>("box.is_ready = true, box.slow").unwrap(), 7);
}

#[test]
fn another_thread_can_interrupt() {
    let mut vm = Vm::new();
    let (interrupter, (started, has_started)) = (vm.interrupter(), std::sync::mpsc::channel());
    vm.register("started", move |()| Ok(started.send(())?)).unwrap();
    let watcher = std::thread::spawn(move || has_started.recv().map(|()| interrupter.interrupt()));
    assert_eq!(vm.run("started(), while true, trap(while true, end), end").unwrap_err().kind(), "interrupted");
    watcher.join().unwrap().unwrap();
    assert_eq!(vm.eval::<i64>("2 + 2").unwrap(), 4);
}

#[test]
fn a_script_is_read_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.yalo");
    assert_eq!(Script::read(&path).unwrap_err().kind(), "io");
    std::fs::write(&path, "\u{feff}6 *\r\n7").unwrap();
    assert_eq!(Vm::new().eval::<i64>(Script::read(&path).unwrap()).unwrap(), 42);
}
