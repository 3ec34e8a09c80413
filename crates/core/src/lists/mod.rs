//! Keeps what is derived from a long list current, by what has changed in it.
//!
//! An unchanged record keeps its `Arc` and its place among the others. So finding what has changed costs a comparison
//! of pointers for each row, and only the changed rows are searched, keyed or sorted again.

mod arrangement;
mod difference;
mod sort_key;

pub use arrangement::{Arrangement, Entry, Place};
pub use difference::{Difference, Mapped};
pub use sort_key::SortKey;
