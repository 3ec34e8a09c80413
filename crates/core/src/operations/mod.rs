//! Everything that changes the cluster, as `async` functions over an injected [`Client`](crate::requests::Client).
//!
//! None sends a write again. Each returns only whether it worked: the change itself comes back through the watches.

pub mod admin;
pub mod allocation;
pub mod consequence;
pub mod job;
pub mod managed;
pub mod node;
pub mod rolling;
pub mod runs;
pub mod search;
pub mod sign_in;
pub mod template;
pub mod variable;

pub(crate) mod restore;

mod progress;
mod raw_record;

pub use progress::{Observer, Stage};
