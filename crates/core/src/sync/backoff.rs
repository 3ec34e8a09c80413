//! The pause after a failure.

use super::Millis;

const FIRST: Millis = 250;
/// Low, because somebody is looking: a hidden window doesn't retry at all.
const LONGEST: Millis = 2_000;

/// Pauses that double, up to a cap. Each is jittered, so that many browsers don't return to an agent in step.
pub struct Backoff {
    next: Millis,
    random: fastrand::Rng,
}

impl Backoff {
    pub fn new(seed: u64) -> Self {
        Self { next: FIRST, random: fastrand::Rng::with_seed(seed) }
    }

    pub fn pause(&mut self) -> Millis {
        let full = self.next;
        self.next = (full * 2).min(LONGEST);
        self.random.u64(full / 2..=full)
    }

    pub fn reset(&mut self) {
        self.next = FIRST;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_the_cap_and_start_again_after_a_reset() {
        let mut backoff = Backoff::new(7);
        for full in [250, 500, 1_000, 2_000, 2_000] {
            assert!((full / 2..=full).contains(&backoff.pause()));
        }
        backoff.reset();
        assert!(backoff.pause() <= 250);
    }

    #[test]
    fn different_seeds_spread_out() {
        let pauses: std::collections::BTreeSet<_> = (0..20).map(|seed| Backoff::new(seed).pause()).collect();
        assert!(pauses.len() > 10);
    }
}
