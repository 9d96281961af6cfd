//! Finding, reading and compiling a script. None of this needs a VM, so the tools use it too.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::compile::{self, ScriptName, Unit};
use crate::lineage::{Model, Symbol};
use crate::syntax::ast::Braces;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source};
use crate::syntax::{self, suggest};
use crate::vm::driver::host::Grants;
use crate::vm::driver::library::Library;

/// Where a script is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    /// Its canonical path.
    File(PathBuf),
    Library(&'static str),
}

/// Finds the script that `from` names, and gives its location and the name that errors call it by.
pub fn find_script(
    library: &dyn Library,
    from: &Source,
    name: &ScriptName,
    grants: Grants,
) -> Result<(Location, String), Box<Diagnostic>> {
    let folder = from.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let in_folder = |folder: &Path, file: &str| {
        let path = folder.join(file);
        let canonical = path.canonicalize().ok().filter(|canonical| canonical.is_file())?;
        Some((Location::File(canonical), path.strip_prefix(".").unwrap_or(&path).display().to_string()))
    };
    let real_path = from.path.as_ref().and_then(|path| path.canonicalize().ok());
    // A script that is installed as a link has left its neighbours behind.
    let is_link = from.path.as_deref().is_some_and(Path::is_symlink);
    let own_folders = || std::iter::once(folder).chain(real_path.as_deref().filter(|_| is_link).and_then(Path::parent));
    let may_read = grants.read_files && !from.is_library();
    let module = match name {
        ScriptName::Path(path) if from.is_library() => {
            // A private part of the library is in `core/`, whichever folder names it.
            let stem = Path::new(&**path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(path);
            let part = Symbol::new(&format!("core/{stem}")).as_str();
            return Ok((Location::Library(part), part.to_owned()));
        }
        ScriptName::Path(path) if !may_read => {
            let error =
                Diagnostic::error("import", format!("`{path}` cannot be read, since this program may not use files"));
            return Err(error.help("only the standard library can be imported here"));
        }
        ScriptName::Path(path) => {
            return own_folders().find_map(|folder| in_folder(folder, path)).ok_or_else(|| {
                Diagnostic::error("import", format!("there is no script at `{}`", folder.join(&**path).display()))
                    .help("a script's path is relative to the file that names it, and includes `.yalo`")
            });
        }
        ScriptName::Module(module) => module.as_str(),
    };
    let own = real_path.clone().map(Location::File);
    let search_path = std::env::var_os("YALO_PATH");
    // On WebAssembly there is no such variable, and splitting even an empty one panics.
    let on_path = search_path.iter().flat_map(std::env::split_paths).filter(|path| !path.as_os_str().is_empty());
    let above = own_folders().flat_map(folders_above);
    let file = format!("{}.yalo", module.replace('.', "/"));
    let among = |folders: &mut dyn Iterator<Item = PathBuf>| {
        let mut found =
            may_read.then_some(folders).into_iter().flatten().filter_map(|folder| in_folder(&folder, &file));
        found.find(|(found, _)| Some(found) != own.as_ref())
    };
    let beside = own_folders().map(Path::to_owned);
    let found = if module.contains('.') {
        among(&mut beside.chain(above).chain(on_path))
    } else {
        // A stray file in a folder above must not hide a module that is installed.
        let built_in = library.module_names().into_iter().find(|&known| known == module);
        among(&mut beside.chain(on_path))
            .or_else(|| built_in.map(|name| (Location::Library(name), name.to_owned())))
            .or_else(|| among(&mut { above }))
    };
    found.ok_or_else(|| missing_module(library, module, &file, may_read))
}

/// The folders that hold `folder`, the nearest first. If it is relative, so are those inside the working folder.
fn folders_above(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let real = std::iter::once(folder).filter_map(|folder| Path::new(".").join(folder).canonicalize().ok());
    real.flat_map(move |real| {
        let working = Path::new(".").canonicalize().ok().filter(|_| folder.is_relative());
        let shown =
            |above: &Path| working.as_ref().and_then(|it| above.strip_prefix(it).ok()).unwrap_or(above).to_owned();
        real.ancestors().skip(1).map(shown).collect::<Vec<_>>()
    })
}

fn missing_module(library: &dyn Library, module: &str, file: &str, may_read: bool) -> Box<Diagnostic> {
    let modules = library.module_names();
    let places = match may_read {
        true if module.contains('.') => "beside this file, in a folder above it, or on `YALO_PATH`",
        true => "beside this file, on `YALO_PATH`, in the standard library, or in a folder above",
        false => "in the standard library, and this program may not use files",
    };
    let help = match module.split_once('.') {
        Some(_) if let Some(stem) = module.strip_suffix(".yalo") => Some(format!("write `import {stem}`")),
        Some((first, member)) if modules.contains(&first) => {
            Some(format!("a dot follows a folder; write `import {first}`, and then `{first}.{member}`"))
        }
        Some(_) => None,
        None => suggest::foreign_module_hint(module)
            .map(str::to_owned)
            .or_else(|| suggest::closest(module, modules).map(|similar| format!("did you mean `{similar}`?"))),
    };
    Diagnostic::error("import", format!("there is no `{file}` {places}"))
        .help(help.unwrap_or_else(|| "to load a file from elsewhere, write `script(\"path.yalo\")`".to_owned()))
}

/// The standard module that `name` would have meant, had no file been found for it.
pub fn hidden_module(library: &dyn Library, name: &ScriptName, found: &Location) -> Option<&'static str> {
    match (name, found) {
        (ScriptName::Module(name), Location::File(_)) => {
            library.module_names().into_iter().find(|&known| known == name.as_str())
        }
        _ => None,
    }
}

/// Reads the script at `location`. `name` is what errors call it.
pub fn read_script(library: &dyn Library, location: &Location, name: &str) -> Result<Rc<Source>, Box<Diagnostic>> {
    match location {
        Location::Library(module) => Ok(library.source(module)),
        Location::File(path) => {
            let unreadable = |error| {
                Diagnostic::error("import", format!("`{name}` cannot be read: {error}")).help("check its permissions")
            };
            Source::decode(name, Some(PathBuf::from(name)), &std::fs::read(path).map_err(unreadable)?)
        }
    }
}

/// Parses and compiles a file, whose layer takes the file's name.
pub fn compile_source(source: &Rc<Source>) -> Result<Unit, Box<Diagnostic>> {
    compile_tree(source, &syntax::parse(source)?, Model::default())
}

pub fn compile_tree(source: &Rc<Source>, tree: &Braces, model: Model) -> Result<Unit, Box<Diagnostic>> {
    let stem = Path::new(&source.name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&source.name);
    compile::compile(source, tree, Symbol::new(stem), model)
}

/// The error for a name that has no definition anywhere.
pub fn undefined_name<'a>(
    library: &dyn Library,
    name: &str,
    place: Place,
    known: impl Iterator<Item = &'a str>,
) -> Box<Diagnostic> {
    let known = known.chain(library.prelude_names().into_iter().map(|name| -> &'a str { name }));
    let is_module = library.module_names().into_iter().any(|module| module == name);
    let help = is_module
        .then(|| format!("write `import {name}` first"))
        .or_else(|| suggest::foreign_name_hint(name).map(str::to_owned));
    let help = help.or_else(|| suggest::closest(name, known).map(|similar| format!("did you mean `{similar}`?")));
    Diagnostic::error("undefined-name", format!("`{name}` is not defined"))
        .at(place)
        .help(help.unwrap_or_else(|| format!("define it first, with `{name} := value`")))
}
