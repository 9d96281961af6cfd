mod check;
mod cli;
mod encodings;
mod lsp;
mod repl;
mod study;
