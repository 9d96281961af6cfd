//! `yalo lsp`, over its streams and through Neovim.

use std::fs;
use std::io::{BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use rstest::rstest;
use serde_json::{Value, json};
use tempfile::TempDir;

const YALO: &str = env!("CARGO_BIN_EXE_yalo");
const PATIENCE: Duration = Duration::from_secs(120);
/// Marks the cursor in a test's text.
const CURSOR: char = '‸';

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

struct Editor {
    server: Child,
    incoming: Receiver<Message>,
    folder: TempDir,
}

impl Editor {
    fn with_options(options: Value) -> Editor {
        let mut server = Command::new(YALO).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).unwrap()).try_for_each(|message| sender.send(message))
        });
        let mut editor = Editor { server, incoming, folder: tempfile::tempdir().unwrap() };
        editor.request("initialize", json!({ "capabilities": capable(), "initializationOptions": options })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    fn start() -> Editor {
        Editor::with_options(Value::Null)
    }

    fn uri(&self, name: &str) -> String {
        let folder = self.folder.path().to_str().unwrap().replace('\\', "/");
        format!("file:///{}/{name}", folder.trim_start_matches('/'))
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        let request = Message::from(Request::new(1.into(), method.into(), parameters));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Message::Response(response) = self.incoming.recv_timeout(PATIENCE).unwrap() {
                return response.response_result;
            }
        }
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "yalo", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn change(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    fn diagnostics(&self, name: &str) -> Value {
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
    fn ask(&mut self, method: &str, marked: &str) -> Value {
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

fn start_of(located: &Value) -> (u64, u64) {
    let start = &located["range"]["start"];
    (start["line"].as_u64().unwrap(), start["character"].as_u64().unwrap())
}

fn each<T>(list: &Value, pick: impl Fn(&Value) -> T) -> Vec<T> {
    list.as_array().unwrap().iter().map(pick).collect()
}

fn labels(marked: &str) -> Vec<String> {
    each(&Editor::start().ask("completion", marked), |item| item["label"].as_str().unwrap().to_owned())
}

#[test]
fn diagnostics_follow_the_typing() {
    let mut editor = Editor::start();
    editor.open("main.yalo", "x := 1\r\nprintln(\"😀é\", nope)\r\n");
    let found = editor.diagnostics("main.yalo");
    assert_eq!(each(&found, |it| it["code"].clone()), ["undefined-name"]);
    let range = json!({ "start": { "line": 1, "character": 15 }, "end": { "line": 1, "character": 19 } });
    assert_eq!(found[0]["range"], range);
    editor.change("main.yalo", "A :: { x := 1 }\nB :: A : { x := 2 }");
    let found = editor.diagnostics("main.yalo");
    assert_eq!((&found[0]["severity"], start_of(&found[0]["relatedInformation"][0]["location"])), (&json!(2), (0, 7)));
    editor.change("main.yalo", "x := 1");
    assert_eq!(editor.diagnostics("main.yalo"), json!([]));
}

#[test]
fn an_unsaved_import_comes_before_its_file() {
    let mut editor = Editor::start();
    fs::write(editor.folder.path().join("größe 2.yalo"), "Box :: { w := 1 }").unwrap();
    let found = editor.ask("definition", "lib := script(\"größe 2.yalo\")\nB :: lib.B‸ox : { refine w = 2 }");
    assert!(found[0]["uri"].as_str().unwrap().ends_with("/gr%C3%B6%C3%9Fe%202.yalo"), "{found}");
    editor.open("gr%C3%B6%C3%9Fe%202.yalo", "Box :: {}");
    assert_eq!(editor.diagnostics("main.yalo")[0]["code"], "nothing-to-override");
    editor.change("gr%C3%B6%C3%9Fe%202.yalo", "\n\nBox :: )");
    let found = editor.diagnostics("main.yalo");
    assert_eq!((&found[0]["code"], start_of(&found[0])), (&json!("syntax"), (0, 7)));
}

#[test]
fn the_model_can_be_chosen() {
    let mut editor = Editor::with_options(json!({ "semantics": "odl" }));
    editor.open("main.yalo", "A :: { x :: int }\nB :: A : { x :: bool }");
    assert_eq!(editor.diagnostics("main.yalo")[0]["code"], "slot-conflict");
}

const FAMILY: &str = "\
A :: { x := 1, m :: fn(n :: int = 1 where it > 0) -> number ensure it > 0 => n, local secret := 0 }
| The middle one.
B :: A : { x :: int, m :: fn(n) ensure it < 9 => 2 }
";

#[rstest]
#[case::shadowed("C :: B : { f :: fn() => ‸x }", &[(2, 11)])]
#[case::own("C :: B : { x := 3, f :: fn() => self.‸x }", &[(3, 11)])]
#[case::before_own("C :: A : { x := ‸x }", &[(0, 7)])]
#[case::through_super("C :: B : { m :: fn(n) => super.‸m(n) }", &[(2, 21)])]
#[case::from_outside("b := new B\nb.x‸", &[(2, 11)])]
#[case::typed_parameter("f :: fn(a :: A) => a.‸m()", &[(0, 15)])]
#[case::result("make :: fn() => new A\nmake().‸x", &[(0, 7)])]
#[case::inferred("b := nothing\nb = new B\n(b or B).‸x", &[(2, 11)])]
#[case::overridden("C :: B : { ‸m :: fn(n) => 3 }", &[(2, 21)])]
#[case::parameter("f :: fn(\r\n  x) => \"😀\" + ‸x", &[(4, 2)])]
#[case::beyond_ascii("s := \"😀\", 名 := 1\r\nprintln(\"😀😀\", ‸名)", &[(3, 11)])]
#[case::added("A.y := 1\nA.‸y", &[(3, 2)])]
#[case::variants("variant v :: fn(a :: A) => 1\nvariant v :: fn(a :: B) => 2\n‸v(A)", &[(3, 8), (4, 8)])]
#[case::unknown_receiver("f :: fn(o) => o.‸m()", &[(0, 15), (2, 21)])]
#[case::unclosed("C :: B : {\n  f :: fn() {\n    ‸m()\n    y := (", &[(2, 21)])]
#[case::refused("let a = 1, let a = 2\nB.‸x", &[(2, 11)])]
#[case::prelude("‸println(1)", &[])]
fn goes_to_the_definition(#[case] text: &str, #[case] expected: &[(u64, u64)]) {
    assert_eq!(each(&Editor::start().ask("definition", &format!("{FAMILY}{text}")), start_of), expected);
}

#[rstest]
#[case("b := new ‸B", &["B :: A : {", "The middle one.", "Lineage: `A : B`"])]
#[case("B.‸x", &["x :: int", "It shadows `A.x`."])]
#[case("B.‸m(1)", &["It overrides `A.m`.", "fn(n :: int = 1 where it > 0) -> number", "it > 0 | from A", "it < 9 | from B"])]
#[case("P :: { const n :: int where it > 1 }\nQ :: P : { refine ‸n = 5 }", &["n :: int where it > 1 | from P"])]
#[case("n := \"a b\".split().len() + 1\n‸n", &["Holds an int."])]
#[case("\"a\".upper().‸split()", &["split(separator?, limit?)"])]
fn hover_shows_lineage_and_contract(#[case] text: &str, #[case] expected: &[&str]) {
    let hover = Editor::start().ask("hover", &format!("{FAMILY}{text}"));
    let shown = hover["contents"]["value"].as_str().unwrap();
    assert!(expected.iter().all(|part| shown.contains(part)), "{shown}");
}

#[rstest]
#[case("b := new B\nb.‸", &["m", "x"])]
#[case("b := new B\r\nb.‸\r\nprintln(b)", &["m", "x"])]
#[case("println(\"😀\", B.m‸", &["m", "x"])]
#[case("f :: fn(a :: A) {\n  if 1 + * a.‸ and\n}", &["m", "x"])]
#[case("C :: B : { y := 1, f :: fn() => super.‸ }", &["m", "x"])]
#[case("C :: B : {\n  local y := 1\n  f :: fn() {\n    self.‸", &["f", "m", "x", "y"])]
#[case("b := nothing\nb = new B\nb.‸", &["m", "x"])]
#[case("| B.‸", &[])]
#[case("s := \"B.‸\"", &[])]
fn completes_members(#[case] text: &str, #[case] expected: &[&str]) {
    assert_eq!(labels(&format!("{FAMILY}{text}")), expected);
}

#[rstest]
#[case("C :: B : { f :: fn(p) {\n  near := 1\n  ‸\n  far := 2\n} }", &["p", "near", "x", "A", "println", "while"], &["far", "secret"])]
#[case("y := in‸", &["input", "B"], &["x", "y"])]
#[case("s := \"a\"\ns.‸", &["upper"], &["push"])]
#[case("s := \"a\".split()\ns.‸", &["push", "map"], &["upper"])]
#[case("import ‸", &["collections"], &["A"])]
#[case("use collections\n‸", &["Deque"], &["x"])]
fn completes_what_is_in_sight(#[case] text: &str, #[case] offered: &[&str], #[case] withheld: &[&str]) {
    let labels = labels(&format!("{FAMILY}{text}"));
    let has = |name: &&str| labels.iter().any(|label| label == name);
    assert!(offered.iter().all(has) && !withheld.iter().any(has), "{labels:?}");
}

#[test]
fn the_outline_nests_members() {
    fn shape(symbols: &Value) -> String {
        each(symbols, |it| format!("{}:{}({})", it["name"].as_str().unwrap(), it["kind"], shape(&it["children"])))
            .join(" ")
    }
    let text = "A :: { x := 1, m :: fn() { y := 2 } }\na :: b :: int\nbad := )\nf :: fn() => 1";
    assert_eq!(shape(&Editor::start().ask("documentSymbol", text)), "A:5(x:8() m:6()) a:13() b:13() f:12()");
}

#[test]
fn formatting_keeps_line_ends_and_spares_a_broken_text() {
    let mut editor = Editor::start();
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 1, "character": 7 } });
    let expected = json!([{ "range": range, "newText": "x := 1\r\ny := \"😀\"\r\n" }]);
    assert_eq!(editor.ask("formatting", "x:=1\r\ny:=\"😀\""), expected);
    assert_eq!(editor.ask("formatting", "x := 1\n"), json!([]));
    assert_eq!(editor.ask("formatting", "x:=)"), Value::Null);
}

#[test]
fn every_stage_of_typing_is_answered() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let (mut editor, mut offers) = (Editor::start(), 0);
    for file in fs::read_dir(examples).unwrap().map(|entry| entry.unwrap().path()) {
        let text =
            if file.extension().is_some_and(|it| it == "yalo") { fs::read_to_string(file).unwrap() } else { continue };
        for (cut, _) in text.char_indices().step_by(197) {
            let line_end = text[cut..].find('\n').map_or(text.len(), |end| cut + end);
            for typed in [format!("{}{CURSOR}", &text[..cut]), format!("{}{CURSOR}{}", &text[..cut], &text[line_end..])]
            {
                for method in ["hover", "definition", "documentSymbol"] {
                    editor.ask(method, &typed);
                }
                offers += editor.ask("completion", &typed).as_array().unwrap().len();
            }
        }
    }
    assert!(offers > 0);
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::start();
    assert_eq!(editor.request("textDocument/rename", json!({})).unwrap_err().code, -32601);
    assert_eq!(editor.request("textDocument/hover", json!({})).unwrap_err().code, -32602);
    let far = json!({ "textDocument": { "uri": editor.uri("main.yalo") }, "position": { "line": 9, "character": 99 } });
    assert_eq!(editor.request("textDocument/hover", far.clone()).unwrap(), Value::Null);
    editor.open("main.yalo", "é := 1\né");
    assert_eq!(start_of(&editor.request("textDocument/hover", far).unwrap()), (1, 0));
    assert_eq!(editor.request("shutdown", Value::Null).unwrap(), Value::Null);
    editor.notify("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn text_that_is_not_the_protocol_gets_advice() {
    let mut server = Command::new(YALO).arg("lsp").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    server.stdin.take().unwrap().write_all(b"hello\n").unwrap();
    let output = server.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("yalo check"));
}

/// Whole conversations, byte for byte.
mod protocol {
    use super::*;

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
        let run =
            assert_cmd::Command::new(YALO).arg("lsp").write_stdin(input.concat()).timeout(PATIENCE).output().unwrap();
        let (mut rest, mut sent) = (std::str::from_utf8(&run.stdout).unwrap(), Vec::new());
        while let Some((header, after)) = rest.split_once("\r\n\r\n") {
            let (body, after) = after.split_at(header.strip_prefix("Content-Length: ").unwrap().parse().unwrap());
            sent.push(serde_json::from_str(body).unwrap());
            rest = after;
        }
        (run.status.code().unwrap(), sent)
    }

    /// What the server sent between a start and an end that both went well.
    fn session(capabilities: Value, middle: &[Vec<u8>]) -> Vec<Value> {
        let start =
            [request(0, "initialize", json!({ "capabilities": capabilities })), notice("initialized", json!({}))];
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
        let initialize = |id: i32, model: &str| {
            request(id, "initialize", json!({ "initializationOptions": { "semantics": model } }))
        };
        let (shutdown, exit) = (|id: i32| request(id, "shutdown", Value::Null), notice("exit", Value::Null));
        let early = [open(URI, ")"), shutdown(1), initialize(2, "none"), initialize(3, "odl"), initialize(4, "odl")];
        let (status, sent) =
            exchange(&[&early[..], &[shutdown(5), open(URI, ")"), shutdown(6), exit.clone()]].concat());
        let expected =
            json!([[1, -32002], [2, -32602], [3, null], [4, INVALID_REQUEST], [5, null], [6, INVALID_REQUEST]]);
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
        assert_eq!(
            (start_of(&sent[0]["params"]["diagnostics"][0]), &sent[1]["result"]),
            ((0, 13 + units), &Value::Null)
        );
    }

    #[cfg(unix)]
    #[rstest]
    fn a_file_has_many_uris(#[values("file:", "file://", "file://localhost", "FILE://")] start: &str
    ) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("other.yalo"), "x := 1").unwrap();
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
        let symbols =
            each(&plain[2]["result"], |it| json!([it["kind"], it["containerName"], start_of(&it["location"]).0]));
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
        let asked = [
            open(URI, "\u{feff}a:=1\r\nb=\"😀\""),
            notice("textDocument/didChange", change),
            ask("formatting", URI, 0, 0),
        ];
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
        let mut server = Command::new(YALO).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        // The first answer overfills its pipe, so the server waits there until the padding has been read too.
        let (long, cancel) = ("x".repeat(1 << 20), notice("$/cancelRequest", json!({ "id": "hover" })));
        let input = [request(1, &long, Value::Null), ask("hover", URI, 0, 0), cancel, notice(&long, Value::Null)];
        server.stdin.take().unwrap().write_all(&input.concat()).unwrap();
        let sent = String::from_utf8(server.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!((sent.matches("\"hover\"").count(), sent.contains("-32800")), (1, true));
    }
}

/// Follows the set-up that the documentation gives.
const NEOVIM_STEPS: &str = r#"
local function steps()
  vim.cmd('edit main.yalo')
  assert(vim.bo.filetype == 'yalo', 'the file type is not set')
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end), 'no diagnostics came')
  local found = vim.diagnostic.get(0)[1]
  local seen = { flagged = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) }
  local function ask(method, parameters)
    return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, 60000))).result
  end
  vim.fn.search('super.\\zsm')
  local at = vim.lsp.util.make_position_params(0, 'utf-16')
  seen.definition = ask('definition', at)[1].range.start.line
  seen.hover = ask('hover', at).contents.value
  seen.completion = ask('completion', at)[1].label
  seen.outline = ask('documentSymbol', at)[2].name
  local edits = ask('formatting', vim.lsp.util.make_formatting_params())
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), 'utf-16')
  vim.cmd('%s/nope/A/')
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end), 'the diagnostic stayed')
  vim.cmd('write')
  return seen
end
local _, seen = pcall(steps)
vim.fn.writefile({ vim.fn.json_encode(seen) }, 'seen.json')
vim.cmd('qall!')
"#;

#[test]
fn neovim_works_with_the_documented_set_up() {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(std::env::var("YALO_REQUIRE_TOOLS").as_deref() != Ok("1"), "nvim is required, and is not installed");
        return eprintln!("skipped: nvim is not installed");
    }
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let page = fs::read_to_string(root.join("docs/editors.md")).unwrap();
    let set_up = page.split("```lua").nth(1).unwrap().split("```").next().unwrap();
    let set_up = set_up.replace("/path/to/yalo", &root.to_str().unwrap().replace('\\', "/"));
    let text = "A :: { m :: fn() => 1 }\r\nB :: A : { m::fn() => \"😀\" + super.m() }\r\nprintln(\"😀é\", nope)\r\n";
    for (name, text) in [("init.lua", &*set_up), ("steps.lua", NEOVIM_STEPS), ("main.yalo", text)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let path = std::env::var_os("PATH").unwrap();
    let path = std::iter::once(Path::new(YALO).parent().unwrap().to_owned()).chain(std::env::split_paths(&path));
    assert_cmd::Command::new("nvim")
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile steps.lua"])
        .env("PATH", std::env::join_paths(path).unwrap())
        .envs(["CACHE", "CONFIG", "DATA", "STATE"].map(|kind| (format!("XDG_{kind}_HOME"), folder.path())))
        .current_dir(&folder)
        .timeout(PATIENCE * 3)
        .assert()
        .success();
    let seen: Value = serde_json::from_slice(&fs::read(folder.path().join("seen.json")).unwrap()).unwrap();
    let hover = "```yalo\nm :: fn()\n```\n\nDefined by `A`, in `A : B`.";
    assert_eq!(seen, json!({ "flagged": "nope", "definition": 0, "hover": hover, "completion": "m", "outline": "B" }));
    let saved = fs::read_to_string(folder.path().join("main.yalo")).unwrap();
    assert_eq!(saved, text.replace("m::", "m :: ").replace("nope", "A"));
}
