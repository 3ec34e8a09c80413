//! Which of a job's ended allocations still matter. A failure that has been made good is none of them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Records;
use crate::nomad::{Allocation, ClientStatus, EvaluationStatus, Time};

/// Those that `has_ended` picks and whose place is still empty.
pub fn unreplaced(records: &Records, has_ended: impl Fn(&Allocation) -> bool) -> Vec<&Arc<Allocation>> {
    let Records { job, allocations, evaluations, .. } = records;
    let mut ended: Vec<_> = allocations.iter().filter(|it| has_ended(it) && it.successor().is_none()).collect();
    if ended.is_empty() {
        return ended;
    }
    let is_current = |it: &Allocation| it.job_version >= job.detail.version;
    let is_per_client = job.kind.is_per_client();
    let (mut newest, mut filled) = (FxHashMap::<_, Time>::default(), FxHashMap::<&str, u32>::default());
    for it in allocations.iter() {
        let time = newest.entry(place(it, is_per_client)).or_default();
        *time = it.create_time.max(*time);
        let has_finished = job.kind.finishes() && it.status == ClientStatus::Complete && it.preempted_by().is_none();
        *filled.entry(&it.group).or_default() += u32::from(it.is_wanted() || (has_finished && is_current(it)));
    }
    // A new version replaces a failure at once, unless only other groups have changed. A system job has moved on.
    let is_awaited = |it: &Allocation| {
        evaluations.iter().any(|due| due.id == it.followup_evaluation && due.status == EvaluationStatus::Pending)
    };
    let outlasts_its_version =
        |it: &Allocation| if it.status == ClientStatus::Failed { is_awaited(it) } else { !is_per_client };
    ended.retain(|it| {
        let Some(group) = job.detail.group(&it.group) else { return false };
        // A canary has a place of its own, beside those of the count.
        let has_place = is_per_client || it.rollout.canary || filled.get(&*it.group).is_none_or(|n| *n < group.count);
        has_place
            && newest.get(&place(it, is_per_client)) == Some(&it.create_time)
            && (is_current(it) || job.kind.finishes() || outlasts_its_version(it))
    });
    ended
}

fn place(allocation: &Allocation, is_per_client: bool) -> (&str, &str) {
    (&allocation.group, if is_per_client { &allocation.node_id } else { &allocation.name })
}
