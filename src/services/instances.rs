use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Check, CheckFilter, Registration};
use outrider_core::sync::Rows;
use outrider_core::urls::{JobTab, Route};

use super::cells::{self, CHECK_EVERY};
use crate::ui::{Cell, Column, Empty, Table};

type Row = Arc<Registration>;

/// The instances of one service. `checks_of` may read signals.
#[component]
pub fn Instances(rows: Signal<Rows<Row>>, checks_of: Callback<Row, CheckFilter>, names_jobs: bool) -> impl IntoView {
    let checks = move |it: &Row| {
        Cell::polled(
            Check::path_of(&it.allocation()),
            CHECK_EVERY,
            checks_of.run(it.clone()).to_text(),
            |body, filter| Ok(cells::health(&Check::many(body)?, &CheckFilter::parse(filter)?)),
        )
    };
    let job = |it: &Row| Cell::link(Route::Job(it.job(), JobTab::Overview), &it.job().id);
    let mut columns = vec![
        Column::new("Allocation", |it: &Row| Cell::id_link(Route::Allocation(it.allocation()), &it.allocation().id))
            .width(92),
        Column::new("Address", |it: &Row| Cell::address(&it.address()).when(!it.address().is_empty())),
        Column::new("Checks", checks).width(140).read_for_saving(),
    ];
    columns.extend(names_jobs.then(|| Column::new("Job", job).secondary()));
    columns.extend([
        Column::new("Client", |it: &Row| Cell::id_link(Route::Client(it.node()), &it.node().id)).width(92).roomy(),
        Column::new("Datacenter", |it: &Row| Cell::text(&it.datacenter)).width(120).secondary(),
        Column::new("Tags", |it: &Row| cells::tags(&it.tags)).secondary(),
    ]);
    let empty = || view! { <Empty title="No instances">"No running allocation has registered this service with Nomad."</Empty> };
    view! { <Table label="Instances" rows key=|it| it.id.clone() columns empty /> }
}
