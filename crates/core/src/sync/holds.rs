//! How long a request may be held, and whether it may be at all.
//!
//! Aborting a held request frees the browser's connection but not the agent's, which stays taken until the `wait`
//! ends. An agent allows 100 for each address, and then answers 429 to everything from there, the CLI included.

use super::Millis;

const SHORTEST_WAIT: Millis = 1_000;
/// With the server's jitter, still under the 30 s after which many proxies cut a request.
const LONGEST_WAIT: Millis = 25_000;
/// The abandoned connections at which a window stops holding, and polls until some of them end.
const MOST_ABANDONED: usize = 16;
/// How long a cut is remembered. It may have been an agent's restart, and no proxy's habit.
const CUT_MEMORY: Millis = 30 * 60_000;
/// How long a broken connection is remembered. A proxy that breaks them will have broken another by then.
const BREAK_MEMORY: Millis = 2 * 60_000;

/// The longest that the server holds a request: it adds up to a sixteenth as jitter.
pub fn with_jitter(wait: Millis) -> Millis {
    wait + wait / 16
}

/// What a window has learnt about its held requests.
#[derive(Default)]
pub struct Holds {
    /// When each abandoned connection ends at the agent.
    abandoned: Vec<Millis>,
    cut: Option<Cut>,
    /// When the first of the recent broken connections broke.
    broke: Option<Millis>,
}

struct Cut {
    safe_wait: Millis,
    at: Millis,
}

impl Holds {
    /// The `wait` for a watch that has been open for `age`. As it is no longer than that, a page leaves behind no more
    /// connection time than it used, however quickly somebody clicks.
    pub fn wait(&self, age: Millis) -> Millis {
        age.min(self.cut.as_ref().map_or(LONGEST_WAIT, |cut| cut.safe_wait)).max(SHORTEST_WAIT)
    }

    /// Whether more requests may be held, given that each may be abandoned too.
    pub fn have_room(&self) -> bool {
        self.abandoned.len() < MOST_ABANDONED
    }

    /// Notes a held request that ended here, and that the agent may keep until `until`.
    pub fn abandon(&mut self, until: Millis) {
        self.abandoned.push(until);
    }

    /// Notes that something on the way ended a request after `held`, though the agent was well.
    pub fn cut_after(&mut self, held: Millis, now: Millis) {
        self.cut = Some(Cut { safe_wait: self.wait(held / 2), at: now });
    }

    /// Notes that the connection of a request, held since `sent`, has broken. Returns whether that is a habit: one
    /// accident breaks every request that is open, but none that is sent after it.
    pub fn breaks_again(&mut self, sent: Millis, now: Millis) -> bool {
        sent > *self.broke.get_or_insert(now)
    }

    pub fn expire(&mut self, now: Millis) {
        self.abandoned.retain(|&until| until > now);
        self.cut.take_if(|cut| now > cut.at + CUT_MEMORY);
        self.broke.take_if(|at| now > *at + BREAK_MEMORY);
    }
}
