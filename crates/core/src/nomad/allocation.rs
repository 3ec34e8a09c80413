//! An allocation's short form.

use std::cmp::Reverse;
use std::sync::Arc;

use serde::Deserialize;

use super::json::{Decode, nullable, words};
use super::shared::shared;
use super::{AllocationKey, JobKey, NodeKey, Region, TaskEvent, TaskState, TaskStates, TaskStatus, Time};
use crate::sync::{Key, Record};
use crate::text::Text;

words! {
    /// What an allocation's client last reported.
    ClientStatus {
        Pending = "pending",
        Running = "running",
        Complete = "complete",
        Failed = "failed",
        Lost = "lost",
        Unknown = "unknown",
    }
}

impl ClientStatus {
    /// Whether it runs or is starting.
    pub fn is_active(&self) -> bool {
        matches!(self, Self::Pending | Self::Running)
    }

    /// Whether the scheduler counts it against its client. One that is out of reach may run on.
    pub fn holds_resources(&self) -> bool {
        self.is_active() || *self == Self::Unknown
    }
}

words! {
    /// What the scheduler wants of an allocation.
    DesiredStatus { Run = "run", Stop = "stop", Evict = "evict" }
}

words! {
    /// What has been done about an allocation's failures.
    Scheduling {
        Rescheduled = "has-been-rescheduled",
        Abandoned = "will-not-reschedule",
        Restarted = "has-been-restarted",
    }
}

/// What every answer about an allocation says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Allocation {
    #[serde(skip)]
    pub region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    /// Such as `web.frontend[2]`.
    pub name: Text,
    #[serde(deserialize_with = "shared")]
    pub namespace: Text,
    #[serde(rename = "JobID", deserialize_with = "shared")]
    pub job_id: Text,
    pub job_version: u64,
    #[serde(rename = "TaskGroup", deserialize_with = "shared")]
    pub group: Text,
    #[serde(rename = "NodeID", deserialize_with = "shared")]
    pub node_id: Text,
    #[serde(deserialize_with = "shared")]
    pub node_name: Text,
    #[serde(rename = "ClientStatus")]
    pub status: ClientStatus,
    #[serde(rename = "ClientDescription", deserialize_with = "shared")]
    pub description: Text,
    pub desired_status: DesiredStatus,
    #[serde(deserialize_with = "shared")]
    pub desired_description: Text,
    #[serde(rename = "TaskStates", deserialize_with = "nullable")]
    pub tasks: TaskStates,
    #[serde(rename = "DeploymentStatus", deserialize_with = "nullable")]
    pub rollout: AllocDeploymentStatus,
    #[serde(rename = "FollowupEvalID", deserialize_with = "shared")]
    pub followup_evaluation: Text,
    #[serde(deserialize_with = "shared")]
    next_allocation: Text,
    #[serde(deserialize_with = "shared")]
    preempted_by_allocation: Text,
    pub create_time: Time,
    pub modify_time: Time,
    pub modify_index: u64,
    /// Where the full form has the version.
    job: Option<Versioned>,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Versioned {
    version: u64,
}

/// An allocation's part in a deployment.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct AllocDeploymentStatus {
    pub canary: bool,
    /// `None` until its health is known.
    pub healthy: Option<bool>,
}

impl Allocation {
    /// The `count` of `all` that changed last, the latest first.
    pub fn last_changed(all: &[Arc<Self>], count: usize) -> Vec<&Arc<Self>> {
        let mut last = Vec::<&Arc<Self>>::with_capacity(count + 1);
        let age = |it: &Self| Reverse((it.modify_index, it.create_time));
        for it in all {
            if last.len() < count || last.last().is_some_and(|oldest| age(it) < age(oldest)) {
                last.insert(last.partition_point(|other| age(other) <= age(it)), it);
                last.truncate(count);
            }
        }
        last
    }

    pub fn allocation_key(&self) -> AllocationKey {
        AllocationKey { region: self.region.clone(), id: self.id.clone() }
    }

    pub fn job(&self) -> JobKey {
        JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.job_id.clone() }
    }

    pub fn node(&self) -> NodeKey {
        NodeKey { region: self.region.clone(), id: self.node_id.clone() }
    }

    /// The allocation that took its place.
    pub fn successor(&self) -> Option<AllocationKey> {
        self.other(&self.next_allocation)
    }

    /// The allocation that it had to make room for.
    pub fn preempted_by(&self) -> Option<AllocationKey> {
        self.other(&self.preempted_by_allocation)
    }

    /// The allocation `id` of the same region, unless `id` is empty.
    pub fn other(&self, id: &Text) -> Option<AllocationKey> {
        (!id.is_empty()).then(|| AllocationKey { region: self.region.clone(), id: id.clone() })
    }

    /// The names of the tasks in which a command can run now.
    pub fn running_tasks(&self) -> impl Iterator<Item = &Text> {
        let is_running = |task: &TaskState| task.status == TaskStatus::Running && self.status.is_active();
        self.tasks.iter().filter(move |(_, task)| is_running(task)).map(|(name, _)| name)
    }

    /// The restarts of all its tasks.
    pub fn restarts(&self) -> u64 {
        self.tasks.restarts()
    }

    /// The event that says most, with the name of its task: trouble before anything else, and then the newest.
    pub fn telling_event(&self) -> Option<(&Text, &TaskEvent)> {
        let events = self.tasks.iter().filter_map(|(name, task)| Some((name, task.telling_event()?)));
        events.max_by_key(|(_, event)| (event.is_trouble(), event.time))
    }

    /// Whether it runs or is starting, and is meant to go on.
    pub fn is_wanted(&self) -> bool {
        self.status.is_active() && !self.is_stopping()
    }

    /// Whether it has been told to stop and still runs.
    pub fn is_stopping(&self) -> bool {
        self.status.is_active() && matches!(self.desired_status, DesiredStatus::Stop | DesiredStatus::Evict)
    }

    /// What has been done about its failures.
    pub fn scheduling(&self) -> impl Iterator<Item = Scheduling> + use<> {
        let broke = matches!(self.status, ClientStatus::Failed | ClientStatus::Lost);
        let followed = !(self.followup_evaluation.is_empty() && self.next_allocation.is_empty());
        [
            (broke && followed, Scheduling::Rescheduled),
            (broke && !followed, Scheduling::Abandoned),
            (self.restarts() > 0, Scheduling::Restarted),
        ]
        .into_iter()
        .filter_map(|(applies, what)| applies.then_some(what))
    }
}

impl Record for Allocation {
    fn key(&self) -> Key {
        self.allocation_key().untyped()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for Allocation {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
        if let Some(job) = self.job.take() {
            self.job_version = job.version;
        }
    }
}
