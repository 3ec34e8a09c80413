//! Reads many single records, one at a time, where there are too many to watch.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures::StreamExt;
use futures::channel::mpsc;
use futures::future::{Either, select};
use leptos::prelude::*;
use outrider_core::requests::Failure;
use outrider_core::requests::read::Refresh;
use outrider_core::sync::{Clock, Millis, Wish};

use super::clock::BrowserClock;
use super::{Api, Background, Reader, Session};

const RETRY_AFTER: Millis = 3_000;
/// A policy may change.
const RETRY_FORBIDDEN_AFTER: Millis = 60_000;
/// A read that takes longer has failed, so that one unreachable client doesn't hold up the others.
const PATIENCE: Duration = Duration::from_secs(15);
/// A reader takes a slot from the watches, so it leaves unless it will read again this soon.
const KEEPS_PLACE: Duration = Duration::from_secs(10);
/// While more are due, what has been read is shown this often.
const SHOW_EVERY: Millis = 150;
/// One isn't read again until this many times as long as it took has passed, so a big one is read seldom.
const REST_PER_WORK: Millis = 10;

pub type Answers<K, T> = Arc<BTreeMap<K, Result<T, Failure>>>;

/// When one was read, and for how long it is to be left alone whatever changes.
struct Done {
    index: u64,
    at: Millis,
    rest: Millis,
    has_failed: bool,
}

impl Done {
    fn due(&self, refresh: Refresh) -> Option<Millis> {
        let after = match refresh.after {
            _ if self.has_failed => 0,
            _ if refresh.index != self.index => 0,
            after => after?.as_millis() as Millis,
        };
        Some(self.at + after.max(self.rest))
    }
}

/// Keeps an answer for each of the `wanted`, until the calling component ends. A failure takes the place of the last
/// answer, so none is silently stale.
pub fn read_each<K, T>(
    wanted: impl Fn() -> Vec<(K, Refresh)> + Send + Sync + 'static,
    read: impl AsyncFn(&Api, &K) -> Result<T, Failure> + 'static,
) -> ReadSignal<Answers<K, T>>
where
    K: Clone + Ord + Send + Sync + 'static,
    T: Clone + PartialEq + Send + Sync + 'static,
{
    let (session, (shown, show)) = (Session::get(), signal(Answers::default()));
    let (wanted, (mut tell, mut changes)) = (Memo::new(move |_| wanted()), mpsc::channel(0));
    Effect::new(move || {
        wanted.track();
        // If it is full, the loop has yet to wake.
        let _ = tell.try_send(());
    });
    StoredValue::new_local(Background::spawn(async move {
        let (mut reader, mut answers, mut done) = (None, BTreeMap::new(), BTreeMap::<K, Done>::new());
        let mut shown_at = 0;
        while let Some(list) = wanted.try_get_untracked() {
            let keys: std::collections::BTreeSet<_> = list.iter().map(|(key, _)| key).collect();
            done.retain(|key, _| keys.contains(key));
            answers.retain(|key, _| keys.contains(key));

            let due = |(key, refresh): &(K, Refresh)| done.get(key).map_or(Some(0), |it| it.due(*refresh));
            let (next, now) =
                (list.iter().filter_map(|it| Some((due(it)?, it))).min_by_key(|(at, _)| *at), BrowserClock.now());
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
            let attempt = async |_| {
                let (began, api) = (BrowserClock.now(), session.api());
                let answer = match select(pin!(read(&api, key)), pin!(tasks::timeout(PATIENCE))).await {
                    Either::Left((answer, _)) => answer,
                    Either::Right(_) => {
                        Err(Failure::Failed(format!("No answer came in {} seconds", PATIENCE.as_secs())))
                    }
                };
                (answer, BrowserClock.now() - began)
            };
            let wish = if done.contains_key(key) { Wish::Read } else { Wish::Urgent };
            if let Some((answer, took)) =
                reader.get_or_insert_with(|| Reader::new(session, false)).turn(wish, attempt).await
            {
                let (has_failed, at) = (answer.is_err(), BrowserClock.now());
                let rest = match answer {
                    Ok(_) => took * REST_PER_WORK,
                    Err(Failure::Forbidden(_)) => RETRY_FORBIDDEN_AFTER,
                    Err(_) => took.max(RETRY_AFTER),
                };
                done.insert(key.clone(), Done { index: refresh.index, at, rest, has_failed });
                answers.insert(key.clone(), answer);
            }
        }
    }));
    shown
}
