//! Who gives warnings, and who gets none.

use rstest::rstest;
use yalo::{Capture, Vm};

use super::warnings_in;
use crate::harness::{Folder, yalo};

const SLIP: &str = "count := 0\nif count, println(\"passes\"), end\n";
const PARENT: &str = "Animal :: { legs := 4 }\n";
const CHILD: &str = "Bird :: Animal : { legs := 2 }\n";

#[rstest]
#[case(&["main.yalo"], "main.yalo")]
#[case(&["run", "--sandbox", "main.yalo"], "main.yalo")]
#[case(&["-e", SLIP], "<command line>")]
#[case(&["-"], "<stdin>")]
fn a_run_warns_and_goes_on(#[case] words: &[&str], #[case] name: &str) {
    let run = Folder::with_main(SLIP).feed(words, SLIP);
    assert_eq!(warnings_in(&run.err), [format!("{name}:2 constant-condition")]);
    run.succeeds().out_is("passes\n");
}

#[rstest]
#[case(&["--no-warnings", "main.yalo"])]
#[case(&["run", "--no-warnings", "main.yalo"])]
#[case(&["repl", "--no-warnings"])]
#[case(&["compare", "main.yalo"])]
fn these_give_none(#[case] words: &[&str]) {
    let program = [SLIP, PARENT, CHILD].concat();
    let run = Folder::with_main(&program).feed(words, &program);
    run.err_is("");
    assert!(run.out.contains("passes"));
}

#[test]
fn imported_scripts_are_warned_of_once_and_before_the_start() {
    let main = "import io\nio.stderr.write(\"started\")\nimport helper\nagain := script(\"helper.yalo\")";
    let folder = Folder::with(&[("main.yalo", main), ("helper.yalo", &[SLIP, PARENT, CHILD].concat())]);
    let expected = ["helper.yalo:2 constant-condition", "helper.yalo:4 shadowed-field"];
    let (run, check) = (folder.yalo(&["main.yalo"]), folder.yalo(&["check", "."]));
    assert_eq!(warnings_in(&run.err), expected);
    assert!(run.err.ends_with("started"));
    assert_eq!((warnings_in(&check.err).len(), check.status), (2, 0));
    assert_eq!(warnings_in(&folder.yalo(&["check", "main.yalo"]).err), expected);
}

#[test]
fn the_sandbox_reads_no_script_for_a_warning() {
    let folder =
        Folder::with(&[("main.yalo", &format!("use zoo\nOwn :: {{ legs := 1 }}\n{CHILD}")), ("zoo.yalo", PARENT)]);
    assert_eq!(warnings_in(&folder.yalo(&["main.yalo"]).err), ["main.yalo:3 shadowed-field"]);
    assert_eq!(warnings_in(&folder.yalo(&["--sandbox", "main.yalo"]).err), [""; 0]);
}

#[rstest]
#[case::shown_values("x := 1\nx == 1\nx + 1\n\"a\".upper()\nprintln", &[])]
#[case::a_slip("a := 1, b := 2\na, b = b, a", &["<entry 2>:1 comma-list"])]
#[case::an_earlier_parent(&[PARENT, "Pet :: Animal : { }\nBird :: Pet : {\nlegs := 2\n}\n1"].concat(), &["<entry 3>:2 shadowed-field"])]
#[case::a_replaced_parent(&[PARENT, "Animal :: { }\n", CHILD].concat(), &[])]
#[case::an_earlier_variable("m := 0\nfor n in [4, 7], if n > m, m := n, end, end", &["<entry 2>:1 hidden-variable"])]
#[case::names_in_a_comment("R := 4\nW := 2\nmode := R | W\nmode", &["<entry 3>:1 bar-comment"])]
#[case::an_earlier_method("D :: { ok :: fn() => false }\nif D.ok, print(1), end", &["<entry 2>:1 uncalled-function"])]
#[case::an_earlier_number("n := 0\nif n, print(1), end", &["<entry 2>:1 constant-condition"])]
#[case::a_changed_number("n := 0\nn = nothing\nif n, print(1), end", &[])]
#[case::a_number_that_may_change("n := 0\nf :: fn() { if n, print(1), end }", &[])]
#[case::an_earlier_field("Row :: { is_empty := false }\nf :: fn(r) { if r.is_empty, print(1), end }", &[])]
#[case::a_dropped_type("n :: int = 0\nn := nothing\nif n, print(1), end", &[])]
#[case::an_earlier_throw("throw \"no\"\nprint(1)", &[])]
fn the_repl_warns_of_each_entry(#[case] entries: &str, #[case] expected: &[&str]) {
    assert_eq!(warnings_in(&Folder::empty().feed(&["repl"], entries).err), expected);
}

/// `fmt` would respace the first three, and `check` has an error for the last.
#[rstest]
#[case("A := 1, B := 2\nboth := A|B", &["<command line>:2 bar-comment"])]
#[case("flags := 1\nflags   |= 2", &["<command line>:2 bar-comment"])]
#[case("a := 1, b := 2\ncopied := a    | b", &[])]
#[case("for name in [\"Ada\", \"Bo\"], println(name), end", &["<command line>:1 misread-range"])]
fn slips_that_no_file_can_keep(#[case] program: &str, #[case] expected: &[&str]) {
    assert_eq!(warnings_in(&yalo(&["-e", program]).err), expected);
}

#[test]
fn an_embedder_gets_them_by_asking() {
    let (errors, warnings) = (Capture::new(), Capture::new());
    Vm::builder().errors(errors.clone()).build().run(SLIP).unwrap();
    let mut vm = Vm::builder().errors(errors.clone()).warnings(warnings.clone()).build();
    vm.run(SLIP).unwrap();
    assert!(vm.eval::<bool>("count == 0").unwrap());
    assert_eq!(errors.take(), "");
    let given = warnings_in(&warnings.take());
    assert!(matches!(&given[..], [only] if only.ends_with(":2 constant-condition")), "{given:?}");
}
