//! The settings of a new VM.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use super::Vm;
use crate::library::Standard;
use crate::lineage::{Model, Semantics};
use crate::tools::reviewer;
use crate::vm::{Compiling, Host};

/// Something outside the VM that scripts may be allowed to reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grant {
    /// Reading files and folders, and importing scripts other than the standard library's.
    ReadFiles,
    /// Creating, changing and removing files and folders.
    WriteFiles,
    /// Environment variables.
    Environment,
    /// Running other programs, which can do whatever this process can.
    Processes,
    /// HTTP requests to any address, those of this machine and its private networks included.
    Network,
}

/// Makes a [`Vm`]. It starts with no grants, no limits, no input, and output that goes nowhere.
#[must_use]
pub struct Builder {
    host: Host,
    warnings: Option<Box<dyn Write>>,
}

impl Builder {
    pub(super) fn new() -> Builder {
        Builder { host: Host { compiling: Compiling::WhenHot, ..Host::new(&Standard) }, warnings: None }
    }

    /// Lets scripts reach one more thing.
    pub fn grant(mut self, grant: Grant) -> Builder {
        let grants = &mut self.host.grants;
        match grant {
            Grant::ReadFiles => grants.read_files = true,
            Grant::WriteFiles => grants.write_files = true,
            Grant::Environment => grants.environment = true,
            Grant::Processes => grants.processes = true,
            Grant::Network => grants.network = true,
        }
        self
    }

    /// Ends any work with a `limit` error once the VM holds more than this, garbage aside.
    pub fn max_memory(mut self, bytes: usize) -> Builder {
        self.host.limits.memory_bytes = Some(bytes);
        self
    }

    /// Ends a run or call with a `limit` error after this many steps. Each one starts from zero.
    pub fn max_steps(mut self, steps: u64) -> Builder {
        self.host.limits.steps = Some(steps);
        self
    }

    /// Where `print` writes: standard output, say, or a [`Capture`].
    pub fn output(mut self, output: impl Write + 'static) -> Builder {
        self.host.output = Box::new(output);
        self
    }

    /// What scripts have as their standard error.
    pub fn errors(mut self, errors: impl Write + 'static) -> Builder {
        self.host.errors = Box::new(errors);
        self
    }

    /// Where to write warnings about each script, before it runs. Without this, none are looked for.
    pub fn warnings(mut self, warnings: impl Write + 'static) -> Builder {
        self.warnings = Some(Box::new(warnings));
        self
    }

    /// What scripts have as their standard input.
    pub fn input(mut self, input: impl BufRead + 'static) -> Builder {
        self.host.input = Box::new(input);
        self
    }

    /// What scripts find in `os.args`.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item: Into<String>>) -> Builder {
        self.host.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// What `:` does with a name that is defined again.
    pub fn semantics(mut self, model: Semantics) -> Builder {
        self.host.model = Model::of(model);
        self
    }

    /// Interprets everything. Without this, a build with the feature `jit` compiles hot code to machine code.
    pub fn without_jit(mut self) -> Builder {
        self.host.compiling = Compiling::Never;
        self
    }

    /// For the project's own tests: compiles code that has run once, or else after a few hundred steps.
    #[doc(hidden)]
    pub fn stress_jit(mut self, is_at_once: bool) -> Builder {
        self.host.compiling = if is_at_once { Compiling::AtOnce } else { Compiling::Soon };
        self
    }

    /// For the project's own tests: collects at every chance.
    #[doc(hidden)]
    pub fn stress_collector(mut self) -> Builder {
        self.host.stress = crate::vm::Stress::Whole;
        self
    }

    /// For the project's own tests: collects all the time, in the smallest slices.
    #[doc(hidden)]
    pub fn stress_barriers(mut self) -> Builder {
        self.host.stress = crate::vm::Stress::Slices;
        self
    }

    /// For the project's own tests: runs every instruction in its general form.
    #[doc(hidden)]
    pub fn without_fast_paths(mut self) -> Builder {
        self.host.has_fast_paths = false;
        self
    }

    /// Makes the VM.
    pub fn build(mut self) -> Vm {
        if let Some(mut sink) = self.warnings {
            // A warning that cannot be written is no reason to stop the script.
            reviewer::attach(&mut self.host, move |warning| {
                _ = writeln!(sink, "{warning}").and_then(|()| sink.flush())
            });
        }
        Vm::with_host(self.host)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Host { grants, limits, model, .. } = &self.host;
        f.debug_struct("Builder").field("grants", grants).field("limits", limits).field("semantics", model).finish()
    }
}

/// Keeps what is written to it. Give a clone to [`Builder::output`], and read from the original.
///
/// What it holds is the host's memory, so only the step limit bounds it.
#[derive(Clone, Debug, Default)]
pub struct Capture(Rc<RefCell<Vec<u8>>>);

impl Capture {
    /// An empty one.
    pub fn new() -> Capture {
        Capture::default()
    }

    /// What has been written since the last `take`.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
