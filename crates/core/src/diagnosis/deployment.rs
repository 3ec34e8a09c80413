//! A deployment has failed, is stuck, or waits for a person.

use std::sync::Arc;

use super::{Cause, Evidence, Exhibit, Finding, Records};
use crate::nomad::{Allocation, Check, ClientStatus, Deployment, DeploymentStatus, Span};
use crate::say;
use crate::sentence::{Sentence, allocation_link, code, quote};
use crate::urls::JobTab;

/// A check may fail for this long while a task gets ready.
const WARMING_UP: Span = Span::seconds(10);
/// The most allocations whose checks are read.
const MOST_CHECKED: usize = 3;

/// The deployment of the current version, while it is under way or once it has failed.
pub fn unsettled(records: &Records) -> Option<&Deployment> {
    let latest = records.deployments.iter().max_by_key(|it| it.create_index)?;
    let is_current = latest.job_version == records.job.detail.version && latest.create_index > records.job.create_index;
    (is_current && (latest.is_active() || latest.status == DeploymentStatus::Failed)).then_some(latest)
}

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    unsettled(evidence.records).and_then(|deployment| judge(evidence, deployment)).into_iter().collect()
}

fn judge(evidence: &Evidence, deployment: &Deployment) -> Option<Finding> {
    let (records, version) = (evidence.records, deployment.job_version);
    let has_failed = deployment.status == DeploymentStatus::Failed;
    let is_unproven = |it: &&Arc<Allocation>| {
        it.job_version == version
            && it.rollout.healthy != Some(true)
            && (it.is_wanted() || it.rollout.healthy.is_some())
    };
    let mut unproven: Vec<_> = records.allocations.iter().filter(is_unproven).collect();
    unproven.sort_by_key(|it| (it.create_time, &it.id));
    let unhealthy: Vec<_> = unproven.iter().copied().filter(|it| it.rollout.healthy == Some(false)).collect();
    let (failing, gaps) = failing_check(evidence, &unproven);

    let subject = say![records.tab(JobTab::Deployments, "The deployment"), format!(" of version {version} ")];
    let why = match failing {
        Some((_, check)) => say![": the check ", code(&check.name), " of the service ", code(&check.service), " fails"],
        None if deployment.description.contains("progress deadline") => say![": it missed its progress deadline"],
        None if !unhealthy.is_empty() => say![": its allocations did not become healthy"],
        None => say![],
    };
    let mend =
        say![records.edit("Mend the job"), ", or ", records.tab(JobTab::Versions, "revert to an earlier version"), "."];
    let (cause, state, next) = match () {
        () if has_failed => (Cause::FailedDeployment, say!["has failed", why], mend),
        () if deployment.status == DeploymentStatus::Paused => (
            Cause::WaitingDeployment,
            say!["is paused"],
            say!["Resume it with ", code(&format!("nomad deployment resume {}", deployment.id)), "."],
        ),
        () if !unhealthy.is_empty() || failing.is_some_and(|(it, _)| is_overdue(evidence, it)) => {
            (Cause::StuckDeployment, say!["is stuck", why], mend)
        }
        () if failing.is_some() => (
            Cause::SlowDeployment,
            say!["waits", why],
            say!["If the task is not just slow to get ready, ", records.edit("mend the job"), "."],
        ),
        () if deployment.awaits_promotion() => (
            Cause::WaitingDeployment,
            say!["waits for you: its canaries are healthy, and await promotion"],
            say![
                "Try the canaries, and then promote ",
                records.tab(JobTab::Deployments, "the deployment"),
                " or fail it."
            ],
        ),
        () => return None,
    };
    let mut finding = Finding::new(cause, &deployment.id, say![subject, state], next);
    finding.allocations = match cause {
        Cause::WaitingDeployment => {
            records.allocations.iter().filter(|it| it.rollout.canary && it.is_wanted()).cloned().collect()
        }
        _ if unhealthy.is_empty() => unproven.iter().copied().cloned().collect(),
        _ => unhealthy.iter().copied().cloned().collect(),
    };
    if cause != Cause::WaitingDeployment {
        finding.evidence.push(progress(deployment));
        finding.evidence.extend(unhealthy.iter().rev().find_map(|it| verdict(it)));
        finding.evidence.extend(gaps);
        if let Some((allocation, check)) = failing {
            finding.evidence.push(say!["In ", allocation_link(allocation), " the check answers:"]);
            finding.exhibits.push(Exhibit::Output(check.output.clone()));
        }
    }
    finding.exhibits.push(Exhibit::Changes(version));
    Some(finding)
}

/// Whether half of the time that `allocation` has for becoming healthy has passed.
fn is_overdue(evidence: &Evidence, allocation: &Allocation) -> bool {
    let update = evidence.records.job.detail.group(&allocation.group).and_then(|group| group.update.as_ref());
    update.is_some_and(|it| evidence.now.since(allocation.create_time).0 > it.healthy_deadline.0 / 2)
}

/// The first check that fails in one of `allocations`; and what could not be seen.
fn failing_check<'a>(
    evidence: &Evidence<'a>,
    allocations: &[&'a Arc<Allocation>],
) -> (Option<(&'a Allocation, &'a Check)>, Option<Sentence>) {
    let has_checks = |it: &Allocation, of_nomad| {
        evidence.records.job.detail.group(&it.group).is_some_and(|group| group.has_checks(of_nomad))
    };
    let is_warm = |it: &Allocation| {
        let started = it.tasks.values().map(|task| task.started_at).max().unwrap_or_default();
        it.rollout.healthy.is_some() || evidence.now.since(started) > WARMING_UP
    };
    let running =
        allocations.iter().filter(|it| it.status == ClientStatus::Running && has_checks(it, true) && is_warm(it));
    let mut gap = (allocations.iter().any(|it| has_checks(it, false)))
        .then(|| say!["Consul runs checks of this job, and Nomad doesn't have their output."]);
    for allocation in running.take(MOST_CHECKED) {
        match evidence.checks(allocation.allocation_key()).map(|checks| checks.iter().find(|it| it.is_failing())) {
            Ok(Some(check)) => return (Some((allocation, check)), None),
            Ok(None) => {}
            Err(why) => gap = Some(why.sentence("the checks", "read-job")),
        }
    }
    (None, gap)
}

/// How far it came, and its deadline.
fn progress(deployment: &Deployment) -> Sentence {
    let (healthy, wanted) = deployment.progress();
    let behind = deployment.groups.values().filter(|group| group.healthy_allocs < group.desired_total);
    let deadline = behind.map(|group| group.require_progress_by).filter(|time| time.millis().is_some()).min();
    let end = match deployment.is_active() {
        true => say![deadline.map(|time| say![" Without progress, it fails ", time, "."])],
        false if deployment.description.contains("progress deadline") => {
            say![deadline.map(|time| say![" The progress deadline passed ", time, "."])]
        }
        false => say![" Nomad says: ", quote(&deployment.description), "."],
    };
    say![format!("Healthy allocations: {healthy} of {wanted}."), end]
}

/// Why its client called an allocation unhealthy.
fn verdict(allocation: &Allocation) -> Option<Sentence> {
    let event =
        allocation.tasks.values().flat_map(|task| &task.events).find(|event| &*event.kind == "Alloc Unhealthy")?;
    Some(say![allocation_link(allocation), " was judged unhealthy ", event.time, ": ", quote(event.words()), "."])
}
