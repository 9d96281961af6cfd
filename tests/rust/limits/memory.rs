//! The memory limit, and what counts toward it.

use rstest::rstest;
use yalo::{Builder, Vm};

use super::{MEGABYTE, assert_clear, guarded, numbered, run_with};

const HOARDS: &[&str] = &[
    "a := [], while true, a.push(1), end",
    "a := [], while true, a.push(\"x\" * 1_000_000), end",
    "a := [], while true, a = [a], end",
    "a := nothing, while true, a = {next := a}, end",
    "m := [=>], while true, m[top(m)] = 1, end",
    "s := \"x\", while true, s = s + s, end",
    "a := [1], while true, a = a + a, end",
    "f := nothing, while true, g := f, f = fn() => g, end",
    "a := [], while true, f := new Fiber(fn() { yield(1) }), f.resume(), a.push(f), end",
    "a := [], while true, a.push(trap(throw \"x\")), end",
    "a := [\"x\" * 1000], for i in [1, 40], a = [a, a], end, s := \"\\(a)\"",
    "a := (\"x,\" * 1_500_000).split(\",\")",
];

#[test]
fn the_memory_limit_cannot_be_caught() {
    for text in HOARDS {
        let (output, ending) = run_with(|builder| builder.max_memory(4 * MEGABYTE), &guarded(text));
        assert_eq!(output, "", "{text}");
        assert_clear(ending, "limit");
    }
}

#[test]
fn native_code_keeps_the_limit() {
    for text in HOARDS {
        assert_clear(run_with(|builder| builder.max_memory(4 * MEGABYTE).stress_jit(false), text).1, "limit");
    }
}

/// Each function's code would take a page.
#[test]
fn native_code_leaves_room_for_the_program() {
    let text = numbered(300, |number| format!("f{number} :: fn(n) => n + {number}, f{number}(f{number}(1))\n"));
    run_with(|builder| builder.max_memory(MEGABYTE).stress_jit(true), &text).1.unwrap();
}

#[rstest]
#[case::large_strings("for i in [1, 100], s := \"x\" * 3_000_000, end")]
#[case::cycles("for i in [1, 100_000], a := [0] * 20, a[1] = a, end")]
#[case::beside_live_data("kept := \"x\" * 6_000_000, for i in [1, 100], s := \"y\" * 500_000, end")]
#[case::paused_fibers("for i in [1, 20_000], new Fiber(fn() { yield(1) }).resume(), end")]
#[case::joins("A :: { x := 1 }, for i in [1, 50_000], o := A : { y := i }, end")]
fn garbage_does_not_count(#[case] text: &str) {
    run_with(|builder| builder.max_memory(8 * MEGABYTE), text).1.unwrap();
}

#[test]
fn a_vm_works_again_after_a_limit() {
    let mut vm = Vm::builder().max_memory(4 * MEGABYTE).max_steps(500_000).build();
    vm.run("hoard :: fn() { a := [], while true, a.push([0] * 10), end }").unwrap();
    for _ in 0..3 {
        assert!(vm.call::<()>("hoard", ()).unwrap_err().message().contains("memory"));
        assert!(vm.run("while true, end").unwrap_err().message().contains("steps"));
        assert_eq!(vm.eval::<usize>("top(\"x\" * 1_000_000)").unwrap(), 1_000_000);
    }
}

/// Reads the peak resident size that the kernel keeps, until the process ends.
#[cfg(all(target_os = "linux", feature = "cli"))]
#[test]
fn the_process_really_stays_near_the_memory_limit() {
    use std::process::Stdio;

    use crate::harness::Folder;

    const LIMIT_KILOBYTES: usize = 32 << 10;
    let peak_kilobytes = |text: &str| {
        let mut command = Folder::Project.command(&["--max-memory", "32M", "-e", text]);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut peak = 0;
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
            peak = line.map_or(peak, |kilobytes| kilobytes.trim().parse().unwrap());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        let errors = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
        assert!(errors.starts_with("error[limit]"), "{text}: {errors}");
        peak
    };
    let peaks: Vec<(usize, &str)> = HOARDS[..10].iter().map(|text| (peak_kilobytes(text), *text)).collect();
    let (highest, _) = *peaks.iter().max().unwrap();
    // The 20 MB are for the program itself.
    assert!((LIMIT_KILOBYTES / 2..3 * LIMIT_KILOBYTES + (20 << 10)).contains(&highest), "{peaks:#?}");
}

#[test]
fn names_that_a_script_computes_count_as_memory() {
    let lookups =
        |count| format!("import reflect, for i in [1, {count}], trap(reflect.get({{}}, \"n\\(i)\" * 10_000)), end");
    let limited = |builder: Builder| builder.max_memory(4 * MEGABYTE);
    run_with(limited, &lookups(10)).1.unwrap();
    assert_clear(run_with(limited, &lookups(1000)).1, "limit");
}

/// Each of these makes something that its type or its check would keep alive, if that were kept for good.
#[rstest]
#[case::parameter("T :: { }, f :: fn(x :: T) => large.len(), f(T), f(T)")]
#[case::result("T :: { }, f :: fn(x) -> T => large and x, f(T), f(T)")]
#[case::member("T :: { }, o :: { held :: T?, size :: fn() => large.len() }, o.held = T, o.held = T")]
#[case::union("type fits = int where it < large.len(), x :: fits? = 1")]
#[case::checked_parameter("type fits = int where it < large.len(), f :: fn(x :: fits) => x, f(1)")]
#[case::recorded("type fits = int where it < large.len(), o :: { x :: fits }")]
fn local_types_keep_nothing_alive(#[case] statements: &str) {
    let overwrite = numbered(20, |n| format!("a{n} := 0\n"));
    let text = format!(
        "work :: fn() {{ large := [0] * 400000, {statements} }}\nclear :: fn() {{ {overwrite} }}\n\
         work(), clear(), again := [0] * 400000"
    );
    run_with(|builder| builder.max_memory(10 * MEGABYTE), &text).1.unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn a_map_from_the_host_meets_the_limit_as_any_value_does() {
    let mut vm = Vm::builder().max_memory(4 * MEGABYTE).build();
    vm.register("table", |(): ()| Ok(std::collections::BTreeMap::from_iter((0..20_000).map(|key| (key, key)))))
        .unwrap();
    let count: i64 = vm.eval("n := 0, for i in [1, 20], n += table().len(), end, n").unwrap();
    assert_eq!(count, 400_000);
    let error = vm.eval::<()>("kept := [], for i in [1, 20], kept.push(table()), end").unwrap_err();
    assert_eq!(error.kind(), "limit");
}
