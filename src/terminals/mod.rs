//! Commands that run in tasks: a terminal, and the actions that a job offers.

mod action_menu;
mod action_panel;
mod ending;
mod exec_page;
mod launches;
mod screen;
mod target;

pub use action_menu::{ActionMenu, JobActionMenu, Offer};
pub use action_panel::ActionPanel;
pub use exec_page::ExecPage;
pub use launches::Launches;
pub use target::exec_href;
