//! Files as people save them.

use rstest::rstest;

use super::shape;
use crate::syntax::decode::{Cause, Encoding, decode, encode};
use crate::syntax::source::Source;

#[rstest]
fn every_encoding_and_line_end_reads_alike(
    #[values(
        "s := \"\"\"é\n😀\"\"\"\nx\n",
        "привет := \"здравствуйте\"\n",
        "名前名前名前 := \"世界世界世界世界世界\"",
        "x"
    )]
    text: &str,
    #[values(Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be)] encoding: Encoding,
) {
    for (has_bom, ending) in [(false, "\n"), (true, "\n"), (false, "\r\n"), (true, "\r")] {
        let bytes = encode(&text.replace('\n', ending), encoding, has_bom);
        assert_eq!(Source::decode("test.yalo", None, &bytes).unwrap().text, text);
        assert_eq!(decode(&bytes).map(|found| (found.encoding, found.has_bom)).unwrap(), (encoding, has_bom));
    }
}

#[rstest]
#[case("#!/usr/bin/env yalo\nx := 1\n", "x := 1")]
#[case("\u{feff}#!yalo\r\n\tx\u{a0}:=\u{3000}\u{200b}1", "x := 1")]
#[case("", "")]
#[case("#!yalo", "")]
fn blanks_and_the_first_line_change_nothing(#[case] text: &str, #[case] tree: &str) {
    assert_eq!(shape(text), tree);
}

#[rstest]
#[case(b"a\r\n\xc3\xa9 caf\xe9 b", Cause::LegacyCodePage(0xE9), 2, 6)]
#[case(b"caf\xe9", Cause::LegacyCodePage(0xE9), 1, 4)]
#[case(b"a\xe2\x82", Cause::Truncated, 1, 2)]
#[case(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", Cause::Binary(0x89), 1, 1)]
#[case(b"\x7fELF\x02\x01\x01\0\0\0\0\0", Cause::Binary(0), 1, 8)]
#[case(b"x := 1\ny := 22\n\0", Cause::Binary(0), 3, 1)]
#[case(b"\xff\xfea\0\x00\xd8b\0", Cause::LoneSurrogate, 1, 2)]
#[case(b"\xff\xfea\0b", Cause::Truncated, 1, 2)]
#[case(b"\xff\xfe\0\0a\0\0\0", Cause::Utf32, 1, 1)]
fn unreadable_bytes_get_a_cause_and_a_place(
    #[case] bytes: &[u8],
    #[case] cause: Cause,
    #[case] line: usize,
    #[case] column: usize,
) {
    let error = decode(bytes).unwrap_err();
    assert_eq!((error.cause, error.line, error.column), (cause, line, column));
    let report = Source::decode("a.yalo", None, bytes).unwrap_err().to_string();
    assert!(report.contains(&cause.to_string()) && report.contains(&format!("a.yalo:{line}:{column}\n")), "{report}");
}

#[test]
fn columns_count_characters_on_a_long_line() {
    let source = Source::new("test.yalo", None, &format!("é\n{}", "aé€😀".repeat(2000)));
    for (index, (offset, _)) in source.text.char_indices().skip(2).enumerate() {
        assert_eq!(source.line_column(offset as u32), (2, index + 1));
    }
    assert_eq!(source.line_column(source.text.len() as u32), (2, 8001));
}
