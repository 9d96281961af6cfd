//! A client that talks to the server as an editor does.

use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use super::capable;
use crate::harness::{Folder, PATIENCE};

/// Marks the cursor in a test's text.
pub const CURSOR: char = '‸';

pub struct Editor {
    pub server: Child,
    incoming: Receiver<Message>,
    pub folder: Folder,
}

impl Editor {
    pub fn with_options(options: Value) -> Editor {
        let mut server =
            Folder::Project.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).unwrap()).try_for_each(|message| sender.send(message))
        });
        let mut editor = Editor { server, incoming, folder: Folder::empty() };
        editor.request("initialize", json!({ "capabilities": capable(), "initializationOptions": options })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn start() -> Editor {
        Editor::with_options(Value::Null)
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.path().to_str().unwrap().replace('\\', "/");
        format!("file:///{}/{name}", folder.trim_start_matches('/'))
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        let request = Message::from(Request::new(1.into(), method.into(), parameters));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Message::Response(response) = self.incoming.recv_timeout(PATIENCE).unwrap() {
                return response.response_result;
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "yalo", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    pub fn diagnostics(&self, name: &str) -> Value {
        loop {
            match self.incoming.recv_timeout(PATIENCE).unwrap() {
                Message::Notification(it) if it.params["uri"] == self.uri(name) => {
                    return it.params["diagnostics"].clone();
                }
                _ => {}
            }
        }
    }

    /// Opens the text, and asks about it at its cursor.
    pub fn ask(&mut self, method: &str, marked: &str) -> Value {
        let before = marked.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        self.open("main.yalo", &marked.replace(CURSOR, ""));
        let options = json!({ "tabSize": 2, "insertSpaces": true });
        let asked =
            json!({ "textDocument": { "uri": self.uri("main.yalo") }, "position": position, "options": options });
        self.request(&format!("textDocument/{method}"), asked).unwrap_or_else(|error| panic!("{error:?} in\n{marked}"))
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}
