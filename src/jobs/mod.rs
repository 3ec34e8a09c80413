//! Jobs: the list, and each job's pages.

mod definition;
mod deployments;
mod evaluations;
mod group;
mod job_page;
mod launches;
mod list_page;
mod overview;
mod row;
mod standing;
mod versions;

pub use job_page::JobPage;
pub use list_page::JobsPage;
