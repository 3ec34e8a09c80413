//! How every write is asked about, sent and reported.
//!
//! A feature describes an [`Operation`], and hands it to [`Operations`], directly or behind a [`Question`]. The app
//! runs it, and not the page, so its outcome is reported wherever the person has gone meanwhile.

mod button;
mod operation;
mod permission;
mod question;
mod reports;
mod runner;

pub use button::OperationButton;
pub use operation::{Done, Operation, Outcome, Subject};
pub use permission::{lack, needs};
pub use question::{Field, Question, QuestionDialog};
pub use reports::{FailureWords, Reports};
pub use runner::Operations;
