//! The plain values that describe a run.

use std::fmt;

/// Tells runs apart. A later run has a greater id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RunId(pub u64);

/// Where a run is in its life. It only ever moves forward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// The policy has no room for it yet.
    Queued,
    /// It has started.
    Running,
    /// It returned `Ok`.
    Succeeded,
    /// It returned `Err`.
    Failed,
    /// It was stopped, or never started.
    Cancelled(Reason),
}

impl State {
    /// Whether the run has ended, in any way.
    pub fn is_finished(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

/// Why a run was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Somebody called [`Run::cancel`](crate::Run::cancel).
    Requested,
    /// Somebody called `cancel_all` on its task or its group.
    AllCancelled,
    /// The policy had no room for it.
    Dropped,
    /// The policy preferred a later run.
    Superseded,
    /// The owner of its task was cleaned up.
    OwnerEnded,
    /// The run that performed it was cancelled.
    ParentCancelled,
    /// A run that it awaited with [`Run::linked`](crate::Run::linked) was cancelled.
    ChildCancelled,
    /// Whatever awaited it was dropped, as the loser of a race is.
    Abandoned,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Requested => "it was asked to stop",
            Self::AllCancelled => "all runs were asked to stop",
            Self::Dropped => "there was no room for it",
            Self::Superseded => "a later run took its place",
            Self::OwnerEnded => "its owner ended",
            Self::ParentCancelled => "its parent was cancelled",
            Self::ChildCancelled => "a run that it needed was cancelled",
            Self::Abandoned => "nothing awaits it any more",
        })
    }
}

/// Why awaiting a run gave no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunError<E> {
    /// The run returned this error.
    Failed(E),
    /// The run was cancelled. That is no failure, and it is never reported as one.
    Cancelled(Reason),
}

impl<E: fmt::Display> fmt::Display for RunError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(error) => error.fmt(f),
            Self::Cancelled(reason) => write!(f, "cancelled, because {reason}"),
        }
    }
}

impl<E: std::error::Error> std::error::Error for RunError<E> {}

/// How far a run says it has come. See [`report_progress`](crate::report_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The steps that are behind it.
    pub done: usize,
    /// All of its steps.
    pub total: usize,
}
