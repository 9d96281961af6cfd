//! `yalo lsp`, over its streams and through Neovim.

mod editor;
mod features;
mod neovim;
mod protocol;

use serde_json::{Value, json};

/// The capabilities of an editor that takes all that the server has.
fn capable() -> Value {
    let kinds = json!({ "valueSet": (1..=26).collect::<Vec<_>>() });
    json!({ "textDocument": {
        "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "completion": { "completionItemKind": kinds },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
    } })
}

fn start_of(located: &Value) -> (u64, u64) {
    let start = &located["range"]["start"];
    (start["line"].as_u64().unwrap(), start["character"].as_u64().unwrap())
}

fn each<T>(list: &Value, pick: impl Fn(&Value) -> T) -> Vec<T> {
    list.as_array().unwrap().iter().map(pick).collect()
}
