//! The table of a job's task groups.

use leptos::prelude::*;
use outrider_core::health::Tally;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{Group, JobKey};
use outrider_core::sync::Rows;
use outrider_core::urls::{JobTab, Route};

use super::health::{WatchedHealth, counting};
use crate::reactive::memo;
use crate::ui::{Cell, Column, Order, SortKey, Table, TallyKind, units};

#[derive(PartialEq)]
struct GroupRow {
    job: JobKey,
    group: Group,
    tally: Option<(Tally, TallyKind)>,
}

/// A job that launches others has no allocations, and leaves the URL's sort to its table of runs.
#[component]
pub fn Groups(job: Signal<FullJob>) -> impl IntoView {
    let watched_health = WatchedHealth::get();
    let has_allocations = !job.get_untracked().launches();
    let rows = memo(move |_| {
        let job = job.get();
        let row = |group: &Group| GroupRow {
            job: job.job_key(),
            group: group.clone(),
            tally: watched_health.tally_of(&group.name).map(|tally| (tally, counting(&job))),
        };
        job.detail.groups.iter().map(row).collect::<Rows<_>>()
    });
    let name = |row: &GroupRow| {
        Cell::link(Route::Job(row.job.clone(), JobTab::Group(row.group.name.clone())), &row.group.name)
    };
    let tasks =
        |row: &GroupRow| Cell::muted(row.group.tasks.iter().map(|task| &*task.name).collect::<Vec<_>>().join(", "));
    let bar = |row: &GroupRow| row.tally.map(|(tally, counting)| Cell::bar(tally, counting)).unwrap_or_default();
    let mut columns = vec![Column::new("Name", name).sorted("name", |row| SortKey::text(&row.group.name))];
    columns.extend(has_allocations.then(|| Column::new("Allocations", bar).width(210)));
    columns.extend([
        Column::new("Count", |row: &GroupRow| Cell::text(row.group.count))
            .sorted("count", |row| SortKey::number(row.group.count))
            .number(76)
            .secondary(),
        Column::new("Tasks", tasks).secondary(),
        Column::new("CPU", |row: &GroupRow| Cell::text(units::cpu(row.group.resources())))
            .sorted("reservedCPU", |row| SortKey::number(row.group.resources().cpu_mhz))
            .number(110)
            .secondary(),
        Column::new("Memory", |row: &GroupRow| Cell::text(units::memory(row.group.resources().memory_mb)))
            .sorted("reservedMemory", |row| SortKey::number(row.group.resources().memory_mb))
            .number(100)
            .secondary(),
        Column::new("Disk", |row: &GroupRow| Cell::text(units::memory(row.group.disk_mb())))
            .sorted("reservedEphemeralDisk", |row| SortKey::number(row.group.disk_mb()))
            .number(100)
            .minor(),
    ]);
    view! {
        <Table
            label="Task groups"
            rows
            key=|row| row.group.name.clone()
            columns
            nostrip:order=has_allocations.then(|| Order::ascending("name"))
        />
    }
}
