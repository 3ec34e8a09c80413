//! The clients that the scheduler doesn't look at: those elsewhere, and those that take no new work.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Step;
use crate::health::{Host, JobRecords};
use crate::nomad::{Job, Node, NodeStatus};
use crate::say;
use crate::sentence::{Sentence, client_link, code, link};
use crate::text::fits;
use crate::units::count;
use crate::urls::Route;

type Predicate<'a> = &'a dyn Fn(&Node) -> bool;

/// The most names in a sentence.
pub const MOST_NAMED: usize = 6;

/// The steps, and the clients that are left.
pub fn steps<'a>(records: &JobRecords, hosts: &'a [Arc<Host>]) -> (Vec<Step>, Vec<&'a Host>) {
    let job = &records.job;
    let clients = |text| link(Route::Clients(job.region.clone()).href(), text);
    if hosts.is_empty() {
        let next = say!["Start a Nomad agent in client mode, and join it to these servers."];
        return (vec![Step::new(0, say![], say!["the cluster has no client"], next)], Vec::new());
    }
    let (mut left, mut steps): (Vec<&Host>, _) = (hosts.iter().map(|it| &**it).collect(), Vec::new());
    let mut remove = |is_out: Predicate| -> Vec<&Host> { left.extract_if(.., |it| is_out(&it.node)).collect() };

    let out = remove(&|node| !matches!(&*job.node_pool, "" | "all") && node.pool != job.node_pool);
    let pool = || say!["the node pool ", code(&job.node_pool)];
    let next = say![records.edit("Choose another pool"), ", or add ", clients("a client"), " to this one."];
    let have = say!["The clients' pools: ", tally(out.iter().map(|it| Some(&*it.node.pool))), "."];
    steps.push(Step::new(out.len(), say!["outside ", pool()], say!["no client is in ", pool()], next).with([have]));

    let out = remove(&|node| !job.datacenters.iter().any(|pattern| fits(pattern, &node.datacenter)));
    let next = say![records.edit("Name another datacenter"), ", or add ", clients("a client"), " there."];
    let have = say!["The clients' datacenters: ", tally(out.iter().map(|it| Some(&*it.node.datacenter))), "."];
    let cause = say!["no client of its pool is in ", datacenters(job)];
    steps.push(Step::new(out.len(), say!["outside ", datacenters(job)], cause, next).with([have]));

    let states: [(&str, Predicate); 4] = [
        ("down", &|node| node.status == NodeStatus::Down),
        ("not ready", &|node| node.status != NodeStatus::Ready),
        ("draining", &|node| node.draining),
        ("ineligible", &|node| !node.is_eligible()),
    ];
    let mut met = Vec::new();
    for (word, is_out) in states {
        let out = remove(is_out);
        met.extend((!out.is_empty()).then(|| say![word]));
        let cause = say!["every client that could run it is ", Sentence::list(met.clone(), "or")];
        let names = Sentence::some(out.iter().map(|it| client_link(&it.node.node_key(), &it.node.name)), MOST_NAMED);
        let next = say!["Put ", clients("a client"), " back in service, or add one."];
        let which = say![crate::units::capitalized(word), ": ", names, "."];
        steps.push(Step::new(out.len(), say![word], cause, next).with([which]));
    }
    steps.retain(|step| step.removed > 0);
    (steps, left)
}

pub fn datacenters(job: &Job) -> Sentence {
    say!["the datacenter ", Sentence::list(job.datacenters.iter().map(|name| code(name)), "or")]
}

/// Values with how many clients have each, the most common first. `None` is a value that isn't set.
pub fn tally<'a>(values: impl Iterator<Item = Option<&'a str>>) -> Sentence {
    let mut counts = BTreeMap::<_, usize>::new();
    values.for_each(|value| *counts.entry(value.filter(|it| !it.is_empty())).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, n)| std::cmp::Reverse(*n));
    let one = |(value, n): (Option<&str>, usize)| say![value.map_or(say!["none"], code), " on ", count(n, "client")];
    Sentence::some(counts.into_iter().map(one), MOST_NAMED)
}
