//! Cutting a failing program down.

/// Drops runs of lines, and then single ones, for as long as the rest still `fails`.
pub fn shrink(text: &str, fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    let mut length = lines.len().div_ceil(8).max(1);
    loop {
        let before = lines.len();
        // From the end, since a line is needed only by those after it.
        let mut end = before;
        while end > 0 {
            let start = end.saturating_sub(length);
            if fails(&[&lines[..start], &lines[end..]].concat().concat()) {
                lines.drain(start..end);
            }
            end = start;
        }
        if length == 1 && lines.len() == before {
            return lines.concat();
        }
        length = length.div_ceil(2);
    }
}
