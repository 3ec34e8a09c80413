//! The log viewer, and what it shows: a task's output, a job's, an agent's.
//!
//! A [`LogModel`] reads sources and holds their lines, and a [`LogViewer`] draws a model. Files and actions use both.

mod download;
mod history;
mod merged;
mod model;
mod monitor;
mod row;
mod scroller;
mod state;
mod summary;
mod tail;
mod task_logs;
mod toolbar;
mod viewer;

pub use download::{DownloadButton, Downloads, Part, read_whole};
pub use merged::{JobLogs, MergedLogs};
pub use model::LogModel;
pub use monitor::Monitor;
pub use task_logs::TaskLogs;
pub use viewer::{LogLines, LogViewer};
