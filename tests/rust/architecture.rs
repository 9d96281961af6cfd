//! The shape of `src/`, as docs/architecture.md and each `mod.rs` of the VM describe it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use walkdir::WalkDir;

/// Each may import only those before it.
const LEVELS: [&str; 15] = [
    "narrow",
    "syntax",
    "lineage",
    "compile",
    "typing",
    "runtime",
    "vm",
    "library",
    "tools",
    "study",
    "embed",
    "fuzzing",
    "playground",
    "cli",
    "main",
];

const MOST_FILES_IN_A_FOLDER: usize = 15;

struct Source {
    /// From `src/`, as in `vm/calls/mod.rs`.
    path: String,
    text: String,
}

impl Source {
    fn all() -> Vec<Source> {
        let files = WalkDir::new("src").into_iter().map(|entry| entry.unwrap().into_path());
        let sources = files.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
        let read = |path: &Path| Source {
            path: path.strip_prefix("src").unwrap().to_str().unwrap().replace('\\', "/"),
            text: fs::read_to_string(path).unwrap(),
        };
        sources.map(|path| read(&path)).collect()
    }

    fn top(&self) -> &str {
        self.path.split(['/', '.']).next().unwrap()
    }

    /// The text with no comment lines and no unit tests, and with a chain of fields on one line.
    fn code(&self) -> String {
        let product = self.text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = product.lines().map(str::trim).filter(|line| !line.starts_with("//"));
        lines.collect::<Vec<_>>().join("\n").replace("\n.", ".")
    }

    /// The first name of each path that starts at the crate's root. It is empty for a group or a glob.
    fn imports(&self) -> Vec<String> {
        let depth = self.path.trim_end_matches("/mod.rs").split('/').count();
        names_after("crate::", &self.code().replace(&"super::".repeat(depth), "crate::"))
    }

    /// The fields and methods of `self` or `vm` that it uses.
    fn members_used(&self) -> BTreeSet<String> {
        let code = self.code();
        let of_vm = |block: &&str| block.lines().next().is_some_and(|heading| heading.contains(" Vm<"));
        let through_self = code.split("\nimpl").filter(of_vm).flat_map(|block| names_after("self.", block));
        through_self.chain(names_after("vm.", &code)).collect()
    }
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn names_after(start: &str, code: &str) -> Vec<String> {
    let starts = code.match_indices(start).filter(|&(at, _)| !code[..at].ends_with(is_in_name));
    starts.map(|(at, _)| code[at + start.len()..].chars().take_while(|&letter| is_in_name(letter)).collect()).collect()
}

fn backward_imports(source: &Source) -> Vec<String> {
    let level_of = |name: &str| LEVELS.iter().position(|&level| level == name);
    let own = level_of(source.top()).unwrap_or_else(|| panic!("give src/{} its place in LEVELS", source.top()));
    let backward = source.imports().into_iter().filter(|name| level_of(name).is_none_or(|level| level > own));
    backward.map(|name| format!("src/{} imports crate::{name}", source.path)).collect()
}

#[test]
fn imports_run_one_way() {
    let sources = Source::all();
    let backward: Vec<_> = sources.iter().filter(|source| source.top() != "lib").flat_map(backward_imports).collect();
    assert!(backward.is_empty(), "move what they share to a lower folder, or hand it in:\n{}", backward.join("\n"));
}

#[test]
fn a_backward_import_is_seen_however_it_is_written() {
    let count = |path: &str, text: &str| backward_imports(&Source { path: path.into(), text: text.into() }).len();
    assert_eq!(count("runtime/heap/value.rs", "use crate::vm::Vm;"), 1);
    assert_eq!(count("runtime/heap/value.rs", "use crate::{syntax::Span, vm::Vm};"), 1);
    assert_eq!(count("runtime/heap/value.rs", "use super::super::super::vm::Vm;"), 1);
    assert_eq!(count("runtime/mod.rs", "fn f(vm: &super::vm::Vm) {}"), 1);
    assert_eq!(count("vm/mod.rs", "use crate::Builder;"), 1);
    assert_eq!(count("runtime/heap/value.rs", "use super::super::Shape;\nuse crate::lineage::Layout;"), 0);
}

#[test]
fn no_folder_is_crowded() {
    for folder in WalkDir::new("src").into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_dir()) {
        let entries = fs::read_dir(folder.path()).unwrap();
        let count = entries.filter(|entry| entry.as_ref().unwrap().path().is_file()).count();
        assert!(count <= MOST_FILES_IN_A_FOLDER, "{} holds {count} files: split it", folder.path().display());
    }
}

#[test]
fn one_function_writes_quick_forms() {
    let sources = Source::all();
    let writes = |source: &Source| vec![source.path.clone(); source.code().matches(".overwrite_form(").count()];
    assert_eq!(sources.iter().flat_map(writes).collect::<Vec<_>>(), ["vm/optimize/mod.rs"]);
}

/// The names of the fields of `Vm`.
fn parts_of_the_vm(root: &Source) -> BTreeSet<String> {
    let code = root.code();
    let fields = code.split("pub struct Vm<'gc> {").nth(1).unwrap().split('}').next().unwrap();
    fields.lines().filter_map(|line| Some(line.split_once(':')?.0.trim_start_matches("pub ").to_string())).collect()
}

/// The parts that a folder's account lists.
fn parts_allowed(account: &Source) -> BTreeSet<String> {
    for heading in ["**It owns**", "**It may touch**", "**What must stay true"] {
        assert!(account.text.contains(heading), "src/{} does not say {heading}", account.path);
    }
    let sentence = account.text.split("**It may touch**").nth(1).unwrap().split('.').next().unwrap();
    sentence.split('`').skip(1).step_by(2).map(String::from).collect()
}

#[test]
fn each_folder_of_the_vm_touches_only_the_parts_that_it_lists() {
    let sources = Source::all();
    let file = |path: &str| sources.iter().find(|source| source.path == path).unwrap();
    let parts = parts_of_the_vm(file("vm/mod.rs"));
    let mut touched = BTreeSet::new();
    for source in &sources {
        let ["vm", folder, ..] = source.path.split('/').collect::<Vec<_>>()[..] else { continue };
        if folder.ends_with(".rs") {
            continue;
        }
        let allowed = parts_allowed(file(&format!("vm/{folder}/mod.rs")));
        // `site` is the way to the optimizer.
        let used = source.members_used().into_iter().map(|name| if name == "site" { "optimizer".into() } else { name });
        for part in used.filter(|name| parts.contains(name)) {
            assert!(allowed.contains(&part), "src/{} touches `{part}`, which its mod.rs does not list", source.path);
            touched.insert(part);
        }
    }
    assert!(touched.contains("heap") && touched.contains("fibers"), "the search found only {touched:?}");
}
