//! The servers of every region, and Raft's peers in one.

mod health;
mod leaders;
mod list_page;
mod server_page;

pub use health::ServerHealth;
pub use list_page::ServersPage;
pub use server_page::ServerPage;
