//! Writing files so that a failure leaves the old one whole.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};

use super::encoding::{detect, encode, stated_encoding};
use crate::heap::Value;
use crate::library::system::{io_failure, quoted, require, text_of};
use crate::vm::{Outcome, Vm, output_failure};

/// Longer chains are taken for a cycle, which opening the file then reports.
const MAX_LINKS: usize = 40;

/// Takes a path, the text, an encoding, and whether to append.
pub fn write<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    require(vm.host.grants.write_files, "write files")?;
    let (path, text, appends) = (text_of(arguments[0]), text_of(arguments[1]), arguments[3].is_truthy());
    let existing = if appends { existing_encoding(path) } else { None };
    let encoding = stated_encoding(arguments[2])?.or(existing).unwrap_or(UTF_8);
    // Opened again, a stream that goes to a file would have a position of its own, and be written over.
    match path {
        "/dev/stdout" if encoding == UTF_8 => return vm.print(text).map(|()| Value::Nothing),
        "/dev/stderr" if encoding == UTF_8 => return super::write_error(vm, &arguments[1..2]),
        _ => {}
    }
    vm.reserve(if encoding == UTF_8 { 0 } else { 2 * text.len() })?;
    vm.work(text.len() / 64)?;
    let bytes = encode(text, encoding, existing.is_none())?;
    if is_stream(Path::new(path)) {
        vm.flush()?;
    }
    let written = if appends { append(Path::new(path), &bytes) } else { replace(Path::new(path), &bytes[..], None) };
    written.map(|()| Value::Nothing).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe if is_stream(Path::new(path)) => output_failure(&error),
        _ => io_failure(&format!("write {}", quoted(path)), &error),
    })
}

/// Appending UTF-8 to a UTF-16 file would spoil it. `None` for a file that holds nothing yet.
fn existing_encoding(path: &str) -> Option<&'static Encoding> {
    fs::metadata(path).ok().filter(|metadata| metadata.is_file() && metadata.len() > 0)?;
    let mut start = Vec::with_capacity(512);
    File::open(path).ok()?.take(512).read_to_end(&mut start).ok()?;
    Some(detect(&start).0)
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    OpenOptions::new().append(true).create(true).open(path)?.write_all(bytes)
}

/// Whether the path stands for something that a process has open, or for a setting of the system.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc", "/sys"].iter().any(|start| path.starts_with(start))
}

/// The end of a chain of symbolic links. It need not exist.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_stream(&path) => path = path.with_file_name(target),
            _ => break,
        }
    }
    path
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let source = File::open(from)?;
    let metadata = source.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("only a plain file can be copied"));
    }
    replace(to, source, Some(metadata.permissions()))
}

/// Writes beside the file, and then renames over it. `permissions` are for a file that is new.
fn replace(path: &Path, mut contents: impl Read, permissions: Option<fs::Permissions>) -> io::Result<()> {
    let path = follow_links(path);
    let old = match fs::metadata(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    if let Some(old) = &old {
        // Opening it refuses a read-only file, which a rename would replace.
        let mut file = OpenOptions::new().append(true).open(&path)?;
        if !old.is_file() || is_stream(&path) {
            return io::copy(&mut contents, &mut file).map(drop);
        }
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().prefix(".yalo-").make_in(folder, |name| create_draft(name, &old))?;
    io::copy(&mut contents, draft.as_file_mut())?;
    if let Some(permissions) = old.as_ref().map(Metadata::permissions).or(permissions) {
        draft.as_file().set_permissions(permissions)?;
    }
    if old.is_some() {
        // Some file systems report a full disk only now.
        draft.as_file().sync_data()?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

#[cfg(unix)]
fn create_draft(path: &Path, old: &Option<Metadata>) -> io::Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};

    let mode = old.as_ref().map_or(0o666, |old| old.mode() & 0o777);
    let file = OpenOptions::new().write(true).create_new(true).mode(mode).open(path)?;
    if let Some(old) = old {
        // Only some users may give a file away, and the others still get to write.
        let _ = fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
    }
    Ok(file)
}

#[cfg(not(unix))]
fn create_draft(path: &Path, _: &Option<Metadata>) -> io::Result<File> {
    File::create_new(path)
}
