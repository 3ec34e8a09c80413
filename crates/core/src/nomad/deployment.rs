//! A deployment: the rollout of one version of a job.

use std::sync::Arc;

use serde::Deserialize;

use super::api::list;
use super::json::{Decode, nullable, words};
use super::source::Source;
use super::{JobKey, Map, Region, Span, Time};
use crate::sync::{Key, Query, Record, Rows};
use crate::text::Text;

words! {
    /// How far a deployment has come.
    DeploymentStatus {
        Initializing = "initializing",
        Pending = "pending",
        Running = "running",
        Paused = "paused",
        Blocked = "blocked",
        Unblocking = "unblocking",
        Successful = "successful",
        Failed = "failed",
        Cancelled = "cancelled",
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Deployment {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub(crate) namespace: Text,
    #[serde(rename = "JobID")]
    pub(crate) job_id: Text,
    pub job_version: u64,
    pub status: DeploymentStatus,
    #[serde(rename = "StatusDescription")]
    pub description: Text,
    #[serde(rename = "TaskGroups", deserialize_with = "groups")]
    pub groups: Map<DeploymentState>,
    pub create_time: Time,
    modify_time: Time,
    pub create_index: u64,
    pub(crate) modify_index: u64,
}

/// A system job's deployment has `null` for a group that has no part in it.
fn groups<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Map<DeploymentState>, D::Error> {
    let all: Map<Option<DeploymentState>> = nullable(from)?;
    Ok(all.into_iter().filter_map(|(name, group)| Some((name, group?))).collect())
}

/// One group's part in a deployment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct DeploymentState {
    pub desired_total: u32,
    pub placed_allocs: u32,
    pub healthy_allocs: u32,
    pub unhealthy_allocs: u32,
    pub desired_canaries: u32,
    #[serde(deserialize_with = "nullable")]
    pub placed_canaries: Vec<Text>,
    pub promoted: bool,
    pub auto_promote: bool,
    pub auto_revert: bool,
    pub progress_deadline: Span,
    pub require_progress_by: Time,
}

impl Deployment {
    /// Those that have yet to end, in all namespaces.
    pub fn active(region: &Region) -> Query<Rows<Arc<Self>>> {
        let source = Source::new("deployments", region, "*");
        let path = source.clone().matching("Status not matches `^(successful|failed|cancelled)$`").path(&[]);
        list(path, region).filtered().checked_by(source.check())
    }

    /// The same, and those that have failed.
    pub fn unsettled(region: &Region) -> Query<Rows<Arc<Self>>> {
        let source = Source::new("deployments", region, "*");
        let path = source.clone().matching("Status not matches `^(successful|cancelled)$`").path(&[]);
        list(path, region).filtered().checked_by(source.check())
    }

    /// The `count` that began last, in all namespaces.
    pub fn latest(region: &Region, count: usize) -> Query<Rows<Arc<Self>>> {
        let source = Source::new("deployments", region, "*").with("reverse", "true");
        list(source.first(count), region).filtered().checked_by(source.check())
    }

    pub fn job(&self) -> JobKey {
        JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.job_id.clone() }
    }

    /// When it came to its status. Nomad records no time for a success, but each healthy allocation renews the deadline.
    pub fn settled_at(&self) -> Time {
        let last_progress =
            |group: &DeploymentState| group.require_progress_by.plus(Span(group.progress_deadline.0.saturating_neg()));
        match self.status {
            DeploymentStatus::Successful => {
                self.groups.values().map(last_progress).max().unwrap_or_default().max(self.modify_time)
            }
            _ => self.modify_time,
        }
    }

    /// How many allocations are healthy, and how many it wants.
    pub fn progress(&self) -> (u32, u32) {
        let sum = |count: fn(&DeploymentState) -> u32| self.groups.values().map(count).fold(0, u32::saturating_add);
        (sum(|group| group.healthy_allocs), sum(|group| group.desired_total))
    }

    /// Whether it has yet to end.
    pub fn is_active(&self) -> bool {
        use DeploymentStatus::{Cancelled, Failed, Other, Successful};
        !matches!(self.status, Successful | Failed | Cancelled | Other(_))
    }

    /// Whether its canaries are healthy and it waits for a person.
    pub fn awaits_promotion(&self) -> bool {
        let mut waiting = self.groups.values().filter(|group| group.desired_canaries > 0 && !group.promoted);
        self.is_active()
            && waiting.clone().any(|group| !group.auto_promote)
            && waiting.all(|group| group.healthy_allocs >= group.desired_canaries)
    }
}

impl Record for Deployment {
    fn key(&self) -> Key {
        self.region.unique_key("deployment", &self.id)
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for Deployment {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
    }
}
