//! Who gives warnings, and who gets none. The files in `warnings/` show each kind, and run with the suite.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Output;

use assert_cmd::Command;
use rstest::rstest;
use serde_json::Value;
use tempfile::TempDir;
use yalo::{Capture, Vm};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SLIP: &str = "count := 0\nif count, println(\"passes\"), end\n";
const PARENT: &str = "Animal :: { legs := 4 }\n";
const CHILD: &str = "Bird :: Animal : { legs := 2 }\n";

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn yalo(folder: &(impl AsRef<Path> + ?Sized), words: &[&str], input: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_yalo")).args(words).current_dir(folder).write_stdin(input).output().unwrap()
}

/// Each warning in a rendered report, as `file:line kind`.
fn warnings_in(report: &[u8]) -> Vec<String> {
    let report = String::from_utf8_lossy(report);
    let warning = |(title, place): (&str, &str)| {
        let kind = title.strip_prefix("warning[")?.split_once(']')?.0;
        Some(format!("{} {kind}", place.split_once("--> ")?.1.rsplit_once(':')?.0))
    };
    report.lines().zip(report.lines().skip(1)).filter_map(warning).collect()
}

#[rstest]
#[case(&["main.yalo"], "main.yalo")]
#[case(&["run", "--sandbox", "main.yalo"], "main.yalo")]
#[case(&["-e", SLIP], "<command line>")]
#[case(&["-"], "<stdin>")]
fn a_run_warns_and_goes_on(#[case] words: &[&str], #[case] name: &str) {
    let run = yalo(&folder_with(&[("main.yalo", SLIP)]), words, SLIP);
    assert_eq!(warnings_in(&run.stderr), [format!("{name}:2 constant-condition")]);
    assert_eq!((run.status.code(), &run.stdout[..]), (Some(0), &b"passes\n"[..]));
}

#[rstest]
#[case(&["--no-warnings", "main.yalo"])]
#[case(&["run", "--no-warnings", "main.yalo"])]
#[case(&["repl", "--no-warnings"])]
#[case(&["compare", "main.yalo"])]
fn these_give_none(#[case] words: &[&str]) {
    let program = [SLIP, PARENT, CHILD].concat();
    let run = yalo(&folder_with(&[("main.yalo", &program)]), words, &program);
    assert_eq!(String::from_utf8_lossy(&run.stderr), "");
    assert!(String::from_utf8_lossy(&run.stdout).contains("passes"));
}

#[test]
fn imported_scripts_are_warned_of_once_and_before_the_start() {
    let main = "import io\nio.stderr.write(\"started\")\nimport helper\nagain := script(\"helper.yalo\")";
    let folder = folder_with(&[("main.yalo", main), ("helper.yalo", &[SLIP, PARENT, CHILD].concat())]);
    let expected = ["helper.yalo:2 constant-condition", "helper.yalo:4 shadowed-field"];
    let (run, check) = (yalo(&folder, &["main.yalo"], ""), yalo(&folder, &["check", "."], ""));
    assert_eq!(warnings_in(&run.stderr), expected);
    assert!(run.stderr.ends_with(b"started"));
    assert_eq!((warnings_in(&check.stderr).len(), check.status.code()), (2, Some(0)));
    assert_eq!(warnings_in(&yalo(&folder, &["check", "main.yalo"], "").stderr), expected);
}

#[test]
fn the_sandbox_reads_no_script_for_a_warning() {
    let folder =
        folder_with(&[("main.yalo", &format!("use zoo\nOwn :: {{ legs := 1 }}\n{CHILD}")), ("zoo.yalo", PARENT)]);
    assert_eq!(warnings_in(&yalo(&folder, &["main.yalo"], "").stderr), ["main.yalo:3 shadowed-field"]);
    assert_eq!(warnings_in(&yalo(&folder, &["--sandbox", "main.yalo"], "").stderr), [""; 0]);
}

#[rstest]
#[case::shown_values("x := 1\nx == 1\nx + 1\n\"a\".upper()\nprintln", &[])]
#[case::a_slip("a := 1, b := 2\na, b = b, a", &["<entry 2>:1 comma-list"])]
#[case::an_earlier_parent(&[PARENT, "Pet :: Animal : { }\nBird :: Pet : {\nlegs := 2\n}\n1"].concat(), &["<entry 3>:2 shadowed-field"])]
#[case::a_replaced_parent(&[PARENT, "Animal :: { }\n", CHILD].concat(), &[])]
fn the_repl_warns_of_each_entry(#[case] entries: &str, #[case] expected: &[&str]) {
    assert_eq!(warnings_in(&yalo(ROOT, &["repl"], entries).stderr), expected);
}

/// `fmt` would respace the first three, and `check` has an error for the last.
#[rstest]
#[case("A := 1, B := 2\nboth := A|B", &["<command line>:2 bar-comment"])]
#[case("flags := 1\nflags   |= 2", &["<command line>:2 bar-comment"])]
#[case("a := 1, b := 2\ncopied := a    | b", &[])]
#[case("for name in [\"Ada\", \"Bo\"], println(name), end", &["<command line>:1 misread-range"])]
fn slips_that_no_file_can_keep(#[case] program: &str, #[case] expected: &[&str]) {
    assert_eq!(warnings_in(&yalo(ROOT, &["-e", program], "").stderr), expected);
}

#[test]
fn an_embedder_gets_them_by_asking() {
    let (errors, warnings) = (Capture::new(), Capture::new());
    Vm::builder().errors(errors.clone()).build().run(SLIP).unwrap();
    let mut vm = Vm::builder().errors(errors.clone()).warnings(warnings.clone()).build();
    vm.run(SLIP).unwrap();
    assert!(vm.eval::<bool>("count == 0").unwrap());
    assert_eq!(errors.take(), "");
    let given = warnings_in(warnings.take().as_bytes());
    assert!(matches!(&given[..], [only] if only.ends_with(":2 constant-condition")), "{given:?}");
}

fn checked(paths: &[&str]) -> Vec<Value> {
    let check = yalo(ROOT, &[&["check", "--json"], paths].concat(), "");
    let found: Vec<Value> = serde_json::from_slice(&check.stdout).unwrap();
    found.into_iter().filter(|found| found["severity"] == "warning").collect()
}

#[test]
fn check_gives_what_a_run_gives() {
    let found = checked(&["tests/warnings"]);
    let described =
        |it: &Value| format!("{}:{} {}", it["file"].as_str().unwrap(), it["line"], it["kind"].as_str().unwrap());
    let files = Path::new(ROOT).join("tests/warnings").read_dir().unwrap();
    let paths = files.map(|file| Path::new("tests/warnings").join(file.unwrap().file_name()));
    let ran = paths.flat_map(|path| warnings_in(&yalo(ROOT, &[path.to_str().unwrap()], "").stderr));
    assert_eq!(found.iter().map(described).collect::<BTreeSet<_>>(), ran.collect());
    assert!(found.iter().all(|it| it["help"].is_string() && it["notes"][0].is_string()));
}

#[test]
fn the_manual_lists_each_kind() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/warnings.md")).unwrap();
    let listed: BTreeSet<&str> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let given = checked(&["tests"]);
    assert_eq!(listed, given.iter().map(|it| it["kind"].as_str().unwrap()).collect());
}

/// Each `yalo` block of the documentation, in a file that is named after its page and keeps its line numbers.
fn documented_examples() -> TempDir {
    let folder = TempDir::new().unwrap();
    let pages = [ROOT.into(), Path::new(ROOT).join("docs")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    for page in pages.map(|page| page.unwrap().path()).filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        for (at, fence) in text.match_indices("```yalo\n") {
            let (before, rest) = text.split_at(at + fence.len());
            let code = "\n".repeat(before.lines().count()) + rest.split("```").next().unwrap();
            fs::write(folder.path().join(format!("{}_{at}.yalo", page.file_stem().unwrap().display())), code).unwrap();
        }
    }
    folder
}

#[test]
fn only_lines_that_show_a_slip_get_a_warning() {
    let examples = documented_examples();
    let found = checked(&["tests", "examples", "benches", "stdlib", examples.path().to_str().unwrap()]);
    let is_false_alarm = |warning: &&Value| {
        let file = Path::new(warning["file"].as_str().unwrap());
        // The lessons are about what happens to a field that is defined again.
        let is_lesson = file.starts_with("examples/study")
            || file.file_name().unwrap().as_encoded_bytes().starts_with(b"inheritance_");
        let text = fs::read(Path::new(ROOT).join(file)).unwrap();
        let line = text.split(|&byte| byte == b'\n').nth(warning["line"].as_u64().unwrap() as usize - 1).unwrap();
        !(String::from_utf8_lossy(line).contains("| expect warning")
            || is_lesson && warning["kind"] == "shadowed-field")
    };
    let described = |it: &Value| format!("{}:{}: {} {}", it["file"], it["line"], it["kind"], it["message"]);
    let alarms: Vec<String> = found.iter().filter(is_false_alarm).map(described).collect();
    assert!(!found.is_empty());
    assert!(
        alarms.is_empty(),
        "mend the rule, or mark a line that shows a slip with `| expect warning: KIND`\n{}",
        alarms.join("\n")
    );
}
