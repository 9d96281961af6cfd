//! The files that a command line names. A path of `-` is standard input.

use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::Failure;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_yalo_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "yalo")
}

/// What errors call the file.
pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let read = if is_standard_input(path) {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(path)
    };
    read.map_err(|error| unreadable(path, &error))
}

pub fn read_source(path: &Path) -> Result<Rc<Source>, Failure> {
    let file = (!is_standard_input(path)).then(|| path.to_owned());
    Ok(Source::decode(&name_of(path), file, &read_bytes(path)?)?)
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    let (name, with_extension) = (name_of(path), path.with_added_extension("yalo"));
    let missing = || format!("there is no file `{name}`");
    match error.kind() {
        ErrorKind::NotFound if with_extension.is_file() => {
            Failure::usage(missing(), format!("did you mean `{}`?", with_extension.display()))
        }
        ErrorKind::NotFound => Failure::usage(missing(), "check the path; it is relative to the current folder"),
        _ if path.is_dir() && path.read_dir().is_ok() => {
            Failure::usage(format!("`{name}` is a folder"), "name a `.yalo` file in it")
        }
        _ => Failure::usage(format!("`{name}` cannot be read: {error}"), "check its path and permissions"),
    }
}

/// Each file that is named, and the `.yalo` files under each folder, in order of name and once only.
/// Hidden files and folders are left out unless they are named.
pub fn yalo_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for path in paths {
        if is_standard_input(path) || !path.metadata().map_err(|error| unreadable(path, &error))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            let file = entry.map_err(|error| unreadable(path, &error.into()))?.into_path();
            files.extend((is_yalo_file(&file) && file.is_file()).then_some(file));
        }
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

/// Gives a file new contents in one step, so that a failure leaves the old ones. Links and permissions stay.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let write = || -> io::Result<()> {
        let target = path.canonicalize()?;
        let permissions = target.metadata()?.permissions();
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        draft.write_all(bytes)?;
        draft.as_file().set_permissions(permissions)?;
        draft.as_file().sync_data()?;
        draft.persist(&target)?;
        Ok(())
    };
    write().map_err(|error| {
        let error = Diagnostic::error("io", format!("`{}` cannot be written: {error}", path.display()));
        error.help("it is unchanged; check its permissions, and that the disk has room").into()
    })
}
