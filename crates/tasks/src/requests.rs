//! Common shapes of requests. They are plain futures, so they nest, and are cancelled with the run that awaits them.

use std::ops::ControlFlow;
use std::time::Duration;

use futures::{FutureExt, StreamExt, stream};

use crate::{parked, report_progress, timeout};

/// Pauses that double, for [`retry`]. Any other iterator of durations will do as well, such as one that adds jitter.
#[derive(Clone, Debug)]
pub struct Backoff {
    next: Duration,
    cap: Duration,
    retries: usize,
}

impl Backoff {
    /// `retries` pauses, starting with `first`.
    pub const fn new(first: Duration, retries: usize) -> Self {
        Self { next: first, cap: Duration::MAX, retries }
    }

    /// Makes no pause longer than `cap`.
    #[must_use]
    pub const fn capped(self, cap: Duration) -> Self {
        Self { cap, ..self }
    }
}

impl Iterator for Backoff {
    type Item = Duration;

    fn next(&mut self) -> Option<Duration> {
        self.retries = self.retries.checked_sub(1)?;
        let pause = self.next.min(self.cap);
        self.next = pause.saturating_mul(2);
        Some(pause)
    }
}

/// Tries again after each of `pauses`, and gives the first success or the last error.
///
/// ```
/// use std::time::Duration;
/// use tasks::{Backoff, retry};
///
/// # tasks::testing::block_on(async {
/// let mut answers = [Err("busy"), Err("busy"), Ok(7)].into_iter();
/// let ask = || std::future::ready(answers.next().unwrap());
/// assert_eq!(retry(Backoff::new(Duration::from_millis(1), 5), ask).await, Ok(7));
/// # });
/// ```
pub async fn retry<T, E, F>(pauses: impl IntoIterator<Item = Duration>, attempt: impl FnMut() -> F) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
{
    retry_if(pauses, |_| true, attempt).await
}

/// Like [`retry`], but gives up at once on an error that isn't `transient`.
pub async fn retry_if<T, E, F>(
    pauses: impl IntoIterator<Item = Duration>,
    mut transient: impl FnMut(&E) -> bool,
    mut attempt: impl FnMut() -> F,
) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
{
    for pause in pauses {
        match attempt().await {
            Err(error) if transient(&error) => {}
            result => return result,
        }
        timeout(pause).await;
    }
    attempt().await
}

/// Awaits `first`, and only if that fails, what `second` makes of the error.
pub async fn fallback<T, E, E2, F>(
    first: impl Future<Output = Result<T, E>>,
    second: impl FnOnce(E) -> F,
) -> Result<T, E2>
where
    F: Future<Output = Result<T, E2>>,
{
    match first.await {
        Ok(value) => Ok(value),
        Err(error) => second(error).await,
    }
}

/// Repeats `step` until it breaks. The pause starts when a step ends, so slow steps never overlap. The run is
/// [`parked`] during the pause, so an endless poll doesn't keep a test from settling.
pub async fn poll<T, F>(pause: Duration, mut step: impl FnMut() -> F) -> T
where
    F: Future<Output = ControlFlow<T>>,
{
    loop {
        if let ControlFlow::Break(value) = step().await {
            return value;
        }
        parked(timeout(pause)).await;
    }
}

/// Does `work` on every item, on at most `limit` at once (zero counts as one), and gives the outputs in the order of
/// the items. A slow item holds up no other, and an error stops none. It keeps the run's progress up to date.
///
/// ```
/// use tasks::{Progress, Task, batch, policy};
///
/// # tasks::testing::block_on(async {
/// let measure = Task::new(policy::drop(), |words: Vec<&'static str>| async move {
///     Ok::<_, ()>(batch(words, 2, |word| async move { word.len() }).await)
/// });
/// let run = measure.perform(vec!["a", "few", "words"]);
/// assert_eq!(run.clone().await, Ok(vec![1, 3, 5]));
/// assert_eq!(run.progress(), Some(Progress { done: 3, total: 3 }));
/// # });
/// ```
pub async fn batch<I, F: Future>(
    items: impl IntoIterator<Item = I>,
    limit: usize,
    mut work: impl FnMut(I) -> F,
) -> Vec<F::Output> {
    let items: Vec<_> = items.into_iter().collect();
    let total = items.len();
    let mut outputs: Vec<_> = items.iter().map(|_| None).collect();
    let mut finishing = stream::iter(items.into_iter().enumerate())
        .map(|(place, item)| work(item).map(move |output| (place, output)))
        .buffer_unordered(limit.max(1));
    for done in 0.. {
        report_progress(done, total);
        let Some((place, output)) = finishing.next().await else { break };
        if let Some(slot) = outputs.get_mut(place) {
            *slot = Some(output);
        }
    }
    outputs.into_iter().flatten().collect()
}
