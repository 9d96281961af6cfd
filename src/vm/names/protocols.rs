//! The names of the methods that the language itself calls.

use std::sync::LazyLock;

use crate::lineage::Symbol;

pub struct Protocols {
    pub init: Symbol,
    pub to_string: Symbol,
    pub equals: Symbol,
    pub compare: Symbol,
    pub get_item: Symbol,
    pub set_item: Symbol,
    pub not_understood: Symbol,
    pub iterate: Symbol,
    pub arithmetic: [Symbol; 5],
}

pub static PROTOCOLS: LazyLock<Protocols> = LazyLock::new(|| {
    let [init, to_string, equals, compare, get_item, set_item, not_understood, iterate] =
        ["init", "to_string", "equals", "compare", "get_item", "set_item", "not_understood", "iterate"]
            .map(Symbol::new);
    let arithmetic = ["plus", "minus", "times", "divide", "negate"].map(Symbol::new);
    Protocols { init, to_string, equals, compare, get_item, set_item, not_understood, iterate, arithmetic }
});
