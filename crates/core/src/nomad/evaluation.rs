//! An evaluation: one pass of the scheduler over a job.

use std::sync::Arc;

use serde::Deserialize;

use super::api::list;
use super::json::{nullable, record, words};
use super::source::Source;
use super::{JobKey, Map, NodeKey, Region, Time};
use crate::sync::{Query, Rows};
use crate::text::Text;

words! {
    /// How far an evaluation has come.
    EvaluationStatus {
        Pending = "pending",
        Blocked = "blocked",
        Complete = "complete",
        Failed = "failed",
        Canceled = "canceled",
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Evaluation {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub namespace: Text,
    #[serde(rename = "JobID")]
    pub(crate) job_id: Text,
    #[serde(rename = "NodeID")]
    pub(crate) node_id: Text,
    pub priority: i64,
    pub triggered_by: Text,
    pub status: EvaluationStatus,
    #[serde(rename = "StatusDescription")]
    pub description: Text,
    /// By the name of the group.
    #[serde(rename = "FailedTGAllocs", deserialize_with = "nullable")]
    pub failures: Map<PlacementFailure>,
    pub create_time: Time,
    pub wait_until: Time,
    pub create_index: u64,
    pub modify_index: u64,
}

impl Evaluation {
    /// Those that wait for room, in all namespaces.
    pub fn blocked(region: &Region) -> Query<Rows<Arc<Self>>> {
        let source = Source::new("evaluations", region, "*").matching(r#"Status == "blocked""#);
        list(source.path(&[]), region).filtered().checked_by(source.check())
    }

    /// There is none for the servers' own housekeeping, whose namespace is `-`.
    pub fn job(&self) -> Option<JobKey> {
        let job = JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.job_id.clone() };
        (!job.id.is_empty() && &*job.namespace != "-").then_some(job)
    }

    /// The client whose change caused it.
    pub fn node(&self) -> Option<NodeKey> {
        (!self.node_id.is_empty()).then(|| NodeKey { region: self.region.clone(), id: self.node_id.clone() })
    }
}

record!(Evaluation, "evaluation", id);

/// Why a job's groups can't be placed now. A failure counts only while an evaluation is blocked, waiting for room.
pub fn unplaced_groups(evaluations: &[Arc<Evaluation>]) -> Map<PlacementFailure> {
    let is_blocked = evaluations.iter().any(|evaluation| evaluation.status == EvaluationStatus::Blocked);
    last_failed(evaluations).filter(|_| is_blocked).map(|latest| latest.failures.clone()).unwrap_or_default()
}

/// The latest evaluation that could not place something.
fn last_failed(evaluations: &[Arc<Evaluation>]) -> Option<&Arc<Evaluation>> {
    evaluations.iter().filter(|it| !it.failures.is_empty()).max_by_key(|it| it.modify_index)
}

/// The scheduler's report of a group that it could not place.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct PlacementFailure {
    coalesced_failures: u32,
    pub(crate) nodes_evaluated: u32,
    #[serde(deserialize_with = "nullable")]
    nodes_available: Map<u32>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) constraint_filtered: Map<u32>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) dimension_exhausted: Map<u32>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) quota_exhausted: Vec<Text>,
}

impl PlacementFailure {
    /// How many allocations wait.
    pub fn count(&self) -> u32 {
        self.coalesced_failures.saturating_add(1)
    }

    /// The reasons, a sentence each.
    pub fn reasons(&self) -> Vec<String> {
        let clients = |n: &u32| if *n == 1 { "1 client".into() } else { format!("{n} clients") };
        let mut reasons = Vec::new();
        if self.nodes_evaluated == 0 {
            reasons.push("No ready, eligible client is in the job's datacenters and node pool.".into());
        }
        for (datacenter, _) in self.nodes_available.iter().filter(|(_, count)| **count == 0) {
            reasons.push(format!("The datacenter {datacenter} has no available client."));
        }
        for (constraint, n) in &self.constraint_filtered {
            reasons.push(format!("The constraint “{constraint}” ruled out {}.", clients(n)));
        }
        for (dimension, n) in &self.dimension_exhausted {
            reasons.push(format!("No room on {}: {dimension}.", clients(n)));
        }
        reasons.extend(self.quota_exhausted.iter().map(|limit| format!("A quota is used up: {limit}.")));
        reasons
    }
}
