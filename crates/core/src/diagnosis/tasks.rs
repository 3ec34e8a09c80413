//! Which tasks are in trouble, and which of their events says why.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Records;
use super::unreplaced::unreplaced;
use crate::nomad::{Allocation, ClientStatus, Span, Task, TaskEvent, TaskState, TaskStatus, Time};
use crate::say;
use crate::sentence::{Sentence, link, quote};
use crate::text::Text;
use crate::units::count;
use crate::urls::Route;

/// A task that keeps crashing counts as well again once it has outlived its last run by this much.
const PROOF: Span = Span::seconds(10);
/// Or once it has run for this long.
const LONG_RUN: Span = Span::seconds(120);

/// The ways in which a try of a task can go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// It ended, and nobody had asked it to.
    Exit,
    /// Nomad restarted it for a failing check.
    Check,
    /// Its template waits for something.
    Wait,
    /// Anything else, which is nearly always before it has started.
    Fault,
}

/// Each event of a task, with what went wrong if it tells of that. Those that only follow from one don't.
pub fn mishaps(task: &TaskState) -> impl Iterator<Item = (&TaskEvent, Option<Mishap>)> {
    let mut is_asked_to_end = false;
    task.events.iter().map(move |event| {
        let mishap = match &*event.kind {
            "Terminated" => (!is_asked_to_end).then_some(Mishap::Exit),
            "Restart Signaled" => event.message.starts_with("healthcheck").then_some(Mishap::Check),
            "Template" => event.message.starts_with("Missing").then_some(Mishap::Wait),
            "Not Restarting" | "Alloc Unhealthy" | "Sibling Task Failed" => None,
            kind => (event.fails_task || kind.contains("Fail") || kind.contains("fail")).then_some(Mishap::Fault),
        };
        is_asked_to_end = match &*event.kind {
            "Started" => false,
            kind => is_asked_to_end || matches!(kind, "Restart Signaled" | "Killing"),
        };
        (event, mishap)
    })
}

/// How a task ended, to follow its name: `exited with code 3`.
pub fn ending(exit: &TaskEvent) -> String {
    // These numbers are the same on every Unix.
    let names = [
        (1, "HUP"),
        (2, "INT"),
        (3, "QUIT"),
        (4, "ILL"),
        (6, "ABRT"),
        (8, "FPE"),
        (9, "KILL"),
        (11, "SEGV"),
        (13, "PIPE"),
        (15, "TERM"),
    ];
    match (exit.signal, names.iter().find(|(number, _)| *number == exit.signal)) {
        _ if exit.is_out_of_memory => "ran out of memory".into(),
        (0, _) => format!("exited with code {}", exit.exit_code),
        (number, Some((_, name))) => format!("was killed by signal {number} (SIG{name})"),
        (number, None) => format!("was killed by signal {number}"),
    }
}

/// One task of one allocation that is down, or that runs only between crashes.
pub struct Trouble<'a> {
    pub allocation: &'a Arc<Allocation>,
    /// Empty for an allocation that failed with no task that did.
    pub task: &'a str,
    pub state: Option<&'a TaskState>,
    /// `None` if its events don't tell.
    pub cause: Option<(&'a TaskEvent, Mishap)>,
}

pub fn troubles(records: &Records, now: Time) -> Vec<Trouble<'_>> {
    let failed = unreplaced(records, |it| it.status == ClientStatus::Failed);
    let mut troubles = Vec::new();
    for allocation in records.allocations.iter().filter(|it| it.is_wanted()).chain(failed) {
        let before = troubles.len();
        for (task, state) in &allocation.tasks {
            let cause = cause(state, now).filter(|_| state.failed || allocation.status.is_active());
            if state.failed || cause.is_some() {
                troubles.push(Trouble { allocation, task, state: Some(state), cause });
            }
        }
        if allocation.status == ClientStatus::Failed && troubles.len() == before {
            troubles.push(Trouble { allocation, task: "", state: None, cause: None });
        }
    }
    troubles
}

fn cause(task: &TaskState, now: Time) -> Option<(&TaskEvent, Mishap)> {
    let is_down = task.failed || task.status == TaskStatus::Pending;
    if !is_down && (task.status != TaskStatus::Running || task.restarts < 2) {
        return None;
    }
    // Of this try and of the one before, with how long that ran.
    let (mut last, mut earlier, mut crashes, mut started) = (None, None, 0, Time::default());
    for (event, mishap) in mishaps(task) {
        match (mishap, &*event.kind) {
            (Some(mishap), _) => {
                last = Some((event, mishap));
                crashes += u32::from(matches!(mishap, Mishap::Exit | Mishap::Check));
            }
            (None, "Started") => {
                earlier = last.take().map(|cause: (&TaskEvent, _)| (cause, cause.0.time.since(started)));
                started = event.time;
            }
            (None, "Restart Signaled") => (last, crashes) = (None, 0),
            (None, "Driver" | "Downloading Artifacts") => last = last.filter(|(_, it)| *it != Mishap::Wait),
            (None, _) => {}
        }
    }
    if is_down || last.is_some() {
        return last;
    }
    let (cause, ran) = earlier.filter(|_| crashes >= 2)?;
    let proven = started.plus(Span(ran.0.saturating_add(PROOF.0)).min(LONG_RUN));
    (now < proven).then_some(cause)
}

/// The troubles that `key` takes, grouped by it. Each group begins with the oldest, so that its example keeps still.
pub fn grouped<'a>(
    troubles: Vec<Trouble<'a>>,
    key: impl Fn(&Trouble) -> Option<String>,
) -> BTreeMap<String, Vec<Trouble<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for trouble in troubles {
        if let Some(key) = key(&trouble) {
            groups.entry(format!("{} {key}", trouble.task)).or_default().push(trouble);
        }
    }
    groups.values_mut().for_each(|group| group.sort_by_key(|it| (it.allocation.create_time, it.allocation.id.clone())));
    groups
}

impl Trouble<'_> {
    /// The cause's message, without what differs from one allocation to the next.
    pub fn message(&self) -> String {
        self.cause.map(|(event, _)| event.words().replace(&*self.allocation.id, "<allocation>")).unwrap_or_default()
    }

    /// The task as its job describes it, unless the allocation is of an earlier version.
    pub fn spec<'r>(&self, records: &'r Records) -> Option<&'r Task> {
        let job = &records.job.detail;
        job.group(&self.allocation.group)?.task(self.task).filter(|_| self.allocation.job_version == job.version)
    }

    /// `The task web`, as a link to its events.
    pub fn subject(&self) -> Sentence {
        let page = Route::Task(self.allocation.allocation_key(), Text::from(self.task));
        say!["The task ", link(page.href(), self.task)]
    }

    /// The restarts so far, and what Nomad does next.
    pub fn outlook(&self, records: &Records) -> Sentence {
        let events = || self.state.into_iter().flat_map(|state| state.events.iter().rev());
        let last = events().find(|event| matches!(&*event.kind, "Started" | "Restarting" | "Not Restarting"));
        let so_far = match self.state.map_or(0, |state| state.restarts) {
            0 => say!["It has had no restart. "],
            n => say!["It has had ", count(n.try_into().unwrap_or(usize::MAX), "restart"), " so far. "],
        };
        let next = match last.map(|event| (&*event.kind, event)) {
            Some(("Not Restarting", event)) => {
                say!["Nomad has given up restarting it: ", quote(event.words()), ". ", self.replacement(records)]
            }
            _ if self.allocation.status == ClientStatus::Failed => self.replacement(records),
            Some(("Restarting", event)) => say!["The next is due ", event.time.plus(event.start_delay), "."],
            Some((_, event)) => say!["It last started ", event.time, "."],
            None => say![],
        };
        say![so_far, next]
    }

    fn replacement(&self, records: &Records) -> Sentence {
        let id = &self.allocation.followup_evaluation;
        match records.evaluations.iter().find(|it| it.id == *id).map(|it| it.wait_until) {
            Some(time) if time.millis().is_some() => say!["A replacement is due ", time, "."],
            _ if id.is_empty() => say!["No replacement is scheduled."],
            _ => say!["A replacement has been asked for."],
        }
    }
}

pub fn allocations(troubles: &[Trouble]) -> Vec<Arc<Allocation>> {
    troubles.iter().map(|it| it.allocation.clone()).collect()
}
