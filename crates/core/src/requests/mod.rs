//! Requests that are sent once, outside the engine, by an injected [`Client`].

pub mod read;

mod client;

pub(crate) use client::Call;
pub use client::{Client, Failure, Request, Sending};
