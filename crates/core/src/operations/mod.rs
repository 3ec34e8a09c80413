//! Everything that changes the cluster, as `async` functions over an injected [`Client`].
//!
//! Each sends one write at most, and never sends it again. It returns only whether that worked: the change itself comes
//! back through the watches.

pub mod admin;
pub mod allocation;
pub mod job;
pub mod managed;
pub mod node;
pub mod search;
pub mod sign_in;
pub mod template;
pub mod variable;

mod client;

pub(crate) use client::Call;
pub use client::{Client, Failure, Request, Sending};
