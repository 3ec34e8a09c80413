//! How one job is doing, from what its own pages watch.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Allocation, Group, Job, JobKey, Standing, Tally};
use outrider_core::sync::Status;

use crate::live::{Watched, follow_if, watch};
use crate::ui::Counting;

/// Watches what it takes to judge `job`. The standing is `None` until all of that is known.
pub fn watch_standing(key: &JobKey, job: Watched<FullJob>) -> Memo<Option<Standing>> {
    // The job says whether its allocations are too many to ask for at once.
    let allocations = follow_if(move || job.get().as_ref().map(api::allocations_of));
    let deployments = watch(api::job_deployments(key));
    Memo::new(move |_| {
        let (job, allocations) = (job.get()?, allocations.whole()?);
        let deploying = match deployments.get() {
            Some(deployments) => deployments.iter().any(|deployment| deployment.is_active()),
            None if deployments.status().get() == Status::Syncing => return None,
            None => false,
        };
        Some(Standing::new(&job, tally(&job, &allocations), deploying))
    })
}

/// How `allocations` fill the places that the whole job has.
pub fn tally(job: &FullJob, allocations: &[Arc<Allocation>]) -> Tally {
    Tally::of(job, job.detail.count(), allocations.iter().map(|it| &**it)).wanted_by(job)
}

/// How they fill those of one group.
pub fn group_tally(job: &FullJob, group: &Group, allocations: &[Arc<Allocation>]) -> Tally {
    let own = allocations.iter().filter(|allocation| allocation.group == group.name);
    Tally::of(job, group.count, own.map(|it| &**it)).wanted_by(job)
}

/// What a bar for `job` counts.
pub fn counting(job: &Job) -> Counting {
    match (job.launches(), job.kind.finishes()) {
        (true, _) => Counting::Launches,
        (false, true) => Counting::Finishing,
        (false, false) => Counting::Running,
    }
}
