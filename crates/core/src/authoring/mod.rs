//! Writing a job: from a file's bytes to a plan, and from a plan to a running job.

mod compare;
mod confirm;
mod counts;
mod draft;
mod file;
mod flag_recovery;
mod hcl;
mod origin;
mod plan;
mod source;
mod starters;
mod variables;

pub use confirm::Mismatch;
pub use counts::KeptCount;
pub use draft::{Base, Draft};
pub use file::{LARGEST_SOURCE, check_size, decode};
pub use origin::{EditOrigin, RejectedSource, read_template};
pub use plan::{Place, Plan, Preempted};
pub use source::{Mark, Source, marks};
pub use starters::{STARTERS, Starter};
