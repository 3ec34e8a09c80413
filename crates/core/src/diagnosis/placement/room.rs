//! The clients that suit, and have no room.

use super::reach::MOST_NAMED;
use super::{Evidence, Step};
use crate::nomad::{Group, Host, PlacementFailure};
use crate::say;
use crate::sentence::{Sentence, client_link, code, job_link, link, quote};
use crate::units::{cpu, memory, mhz};
use crate::urls::Page;

/// The step that removed most comes last.
pub fn steps(evidence: &Evidence, group: &Group, failure: &PlacementFailure, suitable: &[&Host]) -> Vec<Step> {
    let exhausted = failure.dimension_exhausted.iter();
    let mut steps: Vec<_> = exhausted.map(|(what, n)| step(evidence, group, what, *n as usize, suitable)).collect();
    steps.sort_by_key(|step| step.removed);
    steps
}

fn step(evidence: &Evidence, group: &Group, dimension: &str, removed: usize, suitable: &[&Host]) -> Step {
    let (records, asked) = (evidence.records, group.resources());
    let free_up = link(Page::Topology.at(&records.job.region).href(), "free some");
    let short = |what: &str, asked: String, free: Option<Sentence>| {
        let next = say![records.edit("Ask for less"), ", ", free_up.clone(), ", or add a client."];
        let details = [say!["Each allocation asks for ", asked, ". ", free]];
        Step::new(removed, say!["short of ", what], say!["no suitable client has enough ", what], next).with(details)
    };
    let most = |free: fn(&Host) -> u64, unit| most_free(evidence, suitable, free, unit);
    // Such as `network: reserved port collision http=8080`.
    let port = dimension.split_once("port collision").and_then(|(_, rest)| rest.rsplit_once('=')?.1.parse().ok());
    match (dimension, port) {
        ("memory", _) => {
            short("memory", memory(asked.memory_mb) + " of memory", most(|it| it.room().memory_mb, memory))
        }
        ("cpu", _) => short("CPU", cpu(asked), most(|it| it.room().cpu_mhz, mhz)),
        ("disk", _) => short("disk", memory(group.disk_mb()) + " of disk", most(Host::free_disk_mb, memory)),
        ("cores", _) => short("free cores", cpu(asked), None),
        (_, Some(port)) => {
            let name = || say!["the port ", code(&format!("{port}"))];
            let next = say![records.edit("Use another port, or a dynamic one"), "."];
            let cause = say![name(), " is taken on every suitable client"];
            Step::new(removed, say!["with ", name(), " taken"], cause, next).with(holders(evidence, suitable, port))
        }
        _ => {
            let next = say![records.edit("Ask for less"), ", or add a client."];
            Step::new(
                removed,
                say!["with no room: ", quote(dimension)],
                say!["no suitable client has room: ", quote(dimension)],
                next,
            )
        }
    }
}

fn most_free(
    evidence: &Evidence,
    suitable: &[&Host],
    free: fn(&Host) -> u64,
    unit: fn(u64) -> String,
) -> Option<Sentence> {
    // Of equals, the first by name.
    let best = suitable.iter().rev().max_by_key(|host| free(host))?;
    let client = client_link(&best.node.node_key(), &best.node.name);
    Some(match evidence.placements() {
        Ok(is_limited) => {
            let doubt = is_limited.then_some(" It is less if allocations that your token may not read are there too.");
            say!["The most that an eligible client has free is ", unit(free(best)), ", on ", client, ".", doubt]
        }
        Err(gap) => gap.sentence("what the clients have free", "read-job"),
    })
}

/// The jobs that have `port`.
fn holders(evidence: &Evidence, suitable: &[&Host], port: u16) -> Option<Sentence> {
    suitable.first()?;
    let is_limited = match evidence.placements() {
        Ok(is_limited) => is_limited,
        Err(gap) => return Some(gap.sentence("who has the port", "read-job")),
    };
    let placements = suitable.iter().flat_map(|host| &host.placements);
    let jobs: std::collections::BTreeSet<_> =
        placements.filter(|it| it.share.ports.contains(&port)).map(|it| it.job()).collect();
    Some(match jobs.len() {
        0 if is_limited => say!["No allocation that your token may read has it."],
        0 => say!["No allocation has it. A client can keep ports for itself, with ", code("reserved_ports"), "."],
        _ => say!["It is held by ", Sentence::some(jobs.iter().map(job_link), MOST_NAMED), "."],
    })
}
