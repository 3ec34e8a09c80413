//! What a job is judged by.

use std::sync::Arc;

use super::tally::whole;
use super::{CheckResults, Tally};
use crate::nomad::api::FullJob;
use crate::nomad::{Allocation, Deployment, Evaluation, Job, JobKey, JobSummary, Task, TaskStatus};
use crate::requests::{Client, Failure, read};
use crate::sync::Rows;

/// A job, and what belongs to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRecords {
    pub job: FullJob,
    pub allocations: Rows<Arc<Allocation>>,
    pub evaluations: Rows<Arc<Evaluation>>,
    pub deployments: Rows<Arc<Deployment>>,
    /// Of the allocations that [`checked`](super::checked) names, as far as they have been read.
    pub checks: CheckResults,
    /// Of a job that [takes it](Self::take_summary).
    pub summary: Option<Arc<JobSummary>>,
}

impl JobRecords {
    /// Reads them once, but for the checks. `None` if the job is gone.
    pub async fn read(client: &dyn Client, key: &JobKey) -> Result<Option<Self>, Failure> {
        let Some(job) = read::job(client, key).await? else { return Ok(None) };
        Ok(Some(Self {
            summary: if Self::take_summary(&job) { read::summary(client, key).await? } else { None },
            job,
            evaluations: read::evaluations(client, key).await?,
            deployments: read::deployments(client, key).await?,
            allocations: read::allocations(client, key).await?,
            checks: CheckResults::default(),
        }))
    }

    /// A system batch job has no count, and Nomad collects its ended allocations one by one. Only the summary tells
    /// whether one is missing, which may have failed.
    pub fn take_summary(job: &Job) -> bool {
        job.kind.finishes() && job.kind.is_per_client() && !job.launches()
    }

    /// Whether the allocations are all that it takes to call the job complete.
    pub(super) fn has_all_allocations(&self) -> bool {
        !Self::take_summary(&self.job) || self.summary.as_ref().is_some_and(|it| are_all(self.allocations.len(), it))
    }

    /// Whether one of its main tasks has yet to start, as while a prestart task runs.
    pub(super) fn awaits_main_task(&self, allocation: &Allocation) -> bool {
        let is_main =
            |name| self.job.detail.group(&allocation.group).and_then(|it| it.task(name)).is_some_and(Task::is_main);
        !allocation.tasks.are_steady()
            && allocation.tasks.iter().any(|(name, task)| task.status == TaskStatus::Pending && is_main(name))
    }

    pub(super) fn is_current(&self, allocation: &Allocation) -> bool {
        allocation.job_version >= self.job.detail.version
    }
}

/// Whether `count` allocations are all that the job has ever had.
pub(super) fn are_all(count: usize, summary: &JobSummary) -> bool {
    let history = Tally::of_history(summary);
    whole(count) >= history.total() - history.unplaced
}

/// Why a piece of evidence isn't there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Unavailable {
    #[default]
    Unread,
    Forbidden,
    Gone,
    Failed(String),
}

impl Unavailable {
    /// What a request for one record has brought, if it has been made.
    pub fn in_answer<T>(answer: Option<&Result<Option<T>, Failure>>) -> Result<&T, Self> {
        answer.ok_or(Self::Unread)?.as_ref()?.as_ref().ok_or(Self::Gone)
    }
}

impl From<&Failure> for Unavailable {
    fn from(failure: &Failure) -> Self {
        match failure {
            Failure::Forbidden(_) => Self::Forbidden,
            other => Self::Failed(other.message().into()),
        }
    }
}
