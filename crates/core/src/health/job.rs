//! A job, judged by its own records.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checks::MOST_CHECKED;
use super::current::CurrentAllocations;
use super::status::{Observed, is_just_submitted};
use super::tally::whole;
use super::tasks::failing_tasks;
use super::unplaced::unplaced;
use super::{Checked, CurrentDeployment, FailingTask, JobHealth, JobRecords, Outcome, Progress, Tally, Unplaced};
use crate::nomad::{Allocation, EvaluationStatus, Group, Map, Time};
use crate::text::Text;

/// What is wrong with a job. A diagnosis has a card for each.
#[derive(Default)]
pub struct Problems<'a> {
    pub unplaced: Vec<Unplaced<'a>>,
    /// Allocations that are lost, out of reach, preempted, timed out or stopped halfway, and whose place is empty.
    pub displaced: Vec<(&'a Arc<Allocation>, Outcome)>,
    pub failing_tasks: Vec<FailingTask<'a>>,
    pub checked: Checked<'a>,
    /// It is here even while it goes well.
    pub rollout: Option<CurrentDeployment<'a>>,
    /// Allocations of an earlier version, which nothing is replacing.
    pub outdated: Vec<&'a Arc<Allocation>>,
    /// Allocations that run on after a deployment, now gone, found them unhealthy.
    pub unhealthy: Vec<&'a Arc<Allocation>>,
}

impl<'a> Problems<'a> {
    /// A job that is stopped has none, and nor has one that only launches others.
    pub fn of(records: &'a JobRecords, now: Time) -> Self {
        Self::of_current(records, &CurrentAllocations::of(records), now)
    }

    fn of_current(records: &'a JobRecords, current: &CurrentAllocations<'a>, now: Time) -> Self {
        if records.job.stop || records.job.launches() {
            return Self::default();
        }
        let checked = Checked::of(records);
        let is_evaluating = is_evaluating(records, now);
        let rollout = CurrentDeployment::of(records, &checked, now);
        let unplaced = unplaced(records, current, is_evaluating);
        let (failed, displaced): (Vec<_>, _) = current.unreplaced.iter().partition(|(_, it)| *it == Outcome::Failed);
        let watched = current.wanted.iter().copied().chain(failed.into_iter().map(|(it, _)| it));
        let left = || current.wanted.iter().copied().filter(|_| rollout.is_none() && !is_evaluating);
        let is_explained = |it: &Allocation| unplaced.iter().any(|lacking| lacking.group.name == it.group);
        Self {
            failing_tasks: watched.flat_map(|it| failing_tasks(it, now)).collect(),
            outdated: left().filter(|it| !records.is_current(it) && !is_explained(it)).collect(),
            unhealthy: left().filter(|it| it.rollout.healthy == Some(false)).collect(),
            unplaced,
            displaced,
            checked,
            rollout,
        }
    }

    /// The failing checks that no deployment is waiting for.
    pub fn failing_checks(&self) -> impl Iterator<Item = &super::FailingCheck<'a>> {
        let is_awaited = |id: &Text| self.rollout.iter().flat_map(|it| &it.unproven).any(|it| it.id == *id);
        self.checked.failing.iter().filter(move |it| !is_awaited(&it.allocation.id))
    }

    fn exist(&self) -> bool {
        !(self.unplaced.is_empty()
            && self.displaced.is_empty()
            && self.failing_tasks.is_empty()
            && self.outdated.is_empty()
            && self.unhealthy.is_empty())
            || self.failing_checks().next().is_some()
            || self.rollout.as_ref().is_some_and(CurrentDeployment::is_problem)
    }
}

/// Whether the scheduler has yet to take its turn. An evaluation that waits for a replacement's time doesn't count.
pub(super) fn is_evaluating(records: &JobRecords, now: Time) -> bool {
    let JobRecords { job, evaluations, .. } = records;
    let is_seen = evaluations.iter().any(|it| it.create_index >= job.job_modify_index);
    evaluations.iter().any(|it| it.status == EvaluationStatus::Pending && it.wait_until <= now)
        || (!is_seen && is_just_submitted(job, now))
}

/// All that a job's page shows of how it is doing, but for the cards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HealthReport {
    pub job_health: JobHealth,
    pub groups: Map<Tally>,
    /// Whether a diagnosis has something to say.
    pub has_findings: bool,
}

impl HealthReport {
    /// For a job that has allocations of its own. One that launches others is judged by a [`Survey`](super::Survey).
    pub fn of(records: &JobRecords, now: Time) -> Self {
        let job = &records.job;
        let current = CurrentAllocations::of(records);
        let problems = Problems::of_current(records, &current, now);
        let mut by_group = FxHashMap::<&str, Vec<_>>::default();
        if job.stop {
            let active = records.allocations.iter().filter(|it| it.status.is_active());
            active.for_each(|it| by_group.entry(&it.group).or_default().push((it, Outcome::of(it))));
        } else {
            current.outcomes(job.kind.finishes()).for_each(|it| by_group.entry(&it.0.group).or_default().push(it));
        }
        let mut tally = |group: &Group| {
            let own = by_group.remove(&*group.name).unwrap_or_default();
            let expected = if job.kind.is_per_client() {
                let lacking = problems.unplaced.iter().find(|it| it.group.name == group.name);
                let served = lacking.and_then(|it| it.clients.as_ref()).map_or(0, |it| whole(it.served.len()));
                let placed = whole(own.iter().map(|(it, _)| &it.node_id).collect::<FxHashSet<_>>().len());
                placed.max(served.saturating_add(lacking.map_or(0, |it| it.waiting)))
            } else {
                group.count
            };
            let tally = Tally::fill(expected, own.iter().map(|(_, outcome)| *outcome));
            (group.name.clone(), if job.stop { tally.only_active() } else { tally })
        };
        let groups: Map<_> = job.detail.groups.iter().map(&mut tally).collect();
        // What is left is of groups that this version no longer has.
        let strays = by_group.values().flatten().map(|(_, outcome)| *outcome);
        let has_problem = problems.exist();
        let observed = Observed {
            tally: groups.values().copied().chain([Tally::fill(0, strays)]).sum(),
            is_scaled_down: job.detail.count() == 0,
            has_problem,
            has_timed_out: problems.displaced.iter().any(|(_, it)| *it == Outcome::TimedOut),
            is_deploying: problems.rollout.is_some() || current.wanted.iter().any(|it| !records.is_current(it)),
            is_evaluating: is_evaluating(records, now),
            is_proven: match job.kind.finishes() {
                true => records.has_all_allocations(),
                false => is_healthy(records, &current.wanted, &problems.checked),
            },
        };
        let waits = problems.rollout.is_some_and(|it| it.progress != Progress::Going);
        Self { job_health: observed.judge(job), groups, has_findings: has_problem || waits }
    }
}

/// Nomad doesn't have the results of Consul's checks. Without checks, a deployment's word is all that there is.
fn is_healthy(records: &JobRecords, wanted: &[&Arc<Allocation>], checked: &Checked) -> bool {
    let groups = &records.job.detail.groups;
    if groups.iter().any(|group| group.has_checks(false)) || wanted.iter().any(|it| records.awaits_main_task(it)) {
        return false;
    }
    let with_checks: Vec<_> = groups.iter().filter(|group| group.has_checks(true)).map(|group| &group.name).collect();
    let (of_checks, others): (Vec<&&Arc<Allocation>>, Vec<_>) =
        wanted.iter().partition(|it| with_checks.contains(&&it.group));
    (with_checks.is_empty() || wanted.len() <= MOST_CHECKED)
        && checked.passing == of_checks.len()
        && others.iter().all(|it| it.rollout.healthy == Some(true))
}
