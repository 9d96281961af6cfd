//! Which file an `import` finds.

use rstest::rstest;

use crate::harness::Folder;

#[rstest]
#[case::member("import math, math.sin(1)")]
#[case::bare_name("use math, sin(1)")]
fn a_file_that_hides_a_standard_module_is_named(#[case] source: &str) {
    Folder::with_bytes(&[("math.yalo", b"notes := 1")])
        .script(&[], source)
        .fails(1, "`math` is the file `math.yalo` here, which hides the standard module");
}

#[cfg(unix)]
#[test]
fn a_linked_script_imports_from_beside_the_link_and_then_beside_its_file() {
    let folder = Folder::with_bytes(&[
        ("app/tool.yalo", b"import far, import near, print(far.x, near.x, script(\"parts/deep.yalo\").x)"),
        ("app/far.yalo", b"x := 1"),
        ("app/near.yalo", b"x := 0"),
        ("bin/near.yalo", b"x := 2"),
        ("app/parts/deep.yalo", b"x := 3"),
    ]);
    std::os::unix::fs::symlink("../app/tool.yalo", folder.join("bin/tool.yalo")).unwrap();
    folder.script_in_shell("$0 bin/tool.yalo; $0 main.yalo", r#"tool := script("bin/tool.yalo")"#).out_is("123123");
}
