//! The services of a job and of an allocation, with their health checks.

mod cells;
mod of_allocation;
mod of_job;

pub use of_allocation::AllocationServices;
pub use of_job::{JobService, JobServices};
