//! The overview of a periodic or parameterized job: what launches it, and the jobs that it has launched.

use leptos::prelude::*;
use outrider_core::nomad::JobSpec;
use outrider_core::nomad::api::FullJob;
use outrider_core::sync::Rows;

use super::constraints::Constraints;
use super::groups::Groups;
use super::health::WatchedHealth;
use super::row::{self, JobRow};
use crate::reactive::memo;
use crate::router::Router;
use crate::survey::{Runs, survey_runs};
use crate::ui::{
    Cell, Completeness, FILTER, Facts, Filters, Live, Order, Pairs, Section, ServerFilter, Table, TallyCard, TallyKind,
    switch,
};

#[component]
pub fn Launches(job: Signal<FullJob>) -> impl IntoView {
    let all = WatchedHealth::get().runs;
    let filter = Router::get().param(FILTER);
    let some = survey_runs(Signal::derive(move || (!filter.read().is_empty()).then(|| job.get())), filter.into());
    let runs = move |is_filtered: bool| {
        let runs = if is_filtered { some } else { all };
        view! {
            <Completeness of=runs.listed what="runs" example="Status == \"running\"" />
            <Live of=runs.listed what="this job's runs" needs="list-jobs" let:_runs>
                <Children runs is_filtered />
            </Live>
        }
        .into_any()
    };
    view! {
        <div class="card">
            <Facts facts=move || facts(&job.read().detail) />
        </div>
        <Section title="Task groups">
            <Groups job />
        </Section>
        <Constraints constraints=move || job.read().detail.constraints.clone() />
        <Pairs title="Meta" pairs=move || job.read().detail.meta.clone() />
        // Last, since it can be thousands of rows long.
        <Section title="Runs">
            <ServerFilter />
            {switch(move || !filter.read().is_empty(), runs)}
        </Section>
    }
}

fn facts(spec: &JobSpec) -> Vec<(&'static str, Cell)> {
    let mut facts = Vec::new();
    if let Some(periodic) = &spec.periodic {
        facts.extend([
            ("Schedule", Cell::code(periodic.schedules().map(|it| &**it).collect::<Vec<_>>().join("  or  "))),
            ("Enabled", Cell::text("no").when(!periodic.enabled)),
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
fn Children(runs: Runs, is_filtered: bool) -> impl IntoView {
    let rows = Signal::from(memo(move |_| {
        let judged = runs.judged.read();
        judged.iter().flat_map(|(_, survey)| survey.verdicts.iter()).map(JobRow::new).collect::<Rows<_>>()
    }));
    let are_all = move || !is_filtered && runs.listed.whole().is_some();
    let tally = move || runs.judged.read().as_ref()?.0.as_ref().map(|it| it.tally).filter(|_| are_all());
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
        <TallyCard tally counting=TallyKind::Launches />
        {filters.toolbar(rows, shown)}
        <Table label="Runs" rows=shown key=JobRow::key columns order=Order::descending("submitTime") empty />
    }
}
