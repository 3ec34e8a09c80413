//! Time that passes only when a test says so.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::time::Duration;

use futures::channel::oneshot;

use crate::{parked, platform};

struct Sleeper {
    deadline: Duration,
    /// Is sent the real time that is left to sleep, if any.
    wake: oneshot::Sender<Option<Duration>>,
}

#[derive(Default)]
struct Frozen {
    now: Cell<Duration>,
    sleepers: RefCell<Vec<Sleeper>>,
}

thread_local! {
    static FROZEN: RefCell<Weak<Frozen>> = const { RefCell::new(Weak::new()) };
}

/// While this lives, a [`timeout`](crate::timeout) that begins ends only by [`Self::advance`], and its run is parked.
/// When it is dropped, the timeouts sleep what they have left in real time.
#[must_use = "dropping it lets real time pass again"]
pub struct Clock(Rc<Frozen>);

impl Clock {
    /// Stops the time. If it is stopped already, this is the same clock.
    pub fn freeze() -> Self {
        let frozen = FROZEN.with_borrow(Weak::upgrade).unwrap_or_default();
        FROZEN.set(Rc::downgrade(&frozen));
        Self(frozen)
    }

    /// How far the clock has been advanced.
    pub fn elapsed(&self) -> Duration {
        self.0.now.get()
    }

    /// Ends the timeouts that fall within `duration`, in order. Whatever each one makes ready runs before the next,
    /// so a timeout that begins on the way counts too. It doesn't wait for requests: follow it with `settled`.
    pub async fn advance(&self, duration: Duration) {
        let end = self.elapsed().saturating_add(duration);
        platform::next_turn().await;
        while let Some(sleeper) = self.take_first_by(end) {
            self.0.now.set(sleeper.deadline);
            let _ = sleeper.wake.send(None);
            platform::next_turn().await;
        }
        self.0.now.set(end);
    }

    fn take_first_by(&self, end: Duration) -> Option<Sleeper> {
        let mut sleepers = self.0.sleepers.borrow_mut();
        sleepers.retain(|sleeper| !sleeper.wake.is_canceled());
        let (first, sleeper) = sleepers.iter().enumerate().min_by_key(|(_, sleeper)| sleeper.deadline)?;
        (sleeper.deadline <= end).then(|| sleepers.remove(first))
    }
}

impl Drop for Frozen {
    fn drop(&mut self) {
        for sleeper in self.sleepers.take() {
            let _ = sleeper.wake.send(Some(sleeper.deadline.saturating_sub(self.now.get())));
        }
    }
}

/// Sleeps for as long as the clock is frozen, and gives the real time that is left to sleep, if any.
pub(crate) async fn sleep(duration: Duration) -> Option<Duration> {
    let (wake, woken) = oneshot::channel();
    match FROZEN.with_borrow(Weak::upgrade) {
        Some(clock) => {
            clock.sleepers.borrow_mut().push(Sleeper { deadline: clock.now.get().saturating_add(duration), wake });
        }
        None => return Some(duration),
    }
    parked(woken).await.ok().flatten()
}
