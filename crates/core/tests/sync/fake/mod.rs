//! A [`Window`] runs the engine. Its requests cross a [`Network`](network::Network) to an [`Agent`](agent::Agent),
//! which answers from a [`Cluster`].

mod agent;
mod cluster;
mod network;
mod target;
mod window;

pub use cluster::Cluster;
pub use network::{Link, Sent, text};
pub use target::{Contents, Target};
pub use window::Window;
