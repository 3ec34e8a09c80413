//! What a client says of itself: its files and its statistics. Those have no index and no place in the store.

use std::time::Duration;

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::logs::StreamError;
use outrider_core::requests::{Client, Request};
use outrider_core::sync::{Clock, Content, Extent, Fault, Refusal, Status, Wish};

use super::clock::BrowserClock;
use super::stream::unless_silent;
use super::{Background, Reader, Session, Watched};

/// How long a read may wait for its turn and its answer before the person is told.
const PATIENCE: u32 = 4_000;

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
    let status = keep_reading(path, Box::new(pause), Box::new(take));
    Watched { status, content: Memo::new(move |_| content.get()), extent: Signal::stored(Extent::Whole) }
}

type Take = dyn Fn(Content<&[u8]>) -> Result<(), String>;

fn keep_reading(path: String, pause: Box<dyn Fn(usize) -> Duration>, take: Box<Take>) -> Memo<Status> {
    let (session, status) = (Session::get(), RwSignal::new(Status::Syncing));
    let read = async move |_| {
        let reply = session.api().send(Request::get(&path));
        let reply = unless_silent(async { reply.await.map_err(StreamError::Broken) }).await?;
        if reply.status == 200 { Ok(reply.body) } else { Err(StreamError::of(reply.status, &reply.body)) }
    };
    StoredValue::new_local(Background::spawn(async move {
        let (reader, mut wish, mut since) = (Reader::new(session, false), Wish::Urgent, BrowserClock.now());
        loop {
            let overdue = Timeout::new(PATIENCE, move || {
                if !document().hidden() && !matches!(status.try_get_untracked(), Some(Status::Stale { .. })) {
                    status.try_set(Status::Stale { since, fault: Fault::Slow });
                }
            });
            let Some(outcome) = reader.turn(wish, &read).await else { continue };
            drop(overdue);
            let rest = pause(outcome.as_ref().map_or(0, Vec::len));
            let malformed = |why: String| Fault::Malformed(why.into());
            let judged = match outcome {
                Ok(body) => take(Content::Found(&body)).map(|()| Status::Current).map_err(malformed),
                Err(StreamError::Missing(_)) => take(Content::Missing).map(|()| Status::Current).map_err(malformed),
                Err(StreamError::Forbidden(why)) => {
                    take(Content::Unknown).map(|()| Status::Refused(Refusal::Forbidden(why.into()))).map_err(malformed)
                }
                Err(StreamError::Prohibited(why)) => {
                    take(Content::Unknown).map(|()| Status::Refused(Refusal::Invalid(why.into()))).map_err(malformed)
                }
                Err(other) => Err(Fault::Unreachable(other.to_string().into())),
            };
            since = if judged.is_ok() { BrowserClock.now() } else { since };
            status.try_set(judged.unwrap_or_else(|fault| Status::Stale { since, fault }));
            wish = Wish::Read;
            tasks::timeout(rest).await;
        }
    }));
    Memo::new(move |_| status.get())
}
