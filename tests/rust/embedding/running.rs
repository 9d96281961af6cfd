//! Setting up a VM, running scripts in it, and their errors.

use yalo::{Capture, Script, Semantics, Vm};

use super::stressed;
use crate::harness::Folder;

#[expect(dead_code, reason = "its `main` is not called here")]
#[path = "../../../examples/embed.rs"]
mod example;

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

#[test]
fn a_script_is_read_from_a_file() {
    let folder = Folder::empty();
    let path = folder.join("main.yalo");
    assert_eq!(Script::read(&path).unwrap_err().kind(), "io");
    folder.write("main.yalo", "\u{feff}6 *\r\n7");
    assert_eq!(Vm::new().eval::<i64>(Script::read(&path).unwrap()).unwrap(), 42);
}
