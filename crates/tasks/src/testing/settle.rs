//! Waits for the application, and says what is wrong if that takes too long.

use std::fmt;
use std::panic::Location;
use std::time::Duration;

use super::{Pending, pending};
use crate::platform;

/// How much real time [`settled`] and [`wait_until`] allow.
pub const PATIENCE: Duration = Duration::from_secs(10);

/// A wait that didn't end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimedOut {
    /// What the test waited for.
    pub what: String,
    /// What the application was still busy with.
    pub pending: Vec<Pending>,
}

impl fmt::Display for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "timed out waiting until {}", self.what)?;
        if self.pending.is_empty() {
            return f.write_str("; nothing is pending");
        }
        f.write_str("; still pending:")?;
        self.pending.iter().try_for_each(|pending| write!(f, "\n- {pending}"))
    }
}

impl std::error::Error for TimedOut {}

/// Waits until nothing is [`pending`](fn@pending) and the effects have run.
///
/// # Panics
/// After [`PATIENCE`], naming what is pending and where it began.
#[track_caller]
pub fn settled() -> impl Future<Output = ()> {
    or_panic(settled_within(PATIENCE), Location::caller())
}

/// [`settled`], with a limit of one's own and no panic.
pub async fn settled_within(limit: Duration) -> Result<(), TimedOut> {
    // One quiet look isn't enough: it may fall between the end of some work and the effect that begins the next.
    let mut was_quiet = false;
    let elapsed = platform::stopwatch();
    loop {
        platform::next_turn().await;
        let pending = pending();
        if pending.is_empty() && was_quiet {
            return Ok(());
        }
        was_quiet = pending.is_empty();
        if !was_quiet {
            if elapsed() >= limit {
                return Err(TimedOut { what: "everything has settled".to_owned(), pending });
            }
            platform::sleep(BREATH).await;
        }
    }
}

/// Waits until `condition` holds, which need not be reactive. `what` completes "timed out waiting until".
///
/// # Panics
/// After [`PATIENCE`], naming `what`, what is pending and where it began.
#[track_caller]
pub fn wait_until(what: &str, condition: impl FnMut() -> bool) -> impl Future<Output = ()> {
    or_panic(wait_until_within(PATIENCE, what, condition), Location::caller())
}

/// [`wait_until`], with a limit of one's own and no panic.
pub async fn wait_until_within(
    limit: Duration,
    what: &str,
    mut condition: impl FnMut() -> bool,
) -> Result<(), TimedOut> {
    let elapsed = platform::stopwatch();
    loop {
        platform::next_turn().await;
        if reactive_graph::graph::untrack(&mut condition) {
            return Ok(());
        }
        if elapsed() >= limit {
            return Err(TimedOut { what: what.to_owned(), pending: pending() });
        }
        platform::sleep(BREATH).await;
    }
}

/// The pause between two looks, which keeps a wait from taking a whole core.
const BREATH: Duration = Duration::from_millis(1);

async fn or_panic(wait: impl Future<Output = Result<(), TimedOut>>, at: &Location<'_>) {
    if let Err(timed_out) = wait.await {
        panic!("{at}: {timed_out}");
    }
}
