//! Tells the application what its runs do.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::panic::Location;
use std::rc::Rc;

use any_spawner::Executor;
use reactive_graph::graph::untrack;

use crate::process::Process;
use crate::{RunId, State, platform, waiter};

/// A run has entered a state.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The [name](crate::Task::named) of its task.
    pub task: &'static str,
    /// Which run it is.
    pub run: RunId,
    /// Where it was performed.
    pub at: &'static Location<'static>,
    /// Its new state, with the reason if it was cancelled.
    pub state: State,
}

/// A run has failed, and nothing has read its error.
#[derive(Clone, Copy, Debug)]
pub struct Failure<'a> {
    /// The [name](crate::Task::named) of its task.
    pub task: &'static str,
    /// Where it was performed.
    pub at: &'static Location<'static>,
    /// What it returned.
    pub error: &'a dyn Debug,
}

impl fmt::Display for Failure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, performed at {}, failed and nothing read its error: {:?}", self.task, self.at, self.error)
    }
}

enum Listener {
    Change(Box<dyn Fn(Change)>),
    Failure(Box<dyn Fn(Failure<'_>)>),
}

thread_local! {
    static LISTENERS: RefCell<Vec<Rc<Listener>>> = const { RefCell::new(Vec::new()) };
}

/// Keeps a hook installed until it is dropped.
#[must_use = "dropping it removes the hook"]
pub struct Hook(Rc<Listener>);

impl Hook {
    fn new(listener: Listener) -> Self {
        let listener = Rc::new(listener);
        LISTENERS.with_borrow_mut(|all| all.push(listener.clone()));
        Self(listener)
    }

    /// Keeps the hook for good.
    pub fn forget(self) {
        std::mem::forget(self);
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        // The list is gone already if the thread is ending.
        let _ = LISTENERS.try_with(|all| all.borrow_mut().retain(|other| !Rc::ptr_eq(other, &self.0)));
    }
}

/// Calls `hook` whenever a run of any task enters a state. A run that starts at once is never reported as queued.
pub fn on_change(hook: impl Fn(Change) + 'static) -> Hook {
    Hook::new(Listener::Change(Box::new(hook)))
}

/// Sends unread failures to `hook`, in place of `console.error` (natively, the standard error).
///
/// An error is read by awaiting its run or by [`Run::error`](crate::Run::error). There is one turn of the event loop
/// to do so after the failure, which is time for every effect to run.
pub fn on_unread_failure(hook: impl Fn(Failure<'_>) + 'static) -> Hook {
    Hook::new(Listener::Failure(Box::new(hook)))
}

pub(crate) fn changed(run: &Process) {
    let change = Change { task: run.name, run: run.id, at: run.at, state: run.state() };
    for listener in LISTENERS.with_borrow(Clone::clone) {
        if let Listener::Change(hook) = &*listener {
            untrack(|| hook(change));
        }
    }
}

pub(crate) fn report_unless_read(run: Rc<Process>) {
    let pending = waiter("the report of a failure");
    Executor::spawn_local(async move {
        let _pending = pending;
        platform::next_turn().await;
        if let (Some(Err(error)), false) = (run.outcome.get(), run.error_read.get()) {
            report(Failure { task: run.name, at: run.at, error });
        }
    });
}

fn report(failure: Failure<'_>) {
    let mut heard = false;
    for listener in LISTENERS.with_borrow(Clone::clone) {
        if let Listener::Failure(hook) = &*listener {
            hook(failure);
            heard = true;
        }
    }
    if !heard {
        platform::log_error(&failure.to_string());
    }
}
