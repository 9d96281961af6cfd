//! Ctrl-C while an entry runs.

use std::io::{self, Write};
use std::sync::atomic::Ordering;

use crate::vm::Host;

pub fn install(host: &mut Host) -> Result<(), ctrlc::Error> {
    #[cfg(unix)]
    {
        host.input = Box::new(io::BufReader::new(unix::Input { interrupt: host.interrupt.clone() }));
    }
    let interrupt = host.interrupt.clone();
    ctrlc::set_handler(move || {
        // The terminal has just shown `^C`, and the report should start a line.
        let _ = io::stderr().write_all(b"\n");
        interrupt.store(true, Ordering::Relaxed);
    })
}

#[cfg(unix)]
mod unix {
    use std::io::{self, Read};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;

    const LOOK_EVERY: Timespec = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };

    /// Standard input that gives up on Ctrl-C, where a plain read would wait for Enter.
    pub struct Input {
        pub interrupt: Arc<AtomicBool>,
    }

    impl Read for Input {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let input = io::stdin();
            while !self.interrupt.load(Ordering::Relaxed) {
                match poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&LOOK_EVERY)) {
                    Ok(0) | Err(Errno::INTR) => {}
                    _ => return Ok(rustix::io::read(&input, buffer)?),
                }
            }
            Err(io::Error::other("it was interrupted"))
        }
    }
}
