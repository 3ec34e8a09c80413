//! Writing a job: from a file's bytes to a plan, and from a plan to a running job.

mod draft;
mod file;
mod origin;
mod plan;
mod source;
mod starters;
mod variables;

pub use draft::{Base, Draft};
pub use file::{Decoded, LARGEST_SOURCE, check_size, decode};
pub use origin::read_template;
pub use plan::{KeptCount, Place, Plan, Preempted};
pub use source::{Mark, Source, marks};
pub use starters::{STARTERS, Starter};
