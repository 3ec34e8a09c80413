//! The frame round a job's pages: its name, its status, its facts and its tabs.

use leptos::prelude::*;
use outrider_core::nomad::JobKey;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::sync::Content;
use outrider_core::urls::{JobTab, Route};

use super::clients::JobClients;
use super::controls::JobControls;
use super::definition::{Definition, EditOfGoneJob};
use super::deployments::Deployments;
use super::description::{Description, Links};
use super::dispatch::DispatchPage;
use super::evaluations::Evaluations;
use super::group_page::GroupPage;
use super::health::WatchedHealth;
use super::launches::Launches;
use super::overview::Overview;
use super::variables::JobVariables;
use super::versions::Versions;
use crate::allocations::{AllocationList, Scope, TaskPanel, facets};
use crate::diagnosis::Diagnosis;
use crate::live::{watch, watch_derived};
use crate::logs::JobLogs;
use crate::reactive::memo;
use crate::router::Router;
use crate::services::{JobService, JobServices};
use crate::timeline::JobTimeline;
use crate::ui::{
    Cell, Completeness, Crumb, FILTER, Facts, Live, Notice, PageHeader, ServerFilter, Tone, lazy, set_trail, switch,
};

const TABS: [(JobTab, &str); 11] = [
    (JobTab::Overview, "Overview"),
    (JobTab::Allocations, "Allocations"),
    (JobTab::Logs, "Logs"),
    (JobTab::Timeline, "Timeline"),
    (JobTab::Clients, "Clients"),
    (JobTab::Services, "Services"),
    (JobTab::Evaluations, "Evaluations"),
    (JobTab::Deployments, "Deployments"),
    (JobTab::Versions, "Versions"),
    (JobTab::Definition, "Definition"),
    (JobTab::Variables, "Variables"),
];

#[component]
pub fn JobPage(job: JobKey) -> impl IntoView {
    let router = Router::get();
    let key = StoredValue::new(job.clone());
    // While this page is being left, the route is already another's.
    let tab = memo(move |last: Option<&JobTab>| match router.route() {
        Route::Job(job, tab) if job == key.get_value() => tab,
        _ => last.cloned().unwrap_or(JobTab::Overview),
    });
    set_trail(move || trail(key.get_value(), tab.get()));
    if let Some(why) = job.unaddressable() {
        return view! {
            <PageHeader title=job.id.to_string() />
            <Notice tone=Tone::Warning title="This job can't be opened">
                <p>{why}" Register it under another ID."</p>
            </Notice>
        }
        .into_any();
    }

    let watched = watch(api::job(&job));
    let watched_health = WatchedHealth::provide(&job, watched);
    let what = job.in_words();
    let title = move || {
        watched.get().map(|job| job.name.clone()).filter(|name| !name.is_empty()).unwrap_or(job.id.clone()).to_string()
    };
    view! {
        <PageHeader
            title
            status=move || watched_health.job_health().map(|it| Cell::badge(&it.health)).unwrap_or_default()
        >
            {watched.while_found(|job| view! { <JobControls job /> }.into_any())}
        </PageHeader>
        <Live of=watched what needs="read-job" let:job>
            <Links job />
            <Facts facts=move || facts(&job.get()) />
            <Tabs job tab />
            <Tab job tab />
        </Live>
        <EditOfGoneJob
            job=key.get_value()
            is_gone=Signal::derive(move || *watched.content().read() == Content::Missing)
        />
        <TaskPanel />
    }
    .into_any()
}

#[component]
fn Tabs(job: Signal<FullJob>, tab: Memo<JobTab>) -> impl IntoView {
    let link = move |(to, label): (JobTab, &'static str)| {
        let href = Route::Job(job.get_untracked().job_key(), to.clone()).href();
        let to = StoredValue::new(to);
        let is_current = move || match tab.get() {
            JobTab::Service(_) => to.get_value() == JobTab::Services,
            tab => tab == to.get_value(),
        };
        // A tab that would always be empty for this type of job.
        let is_idle = move || match to.get_value() {
            JobTab::Allocations | JobTab::Logs | JobTab::Evaluations => job.read().launches(),
            JobTab::Clients => job.read().launches() || !job.read().kind.is_per_client(),
            JobTab::Deployments => job.read().kind.finishes(),
            JobTab::Services => job.read().detail.groups.iter().all(|group| group.all_services().next().is_none()),
            _ => false,
        };
        view! {
            <a href=href hidden=move || is_idle() && !is_current() aria-current=move || is_current().then_some("page")>
                {label}
            </a>
        }
    };
    view! {
        <nav class="tabs" aria-label="Job">
            {TABS.into_iter().map(link).collect_view()}
        </nav>
    }
}

#[component]
fn Tab(job: Signal<FullJob>, tab: Memo<JobTab>) -> impl IntoView {
    let watched_health = WatchedHealth::get();
    let records = memo(move |_| watched_health.to_diagnose());
    switch(
        move || (tab.get(), job.read().launches()),
        move |(tab, launches)| {
            let key = job.get().job_key();
            match tab {
                JobTab::Allocations => view! { <Allocations job /> }.into_any(),
                JobTab::Logs => lazy!(logs, JobLogs { job }),
                JobTab::Timeline => lazy!(timeline, JobTimeline { job }),
                JobTab::Evaluations => lazy!(job_tabs, Evaluations { job: key }),
                JobTab::Deployments => lazy!(job_tabs, Deployments { job: key }),
                JobTab::Versions => lazy!(job_tabs, Versions { job }),
                JobTab::Definition => lazy!(job_tabs, Definition { job }),
                JobTab::Dispatch => lazy!(job_tabs, DispatchPage { job }),
                JobTab::Clients => lazy!(job_tabs, JobClients { job }),
                JobTab::Variables => lazy!(job_tabs, JobVariables { job }),
                JobTab::Services => lazy!(services, JobServices { job }),
                JobTab::Service(name) => lazy!(services, JobService { job, name }),
                JobTab::Group(name) => lazy!(job_tabs, GroupPage { job, name }),
                JobTab::Overview if launches => view! {
                    <Diagnosis job=key records />
                    <Description job />
                    {lazy!(job_tabs, Launches { job })}
                }
                .into_any(),
                JobTab::Overview => view! {
                    <Diagnosis job=key records />
                    <Description job />
                    <Overview job />
                }
                .into_any(),
            }
        },
    )
}

#[component]
fn Allocations(job: Signal<FullJob>) -> impl IntoView {
    let job = job.get_untracked();
    let filter = Router::get().param(FILTER);
    let allocations = watch_derived(move || match &*filter.get() {
        "" => api::allocations_of(&job),
        filter => api::allocations_where(&job.job_key(), filter),
    });
    let facets = || vec![facets::status(), facets::group(), facets::client(), facets::version(), facets::scheduling()];
    view! {
        <ServerFilter />
        <Completeness of=allocations what="allocations" example="ClientStatus == \"failed\"" />
        <Live of=allocations.to_show() what="this job's allocations" needs="read-job" let:rows>
            <AllocationList rows scope=Scope::Job facets=facets() />
        </Live>
    }
}

fn trail(job: JobKey, tab: JobTab) -> Vec<Crumb> {
    let last = match &tab {
        JobTab::Overview => None,
        JobTab::Dispatch => Some("Dispatch"),
        JobTab::Group(name) | JobTab::Service(name) => Some(&**name),
        tab => TABS.iter().find(|(other, _)| other == tab).map(|&(_, label)| label),
    };
    let last = last.map(|text| Crumb::new(text, Route::Job(job.clone(), tab.clone())));
    Crumb::to_job(&job).into_iter().chain(last).collect()
}

fn facts(job: &FullJob) -> Vec<(&'static str, Cell)> {
    let key = job.job_key();
    let parent = job.parent().map(|parent| Cell::link(Route::Job(parent.clone(), JobTab::Overview), &parent.id));
    let pack =
        ["name", "version", "registry"].map(|part| job.detail.meta.get(&*format!("pack.{part}")).map(Cell::text));
    vec![
        ("ID", Cell::code(&job.id).when(job.id != job.name)),
        ("Parent", parent.unwrap_or_default()),
        ("Type", Cell::text(job.display_type())),
        ("Namespace", Cell::link_to(Crumb::namespace_of(&key).href, &key.namespace, "")),
        ("Version", Cell::text(job.detail.version) + Cell::tag(Tone::Quiet, "stable").when(job.detail.stable)),
        ("Priority", Cell::text(job.priority)),
        ("Node pool", Cell::text(&job.node_pool)),
        ("Datacenters", Cell::text(job.datacenters.join(", "))),
        ("Pack", pack.into_iter().flatten().collect()),
        ("Submitted", Cell::time(job.submit_time)),
    ]
}
