//! The overview of a periodic or parameterized job: what launches it, and the jobs that it has launched.

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob, ListedJob};
use outrider_core::nomad::{JobSpec, Tally};
use outrider_core::sync::List;

use super::group::{Constraints, Groups};
use super::row::{self, JobRow};
use crate::live::follow;
use crate::router::Router;
use crate::ui::{
    Cell, Completeness, Counting, FILTER, Facts, Filters, Live, Order, Pairs, Section, ServerFilter, Table, TallyCard,
};

#[component]
pub fn Launches(job: Signal<FullJob>) -> impl IntoView {
    let (key, filter) = (job.get_untracked().job_key(), Router::get().param(FILTER));
    let children = follow(move || api::job_children(&key, &filter.get()));
    let are_all = Signal::derive(move || children.whole().is_some() && filter.read().is_empty());
    view! {
        <div class="card"><Facts facts=move || facts(&job.read().detail) /></div>
        <Section title="Task groups"><Groups job /></Section>
        <Constraints constraints=move || job.read().detail.constraints.clone() />
        <Pairs title="Meta" pairs=move || job.read().detail.meta.clone() />
        // Last, since it can be thousands of rows long.
        <Section title="Runs">
            <ServerFilter />
            <Completeness of=children what="runs" example="Status == \"running\"" />
            <Live of=children what="this job's runs" needs="list-jobs" let:children>
                <Children parent=job jobs=children are_all />
            </Live>
        </Section>
    }
}

fn facts(spec: &JobSpec) -> Vec<(&'static str, Cell)> {
    let mut facts = Vec::new();
    if let Some(periodic) = &spec.periodic {
        facts.extend([
            ("Schedule", Cell::code(periodic.schedules().map(|it| &**it).collect::<Vec<_>>().join("  or  "))),
            ("Time zone", Cell::text(&periodic.time_zone)),
            ("Overlap", Cell::text(if periodic.prohibit_overlap { "prohibited" } else { "allowed" })),
        ]);
    }
    if let Some(parameters) = &spec.parameters {
        facts.extend([
            ("Payload", Cell::text(&parameters.payload)),
            ("Required meta", Cell::code(parameters.meta_required.join(", "))),
            ("Optional meta", Cell::code(parameters.meta_optional.join(", "))),
        ]);
    }
    facts
}

#[component]
fn Children(parent: Signal<FullJob>, jobs: Signal<List<ListedJob>>, are_all: Signal<bool>) -> impl IntoView {
    let rows = Signal::from(Memo::new(move |_| {
        let parent = parent.get().detail;
        jobs.read().iter().map(|job| JobRow::summarized(job, Some(&parent))).collect::<List<_>>()
    }));
    let filters = Filters::new("run", JobRow::is_found, vec![row::status_facet()]);
    let shown = filters.apply(rows);
    let columns = vec![
        row::name_column(),
        row::status_column(),
        row::allocations_column().secondary(),
        row::submitted_column().secondary(),
    ];
    let empty = filters.empty(
        move || rows.read().is_empty(),
        "No runs",
        "It has launched none, or those that ended have been garbage-collected.",
    );
    view! {
        <TallyCard tally=move || are_all.get().then(|| Tally::of_children(jobs.read().iter().map(|job| &job.status))) counting=Counting::Launches />
        {filters.toolbar(rows, shown)}
        <Table label="Runs" rows=shown key=JobRow::key columns order=Order::descending("submitTime") empty />
    }
}
