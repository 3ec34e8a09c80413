//! Logs: lines from any split of their bytes, each line once through any breaks, and the buffer that holds them.
//!
//! The agent here is a model, since a real one can't be made to write between two of its own reads. The end-to-end
//! tests read real tasks' logs.

mod buffer;
mod cursor;
mod lines;
mod model;
mod retries;
mod selection;

use std::task::{Context, Poll, Waker};

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), cases, failure_persistence: None, ..Default::default() }
}

/// The model answers at once.
fn now<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("it waits for something"),
    }
}
