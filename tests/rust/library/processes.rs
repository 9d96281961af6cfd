//! `os.run`.

use crate::harness::Folder;

#[test]
fn a_program_is_not_misheard() {
    let source = r#"
        list := ["printf", "a\\0b\\0c\\0d\\0e\\0"]
        print(trap(os.run(list)).kind, os.run(list, encoding = "utf-8").output.count("\0"))
        print(os.run(["printf", "o\\0k\\0\\n\\0"]).output, trap(os.run(["true"], env = ["A=B" => "c"])).kind)"#;
    Folder::empty().script_prints(source, "bad-format5ok\nwrong-arguments");
}

#[test]
fn a_program_gets_its_words_as_they_are() {
    let source = r#"
        println(os.run(["printf", "%s/", "a b", "$HOME; *"]).output)
        println(os.run(["sh", "-c", "cat data; echo $WORD >&2; exit 3"], folder = "d", env = ["WORD" => "hi"]))
        println(os.run(["sh", "-c", "kill -9 $$"]).status)
        long := "line\n".repeat(200_000)
        println(os.run(["cat"], input = long).output == long, " ", os.run(["true"], input = long).status)"#;
    let expected = "a b/$HOME; */\n{status = 3, output = \"x\", errors = \"hi\\n\"}\n137\ntrue 0\n";
    Folder::with_bytes(&[("d/data", b"x")]).script_prints(source, expected);
}
