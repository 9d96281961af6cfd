//! Jobs, and the mailbox that hears when they are done.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::lock;
use crate::library::platform;

/// Something that another thread will do, once.
#[derive(Clone)]
pub struct Job {
    id: i64,
    state: Arc<Mutex<State>>,
}

enum State {
    Unwatched,
    Watched(Sender<i64>),
    Done,
}

/// Where the watched jobs of one VM post their ids.
pub struct Mailbox {
    sender: Sender<i64>,
    posted: Receiver<i64>,
}

impl Job {
    pub fn new() -> Job {
        static NEXT_ID: AtomicI64 = AtomicI64::new(1);
        Job { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), state: Arc::new(State::Unwatched.into()) }
    }

    pub fn is_done(&self) -> bool {
        matches!(*lock(&self.state), State::Done)
    }

    pub fn finish(&self) {
        if let State::Watched(mailbox) = std::mem::replace(&mut *lock(&self.state), State::Done) {
            // Its VM may be gone.
            let _ = mailbox.send(self.id);
        }
    }
}

impl Mailbox {
    pub fn new() -> Mailbox {
        let (sender, posted) = mpsc::channel();
        Mailbox { sender, posted }
    }

    /// Gives the id that the job will post, once however often it is watched. One that is done posts nothing.
    pub fn watch(&self, job: &Job) -> Option<i64> {
        let mut state = lock(&job.state);
        if matches!(*state, State::Done) {
            return None;
        }
        *state = State::Watched(self.sender.clone());
        Some(job.id)
    }

    /// The ids that have been posted. If there are none, it waits this long for one.
    pub fn receive(&self, patience: Duration) -> impl Iterator<Item = i64> {
        platform::receive(&self.posted, patience).into_iter().chain(self.posted.try_iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_posts_once_and_only_to_its_watcher() {
        let (mailbox, other) = (Mailbox::new(), Mailbox::new());
        let (watched, unwatched) = (Job::new(), Job::new());
        let id = mailbox.watch(&watched).unwrap();
        assert_eq!(mailbox.watch(&watched), Some(id));
        assert_eq!(mailbox.receive(Duration::ZERO).count(), 0);
        for job in [&unwatched, &watched, &watched] {
            job.finish();
        }
        assert_eq!(other.receive(Duration::ZERO).count(), 0);
        assert_eq!(Vec::from_iter(mailbox.receive(Duration::ZERO)), [id]);
        assert_eq!(mailbox.watch(&unwatched), None);
    }
}
