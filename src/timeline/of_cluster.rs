use std::cmp::Reverse;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Deployment, Job, Region, Time, api};
use outrider_core::requests::read;
use outrider_core::requests::read::Refresh;
use outrider_core::sync::Status;
use outrider_core::timeline::EntryBuilder;
use outrider_core::urls::Page;

use super::watched::Timeline;
use crate::live::{read_each, watch};
use crate::reactive::memo;
use crate::ui::{Completeness, Crumb, Live, PageHeader, fix_trail};

/// The jobs whose versions are read, those that were submitted last. Each takes a request.
const MOST_JOBS: usize = 20;
/// The jobs after those that have an entry for their last version.
const MOST_LISTED: usize = 500;
const MOST_DEPLOYMENTS: usize = 200;

#[component]
pub fn TimelinePage(region: Region) -> impl IntoView {
    fix_trail(vec![Crumb::page("Timeline", &region, Page::Timeline)]);
    let timeline = Timeline::new(EntryBuilder { names_jobs: true });
    let jobs = watch(api::jobs(&region, "", false));
    let deployments = watch(Deployment::latest(&region, MOST_DEPLOYMENTS));
    let allocations = watch(api::all_allocations(&region, ""));
    timeline.add_allocations(allocations);
    timeline.add_deployments(deployments, MOST_DEPLOYMENTS);
    let clients = timeline.add_clients(&region, |_| Some(Time::default()));

    let newest = memo(move |_| {
        let mut all: Vec<_> = jobs.whole().unwrap_or_default().iter().map(|job| job.short.clone()).collect();
        all.sort_by_key(|job| Reverse(job.submit_time));
        all.truncate(MOST_JOBS + MOST_LISTED);
        all
    });
    let wanted = move || {
        let renewed = |job: &Arc<Job>| (job.job_key(), Refresh { index: job.job_modify_index, after: None });
        newest.read().iter().take(MOST_JOBS).map(renewed).collect()
    };
    let versions = read_each(wanted, async |api, job| read::versions(api, job).await);
    timeline.add(move || {
        let versions = versions.get();
        let builder = timeline.builder;
        let told = |(at, job): (usize, &Arc<Job>)| match versions.get(&job.job_key()) {
            Some(Ok(all)) => all.iter().map(|version| builder.version(&job.job_key(), version)).collect(),
            None if at < MOST_JOBS => Vec::new(),
            Some(Err(_)) | None => vec![builder.job(job)],
        };
        newest.read().iter().enumerate().flat_map(told).collect()
    });
    timeline.add_cut(move || Some(newest.read().get(MOST_JOBS + MOST_LISTED - 1)?.submit_time));
    timeline.note("jobs", move || {
        (newest.read().len() > MOST_JOBS).then(|| {
            format!("Earlier versions are there only for the {MOST_JOBS} jobs that were submitted last.").into()
        })
    });
    view! {
        <PageHeader title="Timeline" />
        <Completeness of=allocations what="allocations" />
        <Live of=jobs what="the jobs" needs="list-jobs" is_aside=true children=|_| () />
        <Live of=deployments what="the deployments" needs="read-job" is_aside=true children=|_| () />
        <Live of=allocations what="the allocations" needs="read-job" is_aside=true children=|_| () />
        {clients}
        {timeline
            .view(
                Signal::derive(move || {
                    [jobs.status(), allocations.status()].iter().any(|it| it.get() == Status::Syncing)
                }),
            )}
    }
}
