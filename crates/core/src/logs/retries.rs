//! When a source that has failed is asked for again.

use super::StreamError;
use crate::sync::Millis;

const FIRST_PAUSE: Millis = 1_000;
const LONGEST_PAUSE: Millis = 8_000;
/// After an answer that only a change of the token or the job would alter.
const DENIED_PAUSE: Millis = 4_000;
/// A stream that has lasted this long did work, and is opened again at once.
const LASTING: Millis = 2_000;
/// After a stream has gone silent, as it does behind a proxy that buffers.
const SILENT_PAUSE: Millis = 30_000;

/// Streams and reads back off separately: a server that has no room for a stream still answers reads.
pub struct Retries {
    failed_streams: u32,
    refusals: u32,
    stream_from: Millis,
    random: fastrand::Rng,
}

impl Retries {
    pub fn new(seed: u64) -> Self {
        Self { failed_streams: 0, refusals: 0, stream_from: 0, random: fastrand::Rng::with_seed(seed) }
    }

    /// Until it may, the source is read by turns.
    pub fn may_stream(&self, now: Millis) -> bool {
        now >= self.stream_from
    }

    pub fn stream_ended(&mut self, error: Option<&StreamError>, began: Millis, now: Millis) {
        let pause = match error {
            Some(StreamError::Silent) => SILENT_PAUSE,
            Some(error) if now < began + LASTING || error.retry_after() > 0 => {
                self.failed_streams = self.failed_streams.saturating_add(1);
                self.jittered(doubled(self.failed_streams), error)
            }
            _ => {
                self.failed_streams = 0;
                0
            }
        };
        self.stream_from = now + pause;
    }

    /// How long to wait before any request. Only a refusal makes it longer each time, so an outage's end shows soon.
    pub fn pause_after(&mut self, error: &StreamError) -> Millis {
        let pause = match error {
            StreamError::Forbidden(_) | StreamError::Prohibited(_) | StreamError::NotCollected => DENIED_PAUSE,
            StreamError::Busy { .. } => {
                self.refusals = self.refusals.saturating_add(1);
                doubled(self.refusals)
            }
            _ => FIRST_PAUSE,
        };
        self.jittered(pause, error)
    }

    /// A request has been answered.
    pub fn succeeded(&mut self) {
        self.refusals = 0;
    }

    /// So that many sources don't return in step. It is never sooner than the server has asked.
    fn jittered(&mut self, pause: Millis, error: &StreamError) -> Millis {
        (pause / 2).max(error.retry_after()) + self.random.u64(0..=pause)
    }
}

fn doubled(failures: u32) -> Millis {
    FIRST_PAUSE.saturating_mul(2_u64.saturating_pow(failures.saturating_sub(1))).min(LONGEST_PAUSE)
}
