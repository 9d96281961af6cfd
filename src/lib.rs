//! Yalo, a prototype-object scripting language.

mod syntax;
mod tools;
