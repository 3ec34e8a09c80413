//! The page of one task group.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Allocation, Group, Task, Volume};
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use super::constraints::Constraints;
use super::health::{WatchedHealth, counting};
use super::restart::RestartButton;
use super::scaling::ScalingEvents;
use super::stepper::Stepper;
use crate::allocations::{AllocationList, Scope, facets};
use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Column, Completeness, Empty, Facts, Live, Pairs, Section, Table, Tone, units};

#[component]
pub fn GroupPage(job: Signal<FullJob>, name: Text) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let name = StoredValue::new(name);
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    let found = memo(move |_| job.read().detail.group(&name.get_value()).cloned());
    let group = Signal::derive(move || found.get().unwrap_or_default());
    let own = move |all: Signal<Rows<Arc<Allocation>>>| {
        memo(move |_| all.read().iter().filter(|it| it.group == name.get_value()).cloned().collect::<Rows<_>>()).into()
    };
    let watched_health = WatchedHealth::get();
    let facts = move || {
        let group = group.get();
        let bar = watched_health.tally_of(&group.name).map(|tally| Cell::bar(tally, counting(&job.read())));
        [vec![("Allocations", bar.unwrap_or_default())], group_facts(&group)].concat()
    };
    let logs = Route::Job(key.clone(), JobTab::Logs).href_having(&[("logGroup", &name.get_value())]);
    // Allocations of a group that an earlier version had are still listed.
    let no_such_group = move || {
        view! {
            <Empty title=format!("This version of the job has no group “{}”", name.get_value())>
                <a href=Route::Job(job.get_untracked().job_key(), JobTab::Overview).href()>"See its groups"</a>
            </Empty>
        }
    };
    view! {
        <h2 class="subtitle">
            <span class="muted">"Task group "</span>
            {name.get_value()}
        </h2>
        <Show when=move || found.read().is_some() fallback=no_such_group>
            <div class="card">
                <Facts facts />
            </div>
            <Show when=move || !job.read().launches() && !job.read().kind.is_per_client()>
                <Stepper job group=name.get_value() />
            </Show>
            <Section title="Tasks" aside=move || view! { <RestartButton job group=Some(name.get_value()) /> }>
                <Tasks group />
            </Section>
        </Show>
        <Section title="Allocations" aside=move || view! { <a href=logs>"Their logs"</a> }>
            <Completeness of=allocations what="allocations" />
            <Live of=allocations.to_show() what="this job's allocations" needs="read-job" let:all>
                <AllocationList
                    rows=own(all)
                    scope=Scope::Job
                    facets=vec![facets::status(), facets::client(), facets::version()]
                />
            </Live>
        </Section>
        <ScalingEvents job=key group=name.get_value() />
        <Volumes group />
        <Constraints constraints=move || group.get().constraints group />
        <Pairs title="Meta" pairs=move || group.get().meta />
    }
}

fn group_facts(group: &Group) -> Vec<(&'static str, Cell)> {
    let range = group.scaling.as_ref().map(|scaling| Cell::muted(format!("({} to {})", scaling.min, scaling.max)));
    let update = group.update.as_ref().filter(|update| update.max_parallel > 0).map(|update| {
        Cell::text(format!("{} at a time, healthy after {}", update.max_parallel, update.min_healthy_time))
            + Cell::tag(Tone::Quiet, &format!("canaries: {}", update.canary)).when(update.canary > 0)
            + Cell::tag(Tone::Quiet, "auto-promote").when(update.auto_promote)
            + Cell::tag(Tone::Quiet, "auto-revert").when(update.auto_revert)
    });
    vec![
        ("Count", Cell::text(group.count) + range.unwrap_or_default()),
        ("Reserved for each", Cell::text(units::resources(group.resources()))),
        ("Disk", Cell::text(units::memory(group.disk_mb()))),
        ("Updates", update.unwrap_or_default()),
    ]
}

#[component]
fn Tasks(group: Signal<Group>) -> impl IntoView {
    let columns = vec![
        Column::new("Name", |task: &Task| Cell::text(&task.name)),
        Column::new("Lifecycle", |task: &Task| Cell::text(task.lifecycle())),
        Column::new("Driver", |task: &Task| Cell::text(&task.driver)).secondary(),
        Column::new("CPU", |task: &Task| Cell::text(units::cpu(task.resources()))).number(110),
        Column::new("Memory", |task: &Task| Cell::text(units::memory_with_max(task.resources()))).number(190),
    ];
    view! { <Table label="Tasks" rows=move || Rows::from(group.get().tasks) key=|task| task.name.clone() columns /> }
}

#[component]
fn Volumes(group: Signal<Group>) -> impl IntoView {
    type Row = (Text, Volume);
    let rows = memo(move |_| group.get().volumes.into_iter().collect::<Rows<Row>>());
    let columns = || {
        vec![
            Column::new("Name", |(name, _): &Row| Cell::text(name)),
            Column::new("Type", |(_, volume): &Row| Cell::text(&volume.kind)).width(90),
            Column::new("Source", |(_, volume): &Row| {
                Cell::code(&volume.source) + Cell::tag(Tone::Quiet, "read-only").when(volume.read_only)
            }),
        ]
    };
    view! {
        <Show when=move || !rows.read().is_empty()>
            <Section title="Volumes">
                <Table label="Volumes" rows key=|(name, _)| name.clone() columns=columns() />
            </Section>
        </Show>
    }
}
