//! How a job is doing. Every status, count and bar comes from here, and each card of a diagnosis explains one of the
//! [`Problems`] that are found here, so no two of them can disagree.
//!
//! A job's page has its [`JobRecords`], and judges them with [`HealthReport::of`]. A list knows less: a [`Survey`] judges
//! each row by the lists, and asks for the records of those that are suspect. Both end in the one rule of `status.rs`.

mod checks;
mod current;
mod deployment;
mod host;
mod job;
mod listed;
mod lists;
mod orphans;
mod outcome;
mod parent;
mod presence;
mod records;
mod request;
mod requester;
mod status;
mod statuses;
mod survey;
mod tallies;
mod tally;
mod tasks;
mod unplaced;

pub use checks::{CheckResults, Checked, FailingCheck, checked, read_checks};
pub use deployment::{CurrentDeployment, Progress};
pub use host::{Host, Hosts, Totals};
pub use job::{HealthReport, Problems};
pub use lists::{Lists, failing, unfinished};
pub use outcome::Outcome;
pub use presence::Presence;
pub use records::{JobRecords, Unavailable};
pub use request::{DetailRequest, DetailResponse, DetailResponses};
pub use status::{Health, JobHealth};
pub use statuses::JobTally;
pub use survey::{Depth, RowHealth, Survey, Suspect};
pub use tallies::{are_quick_to_count, job_tallies, tallies_of};
pub use tally::Tally;
pub(crate) use tasks::ending;
pub use tasks::{FailingTask, TaskFailure, task_failures};
pub use unplaced::Unplaced;
