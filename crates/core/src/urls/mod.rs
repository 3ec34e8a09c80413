//! The addresses of the UI's pages. They are the stock UI's, so that bookmarks and the CLI's links work.

mod page;
mod params;
mod route;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

pub use page::{Managed, Page};
pub use params::Params;
pub use route::{JobTab, Route};

/// The path under which every page stands.
pub const BASE: &str = "/ui";

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'*');

/// Escapes `text` as one segment of a path, or as one name or value in a query.
pub(crate) fn escape(text: &str) -> impl std::fmt::Display {
    utf8_percent_encode(text, ESCAPED)
}
