//! The counts behind a bar.

use super::Outcome;
use crate::nomad::{GroupSummary, JobStatus, JobSummary};

/// Counts of allocations by outcome; or, for a job that launches others, of its runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tally {
    pub running: u32,
    pub pending: u32,
    pub complete: u32,
    pub failed: u32,
    pub lost: u32,
    pub unknown: u32,
    /// Batch work that was stopped, or timed out, before its end.
    pub stopped: u32,
    pub unplaced: u32,
    /// How many there should be. More than that may run during a deployment.
    pub expected: u32,
}

impl Tally {
    /// Fills `expected` places. Those that have ended count only where nothing better does.
    pub(super) fn fill(expected: u32, outcomes: impl Iterator<Item = Outcome>) -> Self {
        let mut all = Self::default();
        outcomes.for_each(|outcome| *all.count_of(outcome) += 1);
        all.within(expected)
    }

    pub(super) fn within(mut self, expected: u32) -> Self {
        let mut free = expected.saturating_sub(self.active());
        for count in [&mut self.complete, &mut self.failed, &mut self.lost, &mut self.unknown, &mut self.stopped] {
            *count = free.min(*count);
            free -= *count;
        }
        Self { unplaced: free, expected, ..self }
    }

    pub(super) fn count_of(&mut self, outcome: Outcome) -> &mut u32 {
        match outcome {
            Outcome::Pending => &mut self.pending,
            Outcome::Running => &mut self.running,
            Outcome::Complete => &mut self.complete,
            Outcome::Failed => &mut self.failed,
            Outcome::Lost => &mut self.lost,
            Outcome::Unknown => &mut self.unknown,
            Outcome::TimedOut | Outcome::Stopped => &mut self.stopped,
        }
    }

    /// Counts the runs of a periodic or parameterized job. All that have ended count as complete.
    pub(super) fn of_runs<'a>(statuses: impl Iterator<Item = &'a JobStatus>) -> Self {
        let mut tally = Self::default();
        for status in statuses {
            *tally.count_of(match status {
                JobStatus::Pending => Outcome::Pending,
                JobStatus::Running => Outcome::Running,
                JobStatus::Dead => Outcome::Complete,
                JobStatus::Other(_) => Outcome::Unknown,
            }) += 1;
        }
        tally.expecting_all()
    }

    /// The same, by the parent's summary.
    pub(super) fn of_children(summary: &JobSummary) -> Self {
        let runs = &summary.children;
        let pending = whole(runs.pending);
        let running = whole(runs.running);
        let complete = whole(runs.dead);
        Self { pending, running, complete, ..Self::default() }.expecting_all()
    }

    /// Every allocation that the job has ever had.
    pub fn of_history(summary: &JobSummary) -> Self {
        let of_group = |group: &GroupSummary| Self {
            running: whole(group.running),
            pending: whole(group.starting),
            complete: whole(group.complete),
            failed: whole(group.failed),
            lost: whole(group.lost),
            unknown: whole(group.unknown),
            unplaced: whole(group.queued),
            ..Self::default()
        };
        summary.groups.values().map(of_group).sum::<Self>().expecting_all()
    }

    /// The sum of the counts.
    pub fn total(&self) -> u32 {
        [self.active(), self.complete, self.broken(), self.unplaced].into_iter().fold(0, u32::saturating_add)
    }

    pub(super) fn active(&self) -> u32 {
        self.running.saturating_add(self.pending)
    }

    /// Those that hold a place, and neither run nor have done their work.
    pub(super) fn broken(&self) -> u32 {
        [self.failed, self.lost, self.unknown, self.stopped].into_iter().fold(0, u32::saturating_add)
    }

    pub(super) fn expecting_all(self) -> Self {
        Self { expected: self.total(), ..self }
    }

    /// For a job that has been stopped, and wants no place filled.
    pub(super) fn only_active(self) -> Self {
        Self { running: self.running, pending: self.pending, ..Self::default() }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |a, b| Self {
            running: a.running.saturating_add(b.running),
            pending: a.pending.saturating_add(b.pending),
            complete: a.complete.saturating_add(b.complete),
            failed: a.failed.saturating_add(b.failed),
            lost: a.lost.saturating_add(b.lost),
            unknown: a.unknown.saturating_add(b.unknown),
            stopped: a.stopped.saturating_add(b.stopped),
            unplaced: a.unplaced.saturating_add(b.unplaced),
            expected: a.expected.saturating_add(b.expected),
        })
    }
}

/// A miscount on the server can make a summary's count negative.
pub(super) fn whole(count: impl TryInto<u32>) -> u32 {
    count.try_into().unwrap_or(0)
}
