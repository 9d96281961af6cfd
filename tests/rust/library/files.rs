//! Paths, folders, and how a use of them fails.

use crate::harness::Folder;

#[test]
fn folders_are_made_listed_and_removed() {
    let folder = Folder::with_bytes(&[("in/b.txt", b"four")]);
    let source = r#"
        import time
        io.make_folder("in/a/deep"), io.make_folder("in")
        io.copy_file("in/b.txt", "in/a/deep/c"), io.copy_file("in/b.txt", "in/b.txt"), io.move("in/b.txt", "in/z")
        println(io.list("in"), io.walk("in").map(io.name), io.walk("in").map(io.size))
        println([io.is_file("in/z"), io.is_folder("in/z"), io.exists("in/b.txt")])
        println(abs(time.now() - io.modified("in/z")) < 3600, " ", trap(io.remove("in")).kind)
        io.remove("in/z"), io.remove("in", recursive = true)
        println(io.list())"#;
    folder
        .script_prints(source, "[\"a\", \"z\"][\"c\", \"z\"][4, 4]\n[true, false, false]\ntrue io\n[\"main.yalo\"]\n");
}

#[cfg(unix)]
#[test]
fn paths_are_taken_apart() {
    let source = r#"
        path := io.join("a", "b", "c.tar.gz")
        print([path, io.parent(path), io.name(path), io.stem(path), io.extension(path)])
        print([io.parent("a"), io.parent("/"), io.extension(".rc"), io.join("a", "/b"), io.absolute("a")[1]])"#;
    Folder::empty()
        .script_prints(source, r#"["a/b/c.tar.gz", "a/b", "c.tar.gz", "c.tar", "gz"][".", "/", "", "/b", "/"]"#);
}

#[cfg(unix)]
#[test]
fn failures_name_the_path_and_the_cause() {
    let source = r#"
        println(trap(io.read("none")))
        println(trap(io.read(".")))
        println(trap(io.write("none/file", "")))
        println(trap(os.run(["./none"])))
        println(trap(os.run("ls -l")).kind, " ", trap(os.run([])).kind)"#;
    Folder::empty().script_prints(
        source,
        "io: cannot read `none`: no such file or directory\nio: cannot read `.`: is a directory\n\
         io: cannot write `none/file`: no such file or directory\n\
         io: cannot run `./none`: no such file or directory\ntype-mismatch wrong-arguments\n",
    );
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::with_bytes(&[("data", b"old")]);
    let source = r#"print(trap(io.write("data", "x".repeat(100_000))).kind, io.list())"#;
    folder.script_in_shell("trap '' XFSZ; ulimit -f 8; $0 main.yalo", source).out_is(r#"io["data", "main.yalo"]"#);
    assert_eq!(folder.read("data"), "old");
}

#[test]
#[cfg(target_os = "linux")]
fn a_walk_leaves_out_no_file_for_its_name() {
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::with_bytes(&[("d/a", b"")]);
    let odd = folder.join("d").join(std::ffi::OsStr::from_bytes(b"caf\xE9"));
    std::fs::create_dir(&odd).and_then(|()| std::fs::write(odd.join("b"), "")).unwrap();
    folder.script_prints(r#"print(io.walk("d").join(" "))"#, "d/a d/caf\u{fffd}/b");
}
