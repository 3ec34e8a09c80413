use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Map, NodeKey, Time};
use outrider_core::timeline::EntryBuilder;

use super::watched::Timeline;
use crate::live::watch;
use crate::reactive::memo;
use crate::ui::{Completeness, Live};

#[component]
pub fn JobTimeline(job: Signal<FullJob>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let timeline = Timeline::new(EntryBuilder { names_jobs: false });
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    let versions = watch(api::job_versions(&key, None));
    let deployments = watch(api::job_deployments(&key));
    // A client matters from when the job first came to it.
    let arrivals = memo(move |_| {
        let mut arrivals = Map::<Time>::new();
        for it in allocations.whole().unwrap_or_default().iter() {
            let first = arrivals.entry(it.node_id.clone()).or_insert(it.create_time);
            *first = it.create_time.min(*first);
        }
        arrivals
    });
    let clients = timeline.add_clients(&key.region, move |node: &NodeKey| arrivals.read().get(&node.id).copied());
    timeline.add_allocations(allocations);
    timeline.add_deployments(deployments, usize::MAX);
    timeline
        .add(move || versions.get().unwrap_or_default().iter().map(|it| timeline.builder.version(&key, it)).collect());
    view! {
        <Completeness of=allocations what="allocations" />
        <Live of=versions what="this job's versions" needs="read-job" is_aside=true children=|_| () />
        <Live of=deployments what="this job's deployments" needs="read-job" is_aside=true children=|_| () />
        <Live of=allocations what="this job's allocations" needs="read-job" is_aside=true children=|_| () />
        {clients}
        {timeline.view(Signal::derive(move || versions.get().is_none()))}
    }
}
