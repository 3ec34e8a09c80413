//! The browser's side of syncing, and the only code that touches the network.
//!
//! A component calls [`watch`] with a query of [`outrider_core::nomad::api`], and draws the result inside
//! [`Live`](crate::ui::Live). The logic is the core's [`Engine`](outrider_core::sync::Engine); this gives it `fetch`,
//! timers and the other windows, and turns its changes into signals.

mod client;
mod clock;
mod driver;
mod fetch;
mod session;
mod watched;
mod windows;

pub use client::Api;
pub use clock::wall_time;
pub use driver::Overview;
/// For the tests. A feature that called it would pass by the scheduler.
#[doc(hidden)]
pub use fetch::send;
pub use session::Session;
pub use watched::{Watched, follow, watch};
