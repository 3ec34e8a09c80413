//! What happens when runs overlap.
//!
//! | policy | when there is no room for a new run |
//! |---|---|
//! | [`unbounded`] | there is always room |
//! | [`drop`] | it is cancelled before it starts |
//! | [`restartable`] | the oldest run is cancelled |
//! | [`enqueue`] | it waits its turn |
//! | [`keep_latest`] | it waits, in place of the run that was waiting |
//!
//! All but the first have room for one run, until [`Limited::max`] says otherwise.

mod limited;

pub use limited::{Limited, drop, enqueue, keep_latest, restartable, unbounded};

use crate::{Reason, RunId};

/// Decides which runs start and which are cancelled.
///
/// ```
/// use tasks::{Policy, RunId, State, Task, policy::Action};
///
/// /// One at a time, the newest first.
/// struct Stack;
///
/// impl Policy for Stack {
///     fn decide(&self, running: &[RunId], queued: &[RunId]) -> Vec<Action> {
///         match (running, queued) {
///             ([], [.., newest]) => vec![Action::Start(*newest)],
///             _ => vec![],
///         }
///     }
/// }
///
/// # tasks::testing::block_on(async {
/// let task = Task::new(Stack, |()| std::future::pending::<Result<(), ()>>());
/// let [first, second, third] = [(); 3].map(|()| task.perform(()));
/// first.cancel();
/// assert_eq!((second.state(), third.state()), (State::Queued, State::Running));
/// # });
/// ```
pub trait Policy: 'static {
    /// Is asked whenever a run is performed or ends. Both lists have the oldest run first, and a new run is the last
    /// of `queued`. A run that no action names stays as it is.
    fn decide(&self, running: &[RunId], queued: &[RunId]) -> Vec<Action>;
}

/// One step of a [`Policy`]'s decision. The steps are taken in order, and one that doesn't apply is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Starts a queued run.
    Start(RunId),
    /// Cancels a running or a queued run.
    Cancel(RunId, Reason),
}
