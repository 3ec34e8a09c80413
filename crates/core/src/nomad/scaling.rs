//! The history of a job's counts.

use serde::Deserialize;

use super::json::{Decode, nullable};
use super::{Map, Region, Time};
use crate::sync::{Key, Record};
use crate::text::Text;

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobScaling {
    #[serde(skip)]
    region: Region,
    namespace: Text,
    #[serde(rename = "JobID")]
    id: Text,
    #[serde(deserialize_with = "nullable")]
    task_groups: Map<GroupScaling>,
    job_modify_index: u64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct GroupScaling {
    #[serde(deserialize_with = "nullable")]
    events: Vec<ScalingEvent>,
}

/// A change to a group's count; or, with no count, a remark by an autoscaler.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct ScalingEvent {
    pub time: Time,
    pub count: Option<i64>,
    pub previous_count: i64,
    pub message: Text,
    pub error: bool,
}

impl JobScaling {
    /// Newest first. Nomad keeps twenty.
    pub fn events(&self, group: &str) -> &[ScalingEvent] {
        self.task_groups.get(group).map_or(&[], |group| &group.events)
    }
}

impl Record for JobScaling {
    fn key(&self) -> Key {
        self.region.key("job", &self.namespace, &self.id)
    }

    fn modify_index(&self) -> u64 {
        self.job_modify_index
    }
}

impl Decode for JobScaling {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
    }
}
