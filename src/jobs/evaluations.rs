//! A job's evaluations, and what they say of groups that can't be placed.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Evaluation, JobKey, api, unplaced_groups};
use outrider_core::sync::List;
use outrider_core::text::short_id;

use crate::live::watch;
use crate::ui::{Cell, Column, Empty, Live, Order, SortKey, Table, placement_failures};

type Row = Arc<Evaluation>;

#[component]
pub fn Evaluations(job: JobKey) -> impl IntoView {
    let evaluations = watch(api::job_evaluations(&job));
    let empty = || view! { <Empty title="No evaluations">"Those that ended have been garbage-collected."</Empty> };
    view! {
        <Live of=evaluations what="this job's evaluations" needs="read-job" let:rows>
            <Unplaced evaluations=rows />
            <Table label="Evaluations" rows key=|it| it.id.clone() columns=columns() order=Order::descending("createTime") empty />
        </Live>
    }
}

fn columns() -> Vec<Column<Row>> {
    let outcome = |evaluation: &Row| match evaluation.failures.keys().map(|name| &**name).collect::<Vec<_>>() {
        groups if groups.is_empty() => Cell::muted(&evaluation.description),
        groups => Cell::trouble(format!("Could not place {}", groups.join(", "))),
    };
    vec![
        Column::new("ID", |it: &Row| Cell::code(short_id(&it.id))).width(92),
        Column::new("Status", |it: &Row| Cell::badge(&it.status))
            .sorted("status", |it| SortKey::text(it.status.word()))
            .width(120),
        Column::new("Triggered by", |it: &Row| Cell::text(&it.triggered_by))
            .sorted("triggeredBy", |it| SortKey::text(&it.triggered_by))
            .width(190),
        Column::new("Outcome", outcome)
            .sorted("hasPlacementFailures", |it| SortKey::number(it.failures.len()))
            .secondary(),
        Column::new("Priority", |it: &Row| Cell::text(it.priority))
            .sorted("priority", |it| SortKey::number(it.priority))
            .number(84)
            .minor(),
        Column::new("Created", |it: &Row| Cell::time(it.create_time))
            .sorted("createTime", |it| SortKey::time(it.create_time))
            .width(100)
            .secondary(),
        Column::unseen("modifyIndex", |it| SortKey::number(it.modify_index)),
    ]
}

/// Why groups can't be placed. It draws nothing for a job that is well.
#[component]
pub fn PlacementFailures(job: JobKey) -> impl IntoView {
    let evaluations = watch(api::job_evaluations(&job));
    view! {
        <Live of=evaluations what="this job's evaluations" needs="read-job" is_aside=true let:evaluations>
            <Unplaced evaluations />
        </Live>
    }
}

#[component]
fn Unplaced(evaluations: Signal<List<Row>>) -> impl IntoView {
    let groups = Memo::new(move |_| unplaced_groups(&evaluations.read()));
    move || placement_failures(groups.get())
}
