//! The API for Rust programs. It hides the arena: values cross by copy, through serde, or by [`Handle`].

mod builder;
mod error;
mod from_script;
mod handle;
mod lazy;
mod misfit;
mod natives;
mod script;
mod to_script;

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use builder::{Builder, Capture, Grant};
pub use error::{Error, Place, Result};
use from_script::from_script;
pub use handle::Handle;
use handle::Handles;
pub use script::Script;
use serde::Serialize;
use serde::de::DeserializeOwned;
use to_script::to_script;

use crate::library::end_orphans;
use crate::lineage::Symbol;
use crate::runtime::{Native, Value, fail};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::{Ending, Host, Machine};

/// A virtual machine, with the definitions of the scripts that it has run.
///
/// It stays on the thread that made it, and stays usable after any error.
pub struct Vm {
    machine: Machine,
    handles: Rc<Handles>,
    /// Work has been started, and has not ended.
    is_busy: bool,
}

/// How far [`Vm::resume`] got.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub enum Progress<T> {
    /// The work has ended with this result.
    Finished(T),
    /// The steps ran out first.
    Paused,
}

/// Stops a VM from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the running work, or else the next, with an `interrupted` error that no script can catch.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Vm {
    /// A VM with the settings that a [`Builder`] starts with.
    pub fn new() -> Vm {
        Vm::builder().build()
    }

    /// Starts choosing a VM's grants, limits and streams.
    pub fn builder() -> Builder {
        Builder::new()
    }

    fn with_host(host: Host) -> Vm {
        Vm { machine: Machine::new(host), handles: Rc::default(), is_busy: false }
    }

    /// Runs a script. If it ends well, its definitions stay, and replace earlier ones of their names.
    pub fn run(&mut self, script: impl Into<Script>) -> Result<()> {
        self.start(script)?;
        self.advance(None).map(drop)
    }

    /// As [`run`](Self::run), and gives the value of the last statement if that is an expression.
    pub fn eval<T: DeserializeOwned + 'static>(&mut self, script: impl Into<Script>) -> Result<T> {
        self.start(script)?;
        self.finish()
    }

    /// The value of a name that a script, the host or the prelude has defined.
    pub fn get<T: DeserializeOwned + 'static>(&mut self, name: &str) -> Result<T> {
        self.request(&natives::GET, &(name,))?;
        self.finish()
    }

    /// The value of `owner.name`.
    pub fn get_member<T: DeserializeOwned + 'static>(&mut self, owner: &Handle, name: &str) -> Result<T> {
        self.request(&natives::GET_MEMBER, &(owner, name))?;
        self.finish()
    }

    /// A copy of what a handle refers to.
    pub fn read<T: DeserializeOwned + 'static>(&mut self, handle: &Handle) -> Result<T> {
        self.request(&natives::IDENTITY, &(handle,))?;
        self.finish()
    }

    /// Calls a function by name. The arguments are a tuple, such as `()`, `(1,)` or `(1, "a")`.
    pub fn call<T: DeserializeOwned + 'static>(&mut self, name: &str, arguments: impl Serialize) -> Result<T> {
        self.start_call(name, arguments)?;
        self.finish()
    }

    /// Calls the function that a handle refers to.
    pub fn call_handle<T: DeserializeOwned + 'static>(
        &mut self,
        function: &Handle,
        arguments: impl Serialize,
    ) -> Result<T> {
        self.request(&natives::CALL_HANDLE, &(function, arguments))?;
        self.finish()
    }

    /// Calls `receiver.name(arguments)`.
    pub fn call_method<T: DeserializeOwned + 'static>(
        &mut self,
        receiver: &Handle,
        name: &str,
        arguments: impl Serialize,
    ) -> Result<T> {
        self.request(&natives::CALL_METHOD, &(receiver, name, arguments))?;
        self.finish()
    }

    /// Gives every script a name, as if the prelude had it, so a script's own definition comes first.
    ///
    /// The value is kept as long as the VM. Pass data that changes as an argument instead.
    pub fn define(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        self.prepare()?;
        self.machine.with(|vm| {
            let value = to_script(vm, &self.handles, &value)
                .map_err(|misfit| Error::of(misfit.into_diagnostic(format_args!("`{name}` cannot take this value"))))?;
            vm.define_host_global(Symbol::new(name), value);
            Ok(())
        })
    }

    /// Defines a name as a Rust function, which takes its arguments as one tuple, or as a `Vec`.
    ///
    /// Its error reaches the script as a catchable error of kind `host`.
    pub fn register<A: DeserializeOwned, R: Serialize>(
        &mut self,
        name: &str,
        mut function: impl FnMut(A) -> std::result::Result<R, Box<dyn std::error::Error>> + 'static,
    ) -> Result<()> {
        self.prepare()?;
        let (name, handles) = (Symbol::new(name), self.handles.clone());
        self.machine.with(|vm| {
            let closure = natives::closure(vm, move |vm, arguments| {
                let arguments = vm.heap.array(arguments.to_vec());
                let arguments = from_script(vm, &handles, arguments)
                    .map_err(|misfit| misfit.into_stop(format_args!("`{name}` cannot take its arguments")))?;
                // From here on nothing may ask, or the function would be called again.
                let result = function(arguments).map_err(|error| fail("host", error.to_string()))?;
                to_script(vm, &handles, &result)
                    .map_err(|misfit| misfit.into_diagnostic(format_args!("`{name}` cannot give its result")).into())
            });
            vm.define_host_global(name, closure);
        });
        Ok(())
    }

    /// Compiles a script for [`resume`](Self::resume) to run. Until it ends, other work is a `busy` error.
    pub fn start(&mut self, script: impl Into<Script>) -> Result<()> {
        self.prepare()?;
        let Script(source) = script.into();
        self.machine.with(|vm| vm.start_entry(&source)).map_err(Error::of)?;
        self.is_busy = true;
        Ok(())
    }

    /// As [`start`](Self::start), for a [`call`](Self::call).
    pub fn start_call(&mut self, name: &str, arguments: impl Serialize) -> Result<()> {
        self.request(&natives::CALL, &(name, arguments))
    }

    /// Goes on with what was started, for about `steps` steps. With nothing started it is an `idle` error.
    pub fn resume<T: DeserializeOwned + 'static>(&mut self, steps: u64) -> Result<Progress<T>> {
        if !self.is_busy {
            let error = Diagnostic::error("idle", "there is no work to resume");
            return Err(Error::of(error.help("call `start` or `start_call` first")));
        }
        match self.advance(Some(steps))? {
            Progress::Finished(()) => self.take_result().map(Progress::Finished),
            Progress::Paused => Ok(Progress::Paused),
        }
    }

    /// Gives up what was started, if anything. Its `finally` blocks do not run.
    pub fn cancel(&mut self) {
        let was_busy = std::mem::take(&mut self.is_busy);
        self.machine.with(|vm| {
            if was_busy {
                end_orphans(vm, &Ending::Paused);
            }
            // Starting anything drops the old work, its result and its count of steps.
            vm.start(Value::Native(&natives::IDENTITY), &[Value::Nothing]);
            self.handles.release(vm);
        });
    }

    /// Something that can stop this VM while it runs.
    pub fn interrupter(&mut self) -> Interrupter {
        Interrupter(self.machine.with(|vm| vm.host.interrupt.clone()))
    }

    fn prepare(&mut self) -> Result<()> {
        if self.is_busy {
            let error = Diagnostic::error("busy", "the VM has work that is paused");
            return Err(Error::of(error.help("`resume` it to its end, or `cancel` it")));
        }
        self.cancel();
        Ok(())
    }

    fn request(&mut self, native: &'static Native, tuple: &impl Serialize) -> Result<()> {
        self.prepare()?;
        self.machine.with(|vm| {
            let arguments = to_script(vm, &self.handles, tuple)
                .map_err(|misfit| Error::of(misfit.into_diagnostic("a value cannot be given to the script")))?;
            let Value::Array(arguments) = arguments else { unreachable!("a tuple becomes an array") };
            vm.start(Value::Native(native), &arguments.elements());
            Ok(())
        })?;
        self.is_busy = true;
        Ok(())
    }

    fn advance(&mut self, budget: Option<u64>) -> Result<Progress<()>> {
        self.machine.with(|vm| self.handles.release(vm));
        let ending = self.machine.run(budget);
        self.is_busy = matches!(ending, Ending::Paused);
        if !self.is_busy {
            self.machine.with(|vm| end_orphans(vm, &ending));
        }
        match ending {
            Ending::Finished => Ok(Progress::Finished(())),
            Ending::Paused => Ok(Progress::Paused),
            Ending::Failed(error) => Err(Error::of(error)),
            Ending::Exited(status) => Err(Error::exited(status)),
        }
    }

    fn finish<T: DeserializeOwned + 'static>(&mut self) -> Result<T> {
        self.advance(None).and_then(|_| self.take_result())
    }

    /// Converts the last result. That is work of its own, since a `let` in it may have to be computed.
    fn take_result<T: DeserializeOwned + 'static>(&mut self) -> Result<T> {
        let converted = Rc::new(Cell::new(None));
        let (destination, handles) = (converted.clone(), self.handles.clone());
        self.machine.with(|vm| {
            let convert = natives::closure(vm, move |vm, arguments| {
                let value = from_script(vm, &handles, arguments[0]);
                destination
                    .set(Some(value.map_err(|misfit| misfit.into_stop("the result does not fit its Rust type"))?));
                Ok(Value::Nothing)
            });
            vm.start(convert, &[vm.result]);
        });
        let ending = self.advance(None);
        let value = converted.take();
        ending.map(|_| value.expect("the conversion has finished"))
    }
}

impl Default for Vm {
    fn default() -> Vm {
        Vm::new()
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vm").field("is_busy", &self.is_busy).finish_non_exhaustive()
    }
}
