//! The standard library: its native half, and the sources of the half that is written in Yalo.

mod argument;
#[path = "values/arrays.rs"]
mod arrays;
mod csv;
#[cfg(test)]
mod documented;
#[path = "values/formatting.rs"]
mod formatting;
mod io;
mod json;
#[path = "values/maps.rs"]
mod maps;
mod math;
#[path = "values/methods.rs"]
mod methods;
#[path = "values/numbers.rs"]
mod numbers;
mod os;
mod prelude;
mod random;
mod reflection;
mod regex;
mod runtime;
#[path = "values/sorting.rs"]
mod sorting;
#[path = "values/strings.rs"]
mod strings;
mod system;
pub mod testing;
mod time;

use std::rc::Rc;

pub use methods::{
    foreign_method_hint, foreign_method_hint_of, handle_methods, method_names, method_names_of, native_methods,
    native_methods_of, scripted_methods,
};
pub use prelude::{FUNCTIONS, converter};
pub use system::make_room_for_files;

use crate::heap::Value;
use crate::lineage::Builtin;
use crate::syntax::source::Source;
use crate::vm::{Native, Vm};

/// Starts the name of every library source. No path that a user gives has this form and no file.
const SOURCE_PREFIX: &str = "<library>/";

pub const ERROR: &str = "core/Error";
pub const EVENT: &str = "core/Event";
pub const RUNTIME: &str = "core/runtime";
const FIBER: &str = "core/Fiber";

macro_rules! sources {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../stdlib/", $name, ".yalo")))),*]
    };
}

/// Each is compiled only when it is first needed. Those in `core/` cannot be imported.
#[rustfmt::skip]
const SOURCES: &[(&str, &str)] = sources![
    "core/Error",
    "core/Event",
    "core/Fiber",
    "core/array",
    "core/runtime",
    "core/sorting",
    "collections",
    "mixins",
    "reflect",
    "test",
    "csv",
    "io",
    "json",
    "math",
    "os",
    "random",
    "regex",
    "time",
];

/// The natives that only the library's own sources can name.
#[rustfmt::skip]
const INTRINSICS: &[&[Native]] = &[
    arrays::INTRINSICS,
    reflection::INTRINSICS,
    runtime::INTRINSICS,
    sorting::INTRINSICS,
    testing::INTRINSICS,
    csv::INTRINSICS,
    io::INTRINSICS,
    json::INTRINSICS,
    math::INTRINSICS,
    os::INTRINSICS,
    random::INTRINSICS,
    regex::INTRINSICS,
    time::INTRINSICS,
];

pub fn is_library(source: &Source) -> bool {
    source.path.is_none() && source.name.starts_with(SOURCE_PREFIX)
}

pub fn source_text(name: &str) -> &'static str {
    SOURCES.iter().find(|(known, _)| *known == name).expect("only listed sources are asked for").1
}

pub fn source(name: &str) -> Rc<Source> {
    Source::new(&format!("{SOURCE_PREFIX}{name}.yalo"), None, source_text(name))
}

pub fn source_names() -> impl Iterator<Item = &'static str> {
    SOURCES.iter().map(|&(name, _)| name)
}

pub fn is_intrinsic(name: &str) -> bool {
    INTRINSICS.iter().any(|natives| Native::find(natives, name).is_some())
}

/// What `import` can name.
pub fn module_names() -> impl Iterator<Item = &'static str> {
    source_names().filter(|name| !name.contains('/'))
}

pub fn prelude_names() -> impl Iterator<Item = &'static str> {
    let functions = prelude::FUNCTIONS.iter().map(|native| native.name);
    functions.chain(Builtin::NAMES.iter().map(|&(name, _)| name)).chain(["pi", "Any", "Error", "Fiber"])
}

/// Whether a program may use the name without defining it: the prelude has it, or a child of one of its objects.
pub fn is_known_name(name: &str) -> bool {
    const INHERITED: [&str; 11] =
        ["kind", "message", "file", "line", "trace", "init", "to_string", "resume", "is_done", "iterate", "close"];
    prelude_names().chain(INHERITED).any(|known| known == name)
}

/// The value of a name in the prelude, or for the library's own code, of an intrinsic.
pub fn global<'gc>(vm: &mut Vm<'gc>, name: &str, in_library: bool) -> Option<Value<'gc>> {
    Some(match name {
        "pi" => std::f64::consts::PI.into(),
        "Any" => vm.any_object(),
        "Error" => Value::Object(vm.library_object(ERROR)),
        "Fiber" => Value::Object(vm.library_object(FIBER)),
        _ => match Builtin::named(name) {
            Some(builtin) => Value::Type(vm.builtin_type(builtin)),
            None => {
                let intrinsic =
                    || INTRINSICS.iter().filter(|_| in_library).find_map(|natives| Native::find(natives, name));
                Value::Native(Native::find(prelude::FUNCTIONS, name).or_else(intrinsic)?)
            }
        },
    })
}
