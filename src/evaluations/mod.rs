//! The scheduler's evaluations. A job's tab uses the [`columns`] and the [`EvaluationPanel`] too.

mod columns;
mod list_page;
mod panel;

pub use columns::columns;
pub use list_page::EvaluationsPage;
pub use panel::EvaluationPanel;

/// Holds the ID of the evaluation that the panel shows.
const PARAM: &str = "currentEval";
