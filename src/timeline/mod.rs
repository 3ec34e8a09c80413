//! What has happened in a cluster or to a job, newest first.

mod of_cluster;
mod of_job;
mod watched;

pub use of_cluster::TimelinePage;
pub use of_job::JobTimeline;
