//! Tests from outside, over real sockets. They are one program, since each would be linked anew.
//!
//! Those with a real agent need `nomad`, from `NOMAD_BIN` or `PATH`.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "clippy.toml doesn't see helpers as tests")]

mod command_line;
#[cfg(target_os = "linux")]
mod demo;
mod events;
mod failover;
mod faults;
mod forwarding;
mod guards;
mod limits;
mod operating;
mod operations;
mod pages;
mod read_only;
mod sharing;
mod support;
mod tasks;
mod tls;
mod websockets;
