//! Ctrl-C. It sets the host's flag, and the VM then ends the work with an error that says where it was.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use crate::vm::Host;

/// What a shell reports for a program that Ctrl-C ended.
const STATUS: u8 = 130;

#[derive(Clone, Copy, PartialEq)]
pub enum Stops {
    /// The process, unless it was started with Ctrl-C ignored, as a shell script's background job is.
    Program,
    /// The process in any case, since this is how `yalo test` asks a run where it is stuck.
    Test,
    /// The REPL's running entry.
    Entry,
}

static WATCH: OnceLock<(Arc<AtomicBool>, Stops)> = OnceLock::new();
/// The VM lowers the host's flag when it acts on it.
static HAS_COME: AtomicBool = AtomicBool::new(false);

/// If the system refuses, Ctrl-C keeps its plain meaning.
pub fn install(host: &mut Host, stops: Stops) {
    if WATCH.set((host.interrupt.clone(), stops)).is_ok() {
        system::install(host, stops);
    }
}

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}

/// Whether Ctrl-C has come since this was last called.
pub fn take() -> bool {
    HAS_COME.swap(false, Ordering::Relaxed)
}

/// Acts as Ctrl-C does. It only stores flags, so a signal's handler may call it.
pub fn press() {
    HAS_COME.store(true, Ordering::Relaxed);
    if let Some((flag, _)) = WATCH.get() {
        flag.store(true, Ordering::Relaxed);
    }
}

/// Whether the VM has yet to act on it.
pub fn is_pending() -> bool {
    WATCH.get().is_some_and(|(flag, _)| flag.load(Ordering::Relaxed))
}

/// What a read that Ctrl-C cut short fails with. The VM reports the interruption in its place.
pub fn read_failure() -> std::io::Error {
    std::io::Error::other("it was interrupted")
}

/// Ends by the signal itself where there is one, since only then does a shell leave its loop.
pub fn end_process() -> ExitCode {
    #[cfg(unix)]
    system::end_by_signal();
    STATUS.into()
}

#[cfg(not(unix))]
mod system {
    use super::{Host, Stops};

    pub fn install(_: &mut Host, _: Stops) {
        let _ = ctrlc::set_handler(super::press);
    }
}

/// The `ctrlc` crate would raise the flag on a thread of its own, after the script had gone on past a child
/// that the same key ended, and would restart a read that is waiting.
#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::io::{self, BufReader, IsTerminal, Read};
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::{mem, ptr};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;

    use super::{Host, Stops, WATCH, has_come, is_pending, press, read_failure};

    /// How long a program gets to stop: once as it is, and once more with its output out of the way.
    const PATIENCE_SECONDS: u32 = 2;
    /// The signal cuts a wait short, unless it comes just before the wait starts.
    const LOOK_EVERY: Timespec = Timespec { tv_sec: 0, tv_nsec: 250_000_000 };

    static IS_ON_SCREEN: AtomicBool = AtomicBool::new(false);
    static IS_OVERDUE: AtomicBool = AtomicBool::new(false);

    pub fn install(host: &mut Host, stops: Stops) {
        IS_ON_SCREEN.store(io::stderr().is_terminal(), Ordering::Relaxed);
        if handle(libc::SIGINT, on_interrupt as *const () as usize) == libc::SIG_IGN && stops == Stops::Program {
            handle(libc::SIGINT, libc::SIG_IGN);
        } else {
            host.input = Box::new(BufReader::new(Input));
        }
    }

    pub fn end_by_signal() {
        handle(libc::SIGINT, libc::SIG_DFL);
        // SAFETY: it takes no pointer.
        unsafe { libc::raise(libc::SIGINT) };
    }

    /// Gives the earlier handler. With no `SA_RESTART`, the signal ends a system call that is waiting.
    fn handle(signal: c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
        // SAFETY: zeros are a valid `sigaction`, and the handlers below make only calls that a handler may.
        unsafe {
            let [mut new, mut old]: [libc::sigaction; 2] = mem::zeroed();
            new.sa_sigaction = handler;
            libc::sigaction(signal, &new, &mut old);
            old.sa_sigaction
        }
    }

    fn say(text: &str) {
        let _ = rustix::io::write(io::stderr(), text.as_bytes());
    }

    extern "C" fn on_interrupt(_: c_int) {
        let is_first = !has_come();
        press();
        if IS_ON_SCREEN.load(Ordering::Relaxed) {
            // The terminal has just shown `^C`, and the report should start a line.
            say("\n");
        }
        if is_first && WATCH.get().is_some_and(|(_, stops)| *stops != Stops::Entry) {
            handle(libc::SIGALRM, on_alarm as *const () as usize);
            // SAFETY: it takes no pointer.
            unsafe { libc::alarm(PATIENCE_SECONDS) };
        }
    }

    /// The program is held where the VM cannot look at its flag, most likely by a reader that takes no output.
    extern "C" fn on_alarm(_: c_int) {
        let has_room = |stream: c_int| {
            let mut wanted = libc::pollfd { fd: stream, events: libc::POLLOUT, revents: 0 };
            // SAFETY: it is given one valid `pollfd`.
            unsafe { libc::poll(ptr::from_mut(&mut wanted), 1, 0) != 0 }
        };
        if IS_OVERDUE.swap(true, Ordering::Relaxed) {
            if has_room(libc::STDERR_FILENO) {
                say("error[interrupted]: the program was stopped in a call to the system or the library\n");
            }
            return end_by_signal();
        }
        // SAFETY: the path is a C string, and standard output stays an open file.
        unsafe {
            if !has_room(libc::STDOUT_FILENO) {
                libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY), libc::STDOUT_FILENO);
            }
            libc::alarm(PATIENCE_SECONDS);
        }
    }

    /// Standard input that gives up on Ctrl-C, where a plain read would wait for Enter.
    struct Input;

    impl Read for Input {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let mut input = io::stdin();
            while !is_pending() {
                match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&LOOK_EVERY)) {
                    Ok(0) | Err(Errno::INTR) => {}
                    // The same key may have ended the writer, which is no true end of the input.
                    _ if is_pending() => {}
                    _ => return input.read(buffer),
                }
            }
            Err(read_failure())
        }
    }
}
