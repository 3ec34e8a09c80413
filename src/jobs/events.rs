use std::cmp::Reverse;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Allocation, TaskEvent};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text};
use outrider_core::urls::Route;

use crate::reactive::memo;
use crate::ui::{Cell, Column, Filters, Table};

const SHOWN: usize = 10;
/// Only this many allocations are searched, those that changed last, so that a big job costs no more than a small one.
const SEARCHED: usize = 100;

#[derive(Clone, PartialEq)]
struct Row {
    allocation: Arc<Allocation>,
    task: Text,
    event: TaskEvent,
}

/// The newest task events of a whole job, with a search.
#[component]
pub fn JobEvents(allocations: Signal<Rows<Arc<Allocation>>>) -> impl IntoView {
    let all = Signal::from(memo(move |_| newest_first(&allocations.read())));
    let finds = |row: &Row, search: &Search| {
        search.matches(&[&row.allocation.id, &row.task, &row.event.kind, &row.event.message])
    };
    let filters = Filters::new("event", finds, Vec::new());
    let found = filters.apply(all);
    let rows = Signal::derive(move || found.read().iter().take(SHOWN).cloned().collect());
    let task = |row: &Row| Cell::link(Route::Task(row.allocation.allocation_key(), row.task.clone()), &row.task);
    let words = |Row { event, .. }: &Row| {
        if event.is_trouble() { Cell::trouble(event.words()) } else { Cell::muted(event.words()) }
    };
    let columns = vec![
        Column::new("Task", task).width(130),
        Column::new("In", |row: &Row| Cell::muted(&row.allocation.name)).secondary(),
        Column::new("Event", words).wrapping(),
        Column::new("Time", |row: &Row| Cell::time(row.event.time)).width(84),
    ];
    let key = |row: &Row| format!("{} {} {:?} {}", row.allocation.id, row.task, row.event.time, row.event.kind).into();
    let empty = filters.empty(move || all.read().is_empty(), "No events", "No task has reported yet.");
    view! {
        {filters.toolbar(all, rows)}
        <Table label="Task events" rows key columns empty />
    }
}

fn newest_first(allocations: &[Arc<Allocation>]) -> Rows<Row> {
    let mut rows = Vec::new();
    for allocation in Allocation::last_changed(allocations, SEARCHED) {
        for (task, state) in &allocation.tasks {
            let row =
                |event: &TaskEvent| Row { allocation: allocation.clone(), task: task.clone(), event: event.clone() };
            rows.extend(state.events.iter().map(row));
        }
    }
    rows.sort_by_cached_key(|row| Reverse(row.event.time));
    rows.into()
}
