//! Which tasks are in trouble, and which of their events says why.

use std::sync::Arc;

use crate::nomad::{Allocation, ClientStatus, Span, TaskEvent, TaskState, TaskStatus, Time};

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

/// One task of one allocation that is down, or that runs only between crashes.
pub struct Trouble<'a> {
    pub allocation: &'a Arc<Allocation>,
    /// Empty for an allocation that failed with no task that did.
    pub task: &'a str,
    pub state: Option<&'a TaskState>,
    /// `None` if its events don't tell.
    pub cause: Option<(&'a TaskEvent, Mishap)>,
}

/// For an allocation that is wanted, or that has failed and whose place is empty.
pub(super) fn troubles(allocation: &Arc<Allocation>, now: Time) -> Vec<Trouble<'_>> {
    let mut troubles = Vec::new();
    for (task, state) in &allocation.tasks {
        let cause = cause(state, now).filter(|_| state.failed || allocation.status.is_active());
        if state.failed || cause.is_some() {
            troubles.push(Trouble { allocation, task, state: Some(state), cause });
        }
    }
    if allocation.status == ClientStatus::Failed && troubles.is_empty() {
        troubles.push(Trouble { allocation, task: "", state: None, cause: None });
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
    let mut is_new_try = false;
    for (event, mishap) in mishaps(task) {
        match (mishap, &*event.kind) {
            // What follows from a fault, such as the kill of a task that has no Vault token, is not its cause.
            (Some(Mishap::Fault), _) if !is_new_try && matches!(last, Some((_, Mishap::Fault))) => {}
            (Some(mishap), _) => {
                (last, is_new_try) = (Some((event, mishap)), false);
                crashes += u32::from(matches!(mishap, Mishap::Exit | Mishap::Check));
            }
            (None, "Started") => {
                earlier = last.take().map(|cause: (&TaskEvent, _)| (cause, cause.0.time.since(started)));
                started = event.time;
            }
            (None, "Restarting") => is_new_try = true,
            (None, "Restart Signaled") => (last, crashes) = (None, 0),
            (None, "Driver" | "Downloading Artifacts") => last = last.filter(|(_, it)| *it != Mishap::Wait),
            (None, _) => {}
        }
    }
    // A task runs on through a fault that doesn't fail it, such as that of a template's script.
    last = last.filter(|(event, it)| is_down || event.fails_task || matches!(it, Mishap::Exit | Mishap::Check));
    if is_down || last.is_some() {
        return last;
    }
    let (cause, ran) = earlier.filter(|_| crashes >= 2)?;
    let proven = started.plus(Span(ran.0.saturating_add(PROOF.0)).min(LONG_RUN));
    (now < proven).then_some(cause)
}
