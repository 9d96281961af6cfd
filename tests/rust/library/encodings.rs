//! `io` reads and writes text in any encoding, with any line ends.

use std::fs;

use rstest::rstest;

use crate::harness::{Folder, utf16};

#[rstest]
#[case::clean("né\n\nb\n".into())]
#[case::no_final_line_end("né\n\nb".into())]
#[case::crlf("né\r\n\r\nb\r\n".into())]
#[case::cr("né\r\rb\r".into())]
#[case::mark("\u{feff}né\n\nb\n".into())]
#[case::utf16_le(utf16("\u{feff}né\r\n\r\nb\r\n", u16::to_le_bytes))]
#[case::utf16_be(utf16("\u{feff}né\n\nb", u16::to_be_bytes))]
#[case::utf16_unmarked(utf16("né\n\nb\n", u16::to_le_bytes))]
fn saved_forms_read_alike(#[case] bytes: Vec<u8>) {
    let source = r#"
        for line in io.lines("data"), print(line, "/"), end
        for line in io.stdin.lines(), print(line, "/"), end
        print(io.read("data").trim_end("\n"))"#;
    let folder = Folder::with_bytes(&[("data", &bytes)]);
    folder.script_fed(&[], source, bytes).succeeds().out_is("né//b/né//b/né\n\nb");
}

#[test]
fn an_empty_file_has_no_lines() {
    let folder = Folder::with_bytes(&[("empty", b""), ("marked", b"\xEF\xBB\xBF")]);
    let source = r#"print(["empty", "marked"].flat_map(fn(path) => [io.read(path), io.lines(path).next()]))"#;
    folder.script_prints(source, r#"["", nothing, "", nothing]"#);
}

#[test]
fn line_ends_can_be_kept() {
    Folder::with_bytes(&[("data", b"a\r\nb\r")])
        .script_prints(r#"print(io.read("data", keep_line_ends = true))"#, "a\r\nb\r");
}

#[rstest]
#[case(b"caf\xE9 noir", "is not UTF-8: byte 0xE9 suggests a legacy code page, such as Windows-1252", 4)]
#[case(b"ab\0\x01\x02", "is binary data, not text: it holds byte 0x00", 3)]
#[case(b"a\xE2\x82", "stops in the middle of a character", 2)]
fn a_fault_is_placed_alike_whole_and_streamed(#[case] last_line: &[u8], #[case] cause: &str, #[case] column: usize) {
    let bytes = ["plain\r\n".repeat(20_000).as_bytes(), last_line].concat();
    let source = r#"
        println(trap(io.read("data")))
        count := 0
        println(trap(for line in io.lines("data"), count += 1, end), " ", count)"#;
    let message = format!("bad-format: `data` {cause} (line 20001, column {column})");
    Folder::with_bytes(&[("data", &bytes)]).script_prints(source, &format!("{message}\n{message} 20000\n"));
}

#[test]
fn encodings_are_read_and_written() {
    let folder = Folder::with_bytes(&[("old", b"caf\xE9 \x80")]);
    let source = r#"
        println(io.read("old", "latin-1"), io.lines("old", encoding = "windows-1252").next())
        io.write("new", "é€", "windows-1252")
        io.write("wide", "é", "utf-16le")
        io.append("wide", "€")
        println(trap(io.write("new", "é\né😀", "windows-1252")))
        println(trap(io.read("old", "unheard-of")).kind)"#;
    folder.script_prints(
        source,
        "café €café €\nbad-format: windows-1252 has no `😀` (line 2, column 2)\nwrong-arguments\n",
    );
    assert_eq!(fs::read(folder.join("new")).unwrap(), b"\xE9\x80");
    assert_eq!(fs::read(folder.join("wide")).unwrap(), utf16("\u{feff}é€", u16::to_le_bytes));
}

#[rstest]
#[case::other_order(utf16("\u{feff}a\n", u16::to_be_bytes), "utf-16le")]
#[case::unmarked(utf16("a\n", u16::to_be_bytes), "utf-16")]
#[case::utf8_to_utf16(utf16("\u{feff}a\n", u16::to_le_bytes), "utf-8")]
#[case::legacy_to_marked("\u{feff}a\n".into(), "windows-1252")]
fn an_addition_takes_the_encoding_of_its_file(#[case] bytes: Vec<u8>, #[case] stated: &str) {
    let source = format!(r#"io.append("data", "é", "{stated}"), print(io.read("data"))"#);
    Folder::with_bytes(&[("data", &bytes)]).script_prints(&source, "a\né");
}

#[rstest]
#[case::utf16_to_utf8(b"a\n", r#""utf-16""#)]
#[case::legacy_to_utf8("é\n".as_bytes(), r#""windows-1252""#)]
#[case::utf8_to_legacy(b"caf\xE9", "nothing")]
#[case::utf32(b"\xFF\xFE\0\0a\0\0\0", "nothing")]
fn an_addition_that_would_mix_encodings_is_refused(#[case] bytes: &[u8], #[case] stated: &str) {
    let folder = Folder::with_bytes(&[("data", bytes)]);
    folder.script_prints(&format!(r#"print(trap(io.append("data", "é", {stated})).kind)"#), "bad-format");
    assert_eq!(fs::read(folder.join("data")).unwrap(), bytes);
}

#[test]
fn a_long_file_is_added_to_wherever_its_characters_fall() {
    let source = r#"
        for pad in [0, 2], io.write("data", "a".repeat(pad) + "€".repeat(3000)), io.append("data", "é"), end
        io.write("old", "é", "latin1"), io.append("old", "a"), io.append("old", "é", "latin1")
        print(io.read("data").len(), io.read("old", "latin1"), trap(io.write("old", "aé", "ascii")))"#;
    Folder::empty().script_prints(source, "3003éaébad-format: ASCII has no `é` (line 1, column 2)");
}

#[rstest]
fn a_list_with_zeros_is_not_taken_for_utf16(#[values("a\0", "lib\0", "a\0b\0", "a\0lib\0", "ok\n\0")] list: &str) {
    let source = r#"io.append("data", "z\0"), print(trap(io.read("old")).kind, io.read("data", "utf-8"))"#;
    let folder = Folder::with_bytes(&[("data", list.as_bytes()), ("old", list.as_bytes())]);
    folder.script_prints(source, &format!("bad-format{list}z\0"));
}

#[test]
fn utf16_is_read_in_the_order_that_it_has() {
    let folder =
        Folder::with_bytes(&[("data", &utf16("a b", u16::to_be_bytes)), ("word", &utf16("hello", u16::to_le_bytes))]);
    folder.script_prints(r#"print(io.read("data", "utf-16"), io.read("word"))"#, "a bhello");
}
