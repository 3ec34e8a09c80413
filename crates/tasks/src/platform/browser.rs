use std::time::Duration;

use futures::channel::oneshot;
use gloo_timers::callback::Timeout;

/// `setTimeout` fires at once if it is given more than this, which is about 25 days.
const LONGEST_MILLIS: u32 = i32::MAX.unsigned_abs();

pub async fn sleep(duration: Duration) {
    let millis = u32::try_from(duration.as_millis()).unwrap_or(u32::MAX).min(LONGEST_MILLIS);
    let (sender, rung) = oneshot::channel();
    let _timer = Timeout::new(millis, move || _ = sender.send(()));
    let _ = rung.await;
}

/// Ends in a later macrotask, and so after every future that is ready, Leptos's effects among them.
pub async fn next_turn() {
    sleep(Duration::ZERO).await;
}

/// Starts to measure real time.
#[cfg(debug_assertions)]
pub fn stopwatch() -> impl Fn() -> Duration {
    let start = js_sys::Date::now();
    move || Duration::from_secs_f64((js_sys::Date::now() - start).max(0.0) / 1000.0)
}

pub fn log_error(message: &str) {
    web_sys::console::error_1(&message.into());
}
