//! Writing to what is not a plain file.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::Folder;

#[test]
fn writing_follows_links_and_keeps_permissions() {
    let folder = Folder::with_bytes(&[("d/data", b"old")]);
    fs::set_permissions(folder.join("d/data"), fs::Permissions::from_mode(0o762)).unwrap();
    for (target, link) in [("data", "d/link"), ("later", "d/dangling"), ("cycle", "d/cycle"), (".", "d/here")] {
        symlink(target, folder.join(link)).unwrap();
    }
    let source = r#"
        io.write("d/link", "new"), io.write("d/dangling", "made")
        print(io.is_link("d/link"), " ", trap(io.write("d/cycle", "")).kind, " ", io.walk("d").len())"#;
    folder.script_in_shell("umask 022; $0 main.yalo", source).succeeds().out_is("true io 4");
    let state = |name| (folder.read(name), fs::metadata(folder.join(name)).unwrap().permissions().mode() & 0o777);
    assert_eq!([state("d/data"), state("d/later")], [("new".to_owned(), 0o762), ("made".to_owned(), 0o644)]);
}

#[test]
fn streams_that_go_to_a_file_are_written_in_order() {
    let folder = Folder::empty();
    let source = r#"
        print(1), io.write("/dev/stdout", "2"), io.stderr.write(3), io.stdout.write(4)
        io.write("/dev/stderr", "5"), print(6), os.run(["printf", "7"], capture = false), print(8)"#;
    folder.script_in_shell("$0 main.yalo >out 2>&1", source).succeeds();
    assert_eq!(folder.read("out"), "12345678");
}

#[test]
#[cfg(target_os = "linux")]
fn a_plain_file_is_replaced_however_it_is_reached() {
    let folder = Folder::with_bytes(&[("a", b"old text"), ("b", b"old text"), ("c", b"old text"), ("short", b"s")]);
    let source = r#"
        io.write("/proc/self/cwd/a", "1"), io.write("/dev/fd/3", "2"), io.copy_file("short", "/proc/self/fd/4")
        io.copy_file("b", "/dev/fd/3")
        print(1), io.write("/dev/fd/1", "2"), io.copy_file("short", "/dev/stdout"), io.write("/dev/fd/5", "3"), print(4)"#;
    folder.script_in_shell("$0 main.yalo 3<>b 4<>c >out 5>&1", source).succeeds();
    assert_eq!(["a", "b", "c", "out"].map(|name| folder.read(name)), ["1", "2", "s", "12s34"]);
}

#[test]
fn removing_a_link_spares_its_folder() {
    let folder = Folder::with_bytes(&[("d/data", b"kept")]);
    symlink("d", folder.join("link")).unwrap();
    folder.script_prints(
        r#"print(io.is_link("link/")), io.remove("link/", true), print(io.exists("link"))"#,
        "truefalse",
    );
    assert_eq!(folder.read("d/data"), "kept");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for source in [r#"io.write("/dev/full", "x")"#, r#"io.append("/dev/full", "x")"#] {
        Folder::empty().script(&[], source).fails(1, "`/dev/full`: no space left on device");
    }
}
