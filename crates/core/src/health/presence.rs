//! How a system or sysbatch job is doing on each client.

use rustc_hash::{FxHashMap, FxHashSet};

use super::current::CurrentAllocations;
use super::{JobRecords, Outcome, Problems, Tally};
use crate::nomad::Time;
use crate::nomad::json::words;
use crate::text::Text;

words! {
    /// The most urgent first.
    Presence {
        Failed = "failed",
        Lost = "lost",
        Degraded = "degraded",
        Unknown = "unknown",
        Queued = "queued",
        Starting = "starting",
        Running = "running",
        Complete = "complete",
        NotScheduled = "notScheduled",
    }
}

impl Presence {
    /// By the client's ID. The job is not scheduled on one that is left out.
    pub fn by_client(records: &JobRecords, now: Time) -> FxHashMap<Text, Self> {
        let current = CurrentAllocations::of(records);
        let problems = Problems::of(records, now);
        let mut tallies = FxHashMap::<&str, Tally>::default();
        for (it, outcome) in current.outcomes(records.job.kind.finishes()) {
            if !records.job.stop || outcome.is_active() {
                *tallies.entry(&it.node_id).or_default().count_of(outcome) += 1;
            }
        }
        for client in problems.unplaced.iter().flat_map(|it| &it.clients).flat_map(|it| &it.named) {
            tallies.entry(client).or_default().unplaced += 1;
        }
        let troubled = (problems.failing_tasks.iter().map(|it| it.allocation))
            .chain(problems.failing_checks().map(|it| it.allocation))
            .chain(problems.outdated.iter().chain(&problems.unhealthy).copied());
        let troubled: FxHashSet<_> = troubled.filter(|it| Outcome::of(it).is_active()).map(|it| &*it.node_id).collect();
        let judge = |(id, tally): (&str, Tally)| {
            let Tally { running, pending, complete, failed, lost, unknown, stopped, unplaced, .. } = tally;
            let presence = match tally.total() {
                _ if troubled.contains(id) => Self::Degraded,
                all if unplaced == all => Self::Queued,
                all if complete == all => Self::Complete,
                all if failed + stopped == all => Self::Failed,
                all if lost == all => Self::Lost,
                all if unknown == all => Self::Unknown,
                all if running + complete == all => Self::Running,
                all if running + complete + pending == all => Self::Starting,
                _ => Self::Degraded,
            };
            (id.into(), presence)
        };
        tallies.into_iter().map(judge).collect()
    }
}
