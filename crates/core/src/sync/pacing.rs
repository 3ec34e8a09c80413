//! The pause after an answer.
//!
//! A blocking query on a busy cluster returns at once, every time. So a loop rests in proportion to what its last
//! answer cost, and a change after a quiet spell finds it already waiting.

use super::Millis;

/// How often a watch without a permit reads.
pub const POLL: Millis = 1_000;
/// The least time from one request of a watch to its next.
pub const SHORTEST_TURN: Millis = 100;
/// The same, once answers keep coming with nothing new in them.
const LONGEST_IDLE_TURN: Millis = 800;
/// A watch downloads about 1 MB a second at most.
const BYTES_PER_MILLI: usize = 1_000;
/// A watch takes about a tenth of the main thread at most.
const REST_PER_WORK: Millis = 9;
/// No machine parses more slowly than this. Beyond it the thread was kept from running, which is no fault of the answer.
const LEAST_BYTES_PER_WORK: usize = 1_000;
const LONGEST_REST: Millis = 15_000;
/// A list of all namespaces that is refused its events is read again at 200 kB a second at most.
const BYTES_PER_MILLI_WITHOUT_EVENTS: usize = 200;
/// A list that has its events is read again at about 20 kB a second, within these bounds.
const ROUTINE_BYTES_PER_MILLI: usize = 20;
const SHORTEST_ROUTINE_REST: Millis = 10_000;
pub const LONGEST_ROUTINE_REST: Millis = 15 * 60_000;

/// What an answer cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub bytes: usize,
    /// The time to parse and store it.
    pub work: Millis,
}

impl Cost {
    /// The rest that makes up for it.
    pub fn rest(self) -> Millis {
        let work = self.work.min((self.bytes / LEAST_BYTES_PER_WORK) as Millis);
        ((self.bytes / BYTES_PER_MILLI) as Millis).max(work * REST_PER_WORK).min(LONGEST_REST)
    }

    /// The same, where every change in the cluster calls for the whole of a big list.
    pub fn rest_without_events(self) -> Millis {
        self.rest().max((self.bytes / BYTES_PER_MILLI_WITHOUT_EVENTS) as Millis)
    }

    #[must_use]
    pub fn with_work(self, more: Millis) -> Self {
        Self { work: self.work + more, ..self }
    }

    /// The rest before a read that is only in case something went without an event.
    pub fn routine_rest(self) -> Millis {
        ((self.bytes / ROUTINE_BYTES_PER_MILLI) as Millis).clamp(SHORTEST_ROUTINE_REST, LONGEST_ROUTINE_REST)
    }
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { bytes: self.bytes.saturating_add(other.bytes), work: self.work + other.work }
    }
}

/// A leaky bucket of a watch's bytes. It tells a short list that changes so often that its events would cost less.
#[derive(Default)]
pub struct Traffic {
    excess: usize,
    at: Millis,
}

impl Traffic {
    const BYTES_PER_MILLI: usize = 50;

    /// Returns how many bytes have come beyond the usual rate.
    pub fn add(&mut self, bytes: usize, now: Millis) -> usize {
        let passed = usize::try_from(now - std::mem::replace(&mut self.at, now)).unwrap_or(usize::MAX);
        self.excess = self.excess.saturating_sub(passed.saturating_mul(Self::BYTES_PER_MILLI)).saturating_add(bytes);
        self.excess
    }
}

/// The least time between two requests, after `idle` answers in a row that changed nothing.
pub fn turn(idle: u32) -> Millis {
    (SHORTEST_TURN << idle.saturating_sub(1).min(8)).min(LONGEST_IDLE_TURN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rest_follows_the_greater_of_size_and_work() {
        let rest = |bytes, work| Cost { bytes, work }.rest();
        assert_eq!(rest(900, 0), 0);
        assert_eq!(rest(2_000_000, 10), 2_000);
        assert_eq!(rest(200_000, 100), 900);
        assert_eq!(rest(5_000, 300), 45);
        assert_eq!(rest(900_000_000, 0), 15_000);
    }

    #[test]
    fn idle_answers_lengthen_the_turn_up_to_a_cap() {
        assert_eq!([0, 1, 2, 3, 4, 5, u32::MAX].map(turn), [100, 100, 200, 400, 800, 800, 800]);
    }
}
