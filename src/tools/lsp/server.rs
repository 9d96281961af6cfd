//! The requests and notifications that an initialized server takes.

use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionOptions, CompletionResponse, GotoDefinitionResponse, OneOf, Position, PublishDiagnosticsParams, Range,
    ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, TextEdit, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::client::Client;
use super::documents::Documents;
use super::messages::{self, Answer, Code, Refusal};
use super::{completion, definition, diagnostics, hover, outline, positions, uris};
use crate::lineage::Model;
use crate::tools::check::analysis::Analysis;
use crate::tools::fmt;

/// The result of `initialize`.
pub fn description() -> Value {
    json!({ "capabilities": capabilities(), "serverInfo": { "name": "yalo", "version": env!("CARGO_PKG_VERSION") } })
}

fn capabilities() -> ServerCapabilities {
    let (change, save) = (Some(TextDocumentSyncKind::FULL), Some(true.into()));
    let sync = TextDocumentSyncOptions { open_close: Some(true), change, save, ..Default::default() };
    let trigger_characters = Some(vec![".".to_owned()]);
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        definition_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

pub struct Server {
    client: Client,
    documents: Documents,
    /// A text has changed since diagnostics were last sent.
    is_stale: bool,
}

impl Server {
    pub fn new(initialize: &Value) -> Result<Server, Refusal> {
        let wanted = &initialize["initializationOptions"]["semantics"];
        let model = if wanted.is_null() { Some(Model::default()) } else { wanted.as_str().and_then(Model::named) };
        let model = model.ok_or_else(|| {
            let names: Vec<_> = Model::ALL.iter().map(|model| model.name()).collect();
            Refusal(Code::InvalidParams, format!("`semantics` must be one of {}, not {wanted}", names.join(", ")))
        })?;
        Ok(Server { client: Client::of(initialize), documents: Documents::new(model), is_stale: false })
    }

    /// Any open file may import the one that changed, so all are checked again.
    pub fn fresh_diagnostics(&mut self) -> Vec<Value> {
        let stale = if std::mem::take(&mut self.is_stale) { self.documents.all() } else { &[] };
        let checked = stale.iter().map(|document| {
            let version = self.client.takes_versions().then_some(document.version);
            publication(&document.uri, diagnostics::of(&self.documents, document, &self.client), version)
        });
        checked.collect()
    }

    /// Gives the notifications to send in return.
    pub fn take_notice(&mut self, method: &str, parameters: Value) -> Result<Vec<Value>, Refusal> {
        let mut notices = Vec::new();
        match method {
            notification::DidOpenTextDocument::METHOD => {
                let opened = read::<lsp_types::DidOpenTextDocumentParams>(parameters)?.text_document;
                self.documents.set(opened.uri, opened.version, opened.text);
            }
            notification::DidChangeTextDocument::METHOD => {
                self.documents.change(read(parameters)?).map_err(|why| Refusal(Code::InvalidParams, why.to_owned()))?;
            }
            notification::DidCloseTextDocument::METHOD => {
                let uri = read::<lsp_types::DidCloseTextDocumentParams>(parameters)?.text_document.uri;
                self.documents.close(&uri);
                notices.push(publication(&uri, Vec::new(), None));
            }
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {}
            _ => return Ok(notices),
        }
        self.is_stale = true;
        Ok(notices)
    }

    pub fn answer(&self, method: &str, parameters: Value) -> Answer {
        let Server { client, documents, .. } = self;
        match method {
            request::GotoDefinition::METHOD => respond::<request::GotoDefinition>(parameters, |asked| {
                let places =
                    self.at(&asked.text_document_position_params, |it, at| Some(definition::places(it, at)))?;
                Some(GotoDefinitionResponse::Array(places.iter().filter_map(|it| documents.location(it)).collect()))
            }),
            request::HoverRequest::METHOD => respond::<request::HoverRequest>(parameters, |asked| {
                Some(client.hover(self.at(&asked.text_document_position_params, hover::at)?))
            }),
            request::Completion::METHOD => respond::<request::Completion>(parameters, |asked| {
                let TextDocumentPositionParams { text_document, position } = asked.text_document_position;
                let source = &documents.get(&text_document.uri)?.source;
                let items = completion::at(documents, source, positions::offset(source, position));
                Some(CompletionResponse::Array(client.completions(items)))
            }),
            request::DocumentSymbolRequest::METHOD => respond::<request::DocumentSymbolRequest>(parameters, |asked| {
                let document = documents.get(&asked.text_document.uri)?;
                Some(client.outline(&document.uri, documents.analyse(&document.source, outline::of)))
            }),
            request::Formatting::METHOD => {
                respond::<request::Formatting>(parameters, |asked| self.format(&asked.text_document.uri))
            }
            _ => Err(Refusal(Code::MethodNotFound, "this server does not offer it".to_owned())),
        }
    }

    fn at<T>(&self, at: &TextDocumentPositionParams, ask: impl FnOnce(&mut Analysis, u32) -> Option<T>) -> Option<T> {
        let source = &self.documents.get(&at.text_document.uri)?.source;
        self.documents.analyse(source, |analysis| ask(analysis, positions::offset(source, at.position)))
    }

    /// A text with a syntax error is left as it is. So is one with U+FFFD, which may stand for something else.
    fn format(&self, uri: &Uri) -> Option<Vec<TextEdit>> {
        let document = self.documents.get(uri).filter(|document| !document.text.contains('\u{fffd}'))?;
        let formatted =
            String::from_utf8(fmt::format_bytes(&document.source.name, document.text.as_bytes()).ok()?).ok()?;
        let whole = Range::new(Position::default(), positions::end_of(&document.text));
        Some((formatted != document.text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
    }
}

fn publication(uri: &Uri, diagnostics: Vec<lsp_types::Diagnostic>, version: Option<i32>) -> Value {
    let parameters = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
    messages::notification(notification::PublishDiagnostics::METHOD, parameters)
}

fn read<T: DeserializeOwned>(mut parameters: Value) -> Result<T, Refusal> {
    uris::mend(&mut parameters);
    serde_json::from_value(parameters).map_err(|error| Refusal(Code::InvalidParams, error.to_string()))
}

fn respond<R: request::Request>(parameters: Value, answer: impl FnOnce(R::Params) -> R::Result) -> Answer {
    Ok(json!(answer(read(parameters)?)))
}
