//! Batch work was stopped before its end, and Nomad has not done it again.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Cause, Evidence, Finding};
use crate::health::Outcome;
use crate::nomad::{Allocation, JobStatus};
use crate::say;
use crate::sentence::{allocation_link, client_link, code, quote};
use crate::units::count;

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    let mut alike = BTreeMap::<_, Vec<Arc<Allocation>>>::new();
    for (it, outcome) in &evidence.problems.displaced {
        if matches!(outcome, Outcome::TimedOut | Outcome::Stopped) && it.preempted_by().is_none() {
            alike.entry(*outcome).or_default().push(Arc::clone(it));
        }
    }
    alike.into_iter().filter_map(|(outcome, allocations)| finding(evidence, outcome, allocations)).collect()
}

fn finding(evidence: &Evidence, outcome: Outcome, mut allocations: Vec<Arc<Allocation>>) -> Option<Finding> {
    allocations.sort_by(|a, b| (a.create_time, &a.id).cmp(&(b.create_time, &b.id)));
    let records = evidence.records;
    let first = allocations.first()?;
    let how_many = count(allocations.len(), "allocation");
    let place = say![allocation_link(first), " on ", client_link(&first.node(), &first.node_name)];
    let again = match (records.job.status == JobStatus::Dead, records.job.parent()) {
        (false, _) => say!["Nomad does the work again only if it places a replacement."],
        (true, None) => {
            say!["Nomad won't do the work again. To have it done, ", records.edit("run a new version"), "."]
        }
        (true, Some(_)) => say!["Nomad won't do this run's work again. To have it done, launch another."],
    };
    let (cause, headline, why, next) = if outcome == Outcome::TimedOut {
        let next = say![records.edit("Allow it more time"), ", or find what takes so long. ", again];
        (Cause::TimedOut, say![how_many, " timed out: ", code("max_run_duration")], &first.description, next)
    } else {
        let verb = if allocations.len() == 1 { " was stopped before its" } else { " were stopped before their" };
        (Cause::Stopped, say![how_many, verb, " work was done"], &first.desired_description, again)
    };
    let why = (!why.is_empty()).then(|| say![" Nomad says: ", quote(why), "."]);
    let evidence = vec![say![place, " ended ", first.modify_time, ".", why]];
    Some(Finding { allocations, evidence, ..Finding::new(cause, "", headline, next) })
}
