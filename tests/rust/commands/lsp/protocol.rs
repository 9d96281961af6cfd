//! Whole conversations, byte for byte.

use std::io::Write;
use std::process::Stdio;

use rstest::rstest;
use serde_json::{Value, json};

use super::{capable, each, start_of};
use crate::harness::Folder;

const URI: &str = "untitled:a";
const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;

fn frame(body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat()
}

fn request(id: impl Into<Value>, method: &str, parameters: Value) -> Vec<u8> {
    frame(json!({ "jsonrpc": "2.0", "id": id.into(), "method": method, "params": parameters }).to_string())
}

fn notice(method: &str, parameters: Value) -> Vec<u8> {
    frame(json!({ "jsonrpc": "2.0", "method": method, "params": parameters }).to_string())
}

fn open(uri: &str, text: &str) -> Vec<u8> {
    let document = json!({ "uri": uri, "languageId": "yalo", "version": 7, "text": text });
    notice("textDocument/didOpen", json!({ "textDocument": document }))
}

fn ask(method: &str, uri: &str, line: u32, character: u32) -> Vec<u8> {
    let (position, options) =
        (json!({ "line": line, "character": character }), json!({ "tabSize": 4, "insertSpaces": true }));
    let parameters = json!({ "textDocument": { "uri": uri }, "position": position, "options": options });
    request(method, &format!("textDocument/{method}"), parameters)
}

/// The exit status, and all that the server sent.
fn exchange(input: &[Vec<u8>]) -> (i32, Vec<Value>) {
    let run = Folder::empty().feed(&["lsp"], input.concat());
    let (mut rest, mut sent) = (run.out.as_str(), Vec::new());
    while let Some((header, after)) = rest.split_once("\r\n\r\n") {
        let (body, after) = after.split_at(header.strip_prefix("Content-Length: ").unwrap().parse().unwrap());
        sent.push(serde_json::from_str(body).unwrap());
        rest = after;
    }
    (run.status, sent)
}

/// What the server sent between a start and an end that both went well.
fn session(capabilities: Value, middle: &[Vec<u8>]) -> Vec<Value> {
    let start = [request(0, "initialize", json!({ "capabilities": capabilities })), notice("initialized", json!({}))];
    let end = [request("end", "shutdown", Value::Null), notice("exit", Value::Null)];
    let (status, mut sent) = exchange(&[&start, middle, &end].concat());
    assert_eq!((status, sent.pop()), (0, Some(json!({ "jsonrpc": "2.0", "id": "end", "result": null }))));
    sent.split_off(1)
}

fn codes(sent: &[Value]) -> Value {
    sent.iter().map(|it| json!([it.get("id").unwrap(), it["error"]["code"]])).collect()
}

#[rstest]
#[case::bad_json(frame("{\"id\": 1,"), json!([[null, PARSE_ERROR]]))]
#[case::empty(frame(""), json!([[null, PARSE_ERROR]]))]
#[case::too_deep(frame("[".repeat(100_000)), json!([[null, PARSE_ERROR]]))]
#[case::not_text(frame(b"\xff\xfe"), json!([[null, PARSE_ERROR]]))]
#[case::short_length(b"Content-Length: 3\r\n\r\n{\"id\": 1}".into(), json!([[null, PARSE_ERROR]]))]
#[case::no_length(b"Content-Type: a\r\n\r\n{}".into(), json!([[null, PARSE_ERROR]]))]
#[case::vast_length(b"Content-Length: 99999999999999\r\n\r\n{}".into(), json!([[null, PARSE_ERROR]]))]
#[case::charset([b"Content-Type: a; charset=latin1\r\n".into(), frame("{}")].concat(), json!([[null, PARSE_ERROR]]))]
#[case::batch(frame("[]"), json!([[null, INVALID_REQUEST]]))]
#[case::no_method(frame(r#"{"id": 4}"#), json!([[4, INVALID_REQUEST]]))]
#[case::odd_id(frame(r#"{"id": [], "method": "a"}"#), json!([[null, INVALID_REQUEST]]))]
#[case::long_id(request(1_u64 << 40, "$/other", json!({})), json!([[1_u64 << 40, -32601]]))]
#[case::loose_headers(b"content-length:21\nX: y\n\n{\"id\":4,\"method\":\"a\"}".into(), json!([[4, -32601]]))]
#[case::response(frame(r#"{"id": null, "error": {}}"#), json!([]))]
#[case::unknown_notice(notice("$/other", json!({})), json!([]))]
fn an_odd_message_gets_its_answer_and_the_server_goes_on(#[case] message: Vec<u8>, #[case] answers: Value) {
    assert_eq!(codes(&session(json!({}), &[message])), answers);
}

#[test]
fn each_stage_of_life_takes_its_own_messages() {
    let initialize =
        |id: i32, model: &str| request(id, "initialize", json!({ "initializationOptions": { "semantics": model } }));
    let (shutdown, exit) = (|id: i32| request(id, "shutdown", Value::Null), notice("exit", Value::Null));
    let early = [open(URI, ")"), shutdown(1), initialize(2, "none"), initialize(3, "odl"), initialize(4, "odl")];
    let (status, sent) = exchange(&[&early[..], &[shutdown(5), open(URI, ")"), shutdown(6), exit.clone()]].concat());
    let expected = json!([[1, -32002], [2, -32602], [3, null], [4, INVALID_REQUEST], [5, null], [6, INVALID_REQUEST]]);
    assert_eq!((status, codes(&sent)), (0, expected));
    assert_eq!(exchange(&[initialize(1, "odl"), exit.clone()]).0, 1);
    assert_eq!(exchange(&[exit]), (1, Vec::new()));
}

#[rstest]
#[case::high(br"\ud83d", 1)]
#[case::low_then_pair(br"\uDE00\ud83d\ude00", 3)]
#[case::as_bytes(b"\xed\xa0\xbd", 1)]
fn a_lone_surrogate_keeps_its_width_and_is_not_formatted_away(#[case] half: &[u8], #[case] units: u64) {
    let message = String::from_utf8(open(URI, "println( \"@\", nope)")).unwrap();
    let (before, after) = message.split_once("\r\n\r\n").unwrap().1.split_once('@').unwrap();
    let opening = frame([before.as_bytes(), half, after.as_bytes()].concat());
    let sent = session(json!({}), &[opening, ask("formatting", URI, 0, 0)]);
    assert_eq!((start_of(&sent[0]["params"]["diagnostics"][0]), &sent[1]["result"]), ((0, 13 + units), &Value::Null));
}

#[cfg(unix)]
#[rstest]
fn a_file_has_many_uris(#[values("file:", "file://", "file://localhost", "FILE://")] start: &str
) {
    let folder = Folder::with(&[("other.yalo", "x := 1")]);
    let path = folder.path().display();
    let opening = open(&format!("{start}{path}/é [1].yalo"), "import other\nprintln(other.x)");
    let sent =
        session(json!({}), &[opening, ask("definition", &format!("file://{path}/%c3%a9%20%5b1%5d.yalo"), 1, 14)]);
    assert_eq!(sent[0]["params"]["diagnostics"], json!([]));
    assert!(sent[1]["result"][0]["uri"].as_str().unwrap().ends_with("/other.yalo"), "{sent:?}");
}

#[test]
fn an_editor_gets_only_what_it_has_said_it_takes() {
    let text = "type Size = int\nA :: { x := 1 }\nB :: A : { x := 2 }\nprintln(pi)";
    let asked =
        [open(URI, text), ask("hover", URI, 2, 5), ask("documentSymbol", URI, 0, 0), ask("completion", URI, 3, 9)];
    let kind_of_pi = |sent: &[Value]| {
        sent[3]["result"].as_array().unwrap().iter().find(|item| item["label"] == "pi").unwrap()["kind"].clone()
    };
    let (plain, rich) = (session(json!({}), &asked), session(capable(), &asked));
    let (published, warning) = (&plain[0]["params"], &plain[0]["params"]["diagnostics"][0]);
    assert_eq!((published.get("version"), warning.get("relatedInformation")), (None, None));
    assert!(warning["message"].as_str().unwrap().contains("untitled:a:2:8: "), "{warning}");
    let hover = &plain[1]["result"]["contents"];
    assert!(hover["kind"] == "plaintext" && hover["value"].as_str().unwrap().starts_with("A :: {"), "{hover}");
    let symbols = each(&plain[2]["result"], |it| json!([it["kind"], it["containerName"], start_of(&it["location"]).0]));
    assert_eq!(json!(symbols), json!([[5, null, 0], [5, null, 1], [8, "A", 1], [5, null, 2], [8, "B", 2]]));
    assert_eq!([kind_of_pi(&plain), kind_of_pi(&rich)], [6, 21]);
    assert_eq!([&rich[0]["params"]["version"], &rich[2]["result"][0]["kind"]], [7, 26]);
    assert_eq!(rich[1]["result"]["contents"]["kind"], "markdown");
}

#[test]
fn edits_of_ranges_apply_in_order_and_a_byte_order_mark_counts() {
    let edit = |[line, from, last, to]: [u32; 4], text: &str| {
        let (start, end) = (json!({ "line": line, "character": from }), json!({ "line": last, "character": to }));
        json!({ "range": { "start": start, "end": end }, "text": text })
    };
    let edits = [edit([0, 99, 1, 0], ","), edit([0, 1, 0, 2], "long"), edit([0, 11, 9, 0], "2")];
    let change = json!({ "textDocument": { "uri": URI, "version": 8 }, "contentChanges": edits });
    let asked =
        [open(URI, "\u{feff}a:=1\r\nb=\"😀\""), notice("textDocument/didChange", change), ask("formatting", URI, 0, 0)];
    let edit = session(json!({}), &asked).pop().unwrap()["result"][0].take();
    assert_eq!(
        (&edit["newText"], &edit["range"]["end"]["character"]),
        (&json!("\u{feff}long := 1, b = 2\n"), &json!(12))
    );
}

#[test]
fn a_notification_that_cannot_be_read_is_logged() {
    let sent = session(json!({}), &[notice("textDocument/didOpen", json!({}))]);
    assert!(sent[0]["method"] == "window/logMessage" && sent[0].to_string().contains("didOpen"), "{sent:?}");
}

#[test]
fn a_waiting_request_can_be_cancelled() {
    let mut command = Folder::Project.command(&["lsp"]);
    let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // The first answer overfills its pipe, so the server waits there until the padding has been read too.
    let (long, cancel) = ("x".repeat(1 << 20), notice("$/cancelRequest", json!({ "id": "hover" })));
    let input = [request(1, &long, Value::Null), ask("hover", URI, 0, 0), cancel, notice(&long, Value::Null)];
    server.stdin.take().unwrap().write_all(&input.concat()).unwrap();
    let sent = String::from_utf8(server.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((sent.matches("\"hover\"").count(), sent.contains("-32800")), (1, true));
}

#[test]
fn text_that_is_not_the_protocol_gets_advice() {
    Folder::empty().feed(&["lsp"], "hello\n").fails(1, "yalo check");
}
