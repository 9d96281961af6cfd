//! The programs in `examples/tools/`, on real files.

use crate::harness::{Folder, Run};

fn tool(folder: &Folder, name: &str, arguments: &[&str]) -> Run {
    let tool = Folder::Project.join(format!("examples/tools/{name}.yalo"));
    folder.yalo(&[&[tool.to_str().unwrap()], arguments].concat())
}

#[test]
fn log_summary_counts_requests() {
    let request = |rest: &str| format!("192.0.2.1 - - [10/Oct/2024:13:55:36 +0000] \"GET {rest}\r\n");
    let log =
        ["/b?x=1 HTTP/1.1\" 200 10 \"-\" \"a b\"", "/a HTTP/1.1\" 304 -", "/b HTTP/1.1\" 200 5", "/c x\" 200 ?", "/d"];
    let folder = Folder::with_bytes(&[("log", log.map(request).concat().as_bytes())]);
    tool(&folder, "log_summary", &["log"]).succeeds().out_is(
        "requests: 3\nbytes sent: 15\nlines not understood: 2\n\n\
         statuses\n         2  200\n         1  304\n\npages\n         2  /b\n         1  /a\n",
    );
}

#[test]
fn csv_report_types_its_columns() {
    let folder =
        Folder::with_bytes(&[("in.csv", "\u{feff}zip;price\r\n01234;2\r\n98765;4.5\r\n01234;\r\n".as_bytes())]);
    tool(&folder, "csv_report", &["in.csv", "--unknown", "x"]).exits(2);
    tool(&folder, "csv_report", &["in.csv", "--separator", ";", "--output", "out.json"]).succeeds();
    let expected = serde_json::json!({
        "rows": 3,
        "columns": {
            "zip": {"kind": "text", "filled": 3, "distinct": 2},
            "price": {
                "kind": "number", "filled": 2, "distinct": 2, "least": 2, "greatest": 4.5, "total": 6.5, "mean": 3.25,
            },
        },
        "records": [{"zip": "01234", "price": 2}, {"zip": "98765", "price": 4.5}, {"zip": "01234", "price": null}],
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&folder.read("out.json")).unwrap(), expected);
}

#[cfg(unix)]
#[test]
fn search_reads_text_in_any_form_and_passes_over_the_rest() {
    let wide = crate::harness::utf16("\u{feff}x\r\nTODO: wide\r\n", u16::to_le_bytes);
    let files: [(&str, &[u8]); 4] =
        [("d/a.bin", b"\x01\0\0todo"), ("d/b/c", &wide), ("d/e", b"todo now\nno"), ("d/.hidden", b"todo")];
    let folder = Folder::with_bytes(&files);
    let run = tool(&folder, "search", &["-i", "^to.o", "d"]);
    run.succeeds()
        .out_is("d/b/c:2:TODO: wide\nd/e:1:todo now\n")
        .err_is("skipped: `d/a.bin` is binary data, not text: it holds byte 0x00 (line 1, column 2)\n");
    tool(&folder, "search", &["absent", "d"]).exits(1).out_is("");
}
