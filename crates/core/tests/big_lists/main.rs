//! Big lists: the real engine and the real queries, against a model of a server's pages and its event stream.
//!
//! A model, because a real agent can't be made to reorder its answers and its events, or to pass an hour in a
//! millisecond. The end-to-end tests cover the real one.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod cluster;
mod derived;
mod live;
mod properties;
mod slices;
mod streaming;
#[path = "../stubs/mod.rs"]
mod stubs;
mod target;
mod window;

/// The same cases in every run, and no files left behind.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
