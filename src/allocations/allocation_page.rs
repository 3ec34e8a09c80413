use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullAllocation};
use outrider_core::nomad::{Allocation, DesiredStatus, NodeKey, Port, Task, TaskState};
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use outrider_core::urls::Route;

use super::frame;
use super::lineage::Lineage;
use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::services::AllocationServices;
use crate::ui::{Cell, Column, Empty, Facts, Live, Notice, Order, Section, SortKey, Table, Tone, lazy, units};
use crate::usage::{AllocationUsage, usage_cell};

#[component]
pub fn AllocationOverview(allocation: Signal<FullAllocation>) -> impl IntoView {
    view! {
        <Facts facts=move || facts(&allocation.get()) />
        <WhyStopped allocation />
        <Section title="Tasks">
            <Tasks allocation />
        </Section>
        <Usage allocation task=None />
        <Ports allocation />
        <Show when=move || {
            allocation.read().detail.group().is_some_and(|group| group.all_services().next().is_some())
        }>{lazy!(services, AllocationServices { allocation })}</Show>
        <Lineage allocation />
        <Section title="Client">
            <Client node=allocation.get_untracked().node() />
        </Section>
    }
}

/// The charts of an allocation or of its `task`. They outlast a restart, which is a gap in them.
#[component]
pub(super) fn Usage(allocation: Signal<FullAllocation>, task: Option<Text>) -> impl IntoView {
    let task = StoredValue::new(task);
    let reserved = Signal::derive(move || {
        let detail = allocation.get().detail;
        task.get_value().map_or_else(|| detail.resources(), |task| detail.resources_of(&task))
    });
    let has_run = memo(move |had| {
        let runs = allocation.read().running_tasks().any(|it| task.read_value().iter().all(|task| task == it));
        allocation.read().status.is_active() && (runs || had == Some(&true))
    });
    view! {
        <Show when=move || has_run.get()>
            <Section title="Usage">
                <AllocationUsage
                    allocation=allocation.get_untracked().allocation_key()
                    task=task.get_value()
                    reserved
                />
            </Section>
        </Show>
    }
}

fn facts(allocation: &FullAllocation) -> Vec<(&'static str, Cell)> {
    let own = vec![
        ("Version", Cell::text(allocation.job_version)),
        ("Reserved", Cell::text(units::allocated(allocation.detail.resources()))),
        ("Created", Cell::time(allocation.create_time)),
        ("Modified", Cell::time(allocation.modify_time)),
        ("Name", Cell::code(&allocation.name)),
        ("ID", Cell::code(&allocation.id)),
    ];
    [frame::place_facts(allocation), own].concat()
}

/// The scheduler's reason, once it no longer wants the allocation to run.
#[component]
fn WhyStopped(allocation: Signal<FullAllocation>) -> impl IntoView {
    let reason = memo(move |_| {
        let allocation = allocation.get();
        let has_reason = allocation.desired_status != DesiredStatus::Run && !allocation.desired_description.is_empty();
        has_reason.then(|| allocation.desired_description.clone())
    });
    move || {
        reason.get().map(|reason| {
            view! {
                <Notice tone=Tone::Quiet title="The scheduler told it to stop">
                    <p>{reason}</p>
                </Notice>
            }
        })
    }
}

/// A task as its job describes it, and as it runs if the client has reported yet.
#[derive(PartialEq)]
struct TaskRow {
    allocation: Arc<Allocation>,
    task: Task,
    state: Option<TaskState>,
}

#[component]
fn Tasks(allocation: Signal<FullAllocation>) -> impl IntoView {
    let rows = memo(move |_| {
        let allocation = allocation.get();
        let row = |task: Task| TaskRow {
            allocation: allocation.short.clone(),
            state: allocation.tasks.get(&task.name).cloned(),
            task,
        };
        allocation.detail.tasks(&allocation).into_iter().map(row).collect::<Rows<_>>()
    });
    let last_event = |row: &TaskRow| match row.state.as_ref().and_then(TaskState::telling_event) {
        Some(event) if event.is_trouble() => Cell::trouble(event.words()),
        Some(event) => Cell::muted(event.words()),
        None => Cell::default(),
    };
    let restarts = |row: &TaskRow| row.state.as_ref().map_or(0, |state| state.restarts);
    let columns = vec![
        Column::new("Name", |row: &TaskRow| {
            Cell::link(Route::Task(row.allocation.allocation_key(), row.task.name.clone()), &row.task.name)
        })
        .sorted("name", |row| SortKey::text(&row.task.name))
        .width(150),
        Column::new("State", |row: &TaskRow| super::table::task_status(&row.allocation, &row.task.name))
            .sorted("state", |row| SortKey::text(row.state.as_ref().map_or("", |state| state.status.word())))
            .width(110),
        Column::new("Last event", last_event).wrapping().roomy(),
        Column::new("Restarts", move |row: &TaskRow| Cell::text(restarts(row)).when(restarts(row) > 0))
            .number(80)
            .secondary(),
        Column::new("Lifecycle", |row: &TaskRow| Cell::text(row.task.lifecycle())).width(120).secondary(),
        Column::new("Driver", |row: &TaskRow| Cell::text(&row.task.driver)).width(84).minor(),
        Column::new("CPU · Memory", |row: &TaskRow| {
            let runs = row.allocation.running_tasks().any(|task| *task == row.task.name);
            usage_cell(&row.allocation.allocation_key(), Some(row.task.name.clone())).when(runs)
        })
        .width(160)
        .minor(),
        Column::new("Reserved", |row: &TaskRow| Cell::text(units::resources(row.task.resources()))).width(160).minor(),
        Column::new("Logs", |row: &TaskRow| {
            Cell::link(Route::Logs(row.allocation.allocation_key(), Some(row.task.name.clone())), "Logs")
        })
        .width(60),
    ];
    let empty = || view! { <Empty title="No tasks" /> };
    view! { <Table label="Tasks" rows key=|row| row.task.name.clone() columns order=Order::ascending("name") empty /> }
}

#[component]
fn Ports(allocation: Signal<FullAllocation>) -> impl IntoView {
    let ports = memo(move |_| Rows::from(allocation.get().detail.ports()));
    let columns = || {
        vec![
            Column::new("Name", |port: &Port| Cell::text(&port.label)).width(150),
            Column::new("Address", |port: &Port| Cell::address(&port.address())),
            Column::new("Mapped to", |port: &Port| Cell::code(port.to).when(port.to > 0)).number(100),
        ]
    };
    view! {
        <Show when=move || !ports.read().is_empty()>
            <Section title="Ports">
                <Table
                    label="Ports"
                    rows=ports
                    key=|port| format!("{} {}", port.label, port.address()).into()
                    columns=columns()
                />
            </Section>
        </Show>
    }
}

/// How the client is doing. It requires a capability that the rest of the page doesn't.
#[component]
fn Client(node: NodeKey) -> impl IntoView {
    let facts = |node: api::FullNode| {
        vec![
            ("Name", Cell::link(Route::Client(node.node_key()), &node.name)),
            ("Status", Cell::badge(&*node.short)),
            ("Address", Cell::code(&node.address)),
            ("Datacenter", Cell::text(&node.datacenter)),
            ("Node pool", Cell::text(&node.pool)),
            ("Unhealthy drivers", node.unhealthy_drivers().map(|name| Cell::tag(Tone::Bad, name)).collect()),
        ]
    };
    let watched = watch(api::node(&node));
    view! {
        <Live of=watched what="this allocation's client" needs="node:read" let:node>
            <div class="card">
                <Facts facts=move || facts(node.get()) />
            </div>
        </Live>
    }
}
