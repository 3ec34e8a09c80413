//! Which tasks are in trouble, and which of their events says why.

use std::sync::Arc;

use crate::nomad::{Allocation, ClientStatus, Span, TaskEvent, TaskState, TaskStatus, Time};

/// A task that keeps crashing counts as well again once it has outlived its last run by this much.
const PROOF: Span = Span::seconds(10);
/// Or once it has run for this long.
const LONG_RUN: Span = Span::seconds(120);

/// The ways in which a try of a task can go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskFailure {
    /// It ended, and nobody had asked it to.
    Exit,
    /// Nomad restarted it for a failing check.
    Check,
    /// Its template waits for something.
    Wait,
    /// Anything else, which is nearly always before it has started.
    Fault,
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

/// Each event of a task, with what went wrong if it tells of that. Those that only follow from one don't.
pub fn task_failures(task: &TaskState) -> impl Iterator<Item = (&TaskEvent, Option<TaskFailure>)> {
    let mut is_asked_to_end = false;
    task.events.iter().map(move |event| {
        let task_failure = match &*event.kind {
            "Terminated" => (!is_asked_to_end).then_some(TaskFailure::Exit),
            "Restart Signaled" => event.message.starts_with("healthcheck").then_some(TaskFailure::Check),
            "Template" => event.message.starts_with("Missing").then_some(TaskFailure::Wait),
            "Not Restarting" | "Alloc Unhealthy" | "Sibling Task Failed" => None,
            kind => (event.fails_task || kind.contains("Fail") || kind.contains("fail")).then_some(TaskFailure::Fault),
        };
        is_asked_to_end = match &*event.kind {
            "Started" => false,
            kind => is_asked_to_end || matches!(kind, "Restart Signaled" | "Killing"),
        };
        (event, task_failure)
    })
}

/// One task of one allocation that is down, or that runs only between crashes.
pub struct FailingTask<'a> {
    pub allocation: &'a Arc<Allocation>,
    /// Empty for an allocation that failed with no task that did.
    pub task: &'a str,
    pub state: Option<&'a TaskState>,
    /// `None` if its events don't tell.
    pub cause: Option<(&'a TaskEvent, TaskFailure)>,
}

/// For an allocation that is wanted, or that has failed and whose place is empty.
pub(super) fn failing_tasks(allocation: &Arc<Allocation>, now: Time) -> Vec<FailingTask<'_>> {
    let mut failing_tasks = Vec::new();
    let tasks = (!allocation.tasks.are_steady()).then_some(&allocation.tasks);
    for (task, state) in tasks.into_iter().flatten() {
        let cause = cause(state, now).filter(|_| state.failed || allocation.status.is_active());
        if state.failed || cause.is_some() {
            failing_tasks.push(FailingTask { allocation, task, state: Some(state), cause });
        }
    }
    if allocation.status == ClientStatus::Failed && failing_tasks.is_empty() {
        failing_tasks.push(FailingTask { allocation, task: "", state: None, cause: None });
    }
    failing_tasks
}

fn cause(task: &TaskState, now: Time) -> Option<(&TaskEvent, TaskFailure)> {
    let is_down = task.failed || task.status == TaskStatus::Pending;
    if !is_down && (task.status != TaskStatus::Running || task.restarts < 2) {
        return None;
    }
    // Of this try and of the one before, with how long that ran.
    let mut last = None;
    let mut earlier = None;
    let mut crashes = 0;
    let mut started = Time::default();
    let mut is_new_try = false;
    for (event, task_failure) in task_failures(task) {
        match (task_failure, &*event.kind) {
            // What follows from a fault, such as the kill of a task that has no Vault token, is not its cause.
            (Some(TaskFailure::Fault), _) if !is_new_try && matches!(last, Some((_, TaskFailure::Fault))) => {}
            (Some(task_failure), _) => {
                (last, is_new_try) = (Some((event, task_failure)), false);
                crashes += u32::from(matches!(task_failure, TaskFailure::Exit | TaskFailure::Check));
            }
            (None, "Started") => {
                earlier = last.take().map(|cause: (&TaskEvent, _)| (cause, cause.0.time.since(started)));
                started = event.time;
            }
            (None, "Restarting") => is_new_try = true,
            (None, "Restart Signaled") => (last, crashes) = (None, 0),
            (None, "Driver" | "Downloading Artifacts") => last = last.filter(|(_, it)| *it != TaskFailure::Wait),
            (None, _) => {}
        }
    }
    // A task runs on through a fault that doesn't fail it, such as that of a template's script.
    last =
        last.filter(|(event, it)| is_down || event.fails_task || matches!(it, TaskFailure::Exit | TaskFailure::Check));
    if is_down || last.is_some() {
        return last;
    }
    let (cause, ran) = earlier.filter(|_| crashes >= 2)?;
    let proven = started.plus(Span(ran.0.saturating_add(PROOF.0)).min(LONG_RUN));
    (now < proven).then_some(cause)
}
