//! The native side of Outrider: it serves the bundle at `/ui/`, and forwards `/v1` to a Nomad agent.
//!
//! The `listener` takes connections. `routes` leads a request past the `guard`s to the `ui` or the `proxy`; `server`
//! joins them. Only `upstream` opens connections. The [`demo`] puts the same server in front of an agent of its own.

mod base_path;
mod cli;
pub mod demo;
mod guard;
mod limiter;
mod listener;
mod metrics;
mod pem;
mod proxy;
mod reads;
mod routes;
mod server;
mod signals;
mod ui;
mod upstream;

pub use base_path::BasePath;
pub use cli::Cli;
pub use guard::HostName;
pub use listener::Identity;
pub use server::{Server, Settings};
pub use ui::{Bundle, Embedded};
pub use upstream::{Address, Agents, Tls, Upstream};
