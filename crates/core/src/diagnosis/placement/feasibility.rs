//! The clients that a constraint, a driver, a device or a volume rules out.
//!
//! The scheduler judges one client of each class of alike ones, and often records no more than that the class was ruled
//! out. What it does record may no longer hold. So the group's demands are put to the clients here.

use rustc_hash::FxHashSet;

use super::exhaustion::{self, DISTINCT_HOSTS};
use super::requirement::{Examined, MISSING_DRIVERS, Requirement, requirements};
use super::{Evidence, Step};
use crate::health::{Host, Unavailable, Unplaced};
use crate::nomad::PlacementFailure;
use crate::say;
use crate::sentence::{Sentence, code, link, quote};
use crate::units::{count, grouped};
use crate::urls::Page;

/// The scheduler's words for a client that is like one that it had ruled out.
const BY_CLASS: &str = "computed class ineligible";
/// The most clients whose attributes are read. Each takes a request.
pub const MOST_READ: usize = 100;

pub struct Feasibility<'a> {
    pub steps: Vec<Step>,
    /// The clients that were examined, and that no step has removed.
    pub suitable: Vec<&'a Host>,
    /// Whether every usable client was examined.
    pub are_all: bool,
    /// The scheduler's reasons that can't be put to a client here.
    pub unjudged: Vec<Step>,
}

pub fn judge<'a>(
    evidence: &Evidence<'a>,
    unplaced: &Unplaced,
    failure: &PlacementFailure,
    usable: &[&'a Host],
) -> Feasibility<'a> {
    let mut named = failure.constraint_filtered.clone();
    let requirements = requirements(evidence, unplaced.group);
    let needs_detail = requirements.iter().any(Requirement::needs_detail);
    let mut sample = usable.to_vec();
    let is_sampled = needs_detail && usable.len() > MOST_READ;
    let are_all = !is_sampled && !usable.is_empty();
    let is_only_room = named.is_empty() && !failure.dimension_exhausted.is_empty();
    if is_sampled && is_only_room {
        return Feasibility { steps: Vec::new(), suitable: sample, are_all: true, unjudged: Vec::new() };
    }
    if is_sampled {
        // IDs are random, so these are a fair sample, which stays the same while other clients come and go.
        sample.sort_unstable_by_key(|host| &host.node.id);
        sample.truncate(MOST_READ);
    }
    let examine = |host: &&'a Host| -> Examined<'a> {
        let read = || evidence.node(host.node.node_key(), Some(host.node.modify_index)).map(|it| &*it.detail);
        (&host.node, if needs_detail { read() } else { Err(Unavailable::Unread) })
    };
    let examined: Vec<_> = sample.iter().map(examine).collect();

    let by_class = named.remove(BY_CLASS).unwrap_or(0) as usize;
    let mut left = examined.iter().collect::<Vec<_>>();
    let mut steps = Vec::new();
    let mut unexplained = by_class;
    let mut is_judged = are_all;
    for requirement in &requirements {
        let out: Vec<_> = left.extract_if(.., |it| requirement.is_met(it) == Some(false)).collect();
        let is_sure = are_all && left.iter().all(|it| requirement.is_met(it).is_some());
        is_judged &= is_sure;
        // One of the scheduler's reasons can stand for several drivers or volumes, and those that are found share it.
        let by_name = (!out.is_empty() || matches!(requirement, Requirement::Constraint(_))).then(|| {
            let reason = requirement.reason();
            let key = named.keys().find(|it| it.trim() == reason)?.clone();
            named.remove(&key)
        });
        let by_name = by_name.flatten().unwrap_or(0) as usize;
        let removed = if is_sure { out.len() } else { out.len().max(by_name) };
        unexplained = (unexplained + by_name).saturating_sub(removed);
        let step = (removed > 0).then(|| requirement.step(evidence, unplaced.group, removed, &out));
        steps.extend(step.map(|step| Step { is_from_report: removed > out.len(), ..step }));
    }
    if are_all {
        named.remove(MISSING_DRIVERS);
    }
    let unavailable = examined.iter().find_map(|(_, detail)| detail.as_ref().err()).filter(|_| needs_detail);
    let mut notes: Vec<_> = unavailable
        .map(|unavailable| unavailable.sentence("the clients' attributes", "node:read"))
        .into_iter()
        .collect();
    if is_sampled {
        notes.push(say![format!(
            "Values and free resources are those of {} of the {}.",
            grouped(examined.len() as u64),
            count(usable.len(), "usable client")
        )]);
    }
    // Where no client has changed since the account, something that isn't judged here rules them out.
    is_judged &=
        unplaced.report.is_some_and(|(it, _)| left.iter().any(|(node, _)| node.modify_index > it.modify_index));
    let mut unjudged = Vec::new();
    if unexplained > 0 && is_sampled && !steps.is_empty() {
        steps.insert(0, Step::new(unexplained, say!["ruled out too, and not read"], say![], say![]));
    } else if unexplained > 0 && !is_judged {
        let what = "a constraint, a driver or a device that Nomad doesn't name";
        let next = say!["Compare ", evidence.records.edit("what the job asks for"), " with what the clients have."];
        unjudged.push(Step::new(
            unexplained,
            say!["ruled out by ", what],
            say!["clients are ruled out by ", what],
            next,
        ));
    }
    unjudged.extend(named.iter().map(|(reason, n)| other(evidence, unplaced, reason, *n as usize)));
    unjudged.last_mut().or(steps.last_mut()).into_iter().for_each(|last| last.details.append(&mut notes));

    let left: FxHashSet<_> = left.iter().map(|(node, _)| &node.id).collect();
    sample.retain(|host| left.contains(&host.node.id));
    Feasibility { steps, suitable: sample, are_all, unjudged: unjudged.into_iter().map(Step::by_report).collect() }
}

/// A reason that only the scheduler can judge.
fn other(evidence: &Evidence, unplaced: &Unplaced, reason: &str, removed: usize) -> Step {
    let records = evidence.records;
    let group = unplaced.group;
    let storage = link(Page::Storage.at(&records.job.region).href(), "the volumes and plugins");
    let names = |names: Vec<&str>| Sentence::list(names.into_iter().map(code), "or");
    let (why, cause, next) = match reason {
        DISTINCT_HOSTS => return exhaustion::step(evidence, unplaced, reason, removed, &[]),
        "missing devices" => {
            let what = say![
                "the device ",
                names(group.tasks.iter().flat_map(|it| it.devices()).map(|it| &*it.name).collect())
            ];
            let next = say![records.edit("Ask for another device"), ", or add a client that has it."];
            (say!["without ", what.clone()], say!["no usable client has ", what, " as it is asked for"], next)
        }
        MISSING_DRIVERS => {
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
            say!["a volume is unavailable: ", quote(reason)],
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
