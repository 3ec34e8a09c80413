//! Everything that changes the cluster, as `async` functions over an injected [`Client`].
//!
//! None sends a write again. Each returns only whether it worked: the change itself comes back through the watches.

pub mod admin;
pub mod allocation;
pub mod consequence;
pub mod job;
pub mod managed;
pub mod node;
pub mod read;
pub mod rolling;
pub mod runs;
pub mod search;
pub mod sign_in;
pub mod template;
pub mod variable;

pub(crate) mod restore;

mod client;
mod command;
mod progress;
mod raw_record;

pub(crate) use client::Call;
pub use client::{Client, Failure, Request, Sending};
pub use command::Cli;
pub use progress::{Observer, Stage};
