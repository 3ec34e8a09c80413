//! The clients that suit, and have no room.
//!
//! An evaluation that is blocked again keeps its first account, which may no longer hold. So the room is counted here,
//! and the account stands only for what that can't settle.

use std::collections::BTreeSet;

use super::eligibility::MOST_NAMED;
use super::{Evidence, Step};
use crate::health::{Host, Unplaced};
use crate::nomad::{Allocation, Constraint, Placement, PlacementFailure, Share};
use crate::say;
use crate::sentence::{Sentence, client_link, code, job_link, link, quote};
use crate::text::Text;
use crate::units::{cpu, memory, mhz};
use crate::urls::Page;

/// What a client has free of something, and what a share takes of it. In the scheduler's order.
type Dimension = (&'static str, fn(&Host) -> u64, fn(&Share) -> u64);

const COUNTED: [Dimension; 3] = [
    ("cpu", |host| host.room().cpu_mhz, |share| share.resources.cpu_mhz),
    ("memory", |host| host.room().memory_mb, |share| share.resources.memory_mb),
    ("disk", Host::free_disk_mb, |share| share.disk_mb),
];

/// The steps, the one that removed most last; and the clients that seem to have room. Unless the `suitable`
/// `are_all`, there is only the account to go by.
pub fn steps<'a>(
    evidence: &Evidence,
    unplaced: &Unplaced,
    failure: &PlacementFailure,
    (suitable, are_all): (&[&'a Host], bool),
) -> (Vec<Step>, Vec<&'a Host>) {
    let group = unplaced.group;
    let records = evidence.records;
    let mut left = suitable.to_vec();
    let mut steps = Vec::new();
    let mut accounted = failure.dimension_exhausted.clone();
    let is_limited = if are_all && !suitable.is_empty() { evidence.placements().ok() } else { None };
    if let Some(is_limited) = is_limited {
        let key = records.job.job_key();
        // An update takes the place of what it replaces.
        let is_replaced = |it: &Placement| {
            let is_older = |own: &Allocation| own.id == it.id && own.job_version < records.job.detail.version;
            it.is_of(&key) && it.group == group.name && records.allocations.iter().any(|own| is_older(own))
        };
        let mut remove = |dimension: &str, is_out: &dyn Fn(&Host) -> bool| {
            let out: Vec<_> = left.extract_if(.., |host| is_out(host)).collect();
            // What a client has most of is said of all that suit, whatever else they lack.
            let about = if unplaced.clients.is_some() { &out } else { suitable };
            steps.extend((!out.is_empty()).then(|| step(evidence, unplaced, dimension, out.len(), about)));
            !out.is_empty()
        };
        let forbids =
            |all: &[Constraint]| all.iter().any(|it| &*it.operand == DISTINCT_HOSTS && &*it.r_target != "false");
        let in_job = forbids(&records.job.detail.constraints);
        let in_group = forbids(&group.constraints);
        let is_in_the_way = |it: &Placement| it.is_of(&key) && (in_job || (in_group && it.group == group.name));
        remove(DISTINCT_HOSTS, &|host| host.placements.iter().any(|it| is_in_the_way(it) && !is_replaced(it)));
        accounted.retain(|dimension, _| {
            let holds = |it: &Placement| port_in(dimension).is_some_and(|port| it.share.ports.contains(&port));
            !remove(dimension, &|host| host.placements.iter().any(|it| holds(it) && !is_replaced(it)))
        });
        let asked = Share { resources: group.resources(), disk_mb: group.disk_mb(), ports: Box::default() };
        for (dimension, free, takes) in COUNTED {
            let freed =
                |host: &Host| host.placements.iter().filter(|it| is_replaced(it)).map(|it| takes(&it.share)).sum();
            if remove(dimension, &|host| free(host).saturating_add(freed(host)) < takes(&asked)) {
                accounted.remove(dimension);
            }
        }
        for (dimension, free, takes) in COUNTED {
            // Whole cores take MHz too, and how many depends on the client.
            let is_sure = !is_limited && (dimension != "cpu" || asked.resources.cores == 0);
            if is_sure && left.iter().all(|host| free(host) >= takes(&asked)) {
                accounted.remove(dimension);
            }
        }
    }
    if !left.is_empty() || !are_all {
        let from_account = |(what, n): (&Text, &u32)| step(evidence, unplaced, what, *n as usize, &left);
        steps.extend(accounted.iter().map(from_account).map(Step::by_report));
    }
    steps.sort_by_key(|step| step.removed);
    (steps, left)
}

pub const DISTINCT_HOSTS: &str = "distinct_hosts";

/// In words such as `network: reserved port collision http=8080`.
fn port_in(dimension: &str) -> Option<u16> {
    dimension.split_once("port collision")?.1.rsplit_once('=')?.1.parse().ok()
}

pub fn step(evidence: &Evidence, unplaced: &Unplaced, dimension: &str, removed: usize, hosts: &[&Host]) -> Step {
    let records = evidence.records;
    let group = unplaced.group;
    let asked = unplaced.group.resources();
    // A job that runs on each client needs room on these very ones.
    let is_here = unplaced.clients.is_some();
    let or_add = (!is_here).then_some(", or add a client");
    let free_up = link(Page::Topology.at(&records.job.region).href(), "free some");
    let short = |what: &str, asked: String, free: Option<Sentence>| {
        let next =
            say![records.edit("Ask for less"), if is_here { ", or " } else { ", " }, free_up.clone(), or_add, "."];
        let details = [say!["Each allocation asks for ", asked, ". ", free]];
        let cause =
            if is_here { say!["there is too little ", what] } else { say!["no suitable client has enough ", what] };
        Step::new(removed, say!["short of ", what], cause, next).with(details)
    };
    let most = |free: fn(&Host) -> u64, unit| free_room(evidence, hosts, is_here, free, unit);
    match (dimension, port_in(dimension)) {
        ("memory", _) => {
            short("memory", memory(asked.memory_mb) + " of memory", most(|it| it.room().memory_mb, memory))
        }
        ("cpu", _) => short("CPU", cpu(asked), most(|it| it.room().cpu_mhz, mhz)),
        ("disk", _) => short("disk", memory(group.disk_mb()) + " of disk", most(Host::free_disk_mb, memory)),
        ("cores", _) => short("free cores", cpu(asked), None),
        (DISTINCT_HOSTS, _) => Step::new(
            removed,
            say!["already running one, which ", code(dimension), " forbids"],
            say!["every suitable client already runs one, which ", code(dimension), " forbids"],
            say![records.edit("Lower the count"), ", or add a client."],
        ),
        (_, Some(port)) => {
            let name = || say!["the port ", code(&format!("{port}"))];
            let next = say![records.edit("Use another port, or a dynamic one"), "."];
            let cause = say![name(), " is taken", (!is_here).then_some(" on every suitable client")];
            Step::new(removed, say!["with ", name(), " taken"], cause, next).with(holders(evidence, hosts, port))
        }
        _ => {
            let devices: BTreeSet<_> = group.tasks.iter().flat_map(|task| task.devices()).map(|it| &it.name).collect();
            let what = match dimension.starts_with("devices") && !devices.is_empty() {
                true => say!["free device ", Sentence::list(devices.into_iter().map(|name| code(name)), "or")],
                false => say!["room: ", quote(dimension)],
            };
            let cause = match is_here {
                true => say!["there is no ", what.clone()],
                false => say!["every suitable client is left with no ", what.clone()],
            };
            Step::new(removed, say!["with no ", what], cause, say![records.edit("Ask for less"), or_add, "."])
        }
    }
}

/// Of each of the `hosts`, or else of the one that has most.
fn free_room(
    evidence: &Evidence,
    hosts: &[&Host],
    of_each: bool,
    free: fn(&Host) -> u64,
    unit: fn(u64) -> String,
) -> Option<Sentence> {
    // Of equals, the first by name.
    let best = hosts.iter().rev().max_by_key(|host| free(host))?;
    let name = |host: &Host| client_link(&host.node.node_key(), &host.node.name);
    let doubt = match evidence.placements() {
        Ok(is_limited) => {
            is_limited.then_some(" It is less if allocations that your token may not read are there too.")
        }
        Err(unavailable) => return Some(unavailable.sentence("what the clients have free", "read-job")),
    };
    Some(if of_each {
        let each = hosts.iter().map(|host| say![unit(free(host)), " on ", name(host)]);
        say!["Free: ", Sentence::some(each, MOST_NAMED), ".", doubt]
    } else {
        say!["The most that an eligible client has free is ", unit(free(best)), ", on ", name(best), ".", doubt]
    })
}

/// The jobs that have `port`.
fn holders(evidence: &Evidence, suitable: &[&Host], port: u16) -> Option<Sentence> {
    suitable.first()?;
    let is_limited = match evidence.placements() {
        Ok(is_limited) => is_limited,
        Err(unavailable) => return Some(unavailable.sentence("who has the port", "read-job")),
    };
    let placements = suitable.iter().flat_map(|host| &host.placements);
    let jobs: BTreeSet<_> = placements.filter(|it| it.share.ports.contains(&port)).map(|it| it.job()).collect();
    Some(match jobs.len() {
        0 if is_limited => say!["No allocation that your token may read has it."],
        0 => say!["No allocation has it. A client can keep ports for itself, with ", code("reserved_ports"), "."],
        _ => say!["It is held by ", Sentence::some(jobs.iter().map(job_link), MOST_NAMED), "."],
    })
}
