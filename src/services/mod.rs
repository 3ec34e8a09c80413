//! The services of the cluster, of a job and of an allocation, with their health checks.

mod cells;
mod instances;
mod of_allocation;
mod of_cluster;
mod of_job;
mod service_page;

pub use of_allocation::AllocationServices;
pub use of_cluster::ServicesPage;
pub use of_job::{JobService, JobServices};
pub use service_page::ServicePage;
