//! The real engine and the real queries, against fakes of time, the network and the agent.
//!
//! Fakes, because a real agent can't be made to reorder answers or to pass an hour in a millisecond. They follow what
//! Nomad's blocking queries have been seen to do. The end-to-end tests cover the real one.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod fake;

mod answers;
mod budget;
mod connections;
mod pacing;
mod properties;
mod recovery;
mod store;
mod watches;

/// The same cases in every run, and no files left behind.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
