//! Scripts as people save them, through every way that the command reads one.

use assert_cmd::Command;
use rstest::rstest;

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

/// The exit status, the output and the errors.
fn run(route: Route, bytes: &[u8]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("saved.yalo"), bytes).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_yalo"));
    match route {
        Route::MainFile => command.arg("saved.yalo"),
        Route::Import => command.args(["-e", "import saved"]),
        Route::ScriptPath => command.args(["-e", "script(\"saved.yalo\")"]),
        Route::StandardInput => command.arg("-").write_stdin(bytes),
    };
    let ended = command.current_dir(&folder).output().unwrap();
    let errors = String::from_utf8(ended.stderr).unwrap().replace("<stdin>", "saved.yalo");
    (ended.status.code(), String::from_utf8(ended.stdout).unwrap(), errors)
}

const ROUTES: [Route; 4] = [Route::MainFile, Route::Import, Route::ScriptPath, Route::StandardInput];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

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
        let (status, output, errors) = run(route, &bytes);
        assert_eq!((status, output.as_str()), (Some(1), "14né\n😀\n"), "{route:?}: {errors}");
        assert!(
            errors.starts_with("error[division-by-zero]") && errors.contains("saved.yalo:7:6"),
            "{route:?}: {errors}"
        );
    }
}

#[rstest]
fn an_empty_file_does_nothing(#[values(&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\r\n", b"#!yalo")] bytes: &[u8]) {
    for route in ROUTES {
        assert_eq!(run(route, bytes), (Some(0), String::new(), String::new()), "{route:?}");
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
        let (status, output, errors) = run(route, bytes);
        assert_eq!((status, output.as_str()), (Some(1), ""), "{route:?}: {errors}");
        assert!(errors.contains(cause) && errors.contains(&format!("saved.yalo:{place}")), "{route:?}: {errors}");
    }
}
