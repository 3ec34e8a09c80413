//! The addresses of the UI's pages. They are the stock UI's, so that bookmarks and the CLI's links work.

mod page;
mod route;

use std::sync::OnceLock;

pub use page::{Managed, Page};
pub use route::{JobTab, Route};

/// The path under which every page stands, after the [`root`].
pub const BASE: &str = "/ui";

static ROOT: OnceLock<String> = OnceLock::new();

/// What stands before [`BASE`] and before the API's path, such as `/ops/nomad`. It is usually empty.
pub fn root() -> &'static str {
    ROOT.get().map_or("", String::as_str)
}

/// Takes the [`root`] from the path of one of the bundle's files. Only the first call counts.
pub fn set_root(file: &str) {
    let _ = ROOT.set(file.rsplit_once("/ui/").map_or("", |(root, _)| root).into());
}

/// What follows the root and [`BASE`] in `address`, if that is one of the app's: nothing, or from a slash on.
pub fn within_app(address: &str) -> Option<&str> {
    address.strip_prefix(root())?.strip_prefix(BASE).filter(|rest| rest.is_empty() || rest.starts_with('/'))
}
