//! What reading a stream needs from the outside world.

use std::pin::Pin;

use crate::sync::{Millis, is_bad_token, is_markup};
use crate::text::shorten;

const LONGEST_MESSAGE: usize = 400;
/// In seconds. Somebody is looking at the page.
const LONGEST_RETRY_AFTER: u64 = 300;

/// Something on its way.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, StreamError>> + 'a>>;

/// Sends GET requests whose answers are read as they come.
pub trait Wire {
    /// Ends when a successful answer has begun. `path` is relative to `/v1/`.
    fn open(&self, path: String) -> Pending<'_, Box<dyn Body>>;
}

/// An answer's body. Dropping it aborts the request.
pub trait Body {
    /// Its next bytes, or `None` at its end.
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>>;
}

/// Why a stream gives nothing. The text is Nomad's own, where Nomad answered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StreamError {
    /// The task has yet to start, and so has no log.
    NotStarted,
    /// The task has started, and its client keeps no log of it.
    NotCollected,
    /// The token lacks the right.
    Forbidden(String),
    /// No token has the right: the file is a task's secret, or is out of the client's reach.
    Prohibited(String),
    /// The allocation or the file doesn't exist, or no longer does.
    Missing(String),
    /// Nothing came for too long, not even a heartbeat.
    Silent,
    /// The server has no room for the request, and may have said how long to stay away.
    Busy {
        message: String,
        retry_after: Millis,
    },
    Broken(String),
}

impl StreamError {
    /// What an answer with an error's `status` means.
    pub fn of(status: u16, body: &[u8]) -> Self {
        match Self::of_words(status, body) {
            Self::Broken(message) if matches!(status, 429 | 503) => Self::Busy { message, retry_after: 0 },
            other => other,
        }
    }

    /// Adds the answer's `Retry-After` header, if that is in seconds.
    #[must_use]
    pub fn with_retry_after(self, header: Option<&str>) -> Self {
        match (self, header.and_then(|seconds| seconds.trim().parse::<u64>().ok())) {
            (Self::Busy { message, .. } | Self::Broken(message), Some(seconds)) => {
                Self::Busy { message, retry_after: seconds.min(LONGEST_RETRY_AFTER) * 1_000 }
            }
            (other, _) => other,
        }
    }

    /// Zero unless the server has asked for a pause.
    pub fn retry_after(&self) -> Millis {
        if let Self::Busy { retry_after, .. } = self { *retry_after } else { 0 }
    }

    fn of_words(status: u16, body: &[u8]) -> Self {
        if is_markup(body) {
            return Self::Broken(format!("A proxy answered with a page of its own (HTTP {status})"));
        }
        let message = shorten(&String::from_utf8_lossy(body), LONGEST_MESSAGE);
        let says = |words: &[&str]| words.iter().any(|words| message.contains(words));
        match status {
            _ if status == 403 || is_bad_token(&message) || says(&["Permission denied"]) => Self::Forbidden(message),
            _ if says(&["file prohibited", "escapes the alloc directory", ": permission denied"]) => {
                Self::Prohibited(message)
            }
            _ if says(&["not started yet"]) => Self::NotStarted,
            _ if says(&["log entry for task"]) => Self::NotCollected,
            _ if says(&[
                "no such file",
                "not found on client",
                "nknown allocation",
                "unknown task",
                "Unknown node",
            ]) =>
            {
                Self::Missing(message)
            }
            _ if message.is_empty() => Self::Broken(format!("The server answered HTTP {status}")),
            _ => Self::Broken(message),
        }
    }

    /// Whether it is Nomad's answer that there is nothing to read, and no fault that will pass.
    pub fn is_absence(&self) -> bool {
        matches!(self, Self::NotStarted | Self::NotCollected | Self::Missing(_))
    }
}

impl std::fmt::Display for StreamError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::NotStarted => "The task has not started yet",
            Self::Silent => "The agent is not answering",
            Self::NotCollected => "Log collection is disabled, by the task's logs block or by its driver",
            Self::Forbidden(message)
            | Self::Prohibited(message)
            | Self::Missing(message)
            | Self::Busy { message, .. }
            | Self::Broken(message) => message,
        })
    }
}
