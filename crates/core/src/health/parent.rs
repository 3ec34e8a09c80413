//! A periodic or parameterized job, judged by its runs.

use super::status::lifecycle;
use super::tally::whole;
use super::{Health, JobHealth, RowHealth, Tally};
use crate::nomad::{Job, JobStatus};

/// Picks the runs whose problem needs attention: those that go on, and the last to have ended. A dispatched run has
/// work of its own, which no later one makes good, so all of those count.
pub(super) fn concerns<'a>(
    parent: &'a Job,
    is_paused: bool,
    runs: impl Iterator<Item = &'a Job>,
) -> impl Fn(&Job) -> bool {
    let last = last_ended(parent, runs).filter(|_| !parent.stop && !is_paused);
    move |run| {
        run.status != JobStatus::Dead
            || (parent.parameterized && !parent.stop)
            || last.is_some_and(|last| last.id == run.id)
    }
}

/// One that somebody stopped doesn't count.
fn last_ended<'a>(parent: &Job, runs: impl Iterator<Item = &'a Job>) -> Option<&'a Job> {
    // Runs outlive a purge, so one that is older than its parent is of an earlier job of that name.
    let ended = runs.filter(|run| run.status == JobStatus::Dead && !run.stop && run.create_index > parent.create_index);
    ended.max_by_key(|run| run.create_index)
}

/// `runs` is empty if none has a problem. It and `is_paused` are `None` where that isn't known.
pub(super) fn judge(parent: &Job, is_paused: Option<bool>, mut tally: Tally, runs: Option<&[RowHealth]>) -> JobHealth {
    let all = || runs.into_iter().flatten();
    let has_problem = |run: &&RowHealth| run.job_health.as_ref().is_some_and(|it| it.health.is_problem());
    let with_problem = || all().filter(has_problem).map(|run| &run.job);
    tally.failed = tally.complete.min(whole(with_problem().filter(|run| run.status == JobStatus::Dead).count()));
    tally.complete -= tally.failed;
    let last = last_ended(parent, all().map(|run| &*run.job.short));
    let has_failed = last.is_some_and(|last| with_problem().any(|run| run.id == last.id));
    let is_of_concern = concerns(parent, is_paused == Some(true), all().map(|run| &*run.job.short));
    let is_unproven =
        |run: &RowHealth| run.job_health.as_ref().is_none_or(|it| it.health == Health::Dead && it.tally.total() > 0);
    let is_unknown = runs.is_none() || all().any(|run| last.is_some_and(|it| it.id == run.job.id) && is_unproven(run));
    let health = match lifecycle(parent) {
        Some(health) => health,
        None if has_failed && is_paused != Some(true) => Health::LastRunFailed,
        None if with_problem().any(|run| is_of_concern(run)) => Health::Degraded,
        None if parent.parameterized => Health::Dispatchable,
        None if is_paused == Some(true) => Health::Paused,
        None if is_paused.is_none() || is_unknown => Health::Running,
        None => Health::Scheduled,
    };
    JobHealth { health, tally }
}
