//! What the editor has said that it understands, and answers cut down to that.

use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, DocumentSymbolResponse, Hover, HoverContents, Location,
    MarkupKind, SymbolInformation, SymbolKind, Uri,
};
use serde::Serialize;
use serde_json::{Value, json};

/// An editor that lists no kinds knows those of the protocol's first version, which are numbered up to this.
const LAST_BASIC_KIND: u64 = 18;

/// The capabilities under `textDocument`. They stay JSON, so that one odd entry does not spoil the others.
pub struct Client(Value);

impl Client {
    pub fn of(initialize: &Value) -> Client {
        Client(initialize["capabilities"]["textDocument"].clone())
    }

    pub fn takes_related_information(&self) -> bool {
        self.0["publishDiagnostics"]["relatedInformation"] == true
    }

    pub fn takes_versions(&self) -> bool {
        self.0["publishDiagnostics"]["versionSupport"] == true
    }

    /// The editor lists its formats with the best first.
    pub fn hover(&self, mut hover: Hover) -> Hover {
        let mut formats = self.0["hover"]["contentFormat"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let takes_markdown = formats.find(|format| matches!(*format, "markdown" | "plaintext")) == Some("markdown");
        if let (HoverContents::Markup(content), false) = (&mut hover.contents, takes_markdown) {
            (content.kind, content.value) = (MarkupKind::PlainText, plain_text(&content.value));
        }
        hover
    }

    pub fn completions(&self, mut items: Vec<CompletionItem>) -> Vec<CompletionItem> {
        let known = &self.0["completion"]["completionItemKind"];
        for item in &mut items {
            item.kind = item.kind.and_then(|kind| first_known(known, [kind, CompletionItemKind::VARIABLE]));
        }
        items
    }

    pub fn outline(&self, uri: &Uri, mut symbols: Vec<DocumentSymbol>) -> DocumentSymbolResponse {
        self.use_known_kinds(&mut symbols);
        if self.0["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true {
            return DocumentSymbolResponse::Nested(symbols);
        }
        let mut flat = Vec::new();
        flatten(uri, symbols, None, &mut flat);
        DocumentSymbolResponse::Flat(flat)
    }

    fn use_known_kinds(&self, symbols: &mut [DocumentSymbol]) {
        for symbol in symbols {
            let nearest = if symbol.kind == SymbolKind::TYPE_PARAMETER { SymbolKind::CLASS } else { symbol.kind };
            symbol.kind =
                first_known(&self.0["documentSymbol"]["symbolKind"], [symbol.kind, nearest]).unwrap_or(nearest);
            self.use_known_kinds(symbol.children.as_deref_mut().unwrap_or_default());
        }
    }
}

fn first_known<Kind: Serialize>(capability: &Value, choices: [Kind; 2]) -> Option<Kind> {
    choices.into_iter().find(|kind| match capability["valueSet"].as_array() {
        Some(listed) => listed.contains(&json!(kind)),
        None => json!(kind).as_u64().is_some_and(|number| number <= LAST_BASIC_KIND),
    })
}

fn flatten(uri: &Uri, symbols: Vec<DocumentSymbol>, container: Option<&str>, flat: &mut Vec<SymbolInformation>) {
    for symbol in symbols {
        #[expect(deprecated, reason = "the protocol's type still has the field")]
        flat.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), symbol.range),
            container_name: container.map(str::to_owned),
        });
        flatten(uri, symbol.children.unwrap_or_default(), Some(&symbol.name), flat);
    }
}

/// A hover's only markup is code: fences, which go, and backticks, which read as quotes as they do in an error.
fn plain_text(markdown: &str) -> String {
    markdown.lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n")
}
