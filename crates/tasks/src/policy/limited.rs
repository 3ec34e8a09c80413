//! The built-in policies. They differ only in what they do with the runs that don't fit.

use super::{Action, Policy};
use crate::{Reason, RunId};

/// A built-in policy, with its maximum of runs at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limited {
    max: usize,
    overflow: Overflow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Overflow {
    Drop,
    Restart,
    Enqueue,
    KeepLatest,
}

/// Every run starts at once. With a maximum, this is [`enqueue`].
pub const fn unbounded() -> Limited {
    enqueue().max(usize::MAX)
}

/// A run that doesn't fit is cancelled: a button that is pressed twice submits once.
pub const fn drop() -> Limited {
    Limited { max: 1, overflow: Overflow::Drop }
}

/// A run that doesn't fit cancels the oldest: only the last search is answered.
pub const fn restartable() -> Limited {
    Limited { max: 1, overflow: Overflow::Restart }
}

/// A run that doesn't fit waits its turn: every upload happens, in order.
pub const fn enqueue() -> Limited {
    Limited { max: 1, overflow: Overflow::Enqueue }
}

/// Only the latest run that doesn't fit waits: a save is never interrupted, and the last edit is saved.
pub const fn keep_latest() -> Limited {
    Limited { max: 1, overflow: Overflow::KeepLatest }
}

impl Limited {
    /// Makes room for `max` runs at once. Zero counts as one, since nothing would ever run.
    #[must_use]
    pub const fn max(self, max: usize) -> Self {
        Self { max: if max == 0 { 1 } else { max }, ..self }
    }
}

impl Policy for Limited {
    fn decide(&self, running: &[RunId], queued: &[RunId]) -> Vec<Action> {
        let room = self.max.saturating_sub(running.len());
        let (fitting, excess) = queued.split_at(room.min(queued.len()));
        let (cancelled, reason, started): (Vec<_>, _, _) = match self.overflow {
            Overflow::Enqueue => (Vec::new(), Reason::Dropped, fitting),
            Overflow::Drop => (excess.to_vec(), Reason::Dropped, fitting),
            Overflow::KeepLatest => (excess.iter().rev().skip(1).rev().copied().collect(), Reason::Superseded, fitting),
            Overflow::Restart => {
                let oldest = running.iter().chain(queued).take(excess.len()).copied().collect();
                let (_, newest) = queued.split_at(queued.len().saturating_sub(self.max));
                (oldest, Reason::Superseded, newest)
            }
        };
        let cancels = cancelled.into_iter().map(|run| Action::Cancel(run, reason));
        cancels.chain(started.iter().copied().map(Action::Start)).collect()
    }
}
