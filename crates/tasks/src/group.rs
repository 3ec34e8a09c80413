//! One policy for several tasks.

use std::rc::Rc;

use reactive_graph::owner::{LocalStorage, StoredValue};
use reactive_graph::traits::GetValue;

use crate::cancel::cancel;
use crate::scheduler::Scheduler;
use crate::{Policy, Reason, State};

/// A policy that several tasks share, whatever their types. Its state is reactive.
///
/// The handle ends with the current owner. Each run still ends with the owner of its own task.
///
/// ```
/// use tasks::{Group, Reason, State, Task, policy};
///
/// # tasks::testing::block_on(async {
/// let engine = Group::new(policy::drop());
/// let start = Task::in_group(engine, |()| async { Ok::<_, ()>("started") });
/// let stop = Task::in_group(engine, |()| async { Ok::<_, ()>("stopped") });
///
/// start.perform(());
/// assert_eq!(stop.perform(()).state(), State::Cancelled(Reason::Dropped));
/// assert!(engine.is_running() && stop.is_idle());
/// # });
/// ```
#[derive(Clone, Copy)]
pub struct Group(StoredValue<Rc<Scheduler>, LocalStorage>);

impl Group {
    /// A group that [`Task::in_group`](crate::Task::in_group) adds tasks to.
    pub fn new(policy: impl Policy) -> Self {
        Self(StoredValue::new_local(Scheduler::new(Box::new(policy))))
    }

    pub(crate) fn scheduler(&self) -> Option<Rc<Scheduler>> {
        self.0.try_get_value()
    }

    /// Cancels the running and the queued runs of every task in the group, detached ones too.
    pub fn cancel_all(&self) {
        if let Some(scheduler) = self.scheduler() {
            cancel(&scheduler.runs(None), Reason::AllCancelled);
        }
    }

    /// Whether any run is running.
    pub fn is_running(&self) -> bool {
        self.running_count() > 0
    }

    /// Whether any run is queued.
    pub fn is_queued(&self) -> bool {
        self.queued_count() > 0
    }

    /// Whether no run is running or queued.
    pub fn is_idle(&self) -> bool {
        !self.is_running() && !self.is_queued()
    }

    /// How many runs are running.
    pub fn running_count(&self) -> usize {
        self.scheduler().map_or(0, |scheduler| scheduler.count(None, State::Running))
    }

    /// How many runs are queued.
    pub fn queued_count(&self) -> usize {
        self.scheduler().map_or(0, |scheduler| scheduler.count(None, State::Queued))
    }
}
