//! The front end without a VM, for the project's own fuzzer and property tests. It is not part of the API.

use crate::syntax::parse_recovering;
use crate::syntax::source::Source;
use crate::vm::compile_source;

/// Decodes, parses and compiles a file, and gives every error as it would be printed.
pub fn front_end_errors(bytes: &[u8]) -> Vec<String> {
    let source = match Source::decode("input.yalo", None, bytes) {
        Ok(source) => source,
        Err(error) => return vec![error.to_string()],
    };
    let (_, errors) = parse_recovering(&source);
    if errors.is_empty() {
        return compile_source(&source).err().iter().map(ToString::to_string).collect();
    }
    errors.iter().map(ToString::to_string).collect()
}
