//! Making texts, and looking at them.

/// Looks for a phrase whatever the columns and line breaks around its words.
#[track_caller]
pub fn assert_says(text: &str, phrase: &str) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(phrase), "`{phrase}` is not in:\n{text}");
}

#[track_caller]
pub fn assert_fits(text: &str) {
    for line in text.lines() {
        assert!(unicode_width::UnicodeWidthStr::width(line) <= 80, "too wide: {line}");
        assert!(!line.contains(char::is_control), "has a control character: {line:?}");
    }
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
