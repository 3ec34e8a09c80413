//! A deployment has failed, is stuck, or waits for a person.

use super::{Cause, Evidence, Exhibit, Finding};
use crate::cli::Cli;
use crate::health::{CurrentDeployment, Progress};
use crate::nomad::{Allocation, Deployment};
use crate::say;
use crate::sentence::{Sentence, allocation_link, code, quote};
use crate::urls::JobTab;

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    evidence.problems.rollout.as_ref().and_then(|rollout| explain(evidence, rollout)).into_iter().collect()
}

fn explain(
    evidence: &Evidence,
    CurrentDeployment { deployment, progress: so_far, unproven }: &CurrentDeployment,
) -> Option<Finding> {
    let records = evidence.records;
    let version = deployment.job_version;
    let checked = &evidence.problems.checked;
    let unhealthy: Vec<_> = unproven.iter().copied().filter(|it| it.rollout.healthy == Some(false)).collect();
    let failing_in = |id| checked.failing.iter().find(|it| it.allocation.id == id).map(|it| (it.allocation, it.check));
    let failing = unproven.iter().find_map(|it| failing_in(it.id.clone()));
    let is_consuls = |it: &Allocation| records.job.detail.group(&it.group).is_some_and(|group| group.has_checks(false));
    let gaps = match &checked.unavailable {
        _ if failing.is_some() => None,
        Some(unavailable) => Some(unavailable.sentence("the checks", "read-job")),
        None => (unproven.iter().any(|it| is_consuls(it)))
            .then(|| say!["Consul runs checks of this job, and Nomad doesn't have their output."]),
    };

    let subject = say![records.tab(JobTab::Deployments, "The deployment"), format!(" of version {version} ")];
    let why = match failing {
        Some((_, check)) => say![": the check ", code(&check.name), " of the service ", code(&check.service), " fails"],
        None if deployment.description.contains("progress deadline") => say![": it missed its progress deadline"],
        None if !unhealthy.is_empty() => say![": its allocations did not become healthy"],
        None => say![],
    };
    let resume =
        Cli::new("deployment resume", &records.job.region).with("namespace", &records.job.namespace).on(&deployment.id);
    let fix =
        say![records.edit("Fix the job"), ", or ", records.tab(JobTab::Versions, "revert to an earlier version"), "."];
    let (cause, state, next) = match so_far {
        Progress::Failed => (Cause::FailedDeployment, say!["has failed", why], fix),
        Progress::Paused => {
            (Cause::WaitingDeployment, say!["is paused"], say!["Resume it with ", code(&resume.to_string()), "."])
        }
        Progress::Stuck => (Cause::StuckDeployment, say!["is stuck", why], fix),
        Progress::Slow => (
            Cause::SlowDeployment,
            say!["waits", why],
            say!["If the task is not just slow to get ready, ", records.edit("fix the job"), "."],
        ),
        Progress::AwaitsPromotion => (
            Cause::WaitingDeployment,
            say!["requires promotion: its canaries are healthy"],
            say![
                "Try the canaries, and then promote ",
                records.tab(JobTab::Deployments, "the deployment"),
                " or fail it."
            ],
        ),
        Progress::Going => return None,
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
pub fn verdict(allocation: &Allocation) -> Option<Sentence> {
    let event =
        allocation.tasks.values().flat_map(|task| &task.events).find(|event| &*event.kind == "Alloc Unhealthy")?;
    Some(say![allocation_link(allocation), " was marked unhealthy ", event.time, ": ", quote(event.words()), "."])
}
