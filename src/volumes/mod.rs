//! Storage: CSI volumes and plugins, and dynamic host volumes.

mod cells;
mod list_page;
mod plugin_page;
mod plugins;
mod volume_pages;

pub use list_page::VolumesPage;
pub use plugin_page::PluginPage;
pub use plugins::PluginsPage;
pub use volume_pages::{CsiVolumePage, HostVolumePage};
