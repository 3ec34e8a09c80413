//! A check fails in an allocation that no deployment is waiting for.

use std::collections::BTreeMap;

use super::{Cause, Evidence, Exhibit, Finding};
use crate::health::FailingCheck;
use crate::say;
use crate::sentence::{allocation_link, code, link};
use crate::urls::{JobTab, Route};

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    let mut alike = BTreeMap::<_, Vec<&FailingCheck>>::new();
    for failing in evidence.problems.failing_checks() {
        alike.entry((&failing.check.service, &failing.check.name)).or_default().push(failing);
    }
    let finding = |group: Vec<&FailingCheck>| {
        let FailingCheck { allocation, check } = group.first()?;
        let headline = say!["The check ", code(&check.name), " of the service ", code(&check.service), " fails"];
        let task = (!check.task.is_empty()).then(|| check.task.clone());
        let logs = link(Route::Logs(allocation.allocation_key(), task).href(), "Read its logs");
        let next = say![logs, ", and look at ", evidence.records.tab(JobTab::Services, "its checks"), "."];
        Some(Finding {
            allocations: group.iter().map(|it| it.allocation.clone()).collect(),
            evidence: vec![say!["In ", allocation_link(allocation), " the check answers:"]],
            exhibits: vec![Exhibit::Output(check.output.clone())],
            ..Finding::new(Cause::FailingCheck, &format!("{} {}", check.service, check.name), headline, next)
        })
    };
    alike.into_values().filter_map(finding).collect()
}
