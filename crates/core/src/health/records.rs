//! What a job is judged by.

use std::sync::Arc;

use super::CheckResults;
use crate::nomad::api::FullJob;
use crate::nomad::{Allocation, Deployment, Evaluation, JobKey, Task, TaskStatus};
use crate::operations::{Client, Failure, read};
use crate::sync::List;

/// A job, and what belongs to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Records {
    pub job: FullJob,
    pub allocations: List<Arc<Allocation>>,
    pub evaluations: List<Arc<Evaluation>>,
    pub deployments: List<Arc<Deployment>>,
    /// Of the allocations that [`checked`](super::checked) names, as far as they have been read.
    pub checks: CheckResults,
}

impl Records {
    /// Reads them once, but for the checks. `None` if the job is gone.
    pub async fn read(client: &dyn Client, key: &JobKey) -> Result<Option<Self>, Failure> {
        let Some(job) = read::job(client, key).await? else { return Ok(None) };
        Ok(Some(Self {
            job,
            evaluations: read::evaluations(client, key).await?,
            deployments: read::deployments(client, key).await?,
            allocations: read::allocations(client, key).await?,
            checks: CheckResults::default(),
        }))
    }

    /// Whether one of its main tasks has yet to start, as while a prestart task runs.
    pub(super) fn awaits_main_task(&self, allocation: &Allocation) -> bool {
        let is_main =
            |name| self.job.detail.group(&allocation.group).and_then(|it| it.task(name)).is_some_and(Task::is_main);
        allocation.tasks.iter().any(|(name, task)| task.status == TaskStatus::Pending && is_main(name))
    }

    pub(super) fn is_current(&self, allocation: &Allocation) -> bool {
        allocation.job_version >= self.job.detail.version
    }
}

/// Why a piece of evidence isn't there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Gap {
    #[default]
    Unread,
    Forbidden,
    Gone,
    Failed(String),
}

impl Gap {
    /// What a request for one record has brought, if it has been made.
    pub fn in_answer<T>(answer: Option<&Result<Option<T>, Failure>>) -> Result<&T, Self> {
        answer.ok_or(Self::Unread)?.as_ref()?.as_ref().ok_or(Self::Gone)
    }
}

impl From<&Failure> for Gap {
    fn from(failure: &Failure) -> Self {
        match failure {
            Failure::Forbidden(_) => Self::Forbidden,
            other => Self::Failed(other.message().into()),
        }
    }
}
