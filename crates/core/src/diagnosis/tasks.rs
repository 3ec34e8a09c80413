//! What is said of a task that is in trouble.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Evidence;
use crate::health::{FailingTask, JobRecords};
use crate::nomad::{Allocation, ClientStatus, EvaluationStatus, Task};
use crate::say;
use crate::sentence::{Sentence, link, quote};
use crate::text::Text;
use crate::units::count;
use crate::urls::Route;

/// The troubles that `key` takes, grouped by it. Each group begins with the oldest, so that its example keeps still.
pub fn grouped<'a>(
    failing_tasks: &'a [FailingTask<'a>],
    key: impl Fn(&FailingTask) -> Option<String>,
) -> BTreeMap<String, Vec<&'a FailingTask<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for failing_task in failing_tasks {
        if let Some(key) = key(failing_task) {
            groups.entry(format!("{} {key}", failing_task.task)).or_default().push(failing_task);
        }
    }
    groups.values_mut().for_each(|group| group.sort_by_key(|it| (it.allocation.create_time, it.allocation.id.clone())));
    groups
}

impl FailingTask<'_> {
    /// The cause's message, without what differs from one allocation to the next.
    pub fn message(&self) -> String {
        self.cause.map(|(event, _)| event.words().replace(&*self.allocation.id, "<allocation>")).unwrap_or_default()
    }

    /// The task as its job describes it, unless the allocation is of an earlier version.
    pub fn spec<'r>(&self, records: &'r JobRecords) -> Option<&'r Task> {
        let job = &records.job.detail;
        job.group(&self.allocation.group)?.task(self.task).filter(|_| self.allocation.job_version == job.version)
    }

    /// `The task web`, as a link to its events.
    pub fn subject(&self) -> Sentence {
        let page = Route::Task(self.allocation.allocation_key(), Text::from(self.task));
        say!["The task ", link(page.href(), self.task)]
    }

    /// The restarts so far, and what Nomad does next.
    pub fn outlook(&self, evidence: &Evidence) -> Sentence {
        let events = || self.state.into_iter().flat_map(|state| state.events.iter().rev());
        let last = events().find(|event| matches!(&*event.kind, "Started" | "Restarting" | "Not Restarting"));
        let so_far = match self.state.map_or(0, |state| state.restarts) {
            0 => say!["It has had no restart. "],
            n => say!["It has had ", count(n.try_into().unwrap_or(usize::MAX), "restart"), " so far. "],
        };
        let next = match last.map(|event| (&*event.kind, event)) {
            Some(("Not Restarting", event)) => {
                say!["Nomad has given up restarting it: ", quote(event.words()), ". ", self.replacement(evidence)]
            }
            _ if self.allocation.status == ClientStatus::Failed => self.replacement(evidence),
            Some(("Restarting", event)) => match event.time.plus(event.start_delay) {
                due if due > evidence.now => say!["The next is due ", due, "."],
                _ => say!["Its client is starting it again."],
            },
            Some((_, event)) => say!["It last started ", event.time, "."],
            None => say![],
        };
        say![so_far, next]
    }

    fn replacement(&self, evidence: &Evidence) -> Sentence {
        let id = &self.allocation.followup_evaluation;
        let evaluations = &evidence.records.evaluations;
        let followup = evaluations.iter().find(|it| it.id == *id && it.status == EvaluationStatus::Pending);
        let has = |status| evaluations.iter().any(|it| it.status == status && it.wait_until <= evidence.now);
        match followup.map(|it| it.wait_until) {
            Some(time) if time > evidence.now => say!["A replacement is due ", time, "."],
            _ if evidence
                .problems
                .unplaced
                .iter()
                .any(|it| it.group.name == self.allocation.group && it.is_blocked) =>
            {
                say!["Its replacement waits for a client that can take it."]
            }
            _ if has(EvaluationStatus::Pending) => say!["It waits for the scheduler."],
            _ => say!["No replacement is scheduled."],
        }
    }
}

pub fn allocations(failing_tasks: &[&FailingTask]) -> Vec<Arc<Allocation>> {
    failing_tasks.iter().map(|it| it.allocation.clone()).collect()
}
