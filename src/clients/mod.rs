//! The client nodes.

mod client_page;
mod inventory;
mod list_page;

pub use client_page::ClientPage;
pub use list_page::ClientsPage;
