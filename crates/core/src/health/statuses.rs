//! What `jobs/statuses` says of a job: each allocation's status, version and health, and its latest deployment.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::Deserialize;

use super::checks::MOST_CHECKED;
use super::tally::whole;
use super::{Outcome, Tally};
use crate::nomad::json::{self, nullable};
use crate::nomad::{AllocDeploymentStatus, ClientStatus, DeploymentStatus, JobKey, JobStatus, JobType, Region};
use crate::sync::{Key, Record};
use crate::text::Text;

/// A job's allocations, counted.
#[derive(Debug, PartialEq, Eq)]
pub struct JobTally {
    pub job: JobKey,
    /// Whether Nomad Pack made it.
    pub is_pack: bool,
    pub(super) version: u64,
    /// The sum of its groups' counts.
    pub(super) count: u32,
    /// Of all that could fill a place, however many places there are.
    pub tally: Tally,
    /// How many of its groups have one of those.
    pub(super) groups: usize,
    pub(super) is_deploying: bool,
    /// Whether the deployment of its current version has failed, or an allocation of it is unhealthy.
    pub(super) has_failed_deployment: bool,
    /// Whether an allocation of an earlier version holds a place that the current one should.
    pub(super) is_outdated: bool,
    /// Whether more are active than are wanted, or a system job has left a client.
    pub(super) may_have_stopped: bool,
    /// The first of those that run, as [`checked`](super::checked) orders them, each with whether it is healthy.
    pub(super) running: Box<[(Text, bool)]>,
    /// A [`mark`] of each allocation that was counted, in order.
    counted: Box<[u64]>,
    modify_index: u64,
}

fn mark(id: &str, status: &ClientStatus, is_healthy: Option<bool>) -> u64 {
    // Two hashes, since one has only 32 bits in a browser.
    let state = (status.word(), is_healthy);
    FxBuildHasher.hash_one((id, state)) << 32 ^ FxBuildHasher.hash_one((state, id))
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Row {
    #[serde(rename = "ID")]
    id: Text,
    namespace: Text,
    #[serde(default)]
    r#type: JobType,
    #[serde(default)]
    version: u64,
    #[serde(default)]
    group_count_sum: u32,
    #[serde(default, deserialize_with = "nullable")]
    allocs: Vec<Listed>,
    /// `null` unless it launches jobs.
    child_statuses: Option<Vec<JobStatus>>,
    latest_deployment: Option<Latest>,
    #[serde(default)]
    is_pack: bool,
    #[serde(default)]
    modify_index: u64,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Listed {
    #[serde(rename = "ID")]
    id: String,
    client_status: ClientStatus,
    job_version: u64,
    group: String,
    #[serde(rename = "NodeID")]
    node: String,
    #[serde(rename = "DeploymentStatus", deserialize_with = "nullable")]
    rollout: AllocDeploymentStatus,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Latest {
    is_active: bool,
    status: DeploymentStatus,
    job_version: u64,
}

impl JobTally {
    /// Whether the allocation `id` was counted in this state.
    pub(crate) fn has(&self, id: &str, status: &ClientStatus, is_healthy: Option<bool>) -> bool {
        self.counted.binary_search(&mark(id, status, is_healthy)).is_ok()
    }

    /// Whether an allocation may move to the current version with no change of its state.
    pub(crate) fn awaits_update(&self) -> bool {
        self.is_outdated || self.may_have_stopped
    }

    /// It changes with the state of any allocation, and of the deployment.
    pub(super) fn mark(&self) -> u64 {
        FxBuildHasher.hash_one((&self.counted, self.is_deploying, self.has_failed_deployment, self.is_outdated))
    }

    /// How many allocations it was made of.
    pub fn size(&self) -> usize {
        self.counted.len()
    }

    pub(crate) fn decode(body: &[u8], region: &Region) -> Result<Vec<Arc<Self>>, String> {
        let rows: Vec<Row> = json::or_none(body)?;
        Ok(rows.into_iter().map(|row| Arc::new(Self::of(row, region))).collect())
    }

    fn of(row: Row, region: &Region) -> Self {
        let mut counted: Box<[u64]> =
            row.allocs.iter().map(|it| mark(&it.id, &it.client_status, it.rollout.healthy)).collect();
        counted.sort_unstable();
        let unreplaced = unreplaced(&row);
        let active = || unreplaced.iter().filter(|it| it.client_status.is_active());
        let running = active().filter(|it| it.client_status == ClientStatus::Running);
        let mut running: Vec<_> = running.map(|it| (it.rollout.healthy == Some(true), &*it.id)).collect();
        running.sort_unstable();
        let mut tally = Tally::default();
        unreplaced.iter().for_each(|it| *tally.count_of((&it.client_status).into()) += 1);
        let current = active().filter(|it| it.job_version >= row.version).count();
        let is_per_client = row.r#type.is_per_client();
        let served: FxHashSet<_> =
            unreplaced.iter().filter(|_| is_per_client).map(|it| (&it.node, &it.group)).collect();
        let has_left = |it: &Listed| it.job_version >= row.version && !served.contains(&(&it.node, &it.group));
        let latest = row.latest_deployment.as_ref().filter(|latest| latest.job_version == row.version);
        Self {
            is_pack: row.is_pack,
            version: row.version,
            count: row.group_count_sum,
            tally: match &row.child_statuses {
                Some(runs) => Tally::of_runs(runs.iter()),
                None if row.r#type.is_per_client() => Tally { expected: whole(unreplaced.len()), ..tally },
                None => Tally { expected: row.group_count_sum, ..tally },
            },
            groups: unreplaced.iter().map(|it| &it.group).collect::<FxHashSet<_>>().len(),
            is_deploying: latest.is_some_and(|latest| latest.is_active),
            has_failed_deployment: latest.is_some_and(|latest| latest.status == DeploymentStatus::Failed)
                || active().any(|it| it.rollout.healthy == Some(false)),
            is_outdated: current < active().count() && (is_per_client || whole(current) < row.group_count_sum),
            may_have_stopped: match row.r#type {
                JobType::System => row.allocs.iter().any(has_left),
                _ => !is_per_client && tally.active() > row.group_count_sum,
            },
            running: running.into_iter().take(MOST_CHECKED).map(|(is_healthy, id)| (id.into(), is_healthy)).collect(),
            counted,
            modify_index: row.modify_index,
            job: JobKey { region: region.clone(), namespace: row.namespace.clone(), id: row.id.clone() },
        }
    }
}

/// Those that could fill a place. A service's complete allocation was stopped, and an earlier version's end is history.
fn unreplaced(row: &Row) -> Vec<&Listed> {
    let mut all: Vec<_> = row.allocs.iter().collect();
    if row.r#type.is_per_client() {
        let precedence =
            |it: &Listed| (!it.client_status.is_active(), Reverse(it.job_version), Outcome::from(&it.client_status));
        all.sort_unstable_by_key(|it| Reverse(precedence(it)));
        let best: FxHashMap<_, _> = all.into_iter().map(|it| ((&it.node, &it.group), it)).collect();
        all = best.into_values().collect();
    }
    all.retain(|it| match it.client_status {
        ClientStatus::Complete if !row.r#type.finishes() => false,
        ClientStatus::Complete | ClientStatus::Failed | ClientStatus::Lost => it.job_version >= row.version,
        _ => true,
    });
    all
}

impl Record for JobTally {
    fn key(&self) -> Key {
        self.job.untyped()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}
