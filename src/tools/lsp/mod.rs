//! `yalo lsp`: a language server over the standard streams, built on the analysis of `yalo check`.
//!
//! This file keeps the order of the server's life. What it does in between is in [`server`].

mod client;
mod completion;
mod definition;
mod diagnostics;
mod documents;
mod framing;
mod hover;
mod inbox;
mod messages;
mod outline;
mod positions;
mod server;
#[cfg(feature = "unstable-playground")]
pub mod single;
mod uris;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use inbox::Inbox;
use lsp_types::notification::{Exit, LogMessage, Notification as _};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{LogMessageParams, MessageType};
use messages::{Answer, Code, Message, Refusal};
use serde_json::Value;
use server::Server;

use crate::syntax::diagnostic::Diagnostic;

enum Stage {
    Starting,
    Serving(Server),
    ShutDown,
}

/// Answers an editor until it says `exit`, or closes the stream.
pub fn serve() -> Result<ExitCode, Box<Diagnostic>> {
    converse().map_err(|error| {
        Diagnostic::error("lsp", format!("the exchange with the editor failed: {error}"))
            .help("`yalo lsp` is for an editor to start; to check files yourself, use `yalo check`")
    })
}

fn converse() -> io::Result<ExitCode> {
    let (mut inbox, mut stage) = (Inbox::of_standard_input()?, Stage::Starting);
    loop {
        // Fast typing is checked once, when no more of it is waiting.
        if inbox.is_empty() {
            stage.publish_diagnostics()?;
        }
        match inbox.take()? {
            Some(Message::Request { id, method, parameters }) => {
                stage.publish_diagnostics()?;
                let refused = |Refusal(code, why)| Refusal(code, format!("`{method}` was refused: {why}"));
                send(messages::response(id, stage.answer(&method, parameters).map_err(refused)))?;
            }
            Some(Message::Refused { id, refusal }) => send(messages::response(id, Err(refusal)))?,
            Some(Message::Notification { method, .. }) if method == Exit::METHOD => break,
            Some(Message::Notification { method, parameters }) => stage.take_notice(&method, parameters)?,
            None if matches!(stage, Stage::Starting) => return Err(io::Error::other("it ended before `initialize`")),
            None => break stage.publish_diagnostics()?,
        }
    }
    Ok(if matches!(stage, Stage::ShutDown) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Stage {
    fn answer(&mut self, method: &str, parameters: Value) -> Answer {
        let refuse = |code: Code, why: &str| Err(Refusal(code, why.to_owned()));
        match (&*self, method) {
            (Stage::Starting, Initialize::METHOD) => {
                *self = Stage::Serving(Server::new(&parameters)?);
                Ok(server::description())
            }
            (Stage::Starting, _) => refuse(Code::ServerNotInitialized, "`initialize` must come first"),
            (Stage::Serving(_), Initialize::METHOD) => {
                refuse(Code::InvalidRequest, "the server is initialized already")
            }
            (Stage::Serving(_), Shutdown::METHOD) => {
                *self = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving(server), _) => guarded(|| server.answer(method, parameters)),
            (Stage::ShutDown, _) => refuse(Code::InvalidRequest, "the server has been shut down"),
        }
    }

    fn take_notice(&mut self, method: &str, parameters: Value) -> io::Result<()> {
        let Stage::Serving(server) = self else { return Ok(()) };
        tell(method, guarded(|| server.take_notice(method, parameters)))
    }

    fn publish_diagnostics(&mut self) -> io::Result<()> {
        let Stage::Serving(server) = self else { return Ok(()) };
        tell("check", guarded(|| Ok(server.fresh_diagnostics())))
    }
}

/// A fault in the analysis of one half-typed text must not end the session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let fault = || Refusal(Code::InternalError, "the server has a fault; see its standard error".to_owned());
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(fault()))
}

/// Sends the notifications that work gave. Nothing waits for its answer, so a failure goes to the editor's log.
fn tell(work: &str, outcome: Result<Vec<Value>, Refusal>) -> io::Result<()> {
    let notices = outcome.unwrap_or_else(|Refusal(_, why)| {
        let entry =
            LogMessageParams { typ: MessageType::ERROR, message: format!("`{work}` was not carried out: {why}") };
        vec![messages::notification(LogMessage::METHOD, entry)]
    });
    notices.into_iter().try_for_each(send)
}

fn send(message: Value) -> io::Result<()> {
    framing::write(&mut io::stdout().lock(), &message.to_string())
}
