//! Sleeping.

use std::time::Duration;

use crate::platform;

/// Ends `duration` after it is first polled. A test can skip the wait with `testing::Clock`.
///
/// At the start of a [`restartable`](crate::policy::restartable) task it is a debounce, and at the end of a
/// [`drop`](crate::policy::drop) task a throttle.
pub async fn timeout(duration: Duration) {
    #[cfg(debug_assertions)]
    let Some(duration) = crate::testing::clock::sleep(duration).await else { return };
    platform::sleep(duration).await;
}
