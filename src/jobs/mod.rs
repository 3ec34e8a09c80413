//! Jobs: the list, and each job's pages.

mod bulk;
mod clients;
mod constraints;
mod controls;
mod definition;
mod deployments;
mod description;
mod dispatch;
mod evaluations;
mod events;
mod group_page;
mod groups;
mod health;
mod job_page;
mod launches;
mod list_page;
mod overview;
mod restart;
mod row;
mod scaling;
mod stepper;
mod stopping;
mod tallies;
mod variables;
mod versions;

pub use job_page::JobPage;
pub use list_page::JobsPage;
