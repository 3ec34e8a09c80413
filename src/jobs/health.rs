//! How one job is doing, for all of its pages.

use std::sync::Arc;

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::health::{HealthReport, JobHealth, JobRecords, Tally, checked, read_checks};
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Allocation, Job, JobKey};
use outrider_core::requests::read::Refresh;
use outrider_core::sync::{List, Rows, Status};

use crate::live::{Watched, read_each, watch, watch_if};
use crate::reactive::memo;
use crate::survey::{Runs, VERDICT_HOLDS_MS, survey_runs};
use crate::ui::{TallyKind, now};

const CHECKS_HOLD: std::time::Duration = std::time::Duration::from_secs(2);

/// Each is `None` until all that it takes is known.
#[derive(Clone, Copy)]
pub struct WatchedHealth {
    /// Of a job that has allocations of its own.
    pub allocations: Watched<List<Arc<Allocation>>>,
    pub records: Memo<Option<JobRecords>>,
    health: Memo<Option<HealthReport>>,
    /// Of one that launches others.
    pub runs: Runs,
}

impl WatchedHealth {
    /// Watches what it takes to judge `job`, and offers that to the calling page and all that is in it.
    pub fn provide(key: &JobKey, job: Watched<FullJob>) -> Self {
        // The job says whether its allocations are too many to ask for at once.
        let allocations = watch_if(move || job.get().filter(|job| !job.launches()).as_ref().map(api::allocations_of));
        let deployments = watch(api::job_deployments(key));
        let evaluations = watch(api::job_evaluations(key));
        let summary = watch_if(move || {
            job.get().filter(|job| JobRecords::take_summary(job)).map(|it| api::job_summary(&it.job_key()))
        });
        let unchecked = memo(move |_| {
            let evaluations = answered(evaluations)?;
            let deployments = answered(deployments)?;
            let job = job.get()?;
            let allocations = allocations.whole()?;
            if JobRecords::take_summary(&job) && summary.status().get() == Status::Syncing {
                summary.get()?;
            }
            Some(JobRecords {
                job,
                allocations,
                evaluations,
                deployments,
                summary: summary.get(),
                checks: Default::default(),
            })
        });
        let wanted = move || {
            let again = Refresh { index: 0, after: Some(CHECKS_HOLD) };
            unchecked.read().iter().flat_map(checked).map(|it| (it.allocation_key(), again)).collect()
        };
        let checks = read_each(wanted, async |api, key| read_checks(api, key).await);
        let (aged, timer) = (Trigger::new(), StoredValue::new_local(None));
        let records = memo(move |_| Some(JobRecords { checks: checks.get(), ..unchecked.get()? }));
        let health = memo(move |_| {
            aged.track();
            timer.set_value(Some(Timeout::new(VERDICT_HOLDS_MS, move || aged.notify())));
            records.read().as_ref().map(|records| HealthReport::of(records, now()))
        });
        let parent = Signal::derive(move || job.get().filter(|job| job.launches()));
        let watched_health = Self { allocations, records, health, runs: survey_runs(parent, String::new().into()) };
        provide_context(watched_health);
        watched_health
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn job_health(self) -> Option<JobHealth> {
        let of_parent = || self.runs.judged.read().as_ref()?.0.clone();
        self.health.read().as_ref().map(|it| it.job_health.clone()).or_else(of_parent)
    }

    pub fn tally_of(self, group: &str) -> Option<Tally> {
        self.health.read().as_ref()?.groups.get(group).copied()
    }

    /// The records that a diagnosis has something to say of: the job's own, or those of its runs.
    pub fn to_diagnose(self) -> Vec<JobRecords> {
        if self.health.read().as_ref().is_some_and(|it| it.has_findings) {
            return self.records.get().into_iter().collect();
        }
        let runs = self.runs.judged.read();
        let troubled = runs.iter().flat_map(|(_, survey)| &survey.suspects).filter(|run| run.health.is_problem());
        troubled.filter_map(|run| run.records.clone().ok()).collect()
    }
}

/// A list that can't be read counts as empty. Its own panel says so.
fn answered<T: Clone + Send + Sync + 'static>(list: Watched<Rows<T>>) -> Option<Rows<T>> {
    list.get().or_else(|| (list.status().get() != Status::Syncing).then(Rows::default))
}

/// What a bar for `job` counts.
pub fn counting(job: &Job) -> TallyKind {
    match (job.launches(), job.kind.finishes()) {
        (true, _) => TallyKind::Launches,
        (false, true) => TallyKind::Finishing,
        (false, false) => TallyKind::Running,
    }
}
