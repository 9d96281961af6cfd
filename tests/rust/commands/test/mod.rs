//! `yalo test`.

mod choosing;
mod expectations;
mod suites;

use crate::harness::{Folder, Run};

fn test_file(text: &str) -> Run {
    Folder::with(&[("tests/a.yalo", text), ("tests/_helper.yalo", "throw \"not a test\"")]).yalo(&["test"])
}

impl Run {
    /// The report has each piece, and the summary as its last line.
    #[track_caller]
    fn reports(&self, status: i32, pieces: &[&str], summary: &str) {
        let has_pieces = pieces.iter().all(|piece| self.out.contains(piece));
        assert!(self.status == status && has_pieces && self.out.lines().last() == Some(summary), "{self:#?}");
    }
}
