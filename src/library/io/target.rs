//! What a path that is to be written really leads to.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

/// Longer chains are taken for a cycle, which opening the file then reports.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// Opened again, a standard stream that goes to a file would have a position of its own, and be written over.
    Output,
    Errors,
    /// Something that a process has open, or a setting of the system. No other file can take its place.
    InPlace(PathBuf),
    /// The end of any chain of symbolic links. It need not exist.
    Named(PathBuf),
}

impl Target {
    pub fn of(path: &Path) -> Target {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            match path.to_str() {
                Some("/dev/stdout") => return Target::Output,
                Some("/dev/stderr") => return Target::Errors,
                _ => {}
            }
            // `/proc/self/cwd` is an ordinary folder, so the spelling of a path is no guide.
            let folder = folder_of(&path).canonicalize().unwrap_or_default();
            let is_system = ["/dev/fd", "/proc", "/sys"].iter().any(|start| folder.starts_with(start));
            match fs::read_link(&path) {
                _ if is_system => return Target::of_system(path),
                Ok(target) => path = path.with_file_name(target),
                Err(_) => break,
            }
        }
        Target::Named(path)
    }

    fn of_system(path: PathBuf) -> Target {
        let is_also = |stream: &str| is_same_file(&path, Path::new(stream));
        match (is_also("/dev/stdout"), is_also("/dev/stderr")) {
            (_, true) if path.ends_with("2") => Target::Errors,
            (true, _) => Target::Output,
            (_, true) => Target::Errors,
            _ => Target::InPlace(path),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| identity_of(&path.metadata().ok()?);
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

#[cfg(unix)]
fn identity_of(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;

    Some((metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity_of(_: &Metadata) -> Option<(u64, u64)> {
    None
}
