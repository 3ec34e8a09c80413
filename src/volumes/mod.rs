//! Storage: CSI volumes and plugins, and dynamic host volumes.

mod cells;
mod list_page;
mod plugins;
mod volume_pages;

pub use list_page::VolumesPage;
pub use plugins::{PluginPage, PluginsPage};
pub use volume_pages::{CsiVolumePage, HostVolumePage};
