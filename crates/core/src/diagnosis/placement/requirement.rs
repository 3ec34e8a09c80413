//! What a group demands of a client, and what is said of those that don't meet it.

use super::constraint::{Test, value};
use super::eligibility::tally;
use super::{Evidence, Step};
use crate::health::Unavailable;
use crate::nomad::{Device, DeviceGroup, Group, Implied, Node, NodeDetail, Volume};
use crate::say;
use crate::sentence::{code, link, quote};
use crate::urls::Route;

pub const MISSING_DRIVERS: &str = "missing drivers";

pub enum Requirement<'a> {
    Constraint(Test<'a>),
    Driver(&'a str),
    HostVolume(&'a Volume),
    /// With the name of the task that asks.
    Device(&'a str, &'a Device),
}

pub type Examined<'a> = (&'a Node, Result<&'a NodeDetail, Unavailable>);

/// In the scheduler's order.
pub fn requirements<'a>(evidence: &Evidence<'a>, group: &'a Group) -> Vec<Requirement<'a>> {
    let tested = |constraint| Requirement::Constraint(Test::new(constraint));
    let mut requirements: Vec<_> = evidence.records.job.detail.constraints.iter().map(tested).collect();
    requirements.extend(group.tasks.iter().map(|task| Requirement::Driver(&task.driver)));
    requirements
        .extend(group.constraints.iter().chain(group.tasks.iter().flat_map(|task| &task.constraints)).map(tested));
    requirements
        .retain(|it| !matches!(it, Requirement::Constraint(test) if test.constraint.operand.starts_with("distinct_")));
    requirements.extend(group.volumes.values().filter(|it| &*it.kind == "host").map(Requirement::HostVolume));
    requirements.extend(
        group.tasks.iter().flat_map(|task| task.devices().iter().map(|it| Requirement::Device(&task.name, it))),
    );
    requirements
}

impl Requirement<'_> {
    /// Whether it is about something that a list of clients doesn't have.
    pub fn needs_detail(&self) -> bool {
        matches!(self, Self::Device(..)) || matches!(self, Self::Constraint(test) if test.needs_detail())
    }

    /// `None` where that can't be told for certain.
    pub fn is_met(&self, (node, detail): &Examined) -> Option<bool> {
        let detail = detail.as_ref().ok().copied();
        match self {
            Self::Device(_, asked) => match detail?.devices().iter().any(|it| it.serves(asked)) {
                true => asked.constraints.is_empty().then_some(true),
                false => Some(false),
            },
            Self::Constraint(test) => test.is_met(node, detail),
            Self::Driver(name) => Some(node.drivers.get(*name).is_some_and(|it| it.detected && it.healthy)),
            // With `per_alloc`, an index follows the name.
            Self::HostVolume(volume) => Some(node.host_volumes.keys().any(|name| {
                name.strip_prefix(&*volume.source).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
            })),
        }
    }

    /// The scheduler's words for it.
    pub fn reason(&self) -> String {
        match self {
            Self::Constraint(test) => test.constraint.to_string(),
            Self::Driver(_) => MISSING_DRIVERS.into(),
            Self::Device(..) => "missing devices".into(),
            Self::HostVolume(_) => "missing compatible host volumes".into(),
        }
    }

    /// `out` are the clients that are known not to meet it.
    pub fn step(&self, evidence: &Evidence, group: &Group, removed: usize, out: &[&Examined]) -> Step {
        let records = evidence.records;
        let client = link(Route::Clients(records.job.region.clone()).href(), "a client");
        match self {
            Self::Constraint(Test { constraint, .. }) => {
                let text = code(&constraint.to_string());
                let target = &*constraint.l_target;
                let values = out.iter().filter_map(|(node, detail)| value(target, node, detail.as_ref().ok().copied()));
                let have = (!out.is_empty()).then(|| say!["The values of ", code(target), ": ", tally(values), "."]);
                if let Some(Implied { block, whose, needs }) = group.implied(constraint) {
                    let block = say!["the ", code(block), format!(" block {whose}").trim_end()];
                    let next = say!["Give ", client, " what it lacks, or ", records.edit("do without the block"), "."];
                    let cause = say![block.clone(), " needs ", &*needs, ", which no usable client has"];
                    return Step::new(removed, say!["without ", needs, ", for ", block], cause, next).with(have);
                }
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
                let added = group.tasks.iter().find(|it| *it.driver == **name && it.kind.starts_with("connect-"));
                let added = added
                    .map(|it| say!["The ", code("connect"), " block needs it, for the task ", code(&it.name), "."]);
                Step::new(removed, say!["without a working ", code(name), " driver"], cause, next)
                    .with(added.into_iter().chain(health).chain(has_any.then_some(have)))
            }
            Self::Device(task, asked) => {
                let what = || {
                    say![(asked.count > 1).then(|| format!("{} of ", asked.count)), "the device ", code(&asked.name)]
                };
                let cause = say!["the ", code("device"), " block of the task ", code(task), " needs ", what()];
                let known = out.iter().filter_map(|(_, detail)| detail.as_ref().ok());
                let ids: Vec<_> =
                    known.map(|it| it.devices().iter().map(DeviceGroup::id).collect::<Vec<_>>().join(", ")).collect();
                let have = say!["The clients' devices: ", tally(ids.iter().map(|it| Some(&**it))), "."];
                let next =
                    say!["Add ", client, " that has it and its plugin, or ", records.edit("ask for another"), "."];
                Step::new(removed, say!["without ", what()], say![cause, ", which no usable client has"], next)
                    .with((!ids.is_empty()).then_some(have))
            }
            Self::HostVolume(volume) => {
                let what = || say!["the host volume ", code(&volume.source)];
                let next = say!["Give it to ", client, ", or ", records.edit("name another volume"), "."];
                Step::new(removed, say!["without ", what()], say!["no usable client has ", what()], next)
            }
        }
    }
}
