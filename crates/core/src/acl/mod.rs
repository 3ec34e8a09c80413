//! What a token may do, worked out from its policies by Nomad's own rules.
//!
//! The server stays the judge. This only lets a control say beforehand that it would be refused, and why.

pub mod capabilities;

mod author;
mod need;
mod rights;

pub use author::{Author, Needs};
pub use need::Need;
pub use rights::Rights;
