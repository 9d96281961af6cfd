//! A running program, and the threads that tend it. Nothing here knows of a VM, and only the threads block.

use std::io::{self, Read, Write};
use std::process::{ChildStdin, Command, ExitStatus};
use std::sync::Arc;
use std::thread;

#[cfg(not(target_family = "wasm"))]
use shared_child::SharedChild;

#[cfg(target_family = "wasm")]
use super::no_child::SharedChild;
use crate::library::waiting::{Errand, Inflow, Shared};

pub struct Program {
    child: SharedChild,
    /// It leads a process group, so that a signal also reaches what it has started.
    has_group: bool,
    pub state: Shared<State>,
}

#[derive(Default)]
pub struct State {
    /// Its output, and its error output.
    pub outputs: [Inflow; 2],
    pub is_writing: bool,
    pub write_failure: Option<io::Error>,
    /// Why its output or its status was lost.
    pub failure: Option<io::Error>,
    pub status: Option<i32>,
    is_killed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    Interrupt,
    Terminate,
    Kill,
}

impl State {
    pub fn has_all_output(&self) -> bool {
        self.outputs.iter().all(|output| output.has_ended)
    }
}

impl Program {
    /// Also gives its input, if that is a pipe.
    pub fn start(command: &mut Command, has_group: bool) -> io::Result<(Arc<Program>, Option<ChildStdin>)> {
        #[cfg(unix)]
        if has_group {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let program = Arc::new(Program { child: SharedChild::spawn(command)?, has_group, state: Shared::default() });
        let input = program.child.take_stdin();
        // Each pipe gets a thread, since a program may fill one before it turns to another.
        let tended = program.read(0, program.child.take_stdout()).and(program.read(1, program.child.take_stderr()));
        if let Err(error) = tended.and_then(|()| program.in_background(Program::reap)) {
            let _ = program.child.kill().and_then(|()| program.child.wait());
            return Err(error);
        }
        Ok((program, input))
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// A program that has ended is left alone, since its id may be another's by now.
    pub fn signal(&self, signal: Signal) -> io::Result<()> {
        if self.has_ended() {
            return Ok(());
        }
        let sent = self.send(signal);
        self.state.change(|state| state.is_killed |= signal == Signal::Kill);
        sent
    }

    #[cfg(unix)]
    fn send(&self, signal: Signal) -> io::Result<()> {
        use rustix::process::{self, Pid, kill_process_group};
        let signal = match signal {
            Signal::Interrupt => process::Signal::INT,
            Signal::Terminate => process::Signal::TERM,
            Signal::Kill => process::Signal::KILL,
        };
        let group = Pid::from_raw(self.id().cast_signed()).filter(|_| self.has_group);
        if group.is_some_and(|group| kill_process_group(group, signal).is_ok()) && signal != process::Signal::KILL {
            return Ok(());
        }
        // It may have left its group.
        shared_child::unix::SharedChildExt::send_signal(&self.child, signal.as_raw())
    }

    #[cfg(not(unix))]
    fn send(&self, signal: Signal) -> io::Result<()> {
        if signal == Signal::Interrupt { Ok(()) } else { self.child.kill() }
    }

    /// The state says when it is over. Only one may be under way.
    pub fn write(self: &Arc<Self>, input: &Arc<ChildStdin>, bytes: &[u8]) -> io::Result<()> {
        if fits_at_once(input, bytes) {
            let failure = (&**input).write_all(bytes).err();
            self.state.change(|state| state.write_failure = failure);
            return Ok(());
        }
        let (input, bytes) = (input.clone(), bytes.to_vec());
        self.state.change(|state| state.is_writing = true);
        let started = self.in_background(move |program| {
            let failure = (&*input).write_all(&bytes).err();
            drop(input);
            program.state.change(|state| (state.is_writing, state.write_failure) = (false, failure));
        });
        started.inspect_err(|_| self.state.change(|state| state.is_writing = false))
    }

    fn in_background(self: &Arc<Self>, work: impl FnOnce(&Program) + Send + 'static) -> io::Result<()> {
        let program = self.clone();
        thread::Builder::new().spawn(move || work(&program)).map(drop)
    }

    fn read(self: &Arc<Self>, stream: usize, pipe: Option<impl Read + Send + 'static>) -> io::Result<()> {
        let Some(pipe) = pipe else {
            self.state.change(|state| state.outputs[stream].has_ended = true);
            return Ok(());
        };
        self.in_background(move |program| {
            let failure = program.state.feed(pipe, |state| &mut state.outputs[stream]).err();
            program.state.change(|state| {
                state.outputs[stream].has_ended = true;
                state.failure = state.failure.take().or(failure);
            });
        })
    }

    fn reap(&self) {
        if self.has_group {
            // Until the leader is reaped, its id cannot come to name another group.
            self.state.block_until(|state| state.is_killed || state.has_all_output());
        }
        let ending = self.child.wait();
        self.state.change(|state| {
            state.status = Some(ending.as_ref().map_or(1, |&status| status_number(status)));
            state.failure = state.failure.take().or(ending.err());
        });
    }
}

impl Errand for Program {
    fn has_ended(&self) -> bool {
        self.state.look(|state| state.status.is_some())
    }

    /// Ctrl-C at a terminal reaches a program by itself, unless that has a group of its own.
    fn interrupt(&self) {
        if self.has_group {
            let _ = self.signal(Signal::Interrupt);
        }
    }

    fn end(&self) -> bool {
        self.signal(Signal::Kill).is_ok()
    }
}

/// Whether a write cannot block, which spares a short one its thread.
#[cfg(unix)]
fn fits_at_once(input: &ChildStdin, bytes: &[u8]) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    /// A pipe that is ready takes `PIPE_BUF` bytes, and POSIX lets that be no less than this.
    const ROOM_WHEN_READY: usize = 512;
    bytes.len() <= ROOM_WHEN_READY
        && poll(&mut [PollFd::new(input, PollFlags::OUT)], Some(&Timespec::default())).is_ok_and(|ready| ready > 0)
}

#[cfg(not(unix))]
fn fits_at_once(_: &ChildStdin, bytes: &[u8]) -> bool {
    bytes.is_empty()
}

/// A program that a signal ended has the status that a shell would give it.
fn status_number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
