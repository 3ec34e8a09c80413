//! A throwaway Nomad cluster in which something is always happening.

mod activity;
mod agent;
mod api;
#[cfg(target_os = "linux")]
mod leftovers;
mod program;
mod samples;

pub use agent::Agent;
pub(crate) use samples::Samples;
