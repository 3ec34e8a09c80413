//! A job, judged by what lists say of it. Where they don't tell, it gets the weaker claim.

use std::sync::Arc;

use super::records::are_all;
use super::status::{Observed, is_just_submitted};
use super::tasks::failing_tasks;
use super::{JobRecords, JobTally, Outcome, Tally};
use crate::nomad::api::ListedJob;
use crate::nomad::{Allocation, ClientStatus, Deployment, Evaluation, GroupSummary, JobStatus, TaskStatus, Time};

/// What the lists of allocations and evaluations have of one job.
#[derive(Clone, Default)]
pub(super) struct Symptoms<'a> {
    pub failing: Vec<&'a Arc<Allocation>>,
    pub unfinished: Vec<&'a Arc<Allocation>>,
    pub blocked: Vec<&'a Evaluation>,
    pub deployments: Vec<&'a Deployment>,
}

impl Symptoms<'_> {
    /// It changes with any of them.
    pub fn mark(&self) -> u64 {
        let allocations = self.failing.iter().chain(&self.unfinished).map(|it| it.modify_index);
        let others =
            self.blocked.iter().map(|it| it.modify_index).chain(self.deployments.iter().map(|it| it.modify_index));
        allocations.chain(others).fold(0, u64::wrapping_add)
    }
}

/// It proves nothing. The caller may know more. `has_unfinished` says whether the list of those has been read.
pub(super) fn observe(
    job: &ListedJob,
    counted: Option<&JobTally>,
    symptoms: &Symptoms,
    has_unfinished: bool,
    now: Time,
) -> Observed {
    let is_current = |it: &&&Arc<Allocation>| counted.is_none_or(|counted| it.job_version >= counted.version);
    let unfinished: Vec<_> = symptoms.unfinished.iter().filter(is_current).map(|it| (*it, Outcome::of(it))).collect();
    let mut tally = match counted {
        Some(counted) => with_stopped(counted.tally, &unfinished),
        None => summarized(job, has_unfinished.then_some(&unfinished)),
    };
    if job.kind.is_per_client() {
        // The summary's count of what is queued isn't live in a long list.
        let waiting = if symptoms.blocked.is_empty() { 0 } else { Tally::of_history(&job.detail).unplaced.max(1) };
        tally.expected = tally.expected.max((tally.total() - tally.unplaced).saturating_add(waiting));
    }
    let tally = tally.within(tally.expected);
    let is_new = is_just_submitted(job, now) && symptoms.blocked.is_empty();
    let is_nowhere = tally.total() == tally.unplaced;
    let is_over = job.kind.finishes() && job.status == JobStatus::Dead;
    // A summary counts nothing until the job's first evaluation is done.
    let is_evaluating = (is_new && (tally.unplaced > 0 || is_nowhere))
        || (job.status == JobStatus::Pending
            && symptoms.blocked.is_empty()
            && Tally::of_history(&job.detail).total() == 0);
    let is_deploying = counted.is_some_and(|it| it.is_deploying || (it.is_outdated && is_new))
        || symptoms.deployments.iter().any(|it| it.is_active());
    let is_scaled_down = counted.map_or(job.status == JobStatus::Dead && !job.kind.finishes(), |it| it.count == 0);
    let lacks = match job.kind.is_per_client() {
        true => is_nowhere && !is_scaled_down || tally.unplaced > 0,
        false => tally.unplaced > 0,
    };
    Observed {
        tally,
        is_scaled_down,
        has_problem: (lacks && !is_evaluating && !is_over && (!is_deploying || !symptoms.blocked.is_empty()))
            || counted.is_some_and(|it| it.has_failed_deployment || (it.is_outdated && !is_deploying))
            || symptoms.failing.iter().any(|it| !failing_tasks(it, now).is_empty()),
        has_timed_out: unfinished.iter().any(|(_, outcome)| *outcome == Outcome::TimedOut),
        is_deploying,
        is_evaluating,
        is_proven: false,
    }
}

/// Whether only its records can say if the job lacks something.
pub(super) fn is_in_doubt(
    job: &ListedJob,
    counted: Option<&JobTally>,
    symptoms: &Symptoms,
    has_unfinished: bool,
    now: Time,
) -> bool {
    let has_idle_group = counted.is_some_and(|it| it.count > 0 && it.groups < job.detail.groups.len());
    let has_failures = Tally::of_history(&job.detail).broken() > 0;
    let is_restarting = |it: &&Arc<Allocation>| {
        it.tasks.values().any(|task| task.status == TaskStatus::Pending && task.restarts > 0)
            && failing_tasks(it, now).is_empty()
    };
    !symptoms.blocked.is_empty()
        || !symptoms.deployments.is_empty()
        || symptoms.failing.iter().any(is_restarting)
        || counted.is_some_and(|it| it.may_have_stopped || (it.is_deploying && it.tally.active() < it.count))
        || (job.kind.is_per_client() && (has_idle_group || Tally::of_history(&job.detail).total() == 0))
        // One that is being stopped is counted as active, and a later failure on a client may hide behind a success.
        || symptoms.unfinished.iter().any(|it| it.successor().is_none())
        || (JobRecords::take_summary(job) && counted.is_none_or(|it| !are_all(it.size(), &job.detail)))
        // A summary doesn't say which failures were made good.
        || (counted.is_none() && !(job.kind.finishes() && has_unfinished) && has_failures)
}

/// Takes those that were stopped halfway out of the complete ones.
fn with_stopped(mut tally: Tally, unfinished: &[(&Arc<Allocation>, Outcome)]) -> Tally {
    for (it, outcome) in unfinished {
        if it.status == ClientStatus::Complete && *outcome != Outcome::Complete && tally.complete > 0 {
            tally.complete -= 1;
            tally.stopped += u32::from(it.successor().is_none());
        }
    }
    tally
}

/// A summary has no count of what is wanted, and its counts of what has ended never fall.
fn summarized(job: &ListedJob, unfinished: Option<&[(&Arc<Allocation>, Outcome)]>) -> Tally {
    let mut tally = Tally { failed: 0, lost: 0, unknown: 0, ..Tally::of_history(&job.detail) };
    let finishes = job.kind.finishes();
    if let Some(unfinished) = unfinished.filter(|_| finishes) {
        for (_, outcome) in unfinished.iter().filter(|(it, _)| !it.status.is_active()) {
            if matches!(outcome, Outcome::Failed | Outcome::Lost | Outcome::Unknown) {
                *tally.count_of(*outcome) += 1;
            }
        }
        return with_stopped(tally, unfinished).expecting_all();
    }
    tally.complete *= u32::from(finishes);
    // A failure counts only in a group that has nothing else.
    let is_empty =
        |it: &&GroupSummary| it.queued.max(it.starting).max(it.running) <= 0 && !(finishes && it.complete > 0);
    for group in job.detail.groups.values().filter(is_empty) {
        let outcomes =
            [(group.failed, Outcome::Failed), (group.lost, Outcome::Lost), (group.unknown, Outcome::Unknown)];
        if let Some((_, outcome)) = outcomes.into_iter().find(|(count, _)| *count > 0) {
            *tally.count_of(outcome) += 1;
        }
    }
    tally.expecting_all()
}
