//! How a job is doing: which of the allocations that it should have are there, and one word for that.
//!
//! The list and a job's own page learn of allocations from different endpoints, and judge them here by the same rules.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Deserialize;

use super::json::{self, nullable, words};
use super::{Allocation, ClientStatus, DeploymentStatus, Job, JobKey, JobSpec, JobStatus, JobSummary, JobType, Region};
use crate::sync::{Both, Key, Record};
use crate::text::Text;

words! {
    /// A job's state in one word, the most urgent first.
    Health {
        Failed = "failed",
        Degraded = "degraded",
        Unplaced = "unplaced",
        Recovering = "recovering",
        Pending = "pending",
        Deploying = "deploying",
        Stopping = "stopping",
        Running = "running",
        Healthy = "healthy",
        Scheduled = "scheduled",
        Dispatchable = "dispatchable",
        Complete = "complete",
        ScaledDown = "scaled down",
        Stopped = "stopped",
    }
}

impl Health {
    /// Whether the job lacks something that it should have, or is on its way to a new version.
    pub fn is_unsettled(&self) -> bool {
        *self <= Self::Deploying
    }
}

/// Counts of allocations by status; or, for a job that launches others, of its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub running: u32,
    pub pending: u32,
    pub complete: u32,
    pub failed: u32,
    pub lost: u32,
    pub unknown: u32,
    pub unplaced: u32,
    /// How many there should be. More than that may run during a deployment.
    pub expected: u32,
}

/// An allocation, as far as a tally cares.
struct Placed<'a> {
    status: &'a ClientStatus,
    version: u64,
    /// Its client and its group.
    place: (&'a str, &'a str),
}

impl<'a> Placed<'a> {
    /// Which allocations stand for the job: the active ones, then the newest version's, and of those the best.
    fn precedence(&self) -> (bool, Reverse<u64>, &'a ClientStatus) {
        (!self.status.is_active(), Reverse(self.version), self.status)
    }
}

impl Tally {
    /// Fills the `count` places of a job, or of one of its groups, with `allocations`.
    pub fn of<'a>(job: &Both<Job, JobSpec>, count: u32, allocations: impl Iterator<Item = &'a Allocation>) -> Self {
        let placed = |it: &'a Allocation| Placed {
            status: &it.status,
            version: it.job_version,
            place: (&it.node_id, &it.group),
        };
        let unreplaced =
            allocations.filter(|allocation| allocation.status.is_active() || allocation.successor().is_none());
        Self::fill(&job.kind, job.detail.version, count, unreplaced.map(placed).collect())
    }

    /// Counts the children of a periodic or parameterized job.
    pub fn of_children<'a>(statuses: impl Iterator<Item = &'a JobStatus>) -> Self {
        let mut tally = Self::default();
        for status in statuses {
            tally.expected += 1;
            match status {
                JobStatus::Pending => tally.pending += 1,
                JobStatus::Running => tally.running += 1,
                JobStatus::Dead => tally.complete += 1,
                JobStatus::Other(_) => tally.unknown += 1,
            }
        }
        tally
    }

    /// Every allocation that the job has ever had.
    pub fn of_history(summary: &JobSummary) -> Self {
        let total = |count: fn(&super::GroupSummary) -> i64| {
            summary.groups.values().map(|group| whole(count(group))).fold(0, u32::saturating_add)
        };
        Self {
            running: total(|group| group.running),
            pending: total(|group| group.starting),
            complete: total(|group| group.complete),
            failed: total(|group| group.failed),
            lost: total(|group| group.lost),
            unknown: total(|group| group.unknown),
            unplaced: total(|group| group.queued),
            expected: 0,
        }
        .expecting_all()
    }

    /// The sum of the counts.
    pub fn total(&self) -> u32 {
        let Self { running, pending, complete, failed, lost, unknown, unplaced, expected: _ } = *self;
        [running, pending, complete, failed, lost, unknown, unplaced].into_iter().fold(0, u32::saturating_add)
    }

    fn expecting_all(self) -> Self {
        Self { expected: self.total(), ..self }
    }

    fn fill(kind: &JobType, version: u64, count: u32, mut placed: Vec<Placed>) -> Self {
        if kind.is_per_client() {
            placed.sort_unstable_by_key(|one| Reverse(one.precedence()));
            placed =
                placed.into_iter().map(|one| (one.place, one)).collect::<FxHashMap<_, _>>().into_values().collect();
        }
        // A service's complete allocation was stopped on purpose, and an earlier version's failure is over.
        placed.retain(|one| match one.status {
            _ if kind.finishes() => true,
            ClientStatus::Complete => false,
            ClientStatus::Failed | ClientStatus::Lost => one.version >= version,
            _ => true,
        });
        let mut alike = BTreeMap::<_, u32>::new();
        placed.iter().for_each(|one| *alike.entry(one.precedence()).or_default() += 1);

        let expected = if kind.is_per_client() { whole(placed.len()) } else { count };
        let mut tally = Self { expected, ..Self::default() };
        for ((has_ended, _, status), number) in alike {
            let number = if has_ended { number.min(expected.saturating_sub(tally.total())) } else { number };
            *match status {
                ClientStatus::Running => &mut tally.running,
                ClientStatus::Pending => &mut tally.pending,
                ClientStatus::Complete => &mut tally.complete,
                ClientStatus::Failed => &mut tally.failed,
                ClientStatus::Lost => &mut tally.lost,
                ClientStatus::Unknown | ClientStatus::Other(_) => &mut tally.unknown,
            } += number;
        }
        Self { unplaced: expected.saturating_sub(tally.total()), ..tally }
    }

    /// Leaves out the places that `job` no longer wants filled.
    pub fn wanted_by(self, job: &Job) -> Self {
        if job.launches() {
            self
        } else if job.stop {
            Self { running: self.running, pending: self.pending, ..Self::default() }
        } else if job.kind.finishes() && job.status == JobStatus::Dead {
            // Its finished allocations may have been collected.
            Self { unplaced: 0, ..self }.expecting_all()
        } else {
            self
        }
    }
}

fn whole(count: impl TryInto<u32>) -> u32 {
    count.try_into().unwrap_or(0)
}

/// A job's health, and the counts behind it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing {
    pub health: Health,
    pub tally: Tally,
}

impl Standing {
    /// Judges `job` by its allocations, and by whether a deployment is under way.
    pub fn new(job: &Job, tally: Tally, deploying: bool) -> Self {
        let tally = tally.wanted_by(job);
        let Tally { running, pending, complete, failed, lost, unplaced, expected, .. } = tally;
        let (well, broken) = (running.saturating_add(complete), failed.saturating_add(lost));
        let health = match &job.status {
            JobStatus::Other(word) => Health::Other(word.clone()),
            JobStatus::Dead if job.stop => Health::Stopped,
            _ if job.stop => Health::Stopping,
            _ if job.parameterized => Health::Dispatchable,
            _ if job.periodic => Health::Scheduled,
            _ if expected > 0 && unplaced >= expected => Health::Unplaced,
            _ if deploying => Health::Deploying,
            JobStatus::Dead if job.kind.finishes() && complete == expected => Health::Complete,
            _ if expected == 0 && job.kind.is_per_client() => Health::Unplaced,
            _ if expected == 0 => Health::ScaledDown,
            _ if complete >= expected => Health::Complete,
            _ if well >= expected && job.kind.finishes() => Health::Running,
            _ if well >= expected => Health::Healthy,
            _ if pending > 0 && (broken > 0 || running > 0) && !job.kind.finishes() => Health::Recovering,
            _ if pending > 0 => Health::Pending,
            _ if well == 0 && broken > 0 => Health::Failed,
            _ => Health::Degraded,
        };
        Self { health, tally }
    }

    /// Judges `job` by its summary, which doesn't say which failures were made good. So they count only in the places
    /// that nothing else fills. A group has as many places as in `like`, the job that launched this one; or else one.
    pub fn from_summary(job: &Job, summary: &JobSummary, like: Option<&JobSpec>) -> Self {
        let mut tally = Tally { failed: 0, lost: 0, ..Tally::of_history(summary) };
        if !job.kind.finishes() {
            tally.complete = 0;
        }
        for (name, group) in &summary.groups {
            let places = like.and_then(|spec| spec.group(name)).map_or(1, |group| group.count);
            let filled = [group.queued, group.starting, group.running, group.complete].map(whole);
            let free = filled.into_iter().fold(places, u32::saturating_sub);
            let failed = whole(group.failed).min(free);
            tally.failed = tally.failed.saturating_add(failed);
            tally.lost = tally.lost.saturating_add(whole(group.lost).min(free - failed));
        }
        if job.launches() {
            let children = &summary.children;
            (tally.pending, tally.running) = (whole(children.pending), whole(children.running));
            tally.complete = whole(children.dead);
        }
        Self::new(job, tally.expecting_all(), false)
    }
}

/// A job's allocations, counted, as `jobs/statuses` gives them for the list.
#[derive(Debug, PartialEq, Eq)]
pub struct JobTally {
    pub job: JobKey,
    pub tally: Tally,
    pub deploying: bool,
    /// Whether the deployment of its current version has failed.
    pub has_failed_deployment: bool,
    /// Whether Nomad Pack made it.
    pub is_pack: bool,
    /// A [`mark`] of each allocation that was counted, in order.
    counted: Box<[u64]>,
    modify_index: u64,
}

fn mark(id: &str, status: &ClientStatus) -> u64 {
    // Two hashes, since one has only 32 bits in a browser.
    FxBuildHasher.hash_one((id, status.word())) << 32 ^ FxBuildHasher.hash_one((status.word(), id))
}

impl JobTally {
    /// Whether the allocation `id` was counted with this `status`.
    pub(super) fn has(&self, id: &str, status: &ClientStatus) -> bool {
        self.counted.binary_search(&mark(id, status)).is_ok()
    }

    pub(super) fn decode(body: &[u8], region: &Region) -> Result<Vec<Arc<Self>>, String> {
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
        }

        impl Listed {
            fn placed(&self) -> Placed<'_> {
                Placed { status: &self.client_status, version: self.job_version, place: (&self.node, &self.group) }
            }
        }

        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "PascalCase")]
        struct Latest {
            is_active: bool,
            status: DeploymentStatus,
            job_version: u64,
        }

        let marks = |allocations: &[Listed]| {
            let mut marks: Box<[u64]> = allocations.iter().map(|it| mark(&it.id, &it.client_status)).collect();
            marks.sort_unstable();
            marks
        };
        let count = |row: Row| Self {
            counted: marks(&row.allocs),
            job: JobKey { region: region.clone(), namespace: row.namespace, id: row.id },
            tally: match row.child_statuses {
                Some(children) => Tally::of_children(children.iter()),
                None => Tally::fill(
                    &row.r#type,
                    row.version,
                    row.group_count_sum,
                    row.allocs.iter().map(Listed::placed).collect(),
                ),
            },
            has_failed_deployment: (row.latest_deployment.as_ref())
                .is_some_and(|latest| latest.status == DeploymentStatus::Failed && latest.job_version == row.version),
            deploying: row.latest_deployment.is_some_and(|latest| latest.is_active),
            is_pack: row.is_pack,
            modify_index: row.modify_index,
        };
        Ok(json::parse::<Option<Vec<Row>>>(body)?.into_iter().flatten().map(count).map(Arc::new).collect())
    }
}

impl Record for JobTally {
    fn key(&self) -> Key {
        self.job.untyped()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}
