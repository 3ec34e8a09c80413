//! The native side of Outrider: it serves the bundle at `/ui/`, and forwards `/v1` to a Nomad agent.
//!
//! A request passes the `guard`s, then reaches the `ui` or the `proxy`; `server` joins them. Only
//! `upstream` opens connections. The [`demo`] puts the same server in front of an agent of its own.

mod base_path;
mod cli;
pub mod demo;
mod guard;
mod proxy;
mod server;
mod signals;
mod ui;
mod upstream;

pub use base_path::BasePath;
pub use cli::Cli;
pub use guard::HostName;
pub use server::Server;
pub use ui::{Bundle, Embedded};
pub use upstream::{Address, Tls, Upstream};
