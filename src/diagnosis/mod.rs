//! Why a job is unhealthy. The rules are the core's: this reads what they ask for, and draws what they find.

mod cluster;
mod exhibits;
mod findings;

use leptos::prelude::*;
use outrider_core::health::JobRecords;
use outrider_core::nomad::{JobKey, api};

pub use cluster::Diagnoser;
pub use findings::tone;

use crate::live::watch;
use crate::reactive::Show;
use crate::ui::{Live, lazy};
use findings::Findings;

/// The cards for the `records` of a `job`, or of its runs. Without any it draws nothing, and doesn't load the rules.
#[component]
pub fn Diagnosis(job: JobKey, records: Memo<Vec<JobRecords>>) -> impl IntoView {
    let evaluations = watch(api::job_evaluations(&job));
    let job = StoredValue::new(job);
    view! {
        <Live of=evaluations what="this job's evaluations" needs="read-job" is_aside=true children=|_| () />
        <Show when=move || !records.read().is_empty()>{lazy!(diagnosis, Findings { job, records })}</Show>
    }
}
