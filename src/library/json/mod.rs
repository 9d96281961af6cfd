//! The natives behind `json`.

mod parse;
mod write;

use crate::runtime::Native;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_json_parse", &["text"], parse::parse),
    Native::new("native_json_write", &["value", "indent", "collections"], write::write),
];

/// How deeply arrays and objects may be nested, in both directions.
const MAX_DEPTH: usize = 2000;
