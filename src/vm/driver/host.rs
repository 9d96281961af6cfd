//! What the program that runs the VM gives it: streams, permissions and limits.

use std::io::{self, BufRead, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Outcome, Stop, Vm, fail};
use crate::compile::Unit;
use crate::lineage::{Layout, Lineage, Model};
use crate::syntax::ast::Braces;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;

/// What a script may reach outside itself. Nothing, unless the host says so.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grants {
    /// Reading files, and importing scripts other than the standard library's.
    pub read_files: bool,
    pub write_files: bool,
    pub environment: bool,
    pub processes: bool,
}

impl Grants {
    pub const ALL: Grants = Grants { read_files: true, write_files: true, environment: true, processes: true };
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub memory_bytes: Option<usize>,
    /// For each piece of work that the host starts.
    pub steps: Option<u64>,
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

/// Is shown each script that has compiled, with its tree, and whether it is an entry of the workspace.
pub type Reviewer = Box<dyn FnMut(&Unit, &Braces, bool)>;

pub struct Host {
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
    /// Collects at every chance, to show up a value that the collector does not know of.
    pub stresses_collector: bool,
    /// Without them every instruction runs in full, which is what the quick forms are tested against.
    pub has_fast_paths: bool,
}

impl Default for Host {
    fn default() -> Host {
        Host {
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
            stresses_collector: false,
            has_fast_paths: true,
        }
    }
}

/// A closed pipe means that the reader has seen enough, which is no error.
pub fn output_failure(error: &io::Error) -> Stop {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Stop::Depart(super::Departure::Exit(0));
    }
    fail("io", format!("cannot write the output: {error}")).help("check that there is room where it is sent")
}

impl Vm<'_> {
    pub fn print(&mut self, text: &str) -> Outcome<()> {
        self.work(text.len() / 64)?;
        if self.host.observations.is_some() {
            self.heap.charge_for_good(text.len() + size_of::<Observation>());
            self.observe(|vm| Observation::Printed { places: vm.running_places(), text: text.to_owned() });
            return Ok(());
        }
        self.host.output.write_all(text.as_bytes()).map_err(|error| output_failure(&error))
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.host.output.flush().map_err(|error| output_failure(&error))
    }

    pub(super) fn observe(&mut self, observation: impl FnOnce(&Self) -> Observation) {
        if self.host.observations.is_some() {
            let observation = observation(self);
            self.heap.charge_for_good(4 * size_of::<Observation>());
            self.host.observations.get_or_insert_default().push(observation);
        }
    }

    /// Counts work done in Rust, in units of about one element or 64 bytes, against the step limit.
    #[inline]
    pub fn work(&mut self, steps: usize) -> Outcome<()> {
        self.steps_taken = self.steps_taken.saturating_add(steps as u64);
        match self.host.limits.steps {
            Some(limit) if self.steps_taken > limit => Err(too_many_steps(limit)),
            _ if self.host.interrupt.load(Ordering::Relaxed) => Err(self.interruption()),
            _ => Ok(()),
        }
    }

    #[cold]
    pub(super) fn interruption(&self) -> Stop {
        self.host.interrupt.store(false, Ordering::Relaxed);
        Stop::Halt(Diagnostic::error("interrupted", "the program was stopped"))
    }

    /// Makes sure that `bytes` more fit the memory limit. It may collect and start the instruction
    /// again, so it must come before anything is changed.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        match self.host.limits.memory_bytes {
            Some(limit) if self.heap.held_bytes().saturating_add(bytes) > limit => {
                Err(if self.has_collected || bytes > limit { too_much_memory(limit) } else { Stop::Collect })
            }
            _ if self.collects_at_every_chance && !self.has_collected => Err(Stop::Collect),
            _ => Ok(()),
        }
    }

    /// Collects and starts the instruction again, unless that has just been done. Nothing may have been changed.
    pub fn collect_once(&self) -> Outcome<()> {
        if self.has_collected { Ok(()) } else { Err(Stop::Collect) }
    }

    /// Checks, reserves and counts the work for a string of `bytes` that is about to be made.
    pub fn reserve_string(&mut self, bytes: usize) -> Outcome<()> {
        self.reserve(bytes)?;
        super::errors::check_string_size(bytes)?;
        self.work(bytes / 64)
    }

    /// Checks, reserves and counts the work for an array of `count` elements that is about to be made.
    pub fn reserve_elements(&mut self, count: usize) -> Outcome<()> {
        self.reserve(count.saturating_mul(size_of::<crate::heap::Value>()))?;
        super::errors::check_array_size(count)?;
        self.work(count)
    }
}

#[cold]
fn too_many_steps(limit: u64) -> Stop {
    let error = Diagnostic::error("limit", format!("the program took more than its {limit} steps"));
    Stop::Halt(error.help("look for an endless loop, or allow more with `--max-steps`"))
}

#[cold]
pub fn too_much_memory(limit: usize) -> Stop {
    let error = Diagnostic::error("limit", format!("the program needs more than its {limit} bytes of memory"));
    Stop::Halt(error.help("hold less data at once, or allow more with `--max-memory`"))
}
