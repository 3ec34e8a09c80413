//! Why a job is unwell. The rules are the core's: this reads what they ask for, and draws what they find.

mod cluster;
mod exhibits;
mod findings;

use leptos::prelude::*;
use outrider_core::diagnosis::{Records, is_suspect};
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::sync::{List, Status};

pub use cluster::Investigation;
pub use findings::tone;

use crate::live::{Watched, watch};
use crate::ui::{Live, lazy, now};
use findings::Findings;

/// It draws nothing for a job that is well, and then doesn't load the rules.
#[component]
pub fn Diagnosis(job: Signal<FullJob>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    let (evaluations, deployments) = (watch(api::job_evaluations(&key)), watch(api::job_deployments(&key)));
    let records = Memo::new(move |_| {
        let (evaluations, deployments) = (answered(evaluations)?, answered(deployments)?);
        let records = Records { job: job.get(), allocations: allocations.whole()?, evaluations, deployments };
        is_suspect(&records, now()).then_some(records)
    });
    view! {
        <Live of=evaluations what="this job's evaluations" needs="read-job" is_aside=true children=|_| () />
        <Show when=move || records.read().is_some()>{lazy!(diagnosis, Findings { records })}</Show>
    }
}

/// A list that can't be read counts as empty. Its own panel says so.
fn answered<T: Clone + Send + Sync + 'static>(list: Watched<List<T>>) -> Option<List<T>> {
    list.get().or_else(|| (list.status().get() != Status::Syncing).then(List::default))
}
