//! The binary as a shell or an editor sees it, with a module for each command.

pub mod check;
mod completions;
#[cfg(unix)]
mod ctrl_c;
mod encodings;
mod export;
mod fmt;
mod imports;
mod lsp;
#[cfg(all(jit, target_os = "linux"))]
mod native_code;
mod repl;
mod run;
mod streams;
mod study;
mod test;

const SHADOWING: &str =
    "A :: { x := 1, get :: fn() => x }\nB :: A : { x := 2 } | allow: shadowed-field\nprintln(B.get())";
