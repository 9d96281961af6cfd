//! The server's answers about one text, with no session around them. The playground's editor asks these.

use lsp_types::{CompletionItem, Diagnostic, Hover, Position, Uri};
use serde_json::Value;

use super::client::Client;
use super::documents::{Document, Documents};
use super::{completion, diagnostics, hover, positions};
use crate::lineage::Model;

pub struct SingleText(Documents);

impl SingleText {
    /// `uri` is what messages call the text.
    pub fn new(uri: Uri, text: String, model: Model) -> SingleText {
        let mut documents = Documents::new(model);
        documents.set(uri, 0, text);
        SingleText(documents)
    }

    fn document(&self) -> &Document {
        &self.0.all()[0]
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        diagnostics::of(&self.0, self.document(), &Client::of(&Value::Null))
    }

    pub fn completions(&self, position: Position) -> Vec<CompletionItem> {
        let source = &self.document().source;
        completion::at(&self.0, source, positions::offset(source, position))
    }

    pub fn hover(&self, position: Position) -> Option<Hover> {
        let source = &self.document().source;
        self.0.analyse(source, |analysis| hover::at(analysis, positions::offset(source, position)))
    }
}
