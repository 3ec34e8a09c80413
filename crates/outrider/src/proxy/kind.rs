//! How long a request keeps a connection to the agent, and whether it may be sent again.

use std::borrow::Cow;
use std::time::Duration;

use axum::http::request::Parts;
use outrider_protocol::TRIM_EVENTS;

use crate::reads::is_read;

/// Nomad's own default and limit for a blocking query.
const USUAL_WAIT: Duration = Duration::from_secs(300);
const LONGEST_WAIT: Duration = Duration::from_secs(600);
/// The most of a file that a plain `readat` takes.
const LONGEST_EXCERPT: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Read,
    Blocking {
        index: u64,
        wait: Duration,
    },
    /// The event stream, which a page can do without.
    Events,
    /// A log or a file that is followed.
    Log,
    /// A log or a file that is read to its end, and may be of any size.
    Download,
    WebSocket,
    /// Or anything that isn't known not to be one.
    Write,
}

impl Kind {
    pub fn of(head: &Parts, is_websocket: bool) -> Self {
        let path = head.uri.path();
        let follows = |usually| {
            param(head, "follow").next().map_or(usually, |it| matches!(&*it.to_ascii_lowercase(), "true" | "t" | "1"))
        };
        let is_log = path == "/v1/agent/monitor"
            || (path.starts_with("/v1/client/fs/logs/") && follows(false))
            || (path.starts_with("/v1/client/fs/stream/") && follows(true));
        let wait = param(head, "wait").next().and_then(|wait| humantime::parse_duration(&wait).ok());
        match index(head) {
            _ if is_websocket => Self::WebSocket,
            _ if !is_read(&head.method, path) => Self::Write,
            _ if path == "/v1/event/stream" => Self::Events,
            _ if is_log => Self::Log,
            _ if is_download(head) => Self::Download,
            Some(index) => {
                Self::Blocking { index, wait: wait.filter(|it| !it.is_zero()).unwrap_or(USUAL_WAIT).min(LONGEST_WAIT) }
            }
            None => Self::Read,
        }
    }

    pub fn is_read(self) -> bool {
        matches!(self, Self::Read | Self::Blocking { .. } | Self::Events | Self::Log | Self::Download)
    }

    /// Its name in the metrics.
    pub fn label(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Blocking { .. } => "held",
            Self::Events => "events",
            Self::Log => "log",
            Self::Download => "download",
            Self::WebSocket => "websocket",
            Self::Write => "write",
        }
    }
}

/// A read from the end is none: a page reads its logs so when it gets no stream, and stops after a few frames.
fn is_download(head: &Parts) -> bool {
    // To the agent, zero is no limit.
    let length = |name| param(head, name).next().and_then(|it| it.parse::<u64>().ok()).filter(|it| *it > 0);
    match file_endpoint(head) {
        Some("cat") => true,
        Some("readat") => length("limit").is_none_or(|limit| limit > LONGEST_EXCERPT),
        Some("logs" | "stream") => {
            param(head, "origin").next().is_none_or(|it| it != "end") || length("offset").is_none()
        }
        _ => false,
    }
}

fn file_endpoint(head: &Parts) -> Option<&str> {
    head.uri.path().strip_prefix("/v1/client/fs/")?.split('/').next()
}

/// Whether the agent stops working on it, and counting it, as soon as its connection closes.
pub fn ends_with_its_connection(head: &Parts) -> bool {
    matches!(file_endpoint(head), Some("logs" | "stream" | "readat"))
}

pub fn asks_for_trimming(head: &Parts) -> bool {
    param(head, TRIM_EVENTS.0).any(|value| value == TRIM_EVENTS.1)
}

/// With one, the agent may block the request, whatever its kind.
pub fn index(head: &Parts) -> Option<u64> {
    param(head, "index").find_map(|index| index.parse().ok().filter(|index| *index > 0))
}

/// Decoded, as the agent reads them.
fn param<'a>(head: &'a Parts, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
    let pairs = form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes());
    pairs.filter(move |(key, _)| key == name).map(|(_, value)| value)
}

#[cfg(test)]
mod tests {
    use axum::http::Request;

    use super::*;

    #[test]
    fn each_request_has_its_kind() {
        let blocking = |seconds| Kind::Blocking { index: 7, wait: Duration::from_secs(seconds) };
        for (target, kind) in [
            ("jobs?index=0&wait=1s", Kind::Read),
            ("jobs?index=7&wait=soon", blocking(300)),
            ("jobs?%69ndex=7&%77ait=%39s", blocking(9)),
            ("jobs?wait=25000ms&index=7", blocking(25)),
            ("jobs?index=7", blocking(300)),
            ("jobs?index=7&wait=9h", blocking(600)),
            ("event/stream?index=7", Kind::Events),
            ("client/fs/logs/a?follow=True", Kind::Log),
            ("client/fs/stream/a?follow=false", Kind::Download),
            ("client/fs/stream/a?follow=false&origin=end&offset=512", Kind::Read),
            ("client/fs/logs/a?origin=start&offset=512", Kind::Download),
            ("client/fs/logs/a?origin=end&offset=0", Kind::Download),
            ("client/fs/readat/a?offset=0&limit=4194305", Kind::Download),
            ("client/fs/cat/a", Kind::Download),
            ("client/fs/readat/a?offset=0", Kind::Download),
            ("client/fs/readat/a?offset=0&limit=4096", Kind::Read),
            ("client/fs/ls/a", Kind::Read),
            ("client/gc?index=7", Kind::Write),
        ] {
            let (head, ()) = Request::get(format!("/v1/{target}")).body(()).unwrap().into_parts();
            assert_eq!(Kind::of(&head, false), kind, "{target}");
        }
    }
}
