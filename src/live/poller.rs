//! The one loop for what has no blocking query: it reads each of some things in turn, whenever that is due.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use futures::channel::mpsc;
use futures::future::{Either, select};
use leptos::prelude::*;
use outrider_core::requests::read::Refresh;
use outrider_core::sync::{Clock, Demand, Millis};

use super::clock::BrowserClock;
use super::{Api, Background, Reader, Session};
use crate::reactive::memo;

/// A reader takes a permit from the watches, so it leaves unless it will read again this soon.
const KEEPS_PLACE: Duration = Duration::from_secs(10);
/// While more are due, what has been read is shown this often.
const SHOW_EVERY: Millis = 150;

/// What a read gave.
pub struct Outcome<A> {
    pub answer: A,
    /// For how long it is to be left alone, whatever changes.
    pub rest: Millis,
    /// Whether it is to be read again after that, even if nothing changes.
    pub repeats: bool,
}

/// The last read of one thing.
struct Done {
    index: u64,
    at: Millis,
    rest: Millis,
    repeats: bool,
}

impl Done {
    fn due(&self, refresh: Refresh) -> Option<Millis> {
        let after = match refresh.after {
            _ if self.repeats => 0,
            _ if refresh.index != self.index => 0,
            after => after?.as_millis() as Millis,
        };
        Some(self.at + after.max(self.rest))
    }
}

/// Keeps the last answer for each of the `wanted`, until the calling component ends.
pub fn keep_reading<K, A>(
    wanted: impl Fn() -> Vec<(K, Refresh)> + Send + Sync + 'static,
    read: impl AsyncFn(&Api, &K) -> Outcome<A> + 'static,
) -> ReadSignal<Arc<BTreeMap<K, A>>>
where
    K: Clone + Ord + Send + Sync + 'static,
    A: Clone + PartialEq + Send + Sync + 'static,
{
    let session = Session::get();
    let (shown, show) = signal(Arc::<BTreeMap<K, A>>::default());
    let wanted = memo(move |_| wanted());
    let (mut tell, mut changes) = mpsc::channel(0);
    Effect::new(move || {
        wanted.track();
        // If it is full, the loop has yet to wake.
        let _ = tell.try_send(());
    });
    StoredValue::new_local(Background::spawn(async move {
        let mut reader = None;
        let mut answers = BTreeMap::new();
        let mut done = BTreeMap::<K, Done>::new();
        let mut shown_at = 0;
        while let Some(list) = wanted.try_get_untracked() {
            let keys: std::collections::BTreeSet<_> = list.iter().map(|(key, _)| key).collect();
            done.retain(|key, _| keys.contains(key));
            answers.retain(|key, _| keys.contains(key));

            let due = |(key, refresh): &(K, Refresh)| done.get(key).map_or(Some(0), |it| it.due(*refresh));
            let next = list.iter().filter_map(|it| Some((due(it)?, it))).min_by_key(|(at, _)| *at);
            let now = BrowserClock.now();
            let ready = next.filter(|(at, _)| *at <= now);
            if ready.is_none() || now >= shown_at + SHOW_EVERY {
                if shown.try_with_untracked(|shown| **shown != answers) == Some(true) {
                    show.set(Arc::new(answers.clone()));
                }
                shown_at = now;
            }
            let Some((_, (key, refresh))) = ready else {
                let wait = next.map(|(at, _)| Duration::from_millis(at - now));
                reader = reader.filter(|_| wait.is_some_and(|wait| wait <= KEEPS_PLACE));
                let timer = async move {
                    if let Some(wait) = wait { tasks::timeout(wait).await } else { std::future::pending().await }
                };
                if matches!(select(changes.next(), pin!(timer)).await, Either::Left((None, _))) {
                    return;
                }
                continue;
            };
            let demand = if done.contains_key(key) { Demand::Read } else { Demand::UrgentRead };
            let reader = reader.get_or_insert_with(|| Reader::new(session, false));
            if let Some(Outcome { answer, rest, repeats }) =
                reader.turn(demand, async |_| read(&session.api(), key).await).await
            {
                done.insert(key.clone(), Done { index: refresh.index, at: BrowserClock.now(), rest, repeats });
                answers.insert(key.clone(), answer);
            }
        }
    }));
    shown
}
