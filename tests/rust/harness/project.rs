//! The programs that this package holds, in files and in its documentation.

use std::path::PathBuf;

use walkdir::WalkDir;

use super::Folder;

/// Every folder that holds `.yalo` files.
pub const PROGRAM_FOLDERS: [&str; 4] = ["tests", "examples", "benches", "stdlib"];

/// The `.yalo` files at any depth, in order of name. Their paths start at the package's root.
pub fn programs_under(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders.iter().flat_map(|folder| WalkDir::new(Folder::Project.join(folder)).sort_by_file_name());
    let paths = entries.map(|entry| entry.unwrap().path().strip_prefix(Folder::Project.path()).unwrap().to_owned());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "yalo")).collect()
}

/// Each `yalo` block of the documentation: its page, the line of its opening fence, and its code.
pub fn documented_programs() -> Vec<(PathBuf, usize, String)> {
    let files = ["", "docs"].into_iter().flat_map(|folder| Folder::Project.join(folder).read_dir().unwrap());
    let pages = files.map(|file| file.unwrap().path()).filter(|file| file.extension().is_some_and(|end| end == "md"));
    let blocks_of = |page: PathBuf| {
        yalo_blocks(&Folder::Project.read(&page)).into_iter().map(move |(line, code)| (page.clone(), line, code))
    };
    pages.flat_map(blocks_of).collect()
}

/// Each of those in a file that is named after its page, and keeps its line numbers.
pub fn documented_files() -> Folder {
    documented_programs().into_iter().fold(Folder::empty(), |folder, (page, line, code)| {
        folder.and(&format!("{}_{line}.yalo", page.file_stem().unwrap().display()), "\n".repeat(line) + &code)
    })
}

/// Each block's code, with the line of its opening fence.
fn yalo_blocks(page: &str) -> Vec<(usize, String)> {
    let (mut lines, mut blocks) = ((1..).zip(page.lines()), Vec::new());
    while let Some((number, line)) = lines.next() {
        let opening = line.trim_start();
        let (fence, language) = opening.split_at(opening.len() - opening.trim_start_matches('`').len());
        if fence.len() < 3 || language.contains('`') {
            continue;
        }
        let indent = &line[..line.len() - opening.len()];
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != fence);
        let code = inside.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
        blocks.extend((language.trim() == "yalo").then_some((number, code)));
    }
    blocks
}

#[test]
fn only_yalo_blocks_are_taken() {
    let page = "```sh\nyalo\n```\n- item\n  ```yalo\n  x := 1\n  ```\n````md\n```yalo\nquoted\n```\n````\n";
    assert_eq!(yalo_blocks(page), [(5, "x := 1\n".to_owned())]);
}
