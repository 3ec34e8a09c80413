//! A throwaway Nomad cluster in which something is always happening.

mod activity;
mod agent;
mod api;
#[cfg(target_os = "linux")]
mod leftovers;
mod log;
mod ports;
mod program;
mod samples;
mod start;

pub use agent::Agent;
pub use log::Log;
pub(crate) use samples::Samples;
