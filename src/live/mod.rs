//! The browser's side of syncing, and the only code that touches the network.
//!
//! A component calls [`watch`] with a query of [`outrider_core::nomad::api`], and draws the result inside
//! [`Live`](crate::ui::Live). The logic is the core's [`Engine`](outrider_core::sync::Engine); this gives it `fetch`,
//! timers and the other windows, and turns its changes into signals.

mod access;
mod background;
mod client;
mod clock;
mod command;
mod credentials;
mod driver;
mod each;
mod fetch;
mod polled;
mod poller;
mod reader;
mod release;
mod session;
mod slices;
mod stream;
mod watched;
mod windows;

pub use access::Access;
pub use background::Background;
pub use client::Api;
pub use clock::{BrowserClock, wall_time};
pub use command::Command;
pub use credentials::Credentials;
pub use driver::Overview;
pub use each::{Answers, read_each};
/// For the tests. A feature that called it would pass by the scheduler.
#[doc(hidden)]
pub use fetch::send;
pub use polled::{poll, poll_by_length};
pub use reader::Reader;
pub use release::{is_read_only, watch_for_release};
pub use session::Session;
pub use watched::{Watched, watch, watch_derived, watch_if};
