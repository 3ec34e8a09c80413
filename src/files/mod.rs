//! The files of an allocation or of a task.

mod browser;
mod content;

pub use browser::FileBrowser;
