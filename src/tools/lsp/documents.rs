//! The texts that the editor has open, which come before the files of the same names.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::positions;
use crate::lineage::Model;
use crate::syntax::source::{Place, Source};
use crate::tools::check::analysis::{Analysis, Mode};
use crate::tools::check::program::Program;
use crate::tools::check::walk;
use crate::vm::{Location, read_script};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As it was sent, with its own line ends.
    pub text: String,
    pub source: Rc<Source>,
}

pub struct Documents {
    pub model: Model,
    open: Vec<Document>,
}

impl Documents {
    pub fn new(model: Model) -> Documents {
        Documents { model, open: Vec::new() }
    }

    pub fn all(&self) -> &[Document] {
        &self.open
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.open.iter().find(|document| document.uri == *uri)
    }

    pub fn set(&mut self, uri: Uri, version: i32, text: String) {
        let path = path_of(&uri);
        let name = path.as_ref().map_or(uri.as_str().to_owned(), |path| path.display().to_string());
        self.close(&uri);
        self.open.insert(0, Document { source: Source::new(&name, path, &text), uri, version, text });
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.retain(|document| document.uri != *uri);
    }

    pub fn load(&self, source: &Rc<Source>) -> Program {
        Program::load(source, &|location, name| {
            let is_wanted = |document: &&Document| {
                let path = document.source.path.as_ref().and_then(|path| path.canonicalize().ok());
                path.map(Location::File).as_ref() == Some(location)
            };
            self.open.iter().find(is_wanted).map_or_else(|| read_script(location, name), |open| Ok(open.source.clone()))
        })
    }

    pub fn analyse<T>(&self, source: &Rc<Source>, ask: impl FnOnce(&mut Analysis) -> T) -> T {
        let program = self.load(source);
        let index = walk::index(&program);
        ask(&mut Analysis::new(&program, &index, self.model, Mode::Likely))
    }

    /// The standard library is built in, and has no file to show.
    pub fn location(&self, place: &Place) -> Option<lsp_types::Location> {
        let open = self.open.iter().find(|document| Rc::ptr_eq(&document.source, &place.source));
        let uri = open.map(|document| document.uri.clone()).or_else(|| uri_of(place.source.path.as_ref()?))?;
        Some(lsp_types::Location::new(uri, positions::range(place)))
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    let path = uri.as_str().strip_prefix("file://").map(|_| uri.path().as_str())?;
    let path = percent_decode_str(path).decode_utf8().ok()?;
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.canonicalize().ok()?.into_os_string().into_string().ok()?;
    let path = if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")) } else { path };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}
