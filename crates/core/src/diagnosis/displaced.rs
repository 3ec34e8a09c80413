//! Allocations are lost with their client, or have had to make room.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::unreplaced::unreplaced;
use super::{Cause, Evidence, Finding, Records};
use crate::nomad::{Allocation, ClientStatus, NodeStatus};
use crate::say;
use crate::sentence::{Sentence, allocation_link, client_link, job_link, link, quote};
use crate::text::short_id;
use crate::units::count;
use crate::urls::Route;

/// The most clients, or other allocations, that are read for one finding.
const MOST_READ: usize = 5;

pub fn allocations(records: &Records) -> Vec<&Arc<Allocation>> {
    unreplaced(records, |it| is_lost(it) || it.preempted_by().is_some())
}

fn is_lost(allocation: &Allocation) -> bool {
    matches!(allocation.status, ClientStatus::Lost | ClientStatus::Unknown)
}

pub fn lost(evidence: &Evidence) -> Vec<Finding> {
    let lost: Vec<_> = allocations(evidence.records).into_iter().filter(|it| is_lost(it)).cloned().collect();
    let clients: BTreeMap<_, _> = lost.iter().map(|it| ((&it.node_name, &it.node_id), it)).collect();
    let name = |it: &Allocation| client_link(&it.node(), &it.node_name);
    let account = |it: &&Arc<Allocation>| match evidence.node(it.node(), None) {
        Ok(node) => {
            let last = node.detail.events.iter().rev().find(|event| &*event.subsystem == "Cluster");
            let last = last.map(|event| say![" Its last event, ", event.time, ": ", quote(&event.message), "."]);
            let state = if node.status == NodeStatus::Ready { "back" } else { node.status.word() };
            say![name(it), " is ", state, ".", last]
        }
        Err(gap) => gap.sentence(&format!("the client {}", it.node_name), "node:read"),
    };
    let (how, noun) = (
        if lost.iter().all(|it| it.status == ClientStatus::Unknown) {
            "went out of reach with"
        } else {
            "went down with"
        },
        if clients.len() == 1 { "client" } else { "clients" },
    );
    let names = Sentence::some(clients.values().map(|it| name(it)), MOST_READ);
    let headline = say![count(lost.len(), "allocation"), format!(" {how} the {noun} "), names];
    let is_back =
        |it: &&Arc<Allocation>| evidence.node(it.node(), None).is_ok_and(|node| node.status == NodeStatus::Ready);
    let next = match (clients.values().take(MOST_READ).all(is_back), evidence.records.job.kind.is_per_client()) {
        (true, _) => "Nomad replaces what was lost as soon as it has room.".into(),
        (false, true) => format!("Bring the {noun} back. Once a client is garbage-collected, it no longer counts."),
        (false, false) => format!("Bring the {noun} back, or make room elsewhere."),
    };
    let mut finding = Finding::new(Cause::Lost, "", headline, next.into());
    finding.evidence = clients.values().take(MOST_READ).map(account).collect();
    finding.allocations.clone_from(&lost);
    (!lost.is_empty()).then_some(finding).into_iter().collect()
}

pub fn preempted(evidence: &Evidence) -> Vec<Finding> {
    let records = evidence.records;
    let mut evicted: Vec<_> = allocations(records).into_iter().filter(|it| !is_lost(it)).cloned().collect();
    if evicted.is_empty() {
        return Vec::new();
    }
    evicted.sort_by(|a, b| a.id.cmp(&b.id));
    let (mut jobs, mut accounts) = (BTreeSet::new(), Vec::new());
    for (it, key) in evicted.iter().filter_map(|it| Some((it, it.preempted_by()?))).take(MOST_READ) {
        let other = link(Route::Allocation(key.clone()).href(), short_id(&key.id));
        let whose = match evidence.allocation(key) {
            Ok(taker) => {
                jobs.insert(taker.job());
                say![" of ", job_link(&taker.job()), "."]
            }
            Err(gap) => say![". ", gap.sentence("that allocation", "read-job")],
        };
        accounts.push(say![
            allocation_link(it),
            " on ",
            client_link(&it.node(), &it.node_name),
            " gave its place to ",
            other,
            whose
        ]);
    }
    let taker = match jobs.len() {
        0 => say!["a job of higher priority"],
        n => say![if n == 1 { "the job " } else { "the jobs " }, Sentence::list(jobs.iter().map(job_link), "and")],
    };
    let headline = say![count(evicted.len(), "allocation"), " had to make room for ", taker];
    let next = say![
        "Add capacity, or ",
        records.edit("raise this job's priority"),
        format!(" from {}.", records.job.priority)
    ];
    vec![Finding { allocations: evicted, evidence: accounts, ..Finding::new(Cause::Preempted, "", headline, next) }]
}
