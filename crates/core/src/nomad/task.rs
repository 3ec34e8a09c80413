//! A task as it runs.

use serde::{Deserialize, Deserializer};

use super::json::{nullable, words};
use super::shared::shared;
use super::{Span, Time};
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

impl TaskState {
    /// The event that says most: while the task is down, the exit or failure of its last try; and else the newest.
    /// After a crash the newest only says that a restart is due, or that none is.
    pub fn telling_event(&self) -> Option<&TaskEvent> {
        let mut last_try = self.events.iter().rev().take_while(|event| &*event.kind != "Started");
        let is_ailing = self.failed || self.status == TaskStatus::Pending;
        let cause = last_try.find(|event| is_ailing && (event.exit_code != 0 || event.kind.contains("Fail")));
        cause.or(self.events.last())
    }
}

/// Something that happened to a task.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct TaskEvent {
    #[serde(rename = "Type", deserialize_with = "shared")]
    pub kind: Text,
    pub time: Time,
    #[serde(rename = "DisplayMessage", deserialize_with = "shared")]
    pub message: Text,
    pub fails_task: bool,
    pub exit_code: i64,
    /// The one that ended the task, or 0.
    pub signal: i32,
    /// How long it is until a restart.
    pub start_delay: Span,
    #[serde(rename = "Details", deserialize_with = "says_out_of_memory")]
    pub is_out_of_memory: bool,
}

fn says_out_of_memory<'de, D: Deserializer<'de>>(from: D) -> Result<bool, D::Error> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Details {
        #[serde(deserialize_with = "shared")]
        oom_killed: Text,
    }

    nullable(from).map(|details: Details| &*details.oom_killed == "true")
}

impl TaskEvent {
    /// Its message, or its type if it has none.
    pub fn words(&self) -> &str {
        if self.message.is_empty() { &self.kind } else { &self.message }
    }

    /// Whether it tells of something that went wrong.
    pub fn is_trouble(&self) -> bool {
        self.fails_task || self.exit_code != 0 || self.kind.contains("Fail") || &*self.kind == "Alloc Unhealthy"
    }
}
