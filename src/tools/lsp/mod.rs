//! `yalo lsp`: a language server over the standard streams, built on the analysis of `yalo check`.

mod completion;
mod definition;
mod diagnostics;
mod documents;
mod hover;
mod outline;
mod positions;

use std::process::ExitCode;

use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionOptions, CompletionResponse, DocumentSymbolResponse, GotoDefinitionResponse, OneOf, Position,
    PublishDiagnosticsParams, Range, ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind,
    TextDocumentSyncOptions, TextEdit, Uri,
};
use serde_json::json;

use super::check::analysis::Analysis;
use super::fmt;
use crate::lineage::Model;
use crate::syntax::diagnostic::Diagnostic;

/// Answers an editor until it says `exit`, or closes the stream.
pub fn serve() -> Result<ExitCode, Box<Diagnostic>> {
    let failed = |error: &dyn std::fmt::Display| {
        Diagnostic::error("lsp", format!("the exchange with the editor failed: {error}"))
            .help("`yalo lsp` is for an editor to start; to check files yourself, use `yalo check`")
    };
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start().map_err(|error| failed(&error))?;
    let wanted = parameters["initializationOptions"]["semantics"].as_str().unwrap_or(Model::default().name());
    let Some(model) = Model::named(wanted) else {
        let names: Vec<_> = Model::ALL.iter().map(|model| model.name()).collect();
        let message = format!("`semantics` must be one of {}, not `{wanted}`", names.join(", "));
        let _ = connection.sender.send(Response::new_err(id, ErrorCode::InvalidParams as i32, message).into());
        // The editor shows the refusal, and then stops the server.
        connection.receiver.iter().for_each(drop);
        return Ok(ExitCode::FAILURE);
    };
    let about = json!({ "name": "yalo", "version": env!("CARGO_PKG_VERSION") });
    let result = json!({ "capabilities": capabilities(), "serverInfo": about });
    connection.initialize_finish(id, result).map_err(|error| failed(&error))?;
    let was_shut_down = Server { connection, documents: Documents::new(model), is_stale: false }.run();
    threads.join().map_err(|error| failed(&error))?;
    Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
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

struct Server {
    connection: Connection,
    documents: Documents,
    /// A text has changed since diagnostics were last sent.
    is_stale: bool,
}

impl Server {
    /// Gives whether the editor asked for a shutdown before the end.
    fn run(mut self) -> bool {
        let mut is_shut_down = false;
        // Fast typing is checked once, when no more of it is waiting.
        while let Some(message) = self.connection.receiver.try_recv().ok().or_else(|| self.publish_and_wait()) {
            match message {
                Message::Request(request) if is_shut_down => {
                    self.send(refusal(request, ErrorCode::InvalidRequest, "the server has been shut down"));
                }
                Message::Request(request) => {
                    self.publish_diagnostics();
                    is_shut_down = request.method == request::Shutdown::METHOD;
                    self.send(self.answer(request));
                }
                Message::Notification(notice) if notice.method == notification::Exit::METHOD => break,
                Message::Notification(notice) => _ = self.take_notice(notice),
                Message::Response(_) => {}
            }
        }
        is_shut_down
    }

    fn publish_and_wait(&mut self) -> Option<Message> {
        self.publish_diagnostics();
        self.connection.receiver.recv().ok()
    }

    fn send(&self, message: impl Into<Message>) {
        // If the editor has gone, the next read ends the server.
        let _ = self.connection.sender.send(message.into());
    }

    /// Any open file may import the one that changed, so all are checked again.
    fn publish_diagnostics(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        for document in self.documents.all() {
            let diagnostics = diagnostics::of(&self.documents, document);
            self.publish(&document.uri, diagnostics, Some(document.version));
        }
    }

    fn publish(&self, uri: &Uri, diagnostics: Vec<lsp_types::Diagnostic>, version: Option<i32>) {
        let parameters = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
        self.send(Notification::new(notification::PublishDiagnostics::METHOD.to_owned(), parameters));
    }

    /// A notification gets no answer, so one that cannot be read is passed over.
    fn take_notice(&mut self, notice: Notification) -> Option<()> {
        fn read<N: notification::Notification>(notice: Notification) -> Option<N::Params> {
            notice.extract(N::METHOD).ok()
        }
        match &*notice.method {
            notification::DidOpenTextDocument::METHOD => {
                let opened = read::<notification::DidOpenTextDocument>(notice)?.text_document;
                self.documents.set(opened.uri, opened.version, opened.text);
            }
            notification::DidChangeTextDocument::METHOD => {
                let mut changed = read::<notification::DidChangeTextDocument>(notice)?;
                let text = changed.content_changes.pop()?.text;
                self.documents.set(changed.text_document.uri, changed.text_document.version, text);
            }
            notification::DidCloseTextDocument::METHOD => {
                let uri = read::<notification::DidCloseTextDocument>(notice)?.text_document.uri;
                self.documents.close(&uri);
                self.publish(&uri, Vec::new(), None);
            }
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {}
            _ => return None,
        }
        self.is_stale = true;
        Some(())
    }

    fn answer(&self, request: Request) -> Response {
        let documents = &self.documents;
        match &*request.method {
            request::Shutdown::METHOD => Response::new_ok(request.id, ()),
            request::GotoDefinition::METHOD => respond::<request::GotoDefinition>(request, |asked| {
                let places =
                    self.at(&asked.text_document_position_params, |it, at| Some(definition::places(it, at)))?;
                Some(GotoDefinitionResponse::Array(places.iter().filter_map(|it| documents.location(it)).collect()))
            }),
            request::HoverRequest::METHOD => respond::<request::HoverRequest>(request, |asked| {
                self.at(&asked.text_document_position_params, hover::at)
            }),
            request::Completion::METHOD => respond::<request::Completion>(request, |asked| {
                let TextDocumentPositionParams { text_document, position } = asked.text_document_position;
                let source = &documents.get(&text_document.uri)?.source;
                Some(CompletionResponse::Array(completion::at(documents, source, positions::offset(source, position))))
            }),
            request::DocumentSymbolRequest::METHOD => respond::<request::DocumentSymbolRequest>(request, |asked| {
                let source = &documents.get(&asked.text_document.uri)?.source;
                Some(DocumentSymbolResponse::Nested(documents.analyse(source, outline::of)))
            }),
            request::Formatting::METHOD => {
                respond::<request::Formatting>(request, |asked| self.format(&asked.text_document.uri))
            }
            _ => refusal(request, ErrorCode::MethodNotFound, "this server does not offer it"),
        }
    }

    fn at<T>(&self, at: &TextDocumentPositionParams, ask: impl FnOnce(&mut Analysis, u32) -> Option<T>) -> Option<T> {
        let source = &self.documents.get(&at.text_document.uri)?.source;
        self.documents.analyse(source, |analysis| ask(analysis, positions::offset(source, at.position)))
    }

    /// A text with a syntax error is left as it is.
    fn format(&self, uri: &Uri) -> Option<Vec<TextEdit>> {
        let document = self.documents.get(uri)?;
        let formatted =
            String::from_utf8(fmt::format_bytes(&document.source.name, document.text.as_bytes()).ok()?).ok()?;
        let end = positions::position(&document.source, document.source.text.len() as u32);
        let edit = (formatted != document.text).then(|| TextEdit::new(Range::new(Position::default(), end), formatted));
        Some(edit.into_iter().collect())
    }
}

fn respond<R: request::Request>(request: Request, answer: impl FnOnce(R::Params) -> R::Result) -> Response {
    match serde_json::from_value(request.params.clone()) {
        Ok(parameters) => Response::new_ok(request.id, answer(parameters)),
        Err(error) => refusal(request, ErrorCode::InvalidParams, &error.to_string()),
    }
}

fn refusal(request: Request, code: ErrorCode, why: &str) -> Response {
    Response::new_err(request.id, code as i32, format!("`{}` was refused: {why}", request.method))
}
