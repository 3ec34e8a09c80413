//! A group can't be placed. The clients go through the scheduler's steps, and the last that removes any is the cause.

mod constraint;
mod reach;
mod room;
mod suitability;

use std::sync::Arc;

use super::{Cause, Evidence, Finding, Records};
use crate::nomad::{
    Allocation, ClientStatus, Evaluation, EvaluationStatus, Group, JobStatus, PlacementFailure, last_failed,
};
use crate::say;
use crate::sentence::{Sentence, code, link, quote};
use crate::text::short_id;
use crate::units::count;
use crate::urls::{JobTab, Route};

/// One reason for which clients were passed over.
struct Step {
    removed: usize,
    /// What is true of those clients: `outside the node pool gpu`.
    why: Sentence,
    /// The same, as the cause: `no client is in the node pool gpu`.
    cause: Sentence,
    details: Vec<Sentence>,
    next: Sentence,
}

impl Step {
    fn new(removed: usize, why: Sentence, cause: Sentence, next: Sentence) -> Self {
        Self { removed, why, cause, details: Vec::new(), next }
    }

    fn with(self, details: impl IntoIterator<Item = Sentence>) -> Self {
        Self { details: details.into_iter().collect(), ..self }
    }
}

/// A group that lacks allocations, with the scheduler's account of that if it gave one.
pub struct Unplaced<'a> {
    group: &'a Group,
    account: Option<(&'a Evaluation, &'a PlacementFailure)>,
    /// How many allocations. A job that runs on each client has no such number.
    waiting: u32,
}

pub fn unplaced(records: &Records) -> Vec<Unplaced<'_>> {
    let Records { job, allocations, evaluations, .. } = records;
    let has = |status| evaluations.iter().any(|it| it.status == status);
    let (is_blocked, last) = (has(EvaluationStatus::Blocked), last_failed(evaluations));
    // It is usual for a system job to pass over some clients, and nothing waits for one that suits it.
    let is_over = job.status == JobStatus::Dead && (evaluations.is_empty() || !allocations.is_empty());
    let may_be_nowhere = job.kind.is_per_client() && !is_over && !has(EvaluationStatus::Pending);
    let lacking = job.detail.groups.iter().filter_map(|group| {
        let account = last.and_then(|it| Some((&**it, it.failures.get(&group.name)?)));
        let own = || allocations.iter().filter(|it| it.group == group.name);
        if !job.kind.is_per_client() {
            // An evaluation that is blocked again keeps its first account, though some have been placed since.
            let recorded = account.filter(|_| is_blocked)?.1.count();
            let waiting = recorded.min(missing(records, group, own()));
            return (waiting > 0).then_some(Unplaced { group, account, waiting });
        }
        let was_stopped =
            |it: &Allocation| it.is_stopping() || (it.status == ClientStatus::Complete && !job.kind.finishes());
        let is_of_use =
            |it: &Arc<Allocation>| it.is_wanted() || (it.job_version == job.detail.version && !was_stopped(it));
        let is_nowhere = || may_be_nowhere && group.count > 0 && !own().any(is_of_use);
        ((is_blocked && account.is_some()) || is_nowhere()).then_some(Unplaced { group, account, waiting: 0 })
    });
    lacking.collect()
}

/// How many allocations of the current version the scheduler has yet to place, at most.
fn missing<'a>(records: &Records, group: &Group, own: impl Iterator<Item = &'a Arc<Allocation>>) -> u32 {
    let (mut current, mut canaries, mut older) = (0_u32, 0_u32, 0_u32);
    let has_finished = |it: &Allocation| {
        records.job.kind.finishes() && it.status == ClientStatus::Complete && it.preempted_by().is_none()
    };
    for it in own.filter(|it| it.is_wanted() || has_finished(it)) {
        *match () {
            () if it.job_version < records.job.detail.version => &mut older,
            () if it.rollout.canary => &mut canaries,
            () => &mut current,
        } += 1;
    }
    let rollout = super::deployment::unsettled(records).and_then(|it| it.groups.get(&group.name));
    match rollout.filter(|it| it.desired_canaries > 0 && !it.promoted) {
        Some(it) => {
            it.desired_canaries.saturating_sub(canaries).saturating_add(group.count.saturating_sub(current + older))
        }
        None => group.count.saturating_sub(current + canaries),
    }
}

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    // Groups that are passed over in the same way share a finding.
    let mut alike = Vec::<(Finding, Vec<Unplaced>)>::new();
    for one in unplaced(evidence.records) {
        let Some(finding) = explain(evidence, &one) else { continue };
        match alike.iter_mut().find(|(it, _)| {
            (&it.headline, &it.steps, &it.evidence) == (&finding.headline, &finding.steps, &finding.evidence)
        }) {
            Some((_, groups)) => groups.push(one),
            None => alike.push((finding, vec![one])),
        }
    }
    let name = |(finding, groups): (Finding, Vec<Unplaced>)| {
        let names = Sentence::list(groups.iter().map(|it| code(&it.group.name)), "and");
        let names = say![if groups.len() == 1 { "group " } else { "groups " }, names];
        let waiting = groups.iter().map(|it| it.waiting as usize).sum();
        let subject = match evidence.records.job.kind.is_per_client() {
            true => say!["The ", names],
            false => say![count(waiting, "allocation"), " of the ", names],
        };
        Finding { headline: say![subject, " can't be placed: ", finding.headline.clone()], ..finding }
    };
    alike.into_iter().map(name).collect()
}

/// Its headline is only the cause.
fn explain(evidence: &Evidence, Unplaced { group, account, .. }: &Unplaced) -> Option<Finding> {
    let (records, nothing) = (evidence.records, PlacementFailure::default());
    let failure = account.map_or(&nothing, |(_, failure)| failure);
    let hosts = evidence.hosts();
    let (mut steps, usable) = hosts.as_ref().map(|hosts| reach::steps(records, hosts)).unwrap_or_default();
    if hosts.is_err() || !usable.is_empty() {
        // What put other clients out of reach is no part of the cause.
        steps.iter_mut().for_each(|step| step.details.clear());
        let before = steps.len();
        let (unsuitable, suitable) = suitability::steps(evidence, group, failure, &usable);
        steps.extend(together(unsuitable, "usable"));
        steps.extend(together(room::steps(evidence, group, failure, &suitable), "suitable"));
        if steps.len() == before {
            // With no account and a client that may suit, an allocation is likely on its way.
            let is_unread = hosts == Err(super::Gap::Unread);
            if account.is_none() && (hosts.is_ok() || is_unread) {
                return None;
            }
            steps.push(unexplained(records, failure, usable.len(), account.is_some()));
        }
    }
    let last = steps.last()?;
    let mut finding = Finding::new(Cause::Unplaced, &group.name, last.cause.clone(), last.next.clone());
    finding.evidence = steps.iter().rev().flat_map(|step| step.details.clone()).collect();
    finding.evidence.extend(hosts.err().map(|gap| gap.sentence("the clients", "node:read")));
    finding.evidence.extend(account.map(|(evaluation, _)| {
        let page =
            Route::Job(records.job.job_key(), JobTab::Evaluations).href_having(&[("currentEval", &evaluation.id)]);
        say![
            "The scheduler's account is in the evaluation ",
            link(page, short_id(&evaluation.id)),
            ", made ",
            evaluation.create_time,
            "."
        ]
    }));
    finding.steps = steps.into_iter().filter(|step| step.removed > 0).map(|step| (step.removed, step.why)).collect();
    Some(finding)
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

/// For a failure in which no client was ruled out by name.
fn unexplained(records: &Records, failure: &PlacementFailure, usable: usize, has_account: bool) -> Step {
    let look = say!["Look at ", records.tab(JobTab::Evaluations, "its evaluations"), "."];
    let cause = match failure.quota_exhausted.first() {
        Some(limit) => say!["a quota is used up: ", quote(limit)],
        None if has_account && usable == 0 && failure.nodes_evaluated == 0 => {
            let job = &records.job;
            say![
                "no ready, eligible client is in the node pool ",
                code(&job.node_pool),
                " and in ",
                reach::datacenters(job)
            ]
        }
        None => say!["Nomad's records don't say why"],
    };
    let stale = (usable > 0 && failure.nodes_evaluated == 0)
        .then(|| say!["Its last account found no usable client. Usable now: ", count(usable, "client"), "."]);
    Step::new(0, say![], cause, look).with(stale)
}
