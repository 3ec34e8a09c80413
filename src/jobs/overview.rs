//! The overview of a job that has allocations.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::Tally;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Allocation, JobKey, Scheduling};
use outrider_core::params::Params;
use outrider_core::sync::Rows;
use outrider_core::urls::{JobTab, Route};

use super::constraints::Constraints;
use super::deployments::LatestDeployment;
use super::events::JobEvents;
use super::groups::Groups;
use super::health::{WatchedHealth, counting};
use crate::allocations::{AllocationTable, Scope};
use crate::live::watch;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, CellView, Completeness, Live, Pairs, Section, Segments, TallyCard, TallyKind, switch};

const RECENT: usize = 10;

#[component]
pub fn Overview(job: Signal<FullJob>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let allocations = WatchedHealth::get().allocations;
    let known = Signal::derive(move || allocations.whole());
    let all = Route::Job(key.clone(), JobTab::Allocations).href();
    let payload = memo(move |_| job.read().detail.payload());
    let modes = || view! { <Segments label="Count" param="statusMode" options=&[("current", "Current"), ("historical", "All time")] /> };
    let setbacks = setbacks(key.clone(), known);
    view! {
        <Completeness of=allocations what="allocations" />
        <Section title="Status" aside=modes>
            <Status job />
            {setbacks}
        </Section>
        <LatestDeployment job=key />
        <Section title="Task groups">
            <Groups job />
        </Section>
        <Section title="Recent allocations" aside=move || view! { <a href=all>"All allocations"</a> }>
            <Live of=allocations.to_show() what="this job's allocations" needs="read-job" let:allocations>
                <AllocationTable rows=memo(move |_| recent(&allocations.read())) scope=Scope::Job />
            </Live>
        </Section>
        {allocations
            .to_show()
            .while_found(|allocations| {
                view! {
                    <Section title="Task events">
                        <JobEvents allocations />
                    </Section>
                }
                    .into_any()
            })}
        {move || {
            payload
                .get()
                .map(|text| {
                    view! {
                        <Section title="Payload">
                            <pre class="card" tabindex="0">
                                {text}
                            </pre>
                        </Section>
                    }
                })
        }}
        <Constraints constraints=move || job.read().detail.constraints.clone() />
        <Pairs title="Meta" pairs=move || job.read().detail.meta.clone() />
    }
}

/// The allocations that the job has now; or, by `statusMode`, all that it has ever had.
#[component]
fn Status(job: Signal<FullJob>) -> impl IntoView {
    let mode = Router::get().param("statusMode");
    let watched_health = WatchedHealth::get();
    switch(
        move || (mode.get() == "historical", counting(&job.read())),
        move |(is_historical, counting)| {
            let key = job.get().job_key();
            if is_historical {
                let summary = watch(api::job_summary(&key));
                return view! {
                    <Live of=summary what="this job's summary" needs="read-job" let:summary>
                        <TallyCard tally=move || Some(Tally::of_history(&summary.get())) counting=TallyKind::Ever />
                    </Live>
                }
                .into_any();
            }
            let now = move || watched_health.job_health().map(|it| it.tally);
            view! { <TallyCard tally=now counting href=move |status| with_status(&key, status) /> }.into_any()
        },
    )
}

/// How many allocations have been rescheduled, and how many restarted, as links to them.
fn setbacks(job: JobKey, allocations: Signal<Option<Rows<Arc<Allocation>>>>) -> impl IntoView {
    let cell = memo(move |_| {
        let allocations = allocations.get().unwrap_or_default();
        let link = |(what, word): (Scheduling, &str)| {
            let count = allocations.iter().filter(|allocation| allocation.scheduling().any(|it| it == what)).count();
            let mut params = Params::default();
            params.set_list("scheduling", &[what.word().into()]);
            let href = Route::Job(job.clone(), JobTab::Allocations).href_with(params);
            Cell::link_to(href, &format!("{count} {word}"), "").when(count > 0)
        };
        [(Scheduling::Rescheduled, "rescheduled"), (Scheduling::Restarted, "restarted")]
            .into_iter()
            .map(link)
            .collect::<Cell>()
    });
    view! {
        <div hidden=move || cell.read().is_empty()>
            <CellView cell />
        </div>
    }
}

/// The page that lists the job's allocations of one status; or, for those that are unplaced, says why.
fn with_status(job: &JobKey, status: &str) -> String {
    if status == "unplaced" {
        return Route::Job(job.clone(), JobTab::Evaluations).href();
    }
    let mut params = Params::default();
    // Nomad calls an allocation complete however it was stopped.
    params.set_list("status", &[if status == "stopped" { "complete" } else { status }.into()]);
    Route::Job(job.clone(), JobTab::Allocations).href_with(params)
}

/// Those that changed last, in the order of their creation, so that a change doesn't move a row.
fn recent(allocations: &[Arc<Allocation>]) -> Rows<Arc<Allocation>> {
    let mut recent: Vec<_> = Allocation::last_changed(allocations, RECENT).into_iter().cloned().collect();
    recent.sort_by(|a, b| b.create_time.cmp(&a.create_time).then_with(|| a.id.cmp(&b.id)));
    recent.into()
}
