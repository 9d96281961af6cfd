//! One text that stands for several scripts, and for entries that one VM runs in turn, as the REPL does.
//!
//! A line `| script NAME` starts a file that entries can import, and a line `| entry` starts an entry.

use tempfile::TempDir;
use yalo::{Builder, Error, Grant, Handle, Progress, Script, Vm};

use crate::harness::in_process;

pub struct Session {
    entries: Vec<Script>,
    /// Where the files are. A text that is one plain program has none, and may read none.
    folder: Option<TempDir>,
}

#[derive(Debug, PartialEq)]
pub struct Transcript {
    pub output: String,
    /// The kind of each entry's error, and all that it prints.
    pub errors: Vec<(String, String)>,
}

impl Transcript {
    pub fn has_error(&self, kind: &str) -> bool {
        self.errors.iter().any(|(found, _)| found == kind)
    }
}

impl Session {
    pub fn of(text: &str) -> Session {
        if !text.starts_with("| script ") {
            return Session { entries: vec![text.into()], folder: None };
        }
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let mut entries = Vec::new();
        for section in format!("\n{text}").split("\n| ").skip(1) {
            let (heading, body) = section.split_once('\n').unwrap_or((section, ""));
            let script = heading.strip_prefix("script ");
            let name = script.map_or(format!("entry{}", entries.len() + 1), str::to_owned);
            let path = folder.path().join(name + ".yalo");
            std::fs::write(&path, body).unwrap();
            if script.is_none() {
                entries.push(Script::read(path).unwrap());
            }
        }
        Session { entries, folder: Some(folder) }
    }

    /// Runs every entry, whether or not the one before failed, and pauses after each `slice` steps.
    pub fn run(&self, builder: Builder, slice: u64) -> Transcript {
        let builder = if self.folder.is_some() { builder.grant(Grant::ReadFiles) } else { builder };
        let run_entry = |vm: &mut Vm, entry: &Script| {
            vm.start(entry.clone())?;
            while let Progress::Paused = vm.resume::<Handle>(slice)? {}
            Ok(())
        };
        let (output, errors): (_, Vec<Error>) = in_process::drive(builder.max_memory(16 << 20), |vm| {
            self.entries.iter().filter_map(|entry| run_entry(vm, entry).err()).collect()
        });
        Transcript { output, errors: errors.iter().map(|error| (error.kind().to_owned(), error.to_string())).collect() }
    }
}
