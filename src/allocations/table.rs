//! Lists of allocations.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::health::Outcome;
use outrider_core::nomad::{Allocation, ClientStatus, Port, TaskStatus};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, short_id};
use outrider_core::urls::{JobTab, Route};

use super::bulk::AllocationActions;
use super::task_panel;
use crate::router::Router;
use crate::ui::{Cell, Column, Empty, Facet, Filters, Order, Selection, SelectionBar, SortKey, Table, Tone, lazy};
use crate::usage::usage_cell;

type Row = Arc<Allocation>;

/// An allocation keeps its ports.
const PORTS_EVERY: Duration = Duration::from_secs(300);
const NONE: &str = "No allocations";
const WHY_NONE: &str = "None has been placed, or those that ended have been garbage-collected.";

/// What all the allocations of a list have in common, and so need no column for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Job,
    Client,
    Cluster,
    /// Nothing, and the list is for finding one: it has their addresses.
    Everywhere,
}

/// Allocations, with a search box and `facets`, sorted by the URL.
#[component]
pub fn AllocationList(rows: Signal<Rows<Row>>, scope: Scope, facets: Vec<Facet<Row>>) -> impl IntoView {
    let finds = |a: &Row, search: &Search| {
        search.matches(&[&a.id, &a.name, &a.job_id, &a.namespace, &a.node_name, a.status.word()])
    };
    let filters = Filters::new("allocation", finds, facets);
    let shown = filters.apply(rows);
    let empty = filters.empty(move || rows.read().is_empty(), NONE, WHY_NONE);
    let selection = Selection::among(rows, |a| a.id.clone());
    view! {
        {filters.toolbar(rows, shown)}
        <Table
            label="Allocations"
            rows=shown
            key=|a| a.id.clone()
            columns=columns(scope)
            order=Order::descending("createIndex")
            selection
            empty
        />
        <SelectionBar selection noun="allocation">
            {lazy!(batches, AllocationActions { selection })}
        </SelectionBar>
    }
}

/// A few allocations, as they are given.
#[component]
pub fn AllocationTable(#[prop(into)] rows: Signal<Rows<Row>>, scope: Scope) -> impl IntoView {
    let empty = || view! { <Empty title=NONE>{WHY_NONE}</Empty> };
    view! { <Table label="Allocations" rows key=|a| a.id.clone() columns=columns(scope) empty /> }
}

fn columns(scope: Scope) -> Vec<Column<Row>> {
    let router = Router::get();
    let group =
        Column::new("Group", |a: &Row| Cell::link(Route::Job(a.job(), JobTab::Group(a.group.clone())), &a.group))
            .sorted("taskGroupName", |a| SortKey::text(&a.group));
    let mut columns = vec![
        Column::new("ID", |a: &Row| Cell::id_link(Route::Allocation(a.allocation_key()), &a.id))
            .sorted("shortId", |a| SortKey::uuid(&a.id))
            .width(92),
        Column::new("Status", |a: &Row| status(a))
            .sorted("statusIndex", |a| SortKey::rank(ClientStatus::WORDS, a.status.word()))
            .width(180),
    ];
    let client = Column::new("Client", |a: &Row| client(a))
        .sorted("node.shortId", |a| SortKey::text(&a.node_name))
        .width(130)
        .secondary();
    let job = Column::new("Job", |a: &Row| Cell::link(Route::Job(a.job(), JobTab::Overview), &a.job_id))
        .sorted("job.name", |a| SortKey::text(&a.job_id));
    let namespace = Column::new("Namespace", |a: &Row| Cell::muted(&a.namespace)).width(100).secondary();
    let created = Column::new("Created", |a: &Row| Cell::time(a.create_time))
        .sorted("createIndex", |a| SortKey::time(a.create_time))
        .width(92)
        .minor();
    let event = Column::new("Last event", move |a: &Row| last_event(a, router));
    match scope {
        Scope::Job => columns.extend([group.width(130), client]),
        Scope::Client => columns.extend([job, namespace, group.width(100).minor()]),
        Scope::Cluster => columns.extend([job, client]),
        Scope::Everywhere => {
            let address = Column::new("Address", |a: &Row| addresses(a)).width(190).secondary();
            columns.extend([job, namespace, client, address, event.minor(), created]);
            return columns;
        }
    }
    columns.extend([
        Column::new("Version", |a: &Row| Cell::text(a.job_version))
            .sorted("jobVersion", |a| SortKey::number(a.job_version))
            .number(84)
            .secondary(),
        Column::new("Restarts", |a: &Row| {
            Cell::text(a.restarts()).when(a.restarts() > 0).saved_as(a.restarts().to_string())
        })
        .sorted("restarts", |a| SortKey::number(a.restarts()))
        .number(88)
        .minor(),
        event.secondary(),
        Column::new("CPU · Memory", |a: &Row| {
            usage_cell(&a.allocation_key(), None).when(a.running_tasks().next().is_some())
        })
        .width(156)
        .minor(),
        created,
        Column::new("Modified", |a: &Row| Cell::time(a.modify_time))
            .sorted("modifyIndex", |a| SortKey::number(a.modify_index))
            .width(96)
            .minor()
            .giving_way(),
    ]);
    columns
}

/// The state of one of its tasks.
pub fn task_status(allocation: &Allocation, task: &str) -> Cell {
    let Some(state) = allocation.tasks.get(task) else { return Cell::default() };
    Cell::badge(&match (Outcome::of_task(allocation, state), &state.status) {
        (Outcome::Failed, _) => (Tone::Bad, "failed"),
        (_, TaskStatus::Other(word)) => (Tone::Strange, &**word),
        (Outcome::Running, _) => (Tone::Good, "running"),
        (Outcome::Pending, _) => (Tone::Busy, "pending"),
        (Outcome::Complete, _) => (Tone::Quiet, "finished"),
        (Outcome::Stopped | Outcome::TimedOut, _) => (Tone::Quiet, "stopped"),
        (Outcome::Lost | Outcome::Unknown, _) => (Tone::Warning, "unknown"),
    })
}

/// An allocation's status, with the one thing that qualifies it most.
pub fn status(allocation: &Allocation) -> Cell {
    let is_active = allocation.status.is_active();
    let outcome = Outcome::of(allocation);
    let mark = match () {
        () if allocation.is_stopping() => Some((Tone::Quiet, "stopping")),
        () if allocation.preempted_by().is_some() => Some((Tone::Warning, "preempted")),
        () if outcome == Outcome::TimedOut => Some((Tone::Bad, "timed out")),
        () if outcome == Outcome::Stopped => Some((Tone::Quiet, "stopped")),
        () if is_active && allocation.rollout.healthy == Some(false) => Some((Tone::Bad, "unhealthy")),
        () if is_active && allocation.rollout.canary => Some((Tone::Busy, "canary")),
        () if allocation.status != ClientStatus::Complete && allocation.successor().is_some() => {
            Some((Tone::Quiet, "replaced"))
        }
        () => None,
    };
    Cell::badge(&allocation.status) + mark.map(|(tone, word)| Cell::tag(tone, word)).unwrap_or_default()
}

/// The first port of one that runs, and how many more it has.
fn addresses(allocation: &Allocation) -> Cell {
    let describe = |body: &[u8], _: &str| {
        let ports = Port::many(body)?;
        let first = ports.first().map(|port| Cell::address(&port.address())).unwrap_or_default();
        Ok(first + Cell::muted(format!("+{}", ports.len().saturating_sub(1))).when(ports.len() > 1))
    };
    Cell::polled(Port::path_of(allocation), PORTS_EVERY, Default::default(), describe)
        .when(allocation.status.is_active())
}

/// A link to the client that an allocation is on.
pub fn client(allocation: &Allocation) -> Cell {
    let name = if allocation.node_name.is_empty() { short_id(&allocation.node_id) } else { &allocation.node_name };
    Cell::link(Route::Client(allocation.node()), name)
}

/// The event that says most about it, as a link to that task's panel.
fn last_event(allocation: &Allocation, router: Router) -> Cell {
    let Some((task, event)) = allocation.telling_event() else { return Cell::default() };
    let words = if allocation.tasks.len() > 1 { format!("{task}: {}", event.words()) } else { event.words().into() };
    let class = if event.is_trouble() { "trouble" } else { "muted" };
    Cell::link_to(task_panel::href(router, allocation, task), &words, class)
}
