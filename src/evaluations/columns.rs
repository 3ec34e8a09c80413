//! An evaluation in a list.

use std::sync::Arc;

use outrider_core::nomad::Evaluation;
use outrider_core::urls::{JobTab, Route};

use super::PARAM;
use crate::router::Router;
use crate::ui::{Cell, Column, SortKey};

type Row = Arc<Evaluation>;

/// The job and the client have columns in a list `of_many_jobs`.
pub fn columns(of_many_jobs: bool) -> Vec<Column<Row>> {
    let router = Router::get();
    let outcome = |evaluation: &Row| match evaluation.failures.keys().map(|name| &**name).collect::<Vec<_>>() {
        groups if groups.is_empty() => Cell::muted(&evaluation.description),
        groups => Cell::trouble(format!("Could not place {}", groups.join(", "))),
    };
    let mut columns = vec![
        Column::new("ID", move |it: &Row| link(router, it)).width(92),
        Column::new("Status", |it: &Row| Cell::badge(&it.status))
            .sorted("status", |it| SortKey::text(it.status.word()))
            .width(104),
        Column::new("Triggered by", |it: &Row| Cell::text(&it.triggered_by))
            .sorted("triggeredBy", |it| SortKey::text(&it.triggered_by))
            .width(160)
            .roomy(),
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
    ];
    if of_many_jobs {
        let namespace = Column::new("Namespace", |it: &Row| Cell::muted(&it.namespace)).width(110).secondary();
        let client = Column::new("Client", |it: &Row| client(it)).width(92).secondary();
        columns.splice(2..2, [Column::new("Job", |it: &Row| job(it)), namespace, client]);
    }
    columns
}

/// Opens the panel on it.
pub fn link(router: Router, evaluation: &Evaluation) -> Cell {
    Cell::id_link_to(router.href_with(PARAM, &evaluation.id), &evaluation.id)
}

pub fn job(evaluation: &Evaluation) -> Cell {
    evaluation.job().map(|job| Cell::link(Route::Job(job.clone(), JobTab::Overview), &job.id)).unwrap_or_default()
}

pub fn client(evaluation: &Evaluation) -> Cell {
    evaluation.node().map(|node| Cell::id_link(Route::Client(node.clone()), &node.id)).unwrap_or_default()
}
