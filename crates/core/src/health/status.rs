//! The one rule that gives a job its status, whether a list or the job's own page has done the looking.

use super::Tally;
use crate::nomad::json::words;
use crate::nomad::{Job, JobStatus, Span, Time};

words! {
    /// A job's state in a word or two, the most urgent first.
    Health {
        Failed = "failed",
        TimedOut = "timed out",
        LastRunFailed = "last run failed",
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
        Dead = "dead",
        Paused = "paused",
        ScaledDown = "scaled down",
        Stopped = "stopped",
    }
}

impl Health {
    /// Whether something is wrong with the job.
    pub fn is_problem(&self) -> bool {
        *self <= Self::Unplaced
    }

    /// Whether it has a problem, or is on its way to what it should be.
    pub fn is_unsettled(&self) -> bool {
        *self <= Self::Deploying
    }

    /// The values of `?status=` that find it.
    pub fn filter_words(&self) -> impl Iterator<Item = &str> {
        let wider = matches!(self, Self::TimedOut | Self::LastRunFailed).then_some("failed");
        std::iter::once(self.word()).chain(wider)
    }
}

/// A job's health, and the counts behind it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobHealth {
    pub health: Health,
    pub tally: Tally,
}

/// For this long after a job is submitted, its evaluation may be yet to be seen.
const EVALUATING: Span = Span::seconds(5);

pub(super) fn is_just_submitted(job: &Job, now: Time) -> bool {
    now.since(job.submit_time) < EVALUATING
}

/// What is known of a job that has allocations of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Observed {
    pub tally: Tally,
    /// Each of its groups has a count of 0.
    pub is_scaled_down: bool,
    /// There is something that a card tells of.
    pub has_problem: bool,
    pub has_timed_out: bool,
    pub is_deploying: bool,
    /// The scheduler has yet to take its turn.
    pub is_evaluating: bool,
    /// There is evidence that all that runs is healthy, or that all that is complete ran to its end.
    pub is_proven: bool,
}

impl Observed {
    pub fn judge(self, job: &Job) -> JobHealth {
        let tally = if job.stop { self.tally.only_active() } else { self.tally };
        let Tally { running, pending, complete, expected, .. } = tally;
        let well = running.saturating_add(complete);
        let broken = tally.broken();
        let finishes = job.kind.finishes();
        let is_over = finishes && job.status == JobStatus::Dead && !self.is_evaluating;
        let is_nowhere = tally.total() == tally.unplaced;
        let health = match lifecycle(job) {
            Some(health) => health,
            None if self.is_scaled_down && is_nowhere => Health::ScaledDown,
            None if is_nowhere && self.has_problem => Health::Unplaced,
            None if is_over && broken > 0 && self.has_timed_out => Health::TimedOut,
            None if is_over && broken > 0 => Health::Failed,
            None if well == 0 && pending == 0 && broken > tally.unknown => Health::Failed,
            None if self.has_problem || broken > 0 => Health::Degraded,
            None if finishes && complete >= expected.max(1) && self.is_proven && !self.is_evaluating => {
                Health::Complete
            }
            None if is_over => Health::Dead,
            None if is_nowhere => Health::Pending,
            None if self.is_deploying => Health::Deploying,
            None if well >= expected && self.is_proven && !finishes => Health::Healthy,
            None if well >= expected => Health::Running,
            None if running > 0 && !finishes => Health::Recovering,
            None => Health::Pending,
        };
        // Nothing waits for a place in a job that is over. Its allocations have been collected.
        let tally = if health == Health::Dead { Tally { unplaced: 0, ..tally }.expecting_all() } else { tally };
        JobHealth { health, tally }
    }
}

/// What the job itself says, which comes before its allocations and its runs.
pub(super) fn lifecycle(job: &Job) -> Option<Health> {
    match &job.status {
        JobStatus::Other(word) => Some(Health::Other(word.clone())),
        JobStatus::Dead if job.stop => Some(Health::Stopped),
        _ => job.stop.then_some(Health::Stopping),
    }
}
