//! Allocations are lost with their client, or have had to make room.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Cause, Evidence, Finding};
use crate::health::Outcome;
use crate::nomad::{Allocation, ClientStatus, JobStatus, NodeStatus};
use crate::say;
use crate::sentence::{Sentence, allocation_link, client_link, job_link, link, quote};
use crate::text::short_id;
use crate::units::count;
use crate::urls::Route;

/// The most clients, or other allocations, that are read for one finding.
const MOST_READ: usize = 5;

fn displaced(evidence: &Evidence, is_so: fn(&Allocation) -> bool) -> Vec<Arc<Allocation>> {
    let mut all: Vec<_> =
        evidence.problems.displaced.iter().map(|(it, _)| *it).filter(|it| is_so(it)).cloned().collect();
    all.sort_by(|a, b| a.id.cmp(&b.id));
    all
}

fn is_lost(allocation: &Allocation) -> bool {
    matches!(Outcome::of(allocation), Outcome::Lost | Outcome::Unknown)
}

pub fn lost(evidence: &Evidence) -> Vec<Finding> {
    let lost = displaced(evidence, is_lost);
    let clients: BTreeMap<_, _> = lost.iter().map(|it| ((&it.node_name, &it.node_id), it)).collect();
    let name = |it: &Allocation| client_link(&it.node(), &it.node_name);
    let account = |it: &&Arc<Allocation>| match evidence.node(it.node(), None) {
        Ok(node) => {
            let last = node.detail.events.iter().rev().find(|event| &*event.subsystem == "Cluster");
            let last = last.map(|event| say![" Its last event, ", event.time, ": ", quote(&event.message), "."]);
            let state = if node.status == NodeStatus::Ready { "back" } else { node.status.word() };
            say![name(it), " is ", state, ".", last]
        }
        Err(unavailable) => unavailable.sentence(&format!("the client {}", it.node_name), "node:read"),
    };
    let how =
        if lost.iter().all(|it| it.status == ClientStatus::Unknown) { "disconnected with" } else { "went down with" };
    let noun = if clients.len() == 1 { "client" } else { "clients" };
    let names = Sentence::some(clients.values().map(|it| name(it)), MOST_READ);
    let headline = say![count(lost.len(), "allocation"), format!(" {how} the {noun} "), names];
    let is_back =
        |it: &&Arc<Allocation>| evidence.node(it.node(), None).is_ok_and(|node| node.status == NodeStatus::Ready);
    let next = match (clients.values().take(MOST_READ).all(is_back), evidence.records.job.kind.is_per_client()) {
        _ if evidence.records.job.status == JobStatus::Dead => {
            "Nomad won't replace what was lost. Run the job again.".into()
        }
        (true, _) => "Nomad replaces what was lost as soon as there is capacity.".into(),
        (false, true) => format!("Bring the {noun} back. Once a client is garbage-collected, it no longer counts."),
        (false, false) => format!("Bring the {noun} back, or add capacity elsewhere."),
    };
    let mut finding = Finding::new(Cause::Lost, "", headline, next.into());
    finding.evidence = clients.values().take(MOST_READ).map(account).collect();
    finding.allocations.clone_from(&lost);
    (!lost.is_empty()).then_some(finding).into_iter().collect()
}

pub fn preempted(evidence: &Evidence) -> Vec<Finding> {
    let records = evidence.records;
    let evicted = displaced(evidence, |it| !is_lost(it) && it.preempted_by().is_some());
    if evicted.is_empty() {
        return Vec::new();
    }
    let mut jobs = BTreeSet::new();
    let mut accounts = Vec::new();
    for (it, key) in evicted.iter().filter_map(|it| Some((it, it.preempted_by()?))).take(MOST_READ) {
        let other = link(Route::Allocation(key.clone()).href(), short_id(&key.id));
        let whose = match evidence.allocation(key) {
            Ok(taker) => {
                jobs.insert(taker.job());
                say![" of ", job_link(&taker.job()), "."]
            }
            Err(unavailable) => say![". ", unavailable.sentence("that allocation", "read-job")],
        };
        accounts.push(say![
            allocation_link(it),
            " on ",
            client_link(&it.node(), &it.node_name),
            " was preempted by ",
            other,
            whose
        ]);
    }
    let taker = match jobs.len() {
        0 => say!["a job of higher priority"],
        n => say![if n == 1 { "the job " } else { "the jobs " }, Sentence::list(jobs.iter().map(job_link), "and")],
    };
    let headline = say![count(evicted.len(), "allocation"), " preempted by ", taker];
    let next = say![
        "Add capacity, or ",
        records.edit("raise this job's priority"),
        format!(" from {}.", records.job.priority)
    ];
    vec![Finding { allocations: evicted, evidence: accounts, ..Finding::new(Cause::Preempted, "", headline, next) }]
}
