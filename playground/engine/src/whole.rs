//! The engine with all of the library, which is downloaded when a program first needs it.

mod exports;

#[unsafe(no_mangle)]
fn need_large_tables() {}
