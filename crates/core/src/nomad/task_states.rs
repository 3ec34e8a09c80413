//! An allocation's tasks. A big job is judged each second, so what that asks of every allocation is worked out once.

use std::collections::btree_map;
use std::ops::Deref;

use serde::Deserialize;

use super::{Map, TaskState, TaskStatus};
use crate::text::Text;

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(from = "Map<TaskState>")]
pub struct TaskStates {
    by_name: Map<TaskState>,
    restarts: u64,
    has_unsteady: bool,
}

impl TaskStates {
    /// Of all of them.
    pub fn restarts(&self) -> u64 {
        self.restarts
    }

    /// Whether none has failed, waits to start, or runs after a second restart.
    pub fn are_steady(&self) -> bool {
        !self.has_unsteady
    }
}

impl From<Map<TaskState>> for TaskStates {
    fn from(by_name: Map<TaskState>) -> Self {
        let is_unsteady = |task: &TaskState| {
            task.failed
                || task.status == TaskStatus::Pending
                || (task.status == TaskStatus::Running && task.restarts > 1)
        };
        Self {
            restarts: by_name.values().map(|task| task.restarts).fold(0, u64::saturating_add),
            has_unsteady: by_name.values().any(is_unsteady),
            by_name,
        }
    }
}

impl Deref for TaskStates {
    type Target = Map<TaskState>;

    fn deref(&self) -> &Self::Target {
        &self.by_name
    }
}

impl<'a> IntoIterator for &'a TaskStates {
    type Item = (&'a Text, &'a TaskState);
    type IntoIter = btree_map::Iter<'a, Text, TaskState>;

    fn into_iter(self) -> Self::IntoIter {
        self.by_name.iter()
    }
}
