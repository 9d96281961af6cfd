//! Any program ends within its limits, and does the same without fast paths, in native code and with forced collection.

#![no_main]

use libfuzzer_sys::Corpus;
use yalo::{Builder, Capture, Semantics, Vm};

/// What the program printed, and the kind of its error.
fn run(builder: Builder, text: &str) -> (String, Option<String>) {
    let output = Capture::new();
    // Most inputs get the default, and the rest are spread over every model.
    let semantics = Semantics::ALL.get(text.len() % 32).copied().unwrap_or_default();
    let mut vm = builder.semantics(semantics).output(output.clone()).max_steps(20_000).max_memory(8 << 20).build();
    let error = vm.run(text).err().map(|error| error.kind().to_owned());
    (output.take(), error)
}

libfuzzer_sys::fuzz_target!(|text: &str| -> Corpus {
    let plain = run(Vm::builder(), text);
    if plain.1.as_deref() == Some("syntax") {
        return Corpus::Reject;
    }
    let is_limit = |kind: &Option<String>| kind.as_deref() == Some("limit");
    let can_vary = text.contains("random") || text.contains("time");
    if !is_limit(&plain.1) && !can_vary {
        let other = run(Vm::builder().without_fast_paths(), text);
        assert!(is_limit(&other.1) || plain == other, "with fast paths: {plain:?}\nwithout: {other:?}");
        let other = run(Vm::builder().stress_jit(true), text);
        assert!(is_limit(&other.1) || plain == other, "interpreted: {plain:?}\nin native code: {other:?}");
        let other = run(Vm::builder().stress_collector(), text);
        assert!(is_limit(&other.1) || plain == other, "as usual: {plain:?}\nwith forced collection: {other:?}");
    }
    Corpus::Keep
});
