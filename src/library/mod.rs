//! The standard library: its native half, and the sources of the half that is written in Yalo.

mod argument;
#[cfg_attr(not(feature = "big"), path = "big/absent.rs")]
mod big;
mod bytes;
mod csv;
#[cfg(test)]
mod documented;
mod enums;
#[cfg(feature = "flags")]
mod flags;
#[cfg(any(feature = "http", target_family = "wasm"))]
#[cfg_attr(not(feature = "http"), path = "http/offline.rs")]
mod http;
mod io;
mod json;
mod math;
mod os;
#[cfg_attr(target_family = "wasm", path = "platform/browser.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "platform/system.rs")]
pub mod platform;
mod prelude;
mod random;
mod reflection;
mod regex;
mod runtime;
mod system;
pub mod testing;
mod time;
#[cfg(feature = "toml")]
mod toml;
mod values;
mod waiting;

use std::rc::Rc;

pub use prelude::{FUNCTIONS, converter};
pub use values::methods::{
    foreign_method_hint, foreign_method_hint_of, handle_methods, method_names, method_names_of, native_methods,
    native_methods_of, scripted_methods, scripted_methods_of,
};
use values::{arrays, numbers, sorting};
pub use waiting::end_orphans;

use crate::lineage::Builtin;
use crate::runtime::{Native, Outcome, Stop, Value};
use crate::syntax::ast::ENUM_BASE;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::vm::{ERROR, Library, Location, Vm};

const FIBER: &str = "core/Fiber";

macro_rules! sources {
    ($($(#[$condition:meta])* $name:literal),* $(,)?) => {
        &[$($(#[$condition])* ($name, include_str!(concat!("../../stdlib/", $name, ".yalo")))),*]
    };
}

/// Each is compiled only when it is first needed. Those in `core/` cannot be imported.
#[rustfmt::skip]
const SOURCES: &[(&str, &str)] = sources![
    "core/Enum",
    "core/Error",
    "core/Event",
    "core/Fiber",
    "core/array",
    "core/channel",
    "core/map",
    "core/queues",
    "core/range",
    "core/runtime",
    "core/scheduler",
    "core/sorting",
    "core/waiting",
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
    "task",
    "time",
    #[cfg(feature = "big")] "big",
    #[cfg(feature = "bytes")] "bytes",
    #[cfg(feature = "flags")] "flags",
    #[cfg(feature = "hash")] "hash",
    #[cfg(any(feature = "http", target_family = "wasm"))] "http",
    #[cfg(feature = "toml")] "toml",
];

/// The natives that only the library's own sources can name.
#[rustfmt::skip]
const INTRINSICS: &[&[Native]] = &[
    arrays::INTRINSICS,
    reflection::INTRINSICS,
    runtime::INTRINSICS,
    sorting::INTRINSICS,
    enums::INTRINSICS,
    testing::INTRINSICS,
    waiting::INTRINSICS,
    waiting::tasks::INTRINSICS,
    csv::INTRINSICS,
    json::INTRINSICS,
    math::INTRINSICS,
    os::INTRINSICS,
    random::INTRINSICS,
    time::CLOCKS,
    #[cfg(feature = "big")] big::INTRINSICS,
    #[cfg(feature = "flags")] flags::INTRINSICS,
    #[cfg(any(feature = "http", target_family = "wasm"))] http::INTRINSICS,
];

/// More of them, which bring large tables: those of Unicode, of time zones and of encodings.
#[rustfmt::skip]
const LARGE_INTRINSICS: &[&[Native]] = &[
    io::INTRINSICS,
    os::child::INTRINSICS,
    regex::INTRINSICS,
    time::CALENDARS,
    #[cfg(feature = "bytes")] bytes::INTRINSICS,
    #[cfg(feature = "hash")] bytes::hash::INTRINSICS,
    #[cfg(feature = "toml")] toml::INTRINSICS,
];

fn intrinsic(name: &str) -> Option<&'static Native> {
    let among = |tables: &[&'static [Native]]| tables.iter().find_map(|natives| Native::find(natives, name));
    among(INTRINSICS).or_else(|| {
        if !name.starts_with("native_") {
            return None;
        }
        platform::need_large_tables();
        among(LARGE_INTRINSICS)
    })
}

pub fn source_text(name: &str) -> &'static str {
    SOURCES.iter().find(|(known, _)| *known == name).expect("only listed sources are asked for").1
}

pub fn source(name: &str) -> Rc<Source> {
    Source::of_library(name, source_text(name))
}

pub fn source_names() -> impl Iterator<Item = &'static str> {
    SOURCES.iter().map(|&(name, _)| name)
}

pub fn is_intrinsic(name: &str) -> bool {
    intrinsic(name).is_some()
}

/// What `import` can name.
pub fn module_names() -> impl Iterator<Item = &'static str> {
    source_names().filter(|name| !name.contains('/'))
}

pub fn prelude_names() -> impl Iterator<Item = &'static str> {
    let functions = prelude::FUNCTIONS.iter().map(|native| native.name);
    functions.chain(Builtin::NAMES.iter().map(|&(name, _)| name)).chain(["pi", "Any", "Error", "Fiber"])
}

/// The functions of `core/range`, which every program has, but which hide no member of any layer.
pub const LAST_RESORTS: [&str; 1] = ["range"];

/// Whether a program may use the name without defining it: the prelude has it, or a child of one of its objects.
pub fn is_known_name(name: &str) -> bool {
    const INHERITED: [&str; 11] =
        ["kind", "message", "file", "line", "trace", "init", "to_string", "resume", "is_done", "iterate", "close"];
    prelude_names().chain(LAST_RESORTS).chain(INHERITED).chain([ENUM_BASE]).any(|known| known == name)
}

/// The value of a name in the prelude, or for the library's own code, of an intrinsic.
pub fn global<'gc>(vm: &mut Vm<'gc>, name: &str, in_library: bool) -> Option<Value<'gc>> {
    Some(match name {
        "pi" => std::f64::consts::PI.into(),
        "Any" => vm.any_object(),
        ENUM_BASE => Value::Object(vm.library_object(ENUM_BASE)),
        "Error" => Value::Object(vm.library_object(ERROR)),
        "Fiber" => Value::Object(vm.library_object(FIBER)),
        _ => match Builtin::named(name) {
            Some(builtin) => Value::Type(vm.heap.builtin_type(builtin)),
            None => {
                let own = || in_library.then(|| intrinsic(name))?;
                Value::Native(Native::find(prelude::FUNCTIONS, name).or_else(own)?)
            }
        },
    })
}

/// This library, as a VM is handed it.
pub struct Standard;

impl Library for Standard {
    fn source(&self, name: &str) -> Rc<Source> {
        source(name)
    }

    fn module_names(&self) -> Vec<&'static str> {
        module_names().collect()
    }

    fn prelude_names(&self) -> Vec<&'static str> {
        prelude_names().collect()
    }

    fn is_known_name(&self, name: &str) -> bool {
        is_known_name(name)
    }

    fn global<'gc>(&self, vm: &mut Vm<'gc>, name: &str, in_library: bool) -> Option<Value<'gc>> {
        global(vm, name, in_library)
    }

    fn last_resort<'gc>(&self, vm: &mut Vm<'gc>, name: &str) -> Outcome<Option<Value<'gc>>> {
        if !LAST_RESORTS.contains(&name) {
            return Ok(None);
        }
        let functions = vm.library_object("core/range");
        vm.member_value(functions, crate::lineage::Symbol::new(name))
    }

    fn converter(&self, ty: Builtin) -> Option<&'static Native> {
        converter(ty)
    }

    fn methods(&self, receiver: Value) -> (&'static [Native], Option<&'static str>) {
        (native_methods(receiver), scripted_methods(receiver))
    }

    fn advise_on_method(&self, error: Stop, receiver: Value, name: &str) -> Stop {
        foreign_method_hint(receiver, name).into_iter().fold(error.suggest(name, method_names(receiver)), Stop::help)
    }

    fn make_room_for_files(&self, vm: &mut Vm) -> Outcome<()> {
        system::make_room_for_files(vm)
    }
}

/// Reads a file or a module of this library, for the tools, which have no VM.
pub fn read_script(location: &Location, name: &str) -> Result<Rc<Source>, Box<Diagnostic>> {
    crate::vm::read_script(&Standard, location, name)
}
