//! What a client says of itself: its files and its statistics. Those have no index and no place in the store.

use std::cell::Cell;
use std::time::Duration;

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::logs::StreamError;
use outrider_core::requests::read::Refresh;
use outrider_core::requests::{Client, Request};
use outrider_core::sync::{Clock, Content, Fault, Millis, Refusal, Status};

use super::Watched;
use super::clock::BrowserClock;
use super::poller::{Outcome, keep_reading};
use super::stream::unless_silent;
use crate::reactive::memo;

/// How long a read may wait for its turn and its answer before the person is told.
const PATIENCE: Millis = 4_000;

/// Reads `path` again and again, `pause` apart, until the calling component ends.
///
/// A fault shows in this value's status alone, since one unreachable client leaves the rest of a page live.
pub fn poll<T: Clone + PartialEq + Send + Sync + 'static>(
    path: String,
    pause: Duration,
    decode: impl Fn(&[u8]) -> Result<T, String> + 'static,
) -> Watched<T> {
    poll_by_length(path, move |_| pause, decode)
}

/// The same, with a `pause` that is given the length of the last answer.
pub fn poll_by_length<T: Clone + PartialEq + Send + Sync + 'static>(
    path: String,
    pause: impl Fn(usize) -> Duration + 'static,
    decode: impl Fn(&[u8]) -> Result<T, String> + 'static,
) -> Watched<T> {
    let content = RwSignal::new(Content::Unknown);
    let take = move |answer: Content<&[u8]>| {
        content.try_set(match answer {
            Content::Found(body) => Content::Found(decode(body)?),
            Content::Missing => Content::Missing,
            Content::Unknown => Content::Unknown,
        });
        Ok(())
    };
    let status = poll_bytes(path, Box::new(pause), Box::new(take));
    Watched { status, content: memo(move |_| content.get()) }
}

type Take = dyn Fn(Content<&[u8]>) -> Result<(), String>;

fn poll_bytes(path: String, pause: Box<dyn Fn(usize) -> Duration>, take: Box<Take>) -> Memo<Status> {
    let status = RwSignal::new(Status::Syncing);
    let overdue_after = move |wait: Millis, since: Millis| {
        Timeout::new(wait.try_into().unwrap_or(u32::MAX), move || {
            if !document().hidden() && !matches!(status.try_get_untracked(), Some(Status::Stale { .. })) {
                status.try_set(Status::Stale { since, fault: Fault::Slow });
            }
        })
    };
    let since = Cell::new(BrowserClock.now());
    let overdue = Cell::new(overdue_after(PATIENCE, since.get()));
    let always = || vec![((), Refresh { index: 0, after: None })];
    keep_reading(always, async move |api, ()| {
        let reply = unless_silent(async { api.send(Request::get(&path)).await.map_err(StreamError::Broken) }).await;
        let body =
            reply.and_then(|it| if it.status == 200 { Ok(it.body) } else { Err(StreamError::of(it.status, &it.body)) });
        let rest = pause(body.as_ref().map_or(0, Vec::len)).as_millis() as Millis;
        let judged = judge(body, &take);
        if judged.is_ok() {
            since.set(BrowserClock.now());
        }
        status.try_set(judged.unwrap_or_else(|fault| Status::Stale { since: since.get(), fault }));
        overdue.set(overdue_after(rest + PATIENCE, since.get()));
        Outcome { answer: (), rest, repeats: true }
    });
    memo(move |_| status.get())
}

fn judge(body: Result<Vec<u8>, StreamError>, take: &Take) -> Result<Status, Fault> {
    let (content, status) = match &body {
        Ok(body) => (Content::Found(&**body), Status::Current),
        Err(StreamError::Missing(_)) => (Content::Missing, Status::Current),
        Err(StreamError::Forbidden(why)) => {
            (Content::Unknown, Status::Refused(Refusal::Forbidden(why.as_str().into())))
        }
        Err(StreamError::Prohibited(why)) => (Content::Unknown, Status::Refused(Refusal::Invalid(why.as_str().into()))),
        Err(other) => return Err(Fault::Unreachable(other.to_string().into())),
    };
    take(content).map(|()| status).map_err(|why| Fault::Malformed(why.into()))
}
