//! The checks that Nomad runs. No list has their results: each allocation's client must be asked.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{JobRecords, Unavailable};
use crate::nomad::{Allocation, AllocationKey, Check, ClientStatus, Span, Time};
use crate::requests::{Client, Failure, read};
use crate::sync::Rows;

/// The most allocations of one job whose checks are read. A job with more isn't called healthy.
pub(super) const MOST_CHECKED: usize = 20;
/// A check may fail for this long while a task gets ready.
const WARMING_UP: Span = Span::seconds(10);

pub type CheckResults = Arc<BTreeMap<AllocationKey, Result<Option<Rows<Check>>, Failure>>>;

/// Without what changes at each run of a check that passes, so that two answers are equal while nothing happens.
pub async fn read_checks(client: &dyn Client, key: &AllocationKey) -> Result<Option<Rows<Check>>, Failure> {
    let steady = |check: &Check| Check {
        timestamp: if check.is_failing() { check.timestamp } else { 0 },
        output: if check.is_failing() { check.output.clone() } else { Default::default() },
        ..check.clone()
    };
    Ok(read::checks(client, key).await?.map(|checks| checks.iter().map(steady).collect()))
}

/// The allocations whose checks are to be read: those that have yet to prove healthy, and then the first by ID.
pub fn checked(records: &JobRecords) -> Vec<&Arc<Allocation>> {
    let groups = records.job.detail.groups.iter().filter(|group| group.has_checks(true));
    let groups: Vec<_> = groups.map(|group| &group.name).collect();
    if groups.is_empty() || records.job.stop {
        return Vec::new();
    }
    let is_checked =
        |it: &&Arc<Allocation>| it.status == ClientStatus::Running && it.is_wanted() && groups.contains(&&it.group);
    let mut all: Vec<_> = records.allocations.iter().filter(is_checked).collect();
    all.sort_unstable_by_key(|it| (it.rollout.healthy == Some(true), &it.id));
    all.truncate(MOST_CHECKED);
    all
}

pub struct FailingCheck<'a> {
    pub allocation: &'a Arc<Allocation>,
    pub check: &'a Check,
}

/// What a job's checks say.
#[derive(Default)]
pub struct Checked<'a> {
    pub failing: Vec<FailingCheck<'a>>,
    /// Why some could not be read.
    pub unavailable: Option<Unavailable>,
    /// The allocations whose checks all pass.
    pub(super) passing: usize,
}

impl<'a> Checked<'a> {
    pub(super) fn of(records: &'a JobRecords) -> Self {
        let mut all = Self::default();
        for allocation in checked(records) {
            let started = allocation.tasks.values().map(|task| task.started_at).max().unwrap_or_default();
            // By the client's own clock, so that an answer from before the task was ready is no failure.
            let is_warm = |check: &Check| {
                let ran = Time::from_millis(check.timestamp.saturating_mul(1_000));
                allocation.rollout.healthy == Some(false)
                    || (ran.since(started) > WARMING_UP && !records.awaits_main_task(allocation))
            };
            match Unavailable::in_answer(records.checks.get(&allocation.allocation_key())) {
                Ok(checks) => {
                    let failing = checks.iter().filter(|check| check.is_failing() && is_warm(check));
                    all.failing.extend(failing.map(|check| FailingCheck { allocation, check }));
                    all.passing += usize::from(all_pass(checks));
                }
                Err(unavailable) => all.unavailable = Some(unavailable),
            }
        }
        all
    }
}

pub(super) fn all_pass(checks: &[Check]) -> bool {
    !checks.is_empty() && checks.iter().all(|check| &*check.status == "success")
}
