//! The list of what a test would have to wait for.

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};
use std::sync::{self, Arc};

use super::hold;
use crate::process::{self, Process};
use crate::{RunId, State};

/// A run or a waiter that keeps the application from being settled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pending {
    /// The name of the run's task, or the waiter's label.
    pub label: String,
    /// Where it began.
    pub at: &'static Location<'static>,
}

impl fmt::Display for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, begun at {}", self.label, self.at)
    }
}

#[derive(Debug)]
pub(crate) enum Claim {
    Waiting(Pending),
    Parked(Option<RunId>),
}

/// A claim stands for as long as its ticket lives. The list is weak, so a ticket may be dropped on any thread.
pub(crate) type Ticket = Arc<Claim>;

thread_local! {
    static CLAIMS: RefCell<Vec<sync::Weak<Claim>>> = const { RefCell::new(Vec::new()) };
    static RUNS: RefCell<Vec<Weak<Process>>> = const { RefCell::new(Vec::new()) };
}

fn file(claim: Claim) -> Ticket {
    let ticket = Arc::new(claim);
    CLAIMS.with_borrow_mut(|claims| {
        claims.retain(|claim| claim.strong_count() > 0);
        claims.push(Arc::downgrade(&ticket));
    });
    ticket
}

pub(crate) fn wait(label: &str, at: &'static Location<'static>) -> Ticket {
    file(Claim::Waiting(Pending { label: label.to_owned(), at }))
}

pub(crate) fn park() -> Ticket {
    file(Claim::Parked(process::current().map(|run| run.id)))
}

pub(crate) fn started(run: &Rc<Process>) {
    RUNS.with_borrow_mut(|runs| {
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Rc::downgrade(run));
    });
}

pub(crate) fn running() -> Vec<Rc<Process>> {
    RUNS.with_borrow(|runs| runs.iter().filter_map(Weak::upgrade).filter(|run| run.state() == State::Running).collect())
}

/// What [`settled`](super::settled) would wait for now: every running run that is neither parked nor held, and every
/// waiter. A queued run isn't listed, since the runs ahead of it are.
pub fn pending() -> Vec<Pending> {
    let claims: Vec<_> = CLAIMS.with_borrow(|claims| claims.iter().filter_map(sync::Weak::upgrade).collect());
    let parked = |id| claims.iter().any(|claim| matches!(**claim, Claim::Parked(run) if run == Some(id)));
    let runs = running().into_iter().filter(|run| !parked(run.id) && !hold::is_held(run));
    let waiters = claims.iter().filter_map(|claim| match &**claim {
        Claim::Waiting(pending) => Some(pending.clone()),
        Claim::Parked(_) => None,
    });
    runs.map(|run| Pending { label: run.name.to_owned(), at: run.at }).chain(waiters).collect()
}
