//! `yalo fmt`: which files it changes, and how. `src/tools/fmt/` tests the layout itself.

use crate::harness::Folder;

#[test]
fn check_lists_and_changes_nothing() {
    let folder = Folder::with(&[("a.yalo", "x:=1\n"), ("b.yalo", "x := 1\n")]);
    let run = folder.yalo(&["fmt", "--check", "a.yalo", "b.yalo", "./a.yalo"]);
    assert_eq!((run.status, &*run.out, &*folder.read("a.yalo")), (1, "a.yalo is not formatted\n", "x:=1\n"));
    folder.yalo(&["fmt", "--check", "b.yalo"]).prints("");
}

#[test]
fn a_folder_is_formatted_past_a_broken_file() {
    let names = ["a.yalo", "sub/b.yalo", "notes.txt", ".hidden/c.yalo"];
    let folder = Folder::with(&names.map(|name| (name, if name == "a.yalo" { "x:=(" } else { "x:=1\r\n" })));
    folder.yalo(&["fmt", "."]).fails(1, "a.yalo:1:");
    assert_eq!(names.map(|name| folder.read(name)), ["x:=(", "x := 1\r\n", "x:=1\r\n", "x:=1\r\n"]);
}

#[test]
fn standard_input_goes_to_standard_output() {
    Folder::empty().feed(&["fmt", "-"], "x:=1\n").prints("x := 1\n");
    Folder::empty().feed(&["fmt", "-"], "x := 1\n").prints("x := 1\n");
}

#[cfg(unix)]
#[rstest::rstest]
#[case(0o751, 0, "x := 1\n")]
#[case(0o444, 1, "x:=1\n")]
fn links_and_permissions_stay(#[case] mode: u32, #[case] status: i32, #[case] text: &str) {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("a.yalo", "x:=1\n")]);
    let [file, link] = ["a.yalo", "link.yalo"].map(|name| folder.join(name));
    fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!((folder.yalo(&["fmt", "link.yalo"]).status, &*folder.read("a.yalo")), (status, text));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, mode);
    assert!(link.is_symlink());
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
