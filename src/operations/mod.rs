//! How every write is asked about, sent and reported.
//!
//! A feature describes an [`Operation`] or a [`Batch`], and hands it to [`Operations`], directly or behind a
//! [`Question`]. The app runs it, and not the page, so its outcome is reported wherever the person has gone meanwhile.

mod batch;
mod batches;
mod button;
mod commands;
mod operation;
mod permission;
mod progress;
mod question;
mod reports;
mod runner;
mod unsaved;

pub use batch::{Batch, Item, MOST_ITEMS};
pub use button::OperationButton;
pub use operation::{Done, Operation, Outcome, Subject};
pub use permission::{lack, needs};
pub use question::{Field, OperationOrBatch, Question, QuestionDialog};
pub use reports::{FailureWords, Reports};
pub use runner::Operations;
pub use unsaved::UnsavedOperations;
