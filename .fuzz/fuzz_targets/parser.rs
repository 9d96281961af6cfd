//! Any bytes either compile or give errors that can be printed.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for error in yalo::fuzzing::front_end_errors(bytes) {
        assert!(error.starts_with("error["), "{error}");
    }
});
