use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::Tally;
use outrider_core::nomad::{Deployment, Region};
use outrider_core::urls::{JobTab, Route};

use crate::live::watch;
use crate::ui::{Cell, Column, Live, Order, SortKey, Table, TallyKind, Tone};

type Row = Arc<Deployment>;

#[component]
pub fn Deployments(region: Region) -> impl IntoView {
    let deployments = watch(Deployment::active(&region));
    let empty = || view! { <p class="muted">"No deployment is in progress."</p> };
    view! {
        <Live of=deployments what="the deployments" needs="read-job" let:rows>
            <Table
                label="Deployments in progress"
                rows
                key=|it| it.id.clone()
                columns=columns()
                order=Order::descending("began")
                empty
            />
        </Live>
    }
}

fn columns() -> Vec<Column<Row>> {
    let job = |it: &Row| {
        let job = it.job();
        Cell::link(Route::Job(job.clone(), JobTab::Deployments), &job.id)
            + Cell::muted(&job.namespace).when(&*job.namespace != "default")
    };
    let healthy = |it: &Row| {
        let (running, expected) = it.progress();
        Cell::bar(
            Tally { running, pending: expected.saturating_sub(running), expected, ..Tally::default() },
            TallyKind::Running,
        )
    };
    vec![
        Column::new("Job", job).sorted("job", |it| SortKey::text(&it.job().id)),
        Column::new("Status", |it: &Row| {
            Cell::badge(&it.status) + Cell::tag(Tone::Warning, "requires promotion").when(it.awaits_promotion())
        })
        .width(230),
        Column::new("Version", |it: &Row| Cell::text(it.job_version)).number(84).secondary(),
        Column::new("Healthy", healthy).width(210).secondary(),
        Column::new("Began", |it: &Row| Cell::time(it.create_time))
            .sorted("began", |it| SortKey::number(it.create_index))
            .width(108)
            .roomy(),
    ]
}
