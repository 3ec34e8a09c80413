//! A judge from outside: random steps against a real Nomad server, and after each a comparison of what Outrider says
//! with what the test itself did and with what the scheduler plans. Only `ours.rs` knows Outrider.
//!
//! The clients are simulated, and so are the answers of their checks. `FUZZ_SEED` chooses the steps, and `FUZZ_MINUTES`
//! makes it go on for that long. The scheduler has chance of its own, so a seed may not end the same way twice.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

#[path = "../nomad/answer.rs"]
mod answer;
#[path = "../stubs/mod.rs"]
mod stubs;

mod clients;
mod jobs;
mod judge;
mod ours;
mod server;
mod steps;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use server::Server;
use steps::Cluster;

/// Each episode has a cluster of its own, and a seed that follows the last one's.
const EPISODES: u64 = 6;
const STEPS: usize = 30;
/// A server spends most of a step waiting to fill a batch.
const SERVERS: usize = 3;
/// Nomad's watchers of deployments and drains act up to a second late, and show nothing meanwhile.
const PATIENCE: Duration = Duration::from_secs(4);

fn number(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|text| text.parse().unwrap())
}

/// The number of steps that it took, and what it found.
fn episode(server: &Server, seed: u64) -> (usize, Option<String>) {
    let (mut cluster, mut open) = (Cluster::new(server, seed), ours::OpenList::default());
    let mut found = None;
    while cluster.steps.len() < STEPS && found.is_none() {
        cluster.step();
        let mut since = (Instant::now(), 0);
        loop {
            let index = cluster.settle();
            let said = ours::ask(server, &cluster.clients.checks(), &mut open);
            let faults = judge::faults(&cluster, &said);
            if cluster.settle() != index || since.1 != index {
                since = (Instant::now(), index);
            }
            if faults.is_empty() && server.index() == index {
                break;
            }
            if since.0.elapsed() > PATIENCE {
                found = Some(format!("FUZZ_SEED={seed}\n{}\n{}", faults.join("\n"), cluster.story()));
                break;
            }
        }
    }
    (cluster.end(), found)
}

#[test]
fn what_outrider_says_agrees_with_what_was_done_and_with_the_scheduler() {
    let (first, began) = (number("FUZZ_SEED").unwrap_or(1), Instant::now());
    let (next, steps, faults) = (AtomicU64::new(first), AtomicU64::new(0), Mutex::new(Vec::new()));
    let goes_on = |seed: &u64| match number("FUZZ_MINUTES") {
        Some(minutes) => *seed == first || began.elapsed().as_secs() < minutes * 60,
        None => *seed < first + EPISODES,
    };
    let run = || {
        let server = Server::start();
        while let Some(seed) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(goes_on) {
            let (taken, found) = episode(&server, seed);
            steps.fetch_add(taken as u64, Ordering::Relaxed);
            faults.lock().unwrap().extend(found.inspect(|found| eprintln!("{found}\n")));
        }
    };
    std::thread::scope(|scope| (0..SERVERS).for_each(|_| drop(scope.spawn(run))));
    let faults = faults.into_inner().unwrap();
    eprintln!("{} steps in {:.0?}", steps.into_inner(), began.elapsed());
    assert!(faults.is_empty(), "{} episodes found a fault. Each is printed above, with its steps.", faults.len());
}
