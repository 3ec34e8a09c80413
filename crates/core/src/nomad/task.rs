//! A task as it runs.

use serde::Deserialize;

use super::Time;
use super::json::{nullable, words};
use crate::text::Text;

words! {
    /// Whether a task's process runs.
    TaskStatus { Pending = "pending", Running = "running", Dead = "dead" }
}

/// The state of one task in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct TaskState {
    #[serde(rename = "State")]
    pub status: TaskStatus,
    pub failed: bool,
    pub restarts: u64,
    pub started_at: Time,
    pub finished_at: Time,
    /// The last ten or so, oldest first.
    #[serde(deserialize_with = "nullable")]
    pub events: Vec<TaskEvent>,
}

/// Something that happened to a task.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct TaskEvent {
    #[serde(rename = "Type")]
    pub kind: Text,
    pub time: Time,
    #[serde(rename = "DisplayMessage")]
    pub message: Text,
    fails_task: bool,
    exit_code: i64,
}

impl TaskEvent {
    /// Whether it tells of something that went wrong.
    pub fn is_trouble(&self) -> bool {
        self.fails_task || self.exit_code != 0 || self.kind.contains("Fail") || &*self.kind == "Alloc Unhealthy"
    }
}
