//! Reads many single records, one at a time, where there are too many to watch.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures::future::{Either, select};
use leptos::prelude::*;
use outrider_core::requests::Failure;
use outrider_core::requests::read::Refresh;
use outrider_core::sync::{Clock, Millis};

use super::Api;
use super::clock::BrowserClock;
use super::poller::{Outcome, keep_reading};

const RETRY_AFTER: Millis = 3_000;
/// A policy may change.
const RETRY_FORBIDDEN_AFTER: Millis = 60_000;
/// A read that takes longer has failed, so that one unreachable client doesn't delay the others.
const PATIENCE: Duration = Duration::from_secs(15);
/// One isn't read again until this many times as long as it took has passed, so a big one is read seldom.
const REST_PER_WORK: Millis = 10;

pub type Answers<K, T> = Arc<BTreeMap<K, Result<T, Failure>>>;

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
    keep_reading(wanted, async move |api, key| {
        let began = BrowserClock.now();
        let answer = match select(pin!(read(api, key)), pin!(tasks::timeout(PATIENCE))).await {
            Either::Left((answer, _)) => answer,
            Either::Right(_) => Err(Failure::Failed(format!("No answer came in {} seconds", PATIENCE.as_secs()))),
        };
        let took = BrowserClock.now() - began;
        let rest = match answer {
            Ok(_) => took * REST_PER_WORK,
            Err(Failure::Forbidden(_)) => RETRY_FORBIDDEN_AFTER,
            Err(_) => took.max(RETRY_AFTER),
        };
        Outcome { repeats: answer.is_err(), answer, rest }
    })
}
