use leptos::prelude::*;
use outrider_core::nomad::{TaskEvent, TaskState};
use outrider_core::sync::Rows;

use crate::reactive::memo;
use crate::ui::{Cell, Column, Empty, Table};

/// A task's events, newest first. Nomad keeps the last ten or so.
#[component]
pub fn TaskEvents(#[prop(into)] task: Signal<TaskState>) -> impl IntoView {
    let rows = memo(move |_| task.get().events.into_iter().rev().collect::<Rows<_>>());
    let tinted =
        |event: &TaskEvent, text: &str| if event.is_trouble() { Cell::trouble(text) } else { Cell::text(text) };
    let columns = vec![
        Column::new("Time", |event: &TaskEvent| Cell::time(event.time)).width(80),
        Column::new("Event", move |event: &TaskEvent| tinted(event, &event.kind)).width(140).roomy(),
        Column::new("Message", move |event: &TaskEvent| tinted(event, event.words())).wrapping(),
    ];
    let key = |event: &TaskEvent| format!("{:?} {} {}", event.time, event.kind, event.message).into();
    let empty = || view! { <Empty title="No events yet">"The client has yet to report on this task."</Empty> };
    view! { <Table label="Events" rows key columns empty /> }
}

/// The facts about a task that its state gives.
pub fn run_facts(task: &TaskState) -> Vec<(&'static str, Cell)> {
    vec![
        ("Started", Cell::time(task.started_at)),
        ("Finished", Cell::time(task.finished_at)),
        ("Restarts", Cell::text(task.restarts)),
    ]
}
