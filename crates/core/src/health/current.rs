//! Which of a job's allocations stand for it now. One whose place another has filled is history.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{JobRecords, Outcome};
use crate::nomad::{Allocation, EvaluationStatus};

/// The allocations of a job that isn't stopped.
#[derive(Default)]
pub struct CurrentAllocations<'a> {
    /// Those that run or are starting, and are meant to go on.
    pub wanted: Vec<&'a Arc<Allocation>>,
    /// Those that have done the current version's batch work.
    pub finished: Vec<&'a Arc<Allocation>>,
    /// Those that have ended otherwise, or are out of reach, and whose place is still empty.
    pub unreplaced: Vec<(&'a Arc<Allocation>, Outcome)>,
}

impl<'a> CurrentAllocations<'a> {
    pub fn of(records: &'a JobRecords) -> Self {
        let JobRecords { job, allocations, evaluations, .. } = records;
        let finishes = job.kind.finishes();
        let is_per_client = job.kind.is_per_client();
        let mut current = Self::default();
        for it in allocations.iter() {
            match Outcome::of(it) {
                _ if it.is_wanted() => current.wanted.push(it),
                Outcome::Complete if finishes && records.is_current(it) => current.finished.push(it),
                _ if it.successor().is_some() => {}
                _ if it.preempted_by().is_some() => current.unreplaced.push((it, Outcome::Stopped)),
                outcome @ (Outcome::Failed | Outcome::Lost | Outcome::Unknown) => {
                    current.unreplaced.push((it, outcome))
                }
                outcome @ (Outcome::Stopped | Outcome::TimedOut) if finishes => current.unreplaced.push((it, outcome)),
                _ => {}
            }
        }
        if current.unreplaced.is_empty() {
            return current;
        }
        let mut newest = FxHashMap::<_, &Allocation>::default();
        for it in allocations.iter() {
            let known = newest.entry(place(it, is_per_client)).or_insert(it);
            *known = std::cmp::max_by_key(*known, it, |it| (it.create_time, &it.id));
        }
        let mut filled = FxHashMap::<&str, u32>::default();
        current.wanted.iter().chain(&current.finished).for_each(|it| *filled.entry(&it.group).or_default() += 1);
        // A new version replaces a failure at once, unless only other groups have changed. A system job has moved on.
        let is_awaited = |it: &Allocation| {
            evaluations.iter().any(|due| due.id == it.followup_evaluation && due.status == EvaluationStatus::Pending)
        };
        let outlasts_its_version = |it: &Allocation, outcome| match outcome {
            Outcome::Unknown => true,
            _ if finishes || is_per_client => false,
            Outcome::Failed => is_awaited(it),
            _ => true,
        };
        current.unreplaced.retain(|(it, outcome)| {
            let Some(group) = job.detail.group(&it.group).filter(|group| group.count > 0) else { return false };
            // A canary has a place of its own, beside those of the count.
            let is_canary = it.rollout.canary && records.is_current(it);
            (is_per_client || is_canary || filled.get(&*it.group).is_none_or(|n| *n < group.count))
                && newest.get(&place(it, is_per_client)).is_some_and(|newest| newest.id == it.id)
                && (records.is_current(it) || outlasts_its_version(it, *outcome))
        });
        current
    }

    /// All of them, but for a service's that were preempted: their places are just empty.
    pub fn outcomes(&self, finishes: bool) -> impl Iterator<Item = (&'a Arc<Allocation>, Outcome)> {
        let ended = self.unreplaced.iter().copied().filter(move |(_, it)| finishes || *it != Outcome::Stopped);
        self.wanted.iter().chain(&self.finished).map(|it| (*it, Outcome::of(it))).chain(ended)
    }
}

fn place(allocation: &Allocation, is_per_client: bool) -> (&str, &str) {
    (&allocation.group, if is_per_client { &allocation.node_id } else { &allocation.name })
}
