//! Which of a job's groups lack allocations that the scheduler hasn't placed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::current::CurrentAllocations;
use super::deployment::unsettled;
use super::tally::whole;
use super::{JobRecords, Outcome};
use crate::nomad::{
    Allocation, DesiredStatus, Evaluation, EvaluationStatus, Group, JobStatus, JobType, PlacementFailure,
};

pub struct Unplaced<'a> {
    pub group: &'a Group,
    /// The scheduler's report of it, if Nomad still has one that is about this version of the job.
    pub report: Option<(&'a Evaluation, &'a PlacementFailure)>,
    /// How many allocations. It is 0 for a system job that suits no client.
    pub waiting: u32,
    /// For a job that runs on each client, and waits for room on some.
    pub clients: Option<Clients<'a>>,
    /// The allocation of a system job that somebody stopped, which Nomad doesn't replace.
    pub stopped: Option<&'a Allocation>,
    /// Whether the scheduler tries again when something changes.
    pub is_blocked: bool,
}

/// By their IDs.
pub struct Clients<'a> {
    /// Those that have the group's current version.
    pub served: FxHashSet<&'a str>,
    /// Some of those that lack room. Nomad keeps one blocked evaluation for a job, and counts the other clients.
    pub named: FxHashSet<&'a str>,
}

pub(super) fn unplaced<'a>(
    records: &'a JobRecords,
    current_allocations: &CurrentAllocations<'a>,
    is_evaluating: bool,
) -> Vec<Unplaced<'a>> {
    let JobRecords { job, evaluations, .. } = records;
    let blocked = || evaluations.iter().filter(|it| it.status == EvaluationStatus::Blocked);
    let is_blocked = blocked().next().is_some();
    let current = || evaluations.iter().filter(|it| it.create_index >= job.job_modify_index);
    // An evaluation that is blocked again keeps its first account. A system job's evaluations each look at all clients.
    let tells = |it: &Evaluation| !it.failures.is_empty() || it.status == EvaluationStatus::Complete;
    let last = current().filter(|it| tells(it)).max_by_key(|it| it.modify_index);
    let is_over = job.kind.finishes() && job.status == JobStatus::Dead;
    let lacking = job.detail.groups.iter().filter(|group| group.count > 0).filter_map(|group| {
        let report = last.and_then(|it| Some((&**it, it.failures.get(&group.name)?)));
        let own = || current_allocations.outcomes(job.kind.finishes()).filter(|(it, _)| it.group == group.name);
        let found = |waiting, clients| Some(Unplaced { group, report, waiting, clients, stopped: None, is_blocked });
        if !job.kind.is_per_client() {
            let waiting = match report {
                _ if is_blocked && (report.is_some() || last.is_none()) => missing(records, group, own()),
                _ if is_evaluating || is_over || unsettled(records).is_some() => 0,
                _ => group.count.saturating_sub(whole(own().count())),
            };
            return found(waiting, None).filter(|_| waiting > 0);
        }
        let has = |(it, outcome): &(&Arc<Allocation>, Outcome)| {
            records.is_current(it) && (outcome.is_active() || *outcome == Outcome::Complete)
        };
        let served: FxHashSet<_> = own().filter(has).map(|(it, _)| &*it.node_id).collect();
        let named: FxHashSet<_> = blocked().map(|it| &*it.node_id).filter(|id| !served.contains(id)).collect();
        let waiting = match report {
            Some((_, failure)) if is_blocked && !failure.dimension_exhausted.is_empty() => failure.count(),
            None if last.is_none() => whole(named.len()),
            _ => 0,
        };
        // The next evaluation places it again, whatever that is for.
        let stop = last.filter(|it| &*it.triggered_by == "alloc-stop" && job.kind == JobType::System && !is_evaluating);
        let was_stopped = |it: &&Arc<Allocation>| {
            it.group == group.name
                && it.desired_status == DesiredStatus::Stop
                && stop.is_some_and(|stop| it.modify_index >= stop.create_index)
                && !served.contains(&*it.node_id)
        };
        if let Some(stopped) = records.allocations.iter().find(was_stopped).filter(|_| waiting == 0) {
            let named = [&*stopped.node_id].into_iter().collect();
            return found(1, Some(Clients { served, named })).map(|it| Unplaced { stopped: Some(stopped), ..it });
        }
        if waiting > 0 {
            return found(waiting, Some(Clients { served, named }));
        }
        // It is usual for a system job to pass over some clients. One that has ended may have been collected.
        let is_collected = is_over && report.is_none() && (last.is_none() || !records.allocations.is_empty());
        found(0, None).filter(|_| own().next().is_none() && !is_evaluating && !is_collected)
    });
    lacking.collect()
}

/// How many allocations of the current version the scheduler has yet to place.
fn missing<'a>(records: &JobRecords, group: &Group, own: impl Iterator<Item = (&'a Arc<Allocation>, Outcome)>) -> u32 {
    let (mut current, mut canaries, mut older) = (0_u32, 0_u32, 0_u32);
    for (it, _) in own.filter(|(_, outcome)| outcome.is_active() || *outcome == Outcome::Complete) {
        *match () {
            () if !records.is_current(it) => &mut older,
            () if it.rollout.canary => &mut canaries,
            () => &mut current,
        } += 1;
    }
    let rollout = unsettled(records).and_then(|it| it.groups.get(&group.name));
    match rollout.filter(|it| it.desired_canaries > 0 && !it.promoted) {
        Some(it) => {
            it.desired_canaries.saturating_sub(canaries).saturating_add(group.count.saturating_sub(current + older))
        }
        None => group.count.saturating_sub(current + canaries),
    }
}
