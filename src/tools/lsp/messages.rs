//! JSON-RPC: what a body asks for, and the forms of an answer.

use serde_json::{Value, json};

use super::framing::Frame;

#[derive(Clone, Copy)]
pub enum Code {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    RequestCancelled = -32800,
}

/// Why a request gets no result.
pub struct Refusal(pub Code, pub String);

pub type Answer = Result<Value, Refusal>;

pub enum Message {
    Request {
        id: Value,
        method: String,
        parameters: Value,
    },
    Notification {
        method: String,
        parameters: Value,
    },
    /// It is answered without any work. The id is null if it could not be read.
    Refused {
        id: Value,
        refusal: Refusal,
    },
}

impl Message {
    /// A response gives `None`, since this server asks nothing.
    pub fn of(frame: Frame) -> Option<Message> {
        let refused = |id: Value, code: Code, why: &str| {
            Some(Message::Refused { id, refusal: Refusal(code, format!("a message cannot be read: {why}")) })
        };
        let parsed = match frame {
            Frame::Body(body) => serde_json::from_str(&well_formed(body)).map_err(|error| error.to_string()),
            Frame::Faulty(why) => Err(why),
        };
        let mut fields = match parsed {
            Ok(Value::Object(fields)) => fields,
            Ok(_) => return refused(Value::Null, Code::InvalidRequest, "it must be one JSON object"),
            Err(why) => return refused(Value::Null, Code::ParseError, &why),
        };
        let parameters = fields.remove("params").unwrap_or_default();
        match (fields.remove("id"), fields.remove("method")) {
            (_, None) if fields.contains_key("result") || fields.contains_key("error") => None,
            (None, Some(Value::String(method))) => Some(Message::Notification { method, parameters }),
            (Some(id @ (Value::Number(_) | Value::String(_))), method) => match method {
                Some(Value::String(method)) => Some(Message::Request { id, method, parameters }),
                _ => refused(id, Code::InvalidRequest, "its `method` must be a string"),
            },
            (Some(_), _) => refused(Value::Null, Code::InvalidRequest, "its `id` must be a number or a string"),
            (None, _) => refused(Value::Null, Code::InvalidRequest, "its `method` must be a string"),
        }
    }
}

pub fn response(id: Value, answer: Answer) -> Value {
    match answer {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Refusal(code, why)) => {
            json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": why } })
        }
    }
}

pub fn notification(method: &str, parameters: impl serde::Serialize) -> Value {
    json!({ "jsonrpc": "2.0", "method": method, "params": parameters })
}

/// An editor's text may hold half of a surrogate pair, escaped or as three bytes. U+FFFD takes its place,
/// which is one UTF-16 unit too, so positions stay right.
fn well_formed(mut body: Vec<u8>) -> String {
    let escaped_unit = |bytes: &[u8]| {
        let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < body.len() {
        let rest = &mut body[at..];
        at += match (escaped_unit(rest), &*rest) {
            (Some(0xD800..=0xDBFF), _) if matches!(escaped_unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => overwrite(rest, "\\ufffd"),
            (_, [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..]) => overwrite(rest, "\u{fffd}"),
            (_, [b'\\', ..]) => 2,
            _ => 1,
        };
    }
    String::from_utf8_lossy(&body).into_owned()
}

fn overwrite(bytes: &mut [u8], text: &str) -> usize {
    bytes[..text.len()].copy_from_slice(text.as_bytes());
    text.len()
}
