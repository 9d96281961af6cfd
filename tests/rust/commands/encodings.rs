//! Scripts as people save them, through every way that the command reads one.

use rstest::rstest;

use crate::harness::{Folder, Run, utf16};

/// It prints a string that spans lines, and then fails on its last line, after a letter that is not ASCII.
const CLEAN: &str =
    "| A comment.\ntext := \"\"\"né\n😀\"\"\"\nif true\n println([text].len(),top(text),text)\nend\né := 1 div 0\n";

#[derive(Clone, Copy, Debug)]
enum Route {
    MainFile,
    Import,
    ScriptPath,
    StandardInput,
}

fn run(route: Route, bytes: &[u8]) -> Run {
    let folder = Folder::with_bytes(&[("saved.yalo", bytes)]);
    let run = match route {
        Route::MainFile => folder.yalo(&["saved.yalo"]),
        Route::Import => folder.yalo(&["-e", "import saved"]),
        Route::ScriptPath => folder.yalo(&["-e", "script(\"saved.yalo\")"]),
        Route::StandardInput => folder.feed(&["-"], bytes),
    };
    Run { err: run.err.replace("<stdin>", "saved.yalo"), ..run }
}

const ROUTES: [Route; 4] = [Route::MainFile, Route::Import, Route::ScriptPath, Route::StandardInput];

#[rstest]
#[case::clean(CLEAN.into())]
#[case::byte_order_mark(format!("\u{feff}{CLEAN}").into())]
#[case::utf16_little_endian(utf16(&format!("\u{feff}{CLEAN}").replace('\n', "\r\n"), u16::to_le_bytes))]
#[case::utf16_big_endian(utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes))]
#[case::utf16_unmarked(utf16(CLEAN, u16::to_le_bytes))]
#[case::crlf(CLEAN.replace('\n', "\r\n").into())]
#[case::cr(CLEAN.replace('\n', "\r").into())]
#[case::mixed_line_ends(CLEAN.replacen('\n', "\r\n", 2).into())]
#[case::shebang(CLEAN.replace("| A comment.", "#!/usr/bin/env yalo").into())]
#[case::marked_shebang(CLEAN.replace("| A comment.", "\u{feff}#!/usr/bin/env yalo").into())]
#[case::tabs(CLEAN.replace(' ', "\t").into())]
#[case::non_breaking_spaces(CLEAN.replace(' ', "\u{a0}").into())]
#[case::no_final_line_end(CLEAN.trim_end().into())]
fn it_reads_as_the_clean_file_does(#[case] bytes: Vec<u8>) {
    for route in ROUTES {
        let Run { status, out, err } = run(route, &bytes);
        assert_eq!((status, out.as_str()), (1, "14né\n😀\n"), "{route:?}: {err}");
        assert!(err.starts_with("error[division-by-zero]") && err.contains("saved.yalo:7:6"), "{route:?}: {err}");
    }
}

#[rstest]
fn an_empty_file_does_nothing(#[values(&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\r\n", b"#!yalo")] bytes: &[u8]) {
    for route in ROUTES {
        let Run { status, out, err } = run(route, bytes);
        assert_eq!((status, &*out, &*err), (0, "", ""), "{route:?}");
    }
}

#[rstest]
#[case::legacy_code_page(b"print(1)\nx := \"caf\xE9\"\n", "code page", "2:10")]
#[case::curly_quotes("print(1)\nx := “a”\n".as_bytes(), "curly", "2:6")]
#[case::binary(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary", "1:1")]
#[case::cut_short(b"print(1)\n| \xE2\x82", "middle of a character", "2:3")]
#[case::utf32(b"\xFF\xFE\0\0x\0\0\0", "UTF-32", "1:1")]
fn what_cannot_be_read_names_its_cause_and_place(#[case] bytes: &[u8], #[case] cause: &str, #[case] place: &str) {
    for route in ROUTES {
        let Run { status, out, err } = run(route, bytes);
        assert_eq!((status, out.as_str()), (1, ""), "{route:?}: {err}");
        assert!(err.contains(cause) && err.contains(&format!("saved.yalo:{place}")), "{route:?}: {err}");
    }
}
