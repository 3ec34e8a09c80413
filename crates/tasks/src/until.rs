//! Waits for signals.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, Weak};
use std::task::Poll;

use futures::task::AtomicWaker;
use reactive_graph::graph::{AnySource, AnySubscriber, ReactiveNode, Source, Subscriber, WithObserver};

use crate::parked;

/// Ends once `condition` holds. It is tried again whenever a signal that it read changes. The run is [`parked`].
///
/// ```
/// use reactive_graph::prelude::*;
/// use reactive_graph::signal::RwSignal;
/// use tasks::{Task, policy, testing::settled, until};
///
/// # tasks::testing::block_on(async {
/// let online = RwSignal::new(false);
/// let send = Task::new(policy::enqueue(), move |()| async move {
///     until(|| online.get()).await;
///     Ok::<_, ()>("sent")
/// });
/// let run = send.perform(());
/// settled().await;
/// assert_eq!(run.value(), None);
///
/// online.set(true);
/// assert_eq!(run.await, Ok("sent"));
/// # });
/// ```
pub async fn until(mut condition: impl FnMut() -> bool) {
    let watch = Watch::new();
    parked(poll_fn(|cx| {
        watch.alarm.waker.register(cx.waker());
        watch.subscriber.clear_sources(&watch.subscriber);
        if watch.subscriber.with_observer(&mut condition) { Poll::Ready(()) } else { Poll::Pending }
    }))
    .await;
}

/// A subscriber that only wakes a future. An effect would try the condition outside the run, maybe after its end.
struct Watch {
    alarm: Arc<Alarm>,
    subscriber: AnySubscriber,
}

impl Watch {
    fn new() -> Self {
        let alarm = Arc::new(Alarm::default());
        let weak: Weak<Alarm> = Arc::downgrade(&alarm);
        Self { subscriber: AnySubscriber(weak.as_ptr().addr(), weak), alarm }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.alarm.clear_sources(&self.subscriber);
    }
}

#[derive(Default)]
struct Alarm {
    waker: AtomicWaker,
    sources: Mutex<Vec<AnySource>>,
}

impl ReactiveNode for Alarm {
    fn mark_dirty(&self) {
        self.waker.wake();
    }

    fn mark_check(&self) {
        self.waker.wake();
    }

    fn mark_subscribers_check(&self) {}

    fn update_if_necessary(&self) -> bool {
        false
    }
}

impl Subscriber for Alarm {
    fn add_source(&self, source: AnySource) {
        if let Ok(mut sources) = self.sources.lock() {
            sources.push(source);
        }
    }

    fn clear_sources(&self, subscriber: &AnySubscriber) {
        for source in self.sources.lock().map(|mut sources| std::mem::take(&mut *sources)).unwrap_or_default() {
            source.remove_subscriber(subscriber);
        }
    }
}
