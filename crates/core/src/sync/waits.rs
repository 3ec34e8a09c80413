//! How long a blocking query may wait, and whether one may be sent at all.
//!
//! Aborting a blocking query frees the browser's connection but not the agent's, which stays taken until the `wait`
//! ends. An agent allows 100 for each address, and then answers 429 to everything from there, the CLI included.
//!
//! A proxy may also forget a connection that is idle, and tell nobody. So an open query proves its content current only
//! for as long as others have been seen to come back, and no `wait` is much longer than that.

use super::Millis;

const SHORTEST_WAIT: Millis = 1_000;
/// With the server's jitter, still under the 30 s after which many proxies cut a request.
const LONGEST_WAIT: Millis = 25_000;
/// How much longer than any before it a query may stay open. Its answer then comes before its content counts as behind.
const LONGEST_STEP: Millis = 2_000;
/// The abandoned connections at which a window stops blocking, and polls until some of them end.
const MOST_ABANDONED: usize = 16;
/// How long a cut is remembered. It may have been an agent's restart, and no proxy's habit.
const CUT_MEMORY: Millis = 30 * 60_000;
/// How long a broken connection is remembered. A proxy that breaks them will have broken another by then.
const BREAK_MEMORY: Millis = 2 * 60_000;

/// The longest that the server keeps a query waiting: it adds up to a sixteenth as jitter.
pub fn with_jitter(wait: Millis) -> Millis {
    wait + wait / 16
}

/// What a window has learnt about its blocking queries.
#[derive(Default)]
pub struct Waits {
    /// When each abandoned connection ends at the agent.
    abandoned: Vec<Millis>,
    /// The longest that a query has been open, and then answered.
    proven: Millis,
    cut: Option<Cut>,
    /// When the first of the recent broken connections broke.
    broke: Option<Millis>,
}

struct Cut {
    safe_wait: Millis,
    at: Millis,
}

impl Waits {
    /// The `wait` for a watch that has been open for `age`. As it is no longer than that, a page leaves behind no more
    /// connection time than it used, however quickly somebody clicks.
    pub fn wait(&self, age: Millis) -> Millis {
        let without_jitter = (self.proven + LONGEST_STEP) * 16 / 17;
        age.min(without_jitter).min(self.longest()).max(SHORTEST_WAIT)
    }

    /// How long a connection is known to last while it is idle.
    pub fn proven(&self) -> Millis {
        self.proven
    }

    /// Notes that a query was answered after it had been `open` for this long.
    pub fn answered_after(&mut self, open: Millis) {
        self.proven = self.proven.max(open);
    }

    /// Notes that nothing is known any more of the way to the agent.
    pub fn forget_proof(&mut self) {
        self.proven = 0;
    }

    /// Whether more queries may be sent, given that each may be abandoned too.
    pub fn have_room(&self) -> bool {
        self.abandoned.len() < MOST_ABANDONED
    }

    /// Notes a query that ended here, and that the agent may keep until `until`.
    pub fn abandon(&mut self, until: Millis) {
        self.abandoned.push(until);
    }

    /// Notes that something on the way ended a query that had been `open` for this long, though the agent was well.
    pub fn cut_after(&mut self, open: Millis, now: Millis) {
        self.cut = Some(Cut { safe_wait: (open / 2).min(self.longest()), at: now });
    }

    /// Notes that the connection of a query, open since `sent`, has broken. Returns whether that is a habit: one
    /// accident breaks every request that is open, but none that is sent after it.
    pub fn breaks_again(&mut self, sent: Millis, now: Millis) -> bool {
        sent > *self.broke.get_or_insert(now)
    }

    pub fn expire(&mut self, now: Millis) {
        self.abandoned.retain(|&until| until > now);
        self.cut.take_if(|cut| now > cut.at + CUT_MEMORY);
        self.broke.take_if(|at| now > *at + BREAK_MEMORY);
    }

    fn longest(&self) -> Millis {
        self.cut.as_ref().map_or(LONGEST_WAIT, |cut| cut.safe_wait)
    }
}
