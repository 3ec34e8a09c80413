//! A memo and a `<Show>` that don't lose changes.
//!
//! With Leptos's own, an effect that reads a memo, and then another that the first is computed from, misses a change of
//! the second that leaves the first as it was. `reactive_graph` 0.2 updates the second while it checks the first, and
//! doesn't tell the effect, since that is the current observer. Here the memo is the observer during that check.
//!
//! `tests/browser/reactive.rs` fails once Leptos is fixed, and then this file can go.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use leptos::either::Either;
use leptos::prelude::*;
use leptos::reactive::graph::{AnySource, AnySubscriber, Observer, ReactiveNode, Source, Subscriber, WithObserver};

/// Use it in place of `Memo::new`.
#[track_caller]
pub fn memo<T: PartialEq + Send + Sync + 'static>(
    compute: impl Fn(Option<&T>) -> T + Send + Sync + 'static,
) -> Memo<T> {
    Memo::new_owning(checking_its_sources(Box::new(compute)))
}

/// Draws its children `when` that is true, and otherwise the `fallback`. Importing it hides Leptos's.
#[component(transparent)]
pub fn Show<W, C>(children: TypedChildrenFn<C>, when: W, #[prop(optional, into)] fallback: ViewFn) -> impl IntoView
where
    W: Fn() -> bool + Send + Sync + 'static,
    C: IntoView + 'static,
{
    let is_shown = ArcMemo::new_owning(checking_its_sources(Box::new(move |_| when())));
    let children = children.into_inner();
    move || if is_shown.get() { Either::Left(children()) } else { Either::Right(fallback.run()) }
}

/// Boxed, so that a memo's code is compiled once for each type, and not for each closure.
type Compute<T> = dyn Fn(Option<&T>) -> T + Send + Sync;

/// A memo's function, which gives the value and whether that has changed. It is called whenever a source may have
/// changed, and calls `compute` only if one has.
fn checking_its_sources<T: PartialEq>(compute: Box<Compute<T>>) -> impl Fn(Option<T>) -> (T, bool) {
    let sources = Sources::new();
    move |last| match last {
        Some(last) if !sources.have_changed() => (last, false),
        last => {
            let subscriber = sources.reset();
            let value = sources.owner.with(|| subscriber.with_observer(|| compute(last.as_ref())));
            sources.is_dirty.store(false, Ordering::Relaxed);
            let has_changed = last.as_ref() != Some(&value);
            (value, has_changed)
        }
    }
}

/// Subscribes in a memo's place to what it reads.
struct Sources {
    memo: OnceLock<Option<AnySubscriber>>,
    /// In the order of reading, since an earlier one may decide whether a later one can be read.
    read: Mutex<Vec<AnySource>>,
    is_dirty: AtomicBool,
    /// Of what the computation creates. The memo's own is cleaned up at each check too.
    owner: Owner,
}

impl Sources {
    fn new() -> Arc<Self> {
        Arc::new(Self { memo: OnceLock::new(), read: Mutex::default(), is_dirty: false.into(), owner: Owner::new() })
    }

    fn have_changed(&self) -> bool {
        let is_dirty = || self.is_dirty.load(Ordering::Relaxed);
        let read = self.read().clone();
        is_dirty() || read.iter().any(|source| source.update_if_necessary() || is_dirty())
    }

    /// Forgets the last computation, and gives the observer for the next. The memo must be the current one.
    fn reset(self: &Arc<Self>) -> AnySubscriber {
        self.memo.get_or_init(Observer::get);
        let weak: Weak<Self> = Arc::downgrade(self);
        let subscriber = AnySubscriber(weak.as_ptr().addr(), weak);
        self.clear_sources(&subscriber);
        self.owner.cleanup();
        subscriber
    }

    fn read(&self) -> MutexGuard<'_, Vec<AnySource>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ReactiveNode for Sources {
    fn mark_dirty(&self) {
        self.is_dirty.store(true, Ordering::Relaxed);
        self.mark_check();
    }

    /// A memo that is dirty calls its function at the next read, with itself as the observer.
    fn mark_check(&self) {
        if let Some(Some(memo)) = self.memo.get() {
            memo.mark_dirty();
        }
    }

    fn mark_subscribers_check(&self) {}

    fn update_if_necessary(&self) -> bool {
        false
    }
}

impl Subscriber for Sources {
    fn add_source(&self, source: AnySource) {
        let mut read = self.read();
        if !read.contains(&source) {
            read.push(source);
        }
    }

    fn clear_sources(&self, subscriber: &AnySubscriber) {
        let read = std::mem::take(&mut *self.read());
        for source in read {
            source.remove_subscriber(subscriber);
        }
    }
}
