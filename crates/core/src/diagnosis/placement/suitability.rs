//! The clients that a constraint, a driver or a volume rules out.
//!
//! The scheduler judges one client of each class of alike ones, and often records no more than that the class was ruled
//! out. The group's demands are then put to the clients here.

use rustc_hash::FxHashSet;

use super::constraint::{Test, value};
use super::reach::tally;
use super::{Evidence, Step};
use crate::diagnosis::Gap;
use crate::nomad::{Group, Host, Node, NodeDetail, PlacementFailure, Volume};
use crate::say;
use crate::sentence::{Sentence, code, link, quote};
use crate::units::{count, grouped};
use crate::urls::{Page, Route};

/// The scheduler's words for a client that is like one that it had ruled out.
const BY_CLASS: &str = "computed class ineligible";
/// The most clients whose attributes are read. Each takes a request.
const MOST_READ: usize = 100;

enum Demand<'a> {
    Constraint(Test<'a>),
    Driver(&'a str),
    HostVolume(&'a Volume),
}

type Examined<'a> = (&'a Node, Result<&'a NodeDetail, Gap>);

/// The steps, and the clients that were examined and that none has removed.
pub fn steps<'a>(
    evidence: &Evidence<'a>,
    group: &Group,
    failure: &PlacementFailure,
    usable: &[&'a Host],
) -> (Vec<Step>, Vec<&'a Host>) {
    let mut named = failure.constraint_filtered.clone();
    if named.is_empty() && !failure.dimension_exhausted.is_empty() {
        return (Vec::new(), usable.to_vec());
    }
    let by_class = named.remove(BY_CLASS).unwrap_or(0) as usize;
    let demands = demands(evidence, group);
    let needs_detail = demands.iter().any(|it| matches!(it, Demand::Constraint(test) if test.needs_detail()));
    let (mut sample, is_sampled) = (usable.to_vec(), needs_detail && usable.len() > MOST_READ);
    if is_sampled {
        // IDs are random, so these are a fair sample, which stays the same while other clients come and go.
        sample.sort_unstable_by_key(|host| &host.node.id);
        sample.truncate(MOST_READ);
    }
    let examine = |host: &&'a Host| -> Examined<'a> {
        let read = || evidence.node(host.node.node_key(), Some(host.node.modify_index)).map(|it| &*it.detail);
        (&host.node, if needs_detail { read() } else { Err(Gap::Unread) })
    };
    let examined: Vec<_> = sample.iter().map(examine).collect();

    let (mut left, mut steps, mut unexplained) = (examined.iter().collect::<Vec<_>>(), Vec::new(), by_class);
    let is_named_in_full = by_class == 0 && !named.is_empty();
    for demand in &demands {
        let out: Vec<_> = left
            .extract_if(.., |(node, detail)| demand.is_met(node, detail.as_ref().ok().copied()) == Some(false))
            .collect();
        // One of the scheduler's reasons can stand for several drivers or volumes, and those that are found share it.
        let by_name = (!out.is_empty() || matches!(demand, Demand::Constraint(_))).then(|| {
            let reason = demand.reason();
            let key = named.keys().find(|it| it.trim() == reason)?.clone();
            named.remove(&key)
        });
        let by_name = by_name.flatten().map(|n| n as usize);
        let removed = if is_named_in_full { by_name.unwrap_or(0) } else { out.len().max(by_name.unwrap_or(0)) };
        unexplained = (unexplained + by_name.unwrap_or(0)).saturating_sub(removed);
        steps.extend((removed > 0).then(|| demand.step(evidence, removed, &out)));
    }
    let gap = examined.iter().find_map(|(_, detail)| detail.as_ref().err()).filter(|_| needs_detail);
    let mut notes: Vec<_> = gap.map(|gap| gap.sentence("the clients' attributes", "node:read")).into_iter().collect();
    if is_sampled {
        notes.push(say![format!(
            "Values and free room are those of {} of the {}.",
            grouped(examined.len() as u64),
            count(usable.len(), "usable client")
        )]);
    }
    if unexplained > 0 && (steps.is_empty() || !is_sampled) {
        let what = "a constraint, a driver or a device that Nomad doesn't name";
        let next = say!["Compare ", evidence.records.edit("what the job asks for"), " with what the clients have."];
        steps.insert(
            0,
            Step::new(unexplained, say!["ruled out by ", what], say!["clients are ruled out by ", what], next),
        );
    } else if unexplained > 0 {
        steps.insert(0, Step::new(unexplained, say!["ruled out too, and not read"], say![], say![]));
    }
    steps.extend(named.iter().map(|(reason, n)| other(evidence, group, reason, *n as usize)));
    steps.last_mut().into_iter().for_each(|last| last.details.append(&mut notes));

    let left: FxHashSet<_> = left.iter().map(|(node, _)| &node.id).collect();
    sample.retain(|host| left.contains(&host.node.id));
    (steps, sample)
}

/// In the scheduler's order.
fn demands<'a>(evidence: &Evidence<'a>, group: &'a Group) -> Vec<Demand<'a>> {
    let tested = |constraint| Demand::Constraint(Test::new(constraint));
    let mut demands: Vec<_> = evidence.records.job.detail.constraints.iter().map(tested).collect();
    demands.extend(group.tasks.iter().map(|task| Demand::Driver(&task.driver)));
    demands.extend(group.constraints.iter().chain(group.tasks.iter().flat_map(|task| &task.constraints)).map(tested));
    demands.retain(|it| !matches!(it, Demand::Constraint(test) if test.constraint.operand.starts_with("distinct_")));
    demands.extend(group.volumes.values().filter(|it| &*it.kind == "host").map(Demand::HostVolume));
    demands
}

impl Demand<'_> {
    fn is_met(&self, node: &Node, detail: Option<&NodeDetail>) -> Option<bool> {
        match self {
            Self::Constraint(test) => test.is_met(node, detail),
            Self::Driver(name) => Some(node.drivers.get(*name).is_some_and(|it| it.detected && it.healthy)),
            // With `per_alloc`, an index follows the name.
            Self::HostVolume(volume) => Some(node.host_volumes.keys().any(|name| {
                name.strip_prefix(&*volume.source).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
            })),
        }
    }

    /// The scheduler's words for it.
    fn reason(&self) -> String {
        match self {
            Self::Constraint(test) => test.constraint.to_string(),
            Self::Driver(_) => "missing drivers".into(),
            Self::HostVolume(_) => "missing compatible host volumes".into(),
        }
    }

    /// `out` are the clients that are known not to meet it.
    fn step(&self, evidence: &Evidence, removed: usize, out: &[&Examined]) -> Step {
        let records = evidence.records;
        let client = link(Route::Clients(records.job.region.clone()).href(), "a client");
        match self {
            Self::Constraint(Test { constraint, .. }) => {
                let (text, target) = (code(&constraint.to_string()), &*constraint.l_target);
                let values = out.iter().filter_map(|(node, detail)| value(target, node, detail.as_ref().ok().copied()));
                let have = (!out.is_empty()).then(|| say!["The values of ", code(target), ": ", tally(values), "."]);
                let next = say![records.edit("Change the constraint"), ", or add ", client, " that meets it."];
                let cause = say!["no usable client meets the constraint ", text.clone()];
                Step::new(removed, say!["ruled out by the constraint ", text], cause, next).with(have)
            }
            Self::Driver(name) => {
                let health = out
                    .iter()
                    .filter_map(|(node, _)| node.drivers.get(*name))
                    .find(|it| !it.health_description.is_empty());
                let health =
                    health.map(|it| say!["A client says of ", code(name), ": ", quote(&it.health_description), "."]);
                let working =
                    out.iter().flat_map(|(node, _)| &node.drivers).filter(|(_, it)| it.detected && it.healthy);
                let have = say!["The drivers that work: ", tally(working.map(|(name, _)| Some(&**name))), "."];
                let has_any = out.iter().any(|(node, _)| node.drivers.values().any(|it| it.detected && it.healthy));
                let next =
                    say!["Install or enable it on ", client, ", or ", records.edit("choose another driver"), "."];
                let cause = say!["no usable client has a working ", code(name), " driver"];
                Step::new(removed, say!["without a working ", code(name), " driver"], cause, next)
                    .with(health.into_iter().chain(has_any.then_some(have)))
            }
            Self::HostVolume(volume) => {
                let what = || say!["the host volume ", code(&volume.source)];
                let next = say!["Give it to ", client, ", or ", records.edit("name another volume"), "."];
                Step::new(removed, say!["without ", what()], say!["no usable client has ", what()], next)
            }
        }
    }
}

/// A reason that only the scheduler can judge.
fn other(evidence: &Evidence, group: &Group, reason: &str, removed: usize) -> Step {
    let records = evidence.records;
    let storage = link(Page::Storage.at(&records.job.region).href(), "the volumes and plugins");
    let names = |names: Vec<&str>| Sentence::list(names.into_iter().map(code), "or");
    let (why, cause, next) = match reason {
        "distinct_hosts" => (
            say!["already running one, which ", code(reason), " forbids"],
            say!["every suitable client already runs one, which ", code(reason), " forbids"],
            say![records.edit("Lower the count"), ", or add a client."],
        ),
        "missing drivers" => {
            let what = say!["a working driver: ", names(group.tasks.iter().map(|it| &*it.driver).collect())];
            (
                say!["without ", what.clone()],
                say!["no usable client has ", what],
                say![records.edit("Choose another driver"), ", or install it."],
            )
        }
        "missing compatible host volumes" => {
            let hosted = group.volumes.values().filter(|it| &*it.kind == "host");
            let what = say![
                "the host volume ",
                names(hosted.map(|it| &*it.source).collect()),
                " in the mode that is asked for"
            ];
            (say!["without ", what.clone()], say!["no usable client has ", what], say!["Look at ", storage, "."])
        }
        _ if reason.contains("CSI") => (
            say!["ruled out: ", quote(reason)],
            say!["a volume can't be had: ", quote(reason)],
            say!["Look at ", storage, "."],
        ),
        _ => (
            say!["ruled out by ", code(reason)],
            say!["clients are ruled out by ", code(reason)],
            say![records.edit("Change what the job asks for"), ", or add a client that has it."],
        ),
    };
    Step::new(removed, why, cause, next)
}
