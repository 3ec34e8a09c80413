//! The client nodes, and their pools.

mod allocation_counts;
mod bulk;
mod client_page;
mod controls;
mod drain;
mod inventory;
mod list_page;
mod meta;
mod pools;

pub use client_page::ClientPage;
pub use list_page::ClientsPage;
pub use pools::NodePoolsPage;
