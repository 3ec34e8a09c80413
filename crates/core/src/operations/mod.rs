//! Everything that changes the cluster, as `async` functions over an injected [`Client`].
//!
//! Each sends one write at most, but for a [`rolling`] restart, and never sends one again. It returns only whether that
//! worked: the change itself comes back through the watches.

pub mod admin;
pub mod allocation;
pub mod job;
pub mod managed;
pub mod node;
pub mod read;
pub mod rolling;
pub mod search;
pub mod sign_in;
pub mod template;
pub mod variable;

mod client;
mod command;
mod progress;

pub(crate) use client::Call;
pub use client::{Client, Failure, Request, Sending};
pub use command::Cli;
pub use progress::{Observer, Stage};
