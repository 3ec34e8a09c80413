//! How a job is doing. Every status, count and bar comes from here, and each card of a diagnosis explains one of the
//! [`Problems`] that are found here, so no two of them can disagree.
//!
//! A job's page has its [`Records`], and judges them with [`JobHealth::of`]. A list knows less: a [`Survey`] judges
//! each row by the lists, and asks for the records of those that are suspect. Both end in the one rule of `status.rs`.

mod asking;
mod checks;
mod deployment;
mod host;
mod inquiry;
mod job;
mod listed;
mod lists;
mod orphans;
mod outcome;
mod parent;
mod places;
mod presence;
mod records;
mod status;
mod statuses;
mod survey;
mod tallies;
mod tally;
mod tasks;
mod unplaced;

pub use checks::{CheckResults, Checked, FailingCheck, checked, read_checks};
pub use deployment::{Progress, Rollout};
pub use host::{Host, Hosts, Totals};
pub use inquiry::{Answer, Answers, Inquiry};
pub use job::{JobHealth, Problems};
pub use lists::{Lists, ailing, unfinished};
pub use outcome::Outcome;
pub use presence::Presence;
pub use records::{Gap, Records};
pub use status::{Health, Standing};
pub use statuses::JobTally;
pub use survey::{Depth, Survey, Suspect, Verdict};
pub use tallies::job_tallies;
pub use tally::Tally;
pub(crate) use tasks::ending;
pub use tasks::{Mishap, Trouble, mishaps};
pub use unplaced::Unplaced;
