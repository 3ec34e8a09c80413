//! How often a window may resume a stream in vain.
//!
//! An agent keeps the socket of a closed stream until its next write, and then logs an error. A stream of one job or one
//! namespace is rightly silent while others change, so checking it each second would flood the agent's log.

use crate::sync::Millis;

/// Enough to check a stream each second until its heartbeat is overdue.
const MOST: u64 = 40;
const ONE_MORE_EVERY: Millis = 60_000;

/// A token bucket, kept as the time at which it will be full again.
#[derive(Default)]
pub struct Allowance {
    full_at: Millis,
}

impl Allowance {
    pub fn has_any(&self, now: Millis) -> bool {
        self.full_at + ONE_MORE_EVERY <= now + MOST * ONE_MORE_EVERY
    }

    pub fn spend(&mut self, now: Millis) {
        self.full_at = self.full_at.clamp(now, now + (MOST - 1) * ONE_MORE_EVERY) + ONE_MORE_EVERY;
    }

    /// A stream has died, so the next is worth checking.
    pub fn refill(&mut self) {
        self.full_at = 0;
    }
}
