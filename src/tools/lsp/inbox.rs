//! The messages that wait for the server. A thread reads them as they come, so a cancellation can overtake work.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, channel};

use lsp_types::notification::{Cancel, Notification as _};

use super::framing::Frames;
use super::messages::{Code, Message, Refusal};

pub struct Inbox {
    incoming: Receiver<io::Result<Message>>,
    waiting: VecDeque<io::Result<Message>>,
}

impl Inbox {
    pub fn of_standard_input() -> io::Result<Inbox> {
        let (sender, incoming) = channel();
        std::thread::Builder::new().spawn(move || {
            let mut frames = Frames::new(io::stdin().lock());
            let frames = std::iter::from_fn(|| frames.read().transpose());
            for message in frames.filter_map(|frame| frame.map(Message::of).transpose()) {
                let is_last = message.is_err();
                if sender.send(message).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Inbox { incoming, waiting: VecDeque::new() })
    }

    pub fn is_empty(&mut self) -> bool {
        while let Ok(message) = self.incoming.try_recv() {
            self.admit(message);
        }
        self.waiting.is_empty()
    }

    /// Waits for a message. `None` at the end of the input.
    pub fn take(&mut self) -> io::Result<Option<Message>> {
        while self.is_empty() {
            let Ok(message) = self.incoming.recv() else { break };
            self.admit(message);
        }
        self.waiting.pop_front().transpose()
    }

    /// A cancelled request that has not been started is still answered, in its turn.
    fn admit(&mut self, message: io::Result<Message>) {
        let cancelled = match &message {
            Ok(Message::Notification { method, parameters }) if method == Cancel::METHOD => &parameters["id"],
            _ => return self.waiting.push_back(message),
        };
        for waiting in self.waiting.iter_mut().flatten() {
            if matches!(waiting, Message::Request { id, method, .. } if id == cancelled && is_cancellable(method)) {
                let refusal = Refusal(Code::RequestCancelled, "the request was cancelled".to_owned());
                *waiting = Message::Refused { id: cancelled.clone(), refusal };
            }
        }
    }
}

/// The steps of the server's life always happen.
fn is_cancellable(method: &str) -> bool {
    method.starts_with("textDocument/")
}
