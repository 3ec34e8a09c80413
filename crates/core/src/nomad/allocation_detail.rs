//! What an allocation's full form adds to its short one.

use serde::Deserialize;

use super::api::path;
use super::json::{self, Decode, nullable, record};
use super::resources::Allocated;
use super::{Allocation, Group, JobType, Region, Resources, Task, Time};
use crate::sync::{Key, Record};
use crate::text::Text;

/// What only an allocation's own URL says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct AllocationDetail {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    id: Text,
    task_group: Text,
    /// The job at the version that the allocation runs.
    #[serde(deserialize_with = "nullable")]
    job: Groups,
    #[serde(deserialize_with = "nullable")]
    allocated_resources: Allocated,
    #[serde(deserialize_with = "nullable")]
    reschedule_tracker: RescheduleTracker,
    pub previous_allocation: Text,
    #[serde(deserialize_with = "nullable")]
    pub preempted_allocations: Vec<Text>,
    modify_index: u64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Groups {
    #[serde(rename = "Type")]
    kind: JobType,
    #[serde(deserialize_with = "nullable")]
    task_groups: Vec<Group>,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct RescheduleTracker {
    #[serde(deserialize_with = "nullable")]
    events: Vec<RescheduleEvent>,
}

/// A failed allocation that an allocation descends from.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
pub struct RescheduleEvent {
    #[serde(rename = "PrevAllocID")]
    pub allocation: Text,
    #[serde(rename = "RescheduleTime")]
    pub time: Time,
}

impl AllocationDetail {
    /// Its group, as that was when the allocation was placed or last updated.
    pub fn group(&self) -> Option<&Group> {
        self.job.task_groups.first()
    }

    pub fn job_type(&self) -> &JobType {
        &self.job.kind
    }

    /// The tasks of its group, and by name alone any other that `allocation` reports on.
    pub fn tasks(&self, allocation: &Allocation) -> Vec<Task> {
        let described = self.group().map(|group| group.tasks.as_slice()).unwrap_or_default();
        let others = allocation.tasks.keys().filter(|name| described.iter().all(|task| task.name != **name));
        described.iter().cloned().chain(others.map(Task::named)).collect()
    }

    pub fn ports(&self) -> &[Port] {
        &self.allocated_resources.shared.ports
    }

    /// Oldest first.
    pub fn reschedules(&self) -> &[RescheduleEvent] {
        &self.reschedule_tracker.events
    }

    pub fn resources(&self) -> Resources {
        self.allocated_resources.total()
    }

    /// What was set aside for `task`.
    pub fn resources_of(&self, task: &str) -> Resources {
        self.allocated_resources.of_task(task)
    }
}

impl Record for AllocationDetail {
    fn key(&self) -> Key {
        self.region.unique_key("allocation", &self.id)
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for AllocationDetail {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
        self.job.task_groups.retain(|group| group.name == self.task_group);
    }
}

/// What an allocation takes of its client.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Reservation {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    id: Text,
    #[serde(deserialize_with = "nullable")]
    allocated_resources: Allocated,
    #[serde(deserialize_with = "nullable")]
    job: Typed,
    modify_index: u64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Typed {
    #[serde(rename = "Type")]
    kind: JobType,
}

impl Reservation {
    pub(super) fn is_of_system_job(&self) -> bool {
        self.job.kind == JobType::System
    }

    pub fn resources(&self) -> Resources {
        self.allocated_resources.total()
    }
}

record!(Reservation, "allocation", id);

/// A port of the client that an allocation was given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Port {
    pub label: Text,
    #[serde(rename = "HostIP")]
    host_ip: Text,
    pub(super) value: i64,
    /// The port inside the task, if it is above zero.
    pub to: i64,
}

impl Port {
    /// A small request for the ports of `allocation`.
    pub fn path_of(allocation: &Allocation) -> String {
        let params = [
            ("namespace", &*allocation.namespace),
            ("prefix", &allocation.id),
            ("resources", "true"),
            ("task_states", "false"),
        ];
        path("allocations", &allocation.region, &params)
    }

    /// Reads the answer at [`path_of`](Self::path_of).
    pub fn many(body: &[u8]) -> Result<Vec<Self>, String> {
        let listed: Vec<Reservation> = json::or_none(body)?;
        Ok(listed.into_iter().flat_map(|it| it.allocated_resources.shared.ports).collect())
    }

    pub fn address(&self) -> String {
        super::agent::host_and_port(&self.host_ip, self.value)
    }
}
