//! Commands that run in tasks: a terminal, and the actions that a job offers.

mod action_menu;
mod action_panel;
mod action_runs;
mod ending;
mod exec_page;
mod screen;
mod target;

pub use action_menu::{ActionMenu, JobActionMenu, TaskAction};
pub use action_panel::ActionPanel;
pub use action_runs::ActionRuns;
pub use exec_page::ExecPage;
pub use target::exec_href;
