//! Interned names, which compare and hash as one word.

use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

static SYMBOLS: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);

/// A name. Its text is kept for the life of the process.
#[derive(Clone, Copy)]
pub struct Symbol(&'static String);

impl Symbol {
    pub fn new(text: &str) -> Symbol {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = symbols.get(text) {
            return known;
        }
        let symbol = Symbol(Box::leak(Box::new(text.to_owned())));
        symbols.insert(symbol.as_str(), symbol);
        symbol
    }

    /// The symbol for text that a program computed, without keeping text that names nothing.
    pub fn existing(text: &str) -> Option<Symbol> {
        SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner).get(text).copied()
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }

    pub fn address(self) -> usize {
        std::ptr::from_ref(self.0) as usize
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.address());
    }
}

impl std::fmt::Display for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "`{}`", self.0)
    }
}
