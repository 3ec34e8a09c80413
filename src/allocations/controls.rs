//! Stopping, restarting and signalling.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs, capabilities};
use outrider_core::cli::Cli;
use outrider_core::nomad::{Allocation, JobType, TaskStatus};
use outrider_core::operations::allocation::{self, Restart, SIGNALS};
use outrider_core::operations::consequence;
use outrider_core::operations::rolling::can_restart;
use outrider_core::text::{Text, short_id};

use crate::operations::{Field, Operation, OperationButton, Operations, Question, Subject};

#[component]
pub fn AllocationControls(allocation: Signal<Arc<Allocation>>, kind: JobType) -> impl IntoView {
    let subject = move || subject(&allocation.get_untracked());
    let needs = need(allocation);
    let is_running = Signal::derive(move || can_restart(&allocation.read()));
    let has_finished_tasks =
        move || is_running.get() && allocation.read().tasks.values().any(|task| task.status == TaskStatus::Dead);
    let restart_running = move |operations: Operations| {
        let seen = allocation.get_untracked();
        operations
            .ask(Question::confirm(restart(in_words(&seen), seen, None, false), "Its running tasks restart in place."));
    };
    let restart_all = move |operations: Operations| {
        let seen = allocation.get_untracked();
        let operation = restart(format!("all the tasks of {}", in_words(&seen)), seen, None, true);
        operations.ask(Question::confirm(operation, "Those that have finished run again too, such as prestart tasks."));
    };
    let stop = move |operations: Operations| {
        operations
            .ask(Question::confirm(stop(allocation.get_untracked()), consequence::of_stopping_an_allocation(&kind)));
    };
    view! {
        <OperationButton label="Restart" subject=subject() needs when=is_running press=restart_running />
        <OperationButton label="Restart all tasks" subject=subject() needs when=has_finished_tasks press=restart_all />
        <OperationButton
            label="Stop"
            class="danger"
            subject=subject()
            needs
            when=move || allocation.read().is_wanted()
            press=stop
        />
    }
}

#[component]
pub fn TaskControls(allocation: Signal<Arc<Allocation>>, task: Text) -> impl IntoView {
    let task = StoredValue::new(task);
    let needs = need(allocation);
    let is_running = move || allocation.read().running_tasks().any(|it| *it == task.get_value());
    let target = move || format!("the task “{}” of {}", task.get_value(), in_words(&allocation.get_untracked()));
    let restart = move |operations: Operations| {
        let operation = restart(target(), allocation.get_untracked(), Some(task.get_value()), false);
        operations
            .ask(Question::confirm(operation, "It restarts in place. The allocation's other tasks keep running."));
    };
    let signal = move |operations: Operations| {
        let seen = allocation.get_untracked();
        let task = task.get_value();
        let target = target();
        let title = format!("Send a signal to {target}");
        let field = Field::choice("Signal", SIGNALS);
        operations.ask(
            Question::form(title, "A task that doesn't handle the signal may end.", "Send", [field], move |[name]| {
                let words = format!("{name} to {target}");
                let (seen, task, name) = (seen.clone(), task.clone(), name.clone());
                let command = Cli::allocation("alloc signal", &seen).with("s", &name).with("task", &task);
                Ok(Operation::new(subject(&seen), ("send", "Sent"), words, async move |api| {
                    allocation::signal(api, &seen, &task, &name).await
                })
                .like(command))
            })
            .about(Needs::job(&allocation.read_untracked().namespace)),
        );
    };
    let subject = move || subject(&allocation.get_untracked());
    view! {
        <OperationButton
            label="Restart"
            subject=subject()
            needs
            when=move || is_running() && !allocation.read().is_stopping()
            press=restart
        />
        <OperationButton label="Signal" subject=subject() needs when=is_running press=signal />
    }
}

pub(super) fn stop(seen: Arc<Allocation>) -> Operation {
    let command = Cli::allocation("alloc stop", &seen);
    Operation::new(subject(&seen), ("stop", "Stopped"), in_words(&seen), async move |api| {
        allocation::stop(api, &seen).await
    })
    .like(command)
}

pub(super) fn restart(target: String, seen: Arc<Allocation>, task: Option<Text>, all: bool) -> Operation {
    let command = Cli::allocation("alloc restart", &seen)
        .with("task", task.as_deref().unwrap_or_default())
        .switch("all-tasks", all);
    Operation::new(subject(&seen), ("restart", "Restarted"), target, async move |api| {
        let which = task.as_deref().map_or(if all { Restart::All } else { Restart::Running }, Restart::Task);
        allocation::restart(api, &seen, which).await
    })
    .like(command)
}

fn need(allocation: Signal<Arc<Allocation>>) -> Signal<Need> {
    Need::Namespace(allocation.read_untracked().namespace.clone(), capabilities::LIFECYCLE).into()
}

fn subject(allocation: &Allocation) -> Subject {
    Subject::Allocation(allocation.allocation_key())
}

pub(super) fn in_words(allocation: &Allocation) -> String {
    format!("the allocation {} of {}", short_id(&allocation.id), allocation.job().in_words())
}
