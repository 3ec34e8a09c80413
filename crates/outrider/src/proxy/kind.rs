//! How long a request keeps a connection to the agent, and whether it may be sent again.

use std::time::Duration;

use axum::http::Method;
use axum::http::request::Parts;

use crate::reads::is_read;

/// Nomad's own default and limit for a blocking query.
const USUAL_WAIT: Duration = Duration::from_secs(300);
const LONGEST_WAIT: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Read,
    /// A blocking query.
    Held {
        index: u64,
        wait: Duration,
    },
    /// A read whose answer never ends.
    Stream,
    WebSocket,
    /// Or anything that isn't known not to be one.
    Write,
}

impl Kind {
    pub fn of(head: &Parts, is_websocket: bool) -> Self {
        let path = head.uri.path();
        let param = |name| head.uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let follows = |usually| param("follow").map_or(usually, |value| matches!(value, "true" | "1"));
        let is_stream = matches!(path, "/v1/event/stream" | "/v1/agent/monitor")
            || (path.starts_with("/v1/client/fs/logs/") && follows(false))
            || (path.starts_with("/v1/client/fs/stream/") && follows(true));
        let index = param("index").and_then(|index| index.parse().ok()).filter(|index| *index > 0);
        let wait = param("wait").map_or(Some(USUAL_WAIT), |wait| humantime::parse_duration(wait).ok());
        match index.zip(wait) {
            _ if is_websocket => Self::WebSocket,
            _ if !is_read(&head.method, path) => Self::Write,
            _ if is_stream => Self::Stream,
            Some((index, wait)) if head.method == Method::GET => {
                Self::Held { index, wait: if wait.is_zero() { USUAL_WAIT } else { wait.min(LONGEST_WAIT) } }
            }
            _ => Self::Read,
        }
    }

    pub fn is_read(self) -> bool {
        matches!(self, Self::Read | Self::Held { .. } | Self::Stream)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Held { .. } => "held",
            Self::Stream => "stream",
            Self::WebSocket => "websocket",
            Self::Write => "write",
        }
    }
}

#[cfg(test)]
mod tests {
    use axum::http::Request;

    use super::*;

    #[test]
    fn each_request_has_its_kind() {
        let held = |seconds| Kind::Held { index: 7, wait: Duration::from_secs(seconds) };
        for (target, kind) in [
            ("jobs?index=0&wait=1s", Kind::Read),
            ("jobs?index=7&wait=soon", Kind::Read),
            ("jobs?wait=25000ms&index=7", held(25)),
            ("jobs?index=7", held(300)),
            ("jobs?index=7&wait=9h", held(600)),
            ("event/stream?index=7", Kind::Stream),
            ("client/fs/logs/a?follow=true", Kind::Stream),
            ("client/fs/stream/a?follow=false", Kind::Read),
            ("client/gc?index=7", Kind::Write),
        ] {
            let (head, ()) = Request::get(format!("/v1/{target}")).body(()).unwrap().into_parts();
            assert_eq!(Kind::of(&head, false), kind, "{target}");
        }
    }
}
