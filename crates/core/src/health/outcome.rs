//! What has become of an allocation. Its client status doesn't tell: one that is killed halfway is `complete` too.

use crate::nomad::{Allocation, ClientStatus, DesiredStatus, TaskState, TaskStatus};

/// In the order in which they stand for a place that several have had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Pending,
    Running,
    /// Its tasks ran to their end.
    Complete,
    Failed,
    Lost,
    Unknown,
    /// Nomad ended it at its group's `max_run_duration`.
    TimedOut,
    /// It was told to stop before its tasks had ended.
    Stopped,
}

/// What the client's description has of an allocation that has timed out.
pub(super) const TIMED_OUT: &str = "max_run_duration";

impl Outcome {
    pub fn of(allocation: &Allocation) -> Self {
        let was_told_to_stop = matches!(allocation.desired_status, DesiredStatus::Stop | DesiredStatus::Evict);
        let tasks = || allocation.tasks.values();
        match Self::from(&allocation.status) {
            Self::Complete if allocation.description.contains(TIMED_OUT) => Self::TimedOut,
            Self::Complete if was_told_to_stop && (tasks().any(was_killed) || !tasks().any(has_succeeded)) => {
                Self::Stopped
            }
            other => other,
        }
    }

    /// Of one of an allocation's tasks. A client that is gone leaves them as it last reported them.
    pub fn of_task(allocation: &Allocation, task: &TaskState) -> Self {
        match task.status {
            _ if task.failed => Self::Failed,
            TaskStatus::Dead if was_killed(task) => Self::Stopped,
            TaskStatus::Dead => Self::Complete,
            TaskStatus::Running if allocation.status.is_active() => Self::Running,
            TaskStatus::Pending if allocation.status.is_active() => Self::Pending,
            _ => Self::Unknown,
        }
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Pending | Self::Running)
    }
}

/// For where nothing more is known.
impl From<&ClientStatus> for Outcome {
    fn from(status: &ClientStatus) -> Self {
        match status {
            ClientStatus::Pending => Self::Pending,
            ClientStatus::Running => Self::Running,
            ClientStatus::Complete => Self::Complete,
            ClientStatus::Failed => Self::Failed,
            ClientStatus::Lost => Self::Lost,
            ClientStatus::Unknown | ClientStatus::Other(_) => Self::Unknown,
        }
    }
}

/// Whether its last try was killed, and not just because the tasks that it serves had ended. It may exit with 0 even so.
fn was_killed(task: &TaskState) -> bool {
    let last_try = task.events.iter().rposition(|event| &*event.kind == "Started").unwrap_or(0);
    let mut has_ended = false;
    for event in task.events.iter().skip(last_try) {
        match &*event.kind {
            "Leader Task Dead" | "Main Tasks Dead" => return false,
            "Killing" => return !has_ended,
            "Terminated" => has_ended = true,
            // It has work left while it waits for its next try.
            "Restarting" => has_ended = false,
            _ => {}
        }
    }
    false
}

fn has_succeeded(task: &TaskState) -> bool {
    task.events.iter().rfind(|event| &*event.kind == "Terminated").is_some_and(|exit| exit.exit_code == 0)
}
