//! The folder that a test works in.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

pub enum Folder {
    /// It is removed when it is dropped.
    Temporary(TempDir),
    /// The root of this package.
    Project,
}

impl Folder {
    pub fn empty() -> Folder {
        Folder::Temporary(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        files.iter().fold(Folder::empty(), |folder, (name, text)| folder.and(name, text))
    }

    pub fn with_bytes(files: &[(&str, &[u8])]) -> Folder {
        files.iter().fold(Folder::empty(), |folder, (name, bytes)| folder.and(name, bytes))
    }

    /// A folder that holds the program as `main.yalo`.
    pub fn with_main(program: &str) -> Folder {
        Folder::with(&[("main.yalo", program)])
    }

    pub fn and(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        self.write(name, contents);
        self
    }

    pub fn path(&self) -> &Path {
        match self {
            Folder::Temporary(folder) => folder.path(),
            Folder::Project => Path::new(env!("CARGO_MANIFEST_DIR")),
        }
    }

    pub fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path().join(name)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        let path = self.join(name);
        fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// Makes the folders on the way too.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
}
