//! Tests from outside, over real sockets. They are one program, since each would be linked anew.
//!
//! `demo`, `forwarding` and `tasks` need `nomad`, from `NOMAD_BIN` or `PATH`.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "clippy.toml doesn't see helpers as tests")]

mod command_line;
#[cfg(target_os = "linux")]
mod demo;
mod faults;
mod forwarding;
mod guards;
mod pages;
mod support;
mod tasks;
mod tls;
mod websockets;
