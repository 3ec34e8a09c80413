//! A group can't be placed. The clients go through the scheduler's steps, and the last that removes any is the cause.

mod constraint;
mod eligibility;
mod exhaustion;
mod feasibility;
mod requirement;

use super::{Cause, Evidence, Finding};
use crate::cli::Cli;
use crate::health::{Host, JobRecords, Unavailable, Unplaced};
use crate::nomad::PlacementFailure;
use crate::say;
use crate::sentence::{Sentence, allocation_link, client_link, code, link, quote};
use crate::text::short_id;
use crate::units::count;
use crate::urls::{JobTab, Route};

const UNKNOWN: &str = "the cause is no longer known";

/// One reason for which clients were passed over.
struct Step {
    removed: usize,
    /// What is true of those clients: `outside the node pool gpu`.
    why: Sentence,
    /// The same, as the cause: `no client is in the node pool gpu`.
    cause: Sentence,
    details: Vec<Sentence>,
    next: Sentence,
    /// Whether it rests on the scheduler's report, and not on the clients as they are now.
    is_from_report: bool,
}

impl Step {
    fn new(removed: usize, why: Sentence, cause: Sentence, next: Sentence) -> Self {
        Self { removed, why, cause, details: Vec::new(), next, is_from_report: false }
    }

    fn by_report(self) -> Self {
        Self { is_from_report: true, ..self }
    }

    fn with(self, details: impl IntoIterator<Item = Sentence>) -> Self {
        Self { details: details.into_iter().collect(), ..self }
    }
}

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    // Groups that are passed over in the same way share a finding.
    let mut alike = Vec::<(Finding, Vec<&Unplaced>)>::new();
    for one in &evidence.problems.unplaced {
        let finding = explain(evidence, one);
        match alike.iter_mut().find(|(it, _)| {
            (&it.headline, &it.steps, &it.evidence) == (&finding.headline, &finding.steps, &finding.evidence)
        }) {
            Some((_, groups)) => groups.push(one),
            None => alike.push((finding, vec![one])),
        }
    }
    let name = |(finding, groups): (Finding, Vec<&Unplaced>)| {
        let names = Sentence::list(groups.iter().map(|it| code(&it.group.name)), "and");
        let names = say![if groups.len() == 1 { "group " } else { "groups " }, names];
        let waiting = groups.iter().map(|it| it.waiting as usize).sum();
        let subject = match evidence.records.job.kind.is_per_client() {
            true => say!["The ", names],
            false => say![count(waiting, "allocation"), " of the ", names],
        };
        let clients = groups
            .iter()
            .filter(|it| it.clients.as_ref().is_some_and(|it| !it.served.is_empty()))
            .map(|it| it.waiting as usize)
            .max();
        let place = clients.map(|n| say![" on ", count(n, "client")]);
        let is_tried = groups.iter().any(|it| it.stopped.is_none() && (it.is_blocked || it.report.is_some()));
        let verb = match (is_tried || !finding.steps.is_empty(), waiting.max(groups.len())) {
            (true, _) => " can't be placed",
            (false, 1) => " is missing",
            (false, _) => " are missing",
        };
        Finding { headline: say![subject, verb, place, ": ", finding.headline.clone()], ..finding }
    };
    alike.into_iter().map(name).collect()
}

/// The steps that the clients go through. The last has the cause.
fn steps(evidence: &Evidence, unplaced: &Unplaced, failure: &PlacementFailure) -> Vec<Step> {
    if let Some(it) = unplaced.stopped {
        let cause = say![allocation_link(it), " on ", client_link(&it.node(), &it.node_name), " was stopped"];
        let next = say![
            "Nomad places another at the job's next evaluation. To have one now, run ",
            eval(evidence.records),
            "."
        ];
        return vec![Step::new(0, say![], cause, next)];
    }
    let records = evidence.records;
    let hosts = evidence.hosts();
    let (mut steps, usable) = hosts.as_ref().map(|hosts| eligibility::steps(records, hosts)).unwrap_or_default();
    if let Some(steps) = hosts.is_ok().then(|| on_some_clients(evidence, unplaced, failure, &usable)).flatten() {
        return steps;
    }
    if hosts.is_ok() && usable.is_empty() {
        return steps;
    }
    // What put other clients out of reach is no part of the cause.
    steps.iter_mut().for_each(|step| step.details.clear());
    let feasibility::Feasibility { steps: unsuitable, suitable, are_all, unjudged } =
        feasibility::judge(evidence, unplaced, failure, &usable);
    let (mut full, left) = exhaustion::steps(evidence, unplaced, failure, (&suitable, are_all));
    let is_proven = are_all && left.is_empty();
    if !is_proven {
        full.splice(..0, unjudged);
    }
    let rests_on_report = unsuitable.iter().chain(&full).any(|step| step.is_from_report);
    let is_sample_out = !are_all && suitable.is_empty() && !unsuitable.is_empty();
    steps.extend(together(unsuitable, "usable"));
    steps.extend(together(full, "suitable"));
    if !(is_proven || rests_on_report || is_sample_out) {
        let is_reading =
            hosts == Err(Unavailable::Unread) || (are_all && evidence.placements() == Err(Unavailable::Unread));
        steps.iter_mut().for_each(|step| step.details.clear());
        steps.push(unexplained(records, unplaced, failure, hosts.is_ok(), is_reading));
    }
    steps
}

/// For a job that runs on each client, and waits for room on some. To pass over those that don't suit it is no fault.
fn on_some_clients(
    evidence: &Evidence,
    unplaced: &Unplaced,
    failure: &PlacementFailure,
    usable: &[&Host],
) -> Option<Vec<Step>> {
    let records = evidence.records;
    let clients = unplaced.clients.as_ref()?;
    let mut lacking: Vec<_> = usable.iter().copied().filter(|host| !clients.served.contains(&*host.node.id)).collect();
    if lacking.len() > feasibility::MOST_READ {
        lacking.retain(|host| clients.named.contains(&*host.node.id));
    }
    let suitable = feasibility::judge(evidence, unplaced, failure, &lacking).suitable;
    if suitable.is_empty() {
        let next = say!["Put the client back in service, or have the scheduler look again, with ", eval(records), "."];
        let step = Step::new(
            0,
            say![],
            say!["resources were exhausted, and that client is now down, draining or ineligible"],
            next,
        );
        return (!clients.served.is_empty()).then(|| vec![step]);
    }
    let (steps, _) = exhaustion::steps(evidence, unplaced, failure, (&suitable, true));
    Some(match steps.is_empty() {
        true => vec![unexplained(records, unplaced, failure, true, evidence.placements() == Err(Unavailable::Unread))],
        false => together(steps, "suitable"),
    })
}

/// Its headline is only the cause.
fn explain(evidence: &Evidence, unplaced: &Unplaced) -> Finding {
    let records = evidence.records;
    let nothing = PlacementFailure::default();
    let report = unplaced.report;
    let steps = steps(evidence, unplaced, report.map_or(&nothing, |(_, it)| it));
    let hosts = evidence.hosts();
    let (cause, next) = steps.last().map(|last| (last.cause.clone(), last.next.clone())).unwrap_or_default();
    let mut finding = Finding::new(Cause::Unplaced, &unplaced.group.name, cause, next);
    finding.evidence = steps.iter().rev().flat_map(|step| step.details.clone()).collect();
    finding.evidence.extend(
        hosts
            .err()
            .filter(|_| unplaced.stopped.is_none())
            .map(|unavailable| unavailable.sentence("the clients", "node:read")),
    );
    finding.evidence.extend(report.map(|(evaluation, _)| {
        let page =
            Route::Job(records.job.job_key(), JobTab::Evaluations).href_having(&[("currentEval", &evaluation.id)]);
        say![
            "The placement failure is in the evaluation ",
            link(page, short_id(&evaluation.id)),
            ", made ",
            evaluation.create_time,
            "."
        ]
    }));
    finding.steps = steps.into_iter().filter(|step| step.removed > 0).map(|step| (step.removed, step.why)).collect();
    finding
}

/// Where several `steps` each removed some of the clients, the cause is all of them.
fn together(mut steps: Vec<Step>, clients: &str) -> Vec<Step> {
    let parts = steps.iter().filter(|step| !step.cause.0.is_empty());
    let parts: Vec<_> = parts.map(|step| say![count(step.removed, "client"), " ", step.why.clone()]).collect();
    if let Some(last) = steps.last_mut().filter(|_| parts.len() > 1) {
        last.cause = say!["no ", clients, " client is left, with ", Sentence::list(parts, "and")];
    }
    steps
}

fn eval(records: &JobRecords) -> Sentence {
    code(&Cli::job("job eval", &records.job.job_key()).to_string())
}

/// Where some client is left, and nothing that holds now says why it wasn't taken.
fn unexplained(
    records: &JobRecords,
    unplaced: &Unplaced,
    failure: &PlacementFailure,
    has_clients: bool,
    is_reading: bool,
) -> Step {
    let job = &records.job;
    let evaluations = records.tab(JobTab::Evaluations, "its evaluations");
    let (cause, why) = match (failure.quota_exhausted.first(), unplaced.report) {
        (Some(limit), _) => (say!["a quota is exhausted: ", quote(limit)], None),
        _ if is_reading => (say!["looking for the cause…"], None),
        (_, Some(_)) if !has_clients && failure.nodes_evaluated == 0 => {
            let pool = say!["no ready, eligible client is in the node pool ", code(&job.node_pool)];
            (say![pool, " and in ", eligibility::datacenters(job)], None)
        }
        (_, Some(_)) => (
            say![UNKNOWN],
            Some("The placement failure that the scheduler recorded no longer applies to every client."),
        ),
        (_, None) => (
            say![UNKNOWN],
            Some("Nomad has no evaluation or allocation that says why. They may have been garbage-collected."),
        ),
    };
    let next = match unplaced.is_blocked {
        true => say!["Look at ", evaluations, "."],
        false => {
            say!["Have the scheduler try again, with ", eval(records), ", and look at ", evaluations, "."]
        }
    };
    Step::new(0, say![], cause, next).with(why.map(Sentence::from))
}
