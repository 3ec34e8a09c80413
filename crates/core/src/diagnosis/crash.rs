//! A task starts, and then ends.

use super::tasks;
use super::{Cause, Evidence, Exhibit, Finding};
use crate::health::{FailingTask, JobRecords, TaskFailure, ending};
use crate::nomad::TaskEvent;
use crate::say;
use crate::sentence::{Sentence, allocation_link, code, link, quote};
use crate::units::memory_with_max;
use crate::urls::{JobTab, Route};

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    let key = |failing_task: &FailingTask| match failing_task.cause? {
        (event, TaskFailure::Exit) => Some(ending(event)),
        (_, TaskFailure::Check) => Some(failing_task.message()),
        _ => None,
    };
    let groups = tasks::grouped(&evidence.problems.failing_tasks, key);
    groups.iter().filter_map(|(key, group)| finding(evidence, key, group)).collect()
}

fn finding(evidence: &Evidence, key: &str, group: &[&FailingTask]) -> Option<Finding> {
    let records = evidence.records;
    let first = group.first()?;
    let (event, task_failure) = first.cause?;
    let allocation = first.allocation.allocation_key();
    let logs = link(Route::Logs(allocation.clone(), Some(first.task.into())).href(), "Read its logs");
    let (what, next) = match task_failure {
        TaskFailure::Check => (
            say![" was restarted for a failing check: ", quote(event.words())],
            say![logs, ", and look at ", records.tab(JobTab::Services, "its checks"), "."],
        ),
        _ if event.is_out_of_memory => {
            (say![" ", ending(event)], say![records.edit("Raise its memory"), ", or find what uses it. ", logs, "."])
        }
        _ => (say![" ", ending(event)], say![logs, ", and then ", records.edit("fix the job"), "."]),
    };
    let mut finding = Finding::new(Cause::Crash, key, say![first.subject(), what], next);
    finding.allocations = tasks::allocations(group);
    finding.evidence.extend(remark(records, first, event).filter(|_| task_failure == TaskFailure::Exit));
    let when = say!["In ", allocation_link(first.allocation), " it last happened ", event.time, ". "];
    finding.evidence.push(say![when, first.outlook(evidence)]);
    finding.exhibits.push(Exhibit::Stderr(allocation, first.task.into()));
    Some(finding)
}

/// What the code or the signal leaves unsaid.
fn remark(records: &JobRecords, failing_task: &FailingTask, exit: &TaskEvent) -> Option<Sentence> {
    let asked = failing_task
        .spec(records)
        .map(|task| say!["The job gives it ", memory_with_max(task.resources()), " of memory."]);
    match (exit.signal, exit.exit_code) {
        _ if exit.is_out_of_memory => asked,
        (9, _) | (_, 137) => Some(say![
            "The kernel ends a task in this way when memory runs out, but the driver doesn't say that it did. ",
            asked
        ]),
        (0, 0) => Some(say!["It is meant to keep running, so even the code ", code("0"), " is a failure."]),
        _ => None,
    }
}
