//! The documentation says what the product does.

mod code_blocks;
mod generated_blocks;
mod lessons;

use crate::harness::Folder;

fn in_root(line: &str) -> String {
    Folder::Project.yalo_line(line).output()
}

fn read(path: &str) -> String {
    Folder::Project.read(path).replace("\r\n", "\n")
}
