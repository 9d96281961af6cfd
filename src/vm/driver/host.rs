//! What the program that runs the VM gives it: streams, permissions and limits.

use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::budget::Limits;
use super::library::Library;
use crate::compile::Unit;
use crate::lineage::choices::EarlyRead;
use crate::lineage::{Layout, Lineage, Model};
use crate::runtime::{Departure, Outcome, Stop, Value, fail};
use crate::syntax::ast::Braces;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::vm::Vm;

/// What a script may reach outside itself. Nothing, unless the host says so.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grants {
    /// Reading files, and importing scripts other than the standard library's.
    pub read_files: bool,
    pub write_files: bool,
    pub environment: bool,
    pub processes: bool,
    pub network: bool,
}

impl Grants {
    pub const ALL: Grants =
        Grants { read_files: true, write_files: true, environment: true, processes: true, network: true };
}

/// Something that happened in a run, for the tools that study one.
pub enum Observation {
    /// `places` are the running statements in the program's own files, the outermost first.
    Printed {
        places: Vec<Place>,
        text: String,
    },
    Thrown {
        places: Vec<Place>,
        error: Box<Diagnostic>,
    },
    /// A lineage was laid out. Its types may still be refused.
    Linked(Rc<Layout>),
    /// The layout, or the check of its types, was refused.
    Refused(Lineage, Box<Diagnostic>),
}

/// Ways of collecting that show up faults.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stress {
    None,
    /// A whole collection at every chance, for a value that the collector does not know of.
    Whole,
    /// The smallest slice at every chance, for a store that passes no write barrier.
    Slices,
}

/// When code is compiled to machine code, in a build that can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compiling {
    Never,
    WhenHot,
    /// For tests: after a few hundred steps.
    Soon,
    /// For tests: each routine and loop, as soon as it has run once.
    AtOnce,
}

/// Is shown each script that has compiled, with its tree, and whether it is an entry of the workspace.
pub type Reviewer = Box<dyn FnMut(&Unit, &Braces, bool)>;

pub struct Host {
    pub library: &'static dyn Library,
    pub output: Box<dyn Write>,
    pub errors: Box<dyn Write>,
    pub input: Box<dyn BufRead>,
    /// The script's own arguments.
    pub arguments: Vec<String>,
    pub grants: Grants,
    pub limits: Limits,
    pub model: Model,
    /// Set from anywhere to stop the running script.
    pub interrupt: Arc<AtomicBool>,
    /// Reports constructors and method lookups to `errors`: all, or if not empty, those of one member.
    pub trace: Option<String>,
    /// If present, it is filled as the program runs, and printing goes there instead of to `output`.
    pub observations: Option<Vec<Observation>>,
    pub reviewer: Option<Reviewer>,
    pub stress: Stress,
    /// Without them every instruction runs in full, which is what the quick forms are tested against.
    pub has_fast_paths: bool,
    pub compiling: Compiling,
    /// Is told the bytes that each collection leaves.
    pub after_collection: fn(usize),
}

impl Host {
    /// One with no streams, grants or limits.
    pub fn new(library: &'static dyn Library) -> Host {
        Host {
            library,
            output: Box::new(io::sink()),
            errors: Box::new(io::sink()),
            input: Box::new(io::empty()),
            arguments: Vec::new(),
            grants: Grants::default(),
            limits: Limits::default(),
            model: Model::default(),
            interrupt: Arc::default(),
            trace: None,
            observations: None,
            reviewer: None,
            stress: Stress::None,
            has_fast_paths: true,
            compiling: Compiling::Never,
            after_collection: |_| {},
        }
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.output.flush().map_err(|error| output_failure(&error))
    }
}

/// A closed pipe means that the reader has seen enough, which is no error.
pub fn output_failure(error: &io::Error) -> Stop {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Stop::Depart(Departure::Exit(0));
    }
    fail("io", format!("cannot write the output: {error}")).help("check that there is room where it is sent")
}

impl Vm<'_> {
    /// The model of the running code. The library keeps the default.
    pub(in crate::vm) fn running_model(&self) -> Model {
        let proto = self.stack.frames.last().and_then(|frame| frame.routine.plan.proto);
        if proto.is_some_and(|proto| proto.source.is_library()) { Model::default() } else { self.host.model }
    }

    /// What `nothing` and `nan` are called, where the model's language has its own words.
    pub(in crate::vm) fn word_for(&self, value: Value) -> Option<&'static str> {
        match (value, self.host.model.early_read) {
            (Value::Nothing, early_read) => Some(early_read.word()),
            (Value::Double(double), EarlyRead::Undefined) if double.get().is_nan() => Some("NaN"),
            _ => None,
        }
    }

    pub fn print(&mut self, text: &str) -> Outcome<()> {
        self.budget.work(text.len() / 64)?;
        if self.host.observations.is_some() {
            self.heap.charge_for_good(text.len() + size_of::<Observation>());
            self.observe(|vm| Observation::Printed {
                places: vm.fibers.running_places(&vm.stack),
                text: text.to_owned(),
            });
            return Ok(());
        }
        self.host.output.write_all(text.as_bytes()).map_err(|error| output_failure(&error))
    }

    pub(in crate::vm) fn observe(&mut self, observation: impl FnOnce(&Self) -> Observation) {
        if self.host.observations.is_some() {
            let observation = observation(self);
            self.heap.charge_for_good(4 * size_of::<Observation>());
            self.host.observations.get_or_insert_default().push(observation);
        }
    }
}
