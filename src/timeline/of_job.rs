use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Map, NodeKey, Time};
use outrider_core::timeline::Teller;

use super::chronicle::Chronicle;
use crate::live::watch;
use crate::ui::{Completeness, Live};

#[component]
pub fn JobTimeline(job: Signal<FullJob>) -> impl IntoView {
    let (key, chronicle) = (job.get_untracked().job_key(), Chronicle::new(Teller { names_jobs: false }));
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    let (versions, deployments) = (watch(api::job_versions(&key, None)), watch(api::job_deployments(&key)));
    // A client matters from when the job first came to it.
    let arrivals = Memo::new(move |_| {
        let mut arrivals = Map::<Time>::new();
        for it in allocations.whole().unwrap_or_default().iter() {
            let first = arrivals.entry(it.node_id.clone()).or_insert(it.create_time);
            *first = it.create_time.min(*first);
        }
        arrivals
    });
    let clients = chronicle.follow_clients(&key.region, move |node: &NodeKey| arrivals.read().get(&node.id).copied());
    chronicle.follow_allocations(allocations);
    chronicle.follow_deployments(deployments, usize::MAX);
    chronicle.follow(move || {
        versions.get().unwrap_or_default().iter().map(|it| chronicle.teller.version(&key, it)).collect()
    });
    view! {
        <Completeness of=allocations what="allocations" />
        <Live of=versions what="this job's versions" needs="read-job" is_aside=true children=|_| () />
        <Live of=deployments what="this job's deployments" needs="read-job" is_aside=true children=|_| () />
        <Live of=allocations what="this job's allocations" needs="read-job" is_aside=true children=|_| () />
        {clients}
        {chronicle.view(Signal::derive(move || versions.get().is_none()))}
    }
}
