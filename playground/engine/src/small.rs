//! The engine that a first visit downloads. It lacks the library's large tables, and the code that uses them.

mod exports;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Throws. The page then puts its request to the whole engine.
    safe fn need_whole_engine() -> !;
}

#[unsafe(no_mangle)]
fn need_large_tables() {
    need_whole_engine()
}
