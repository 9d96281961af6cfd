//! The one way in which the library waits.
//!
//! Slow work runs on a thread, and a [`Job`] stands for its next step. No native blocks on one. It hands the job to
//! Yalo code, which calls `wait_for` in `stdlib/core/waiting.yalo`, and then tries again. Only that file calls
//! `native_mailbox_receive`, and it lets the [`tasks`] run meanwhile if there are any.

mod job;
mod orphans;
mod shared;
pub mod tasks;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub use job::Job;
use job::Mailbox;
pub use orphans::{Errand, end_orphans, record_errand};
pub use shared::{Inflow, Shared};

use super::platform::clock;
use super::system::{data_of, double_of};
use crate::runtime::{Foreign, ForeignKind, Native, Outcome, Value};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_waiting", &[], |vm, _| Ok(Value::Object(vm.library_object("core/waiting")))),
    Native::new("native_job_is_done", &["job"], |_, arguments| Ok(data_of::<Job>(arguments[0])?.is_done().into())),
    Native::new("native_mailbox", &[], |vm, _| {
        Ok(Foreign::value(&vm.heap, &MAILBOX, Mailbox::new(), size_of::<Mailbox>()))
    }),
    Native::new("native_mailbox_watch", &["mailbox", "job"], |_, arguments| {
        Ok(data_of::<Mailbox>(arguments[0])?.watch(&*data_of(arguments[1])?).map_or(Value::Nothing, Value::Int))
    }),
    Native::new("native_mailbox_receive", &["mailbox", "seconds"], receive),
];

/// How long a wait may go without a look at the limits and at Ctrl-C.
const SLICE: Duration = Duration::from_millis(10);

static JOB: ForeignKind = ForeignKind { name: "job", methods: &[] };
static MAILBOX: ForeignKind = ForeignKind { name: "mailbox", methods: &[] };

impl Job {
    pub fn into_value<'gc>(self, vm: &Vm<'gc>) -> Value<'gc> {
        Foreign::value(&vm.heap, &JOB, self, 4 * size_of::<Job>())
    }
}

/// No change to shared state can stop halfway, so a thread's panic leaves it sound.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the ids that were posted, after waiting for one for the seconds given, if any, but at most for a slice.
fn receive<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let seconds = if arguments[1].is_nothing() { f64::INFINITY } else { double_of(arguments[1]).max(0.0) };
    let patience = Duration::try_from_secs_f64(seconds).map_or(SLICE, |patience| patience.min(SLICE));
    vm.host.flush()?;
    let start = clock();
    let ids = data_of::<Mailbox>(arguments[0])?.receive(patience).map(Value::Int).collect();
    // A microsecond of waiting is a step. Unlike a native's other work, it also uses up the host's slice.
    vm.budget.burn(i64::try_from((clock() - start).min(patience).as_micros()).unwrap_or_default());
    vm.budget.work(0)?;
    Ok(vm.heap.array(ids))
}
