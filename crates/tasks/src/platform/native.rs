use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use futures::channel::oneshot;

/// Takes a thread, which ends when the sleep is dropped. That asks nothing of the executor, and is enough for tests.
pub async fn sleep(duration: Duration) {
    let (sender, rung) = oneshot::channel();
    let (_alive, dropped) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        if dropped.recv_timeout(duration) == Err(RecvTimeoutError::Timeout) {
            let _ = sender.send(());
        }
    });
    let _ = rung.await;
}

/// Ends after every future that is ready. Only the tests' own executor can say exactly when that is.
pub async fn next_turn() {
    #[cfg(debug_assertions)]
    if let Some(idle) = crate::testing::executor::idle() {
        let _ = idle.await;
        return;
    }
    sleep(Duration::from_millis(1)).await;
}

/// Starts to measure real time.
#[cfg(debug_assertions)]
pub fn stopwatch() -> impl Fn() -> Duration {
    let start = std::time::Instant::now();
    move || start.elapsed()
}

pub fn log_error(message: &str) {
    eprintln!("{message}");
}
