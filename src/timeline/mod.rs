//! What has happened in a cluster or to a job, newest first.

mod chronicle;
mod of_cluster;
mod of_job;

pub use of_cluster::TimelinePage;
pub use of_job::JobTimeline;
