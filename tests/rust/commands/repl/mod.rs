//! `yalo repl`.

mod piped;
#[cfg(unix)]
mod terminal;
