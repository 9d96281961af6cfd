//! Stands in for `shared_child` on WebAssembly, where no program can be started and so none of these exists.

use std::io;
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};

pub enum SharedChild {}

impl SharedChild {
    pub fn spawn(_: &mut Command) -> io::Result<SharedChild> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn id(&self) -> u32 {
        match *self {}
    }

    pub fn kill(&self) -> io::Result<()> {
        match *self {}
    }

    pub fn wait(&self) -> io::Result<ExitStatus> {
        match *self {}
    }

    pub fn take_stdin(&self) -> Option<ChildStdin> {
        match *self {}
    }

    pub fn take_stdout(&self) -> Option<ChildStdout> {
        match *self {}
    }

    pub fn take_stderr(&self) -> Option<ChildStderr> {
        match *self {}
    }
}
