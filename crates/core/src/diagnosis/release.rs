//! What runs is not the current version, or was found unhealthy, and no deployment is there to say why.

use std::collections::BTreeSet;

use super::deployment::verdict;
use super::{Cause, Evidence, Exhibit, Finding};
use crate::say;
use crate::sentence::{Sentence, client_link};
use crate::units::count;
use crate::urls::JobTab;

const MOST_NAMED: usize = 5;

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    outdated(evidence).into_iter().chain(unhealthy(evidence)).collect()
}

fn outdated(evidence: &Evidence) -> Option<Finding> {
    let records = evidence.records;
    let outdated = &evidence.problems.outdated;
    let versions: BTreeSet<_> = outdated.iter().map(|it| it.job_version).collect();
    let version = records.job.detail.version;
    let verb = if outdated.len() == 1 { " runs" } else { " run" };
    versions.first()?;
    let which = Sentence::list(versions.iter().map(|it| say![it.to_string()]), "or");
    let headline =
        say![count(outdated.len(), "allocation"), verb, " version ", which, format!(", and the job is at {version}")];
    // A system job leaves its allocation on an ineligible client as it is.
    let hosts = records.job.kind.is_per_client().then(|| evidence.hosts().ok()).flatten().unwrap_or_default();
    let is_left = |host: &&std::sync::Arc<crate::health::Host>| {
        !host.node.is_eligible() && outdated.iter().any(|it| it.node_id == host.node.id)
    };
    let left: Vec<_> = hosts.iter().filter(is_left).map(|it| client_link(&it.node.node_key(), &it.node.name)).collect();
    let (why, next) = match left.len() {
        0 => (
            say![format!("No deployment of version {version} is in progress. Nomad no longer has a record of why.")],
            say![records.edit("Run the job again"), ", or ", records.tab(JobTab::Versions, "revert it"), "."],
        ),
        _ => (
            say!["Nomad updates nothing on an ineligible client: ", Sentence::some(left.into_iter(), MOST_NAMED), "."],
            say!["Make the client eligible, or drain it."],
        ),
    };
    Some(Finding {
        allocations: outdated.iter().copied().cloned().collect(),
        evidence: vec![why],
        exhibits: vec![Exhibit::Changes(version)],
        ..Finding::new(Cause::Outdated, "", headline, next)
    })
}

fn unhealthy(evidence: &Evidence) -> Option<Finding> {
    let records = evidence.records;
    let unhealthy = &evidence.problems.unhealthy;
    unhealthy.first()?;
    let headline = say![count(unhealthy.len(), "allocation"), " never became healthy"];
    let next = say![records.edit("Run the job again"), ", or ", records.tab(JobTab::Versions, "revert it"), "."];
    Some(Finding {
        allocations: unhealthy.iter().copied().cloned().collect(),
        evidence: unhealthy.iter().find_map(|it| verdict(it)).into_iter().collect(),
        ..Finding::new(Cause::Unhealthy, "", headline, next)
    })
}
