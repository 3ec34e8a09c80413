use super::json::words;
use super::{Job, JobStatus, Tally};

words! {
    /// How a system or sysbatch job is doing on one client, the most urgent first.
    Presence {
        Failed = "failed",
        Lost = "lost",
        Degraded = "degraded",
        Unknown = "unknown",
        Queued = "queued",
        Starting = "starting",
        Running = "running",
        Complete = "complete",
        NotScheduled = "notScheduled",
    }
}

impl Presence {
    /// `tally` counts the job's allocations on that client.
    pub fn new(job: &Job, tally: Tally) -> Self {
        let Tally { running, pending, complete, failed, lost, unknown, .. } = tally;
        match tally.total() {
            0 if job.status == JobStatus::Pending => Self::Queued,
            0 => Self::NotScheduled,
            all if complete == all => Self::Complete,
            all if failed == all => Self::Failed,
            all if lost == all => Self::Lost,
            all if unknown == all => Self::Unknown,
            all if running + complete == all => Self::Running,
            all if running + complete + pending == all => Self::Starting,
            _ => Self::Degraded,
        }
    }
}
