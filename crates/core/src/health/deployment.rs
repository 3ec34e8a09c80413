//! How the deployment of a job's current version is going.

use std::sync::Arc;

use super::{Checked, JobRecords};
use crate::nomad::{Allocation, Deployment, DeploymentStatus, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Failed,
    /// An allocation is unhealthy, or a check has failed for half of the time that it has.
    Stuck,
    Paused,
    /// A check fails so far, and has time yet.
    Slow,
    AwaitsPromotion,
    Going,
}

/// A deployment that is under way or has failed.
pub struct CurrentDeployment<'a> {
    pub deployment: &'a Deployment,
    pub progress: Progress,
    /// Its allocations that aren't healthy, so far or for good. The oldest come first.
    pub unproven: Vec<&'a Arc<Allocation>>,
}

impl<'a> CurrentDeployment<'a> {
    pub(super) fn of(records: &'a JobRecords, checked: &Checked, now: Time) -> Option<Self> {
        let deployment = unsettled(records)?;
        let is_unproven = |it: &Allocation| {
            it.job_version == deployment.job_version
                && it.rollout.healthy != Some(true)
                && (it.is_wanted() || it.rollout.healthy.is_some())
        };
        let mut unproven: Vec<_> = records.allocations.iter().filter(|it| is_unproven(it)).collect();
        unproven.sort_by_key(|it| (it.create_time, &it.id));
        let is_overdue = |it: &Allocation| {
            let update = records.job.detail.group(&it.group).and_then(|group| group.update.as_ref());
            update.is_some_and(|update| now.since(it.create_time).0 > update.healthy_deadline.0 / 2)
        };
        let mut failing = checked.failing.iter().map(|it| it.allocation).filter(|it| is_unproven(it)).peekable();
        let is_slow = failing.peek().is_some();
        // One that has been replaced by a healthy one no longer holds the deployment up.
        let is_unhealthy = |it: &&Arc<Allocation>| it.rollout.healthy == Some(false) && it.successor().is_none();
        let progress = match deployment.status {
            DeploymentStatus::Failed => Progress::Failed,
            _ if unproven.iter().any(is_unhealthy) || failing.any(|it| is_overdue(it)) => Progress::Stuck,
            DeploymentStatus::Paused => Progress::Paused,
            _ if is_slow => Progress::Slow,
            _ if deployment.awaits_promotion() => Progress::AwaitsPromotion,
            _ => Progress::Going,
        };
        Some(Self { deployment, progress, unproven })
    }

    pub fn is_problem(&self) -> bool {
        matches!(self.progress, Progress::Failed | Progress::Stuck)
    }
}

/// The deployment of the current version, while it is under way or once it has failed.
pub(super) fn unsettled(records: &JobRecords) -> Option<&Deployment> {
    let latest = records.deployments.iter().max_by_key(|it| it.create_index)?;
    let is_current = latest.job_version == records.job.detail.version && latest.create_index > records.job.create_index;
    (is_current && (latest.is_active() || latest.status == DeploymentStatus::Failed)).then_some(latest)
}
