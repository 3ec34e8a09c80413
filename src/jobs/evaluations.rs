//! A job's evaluations, and what they say of groups that can't be placed.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Evaluation, JobKey, api, unplaced_groups};
use outrider_core::sync::Rows;

use crate::evaluations::{EvaluationPanel, columns};
use crate::live::watch;
use crate::reactive::memo;
use crate::ui::{Empty, Live, Order, Table, placement_failures};

type Row = Arc<Evaluation>;

#[component]
pub fn Evaluations(job: JobKey) -> impl IntoView {
    let evaluations = watch(api::job_evaluations(&job));
    let empty = || view! { <Empty title="No evaluations">"Those that ended have been garbage-collected."</Empty> };
    view! {
        <Live of=evaluations what="this job's evaluations" needs="read-job" let:rows>
            <Unplaced evaluations=rows />
            <Table
                label="Evaluations"
                rows
                key=|it| it.id.clone()
                columns=columns(false)
                order=Order::descending("createTime")
                empty
            />
        </Live>
        <EvaluationPanel />
    }
}

#[component]
fn Unplaced(evaluations: Signal<Rows<Row>>) -> impl IntoView {
    let groups = memo(move |_| unplaced_groups(&evaluations.read()));
    move || placement_failures(groups.get())
}
