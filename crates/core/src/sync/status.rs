//! What the engine tells the person: whether content is current, and if not, since when and why.

use std::fmt;

use super::Millis;
use crate::text::Text;

/// Content is current while it has every change that is older than this. What is left of 3 s is for drawing it.
pub const LIVE_WITHIN: Millis = 2_700;

/// Whether a watch's content can be trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// It is current, [as far as can be](LIVE_WITHIN).
    Current,
    /// It is being read, for the first time or after a break, and nothing has gone wrong.
    Syncing,
    /// Nothing has failed, but the changes since this time may be missing.
    Behind { since: Millis },
    /// The window is hidden, so nothing is asked.
    Paused,
    /// The server answered, and won't give it. There is no content.
    Refused(Refusal),
    /// It may be out of date.
    Stale {
        /// When it was last known to be current, or else when the watch began.
        since: Millis,
        /// The latest thing that went wrong.
        fault: Fault,
    },
}

impl Status {
    /// The status of a page, from those of its watches. A refusal leaves nothing out of date on the screen.
    pub fn overall(statuses: impl Iterator<Item = Self>) -> Self {
        let severity = |status: &Self| match status {
            Self::Current | Self::Refused(_) => (0, 0),
            Self::Syncing => (1, 0),
            Self::Behind { since } => (2, Millis::MAX - since),
            Self::Paused => (3, 0),
            Self::Stale { since, fault: Fault::Slow } => (4, Millis::MAX - since),
            Self::Stale { since, .. } => (5, Millis::MAX - since),
        };
        statuses.fold(Self::Current, |worst, next| if severity(&next) > severity(&worst) { next } else { worst })
    }
}

/// A clear no, in Nomad's own words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The token lacks the right, or is no good.
    Forbidden(Text),
    /// The request is wrong, as with a bad filter.
    Invalid(Text),
}

/// Why there is no fresh answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// No whole response came. The text is the transport's.
    Unreachable(Text),
    /// The agent, or something in front of it, answered with an error.
    Failed {
        /// The HTTP status.
        status: u16,
        /// The body, if it is plain text.
        message: Text,
    },
    /// The answer is not what the API promises.
    Malformed(Text),
    /// An answer is overdue.
    Slow,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unreachable(message) => f.write_str(message),
            Self::Failed { status, message } if message.is_empty() => write!(f, "The server answered HTTP {status}"),
            Self::Failed { status, message } => write!(f, "{message} (HTTP {status})"),
            Self::Malformed(why) => write!(f, "The answer could not be read: {why}"),
            Self::Slow => f.write_str("The agent is not answering"),
        }
    }
}

/// What a watch is doing at this moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// A request that the server answers at once is on its way.
    Reading,
    /// A blocking query is open, with this `wait`.
    Blocking(Millis),
    /// It applies the event stream.
    Streaming,
    /// It waits this long after an answer, before its next blocking query.
    Waiting(Millis),
    /// It reads at this interval.
    Polling(Millis),
    /// It waits to try again after a fault or a refusal.
    Retrying,
    /// The window is hidden.
    Paused,
}

/// One watch, as the inspector lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The request, relative to `/v1/`.
    pub path: Text,
    /// What it is doing.
    pub activity: Activity,
    /// Whether it is current.
    pub status: Status,
    /// The `X-Nomad-Index` of its last answer.
    pub index: Option<u64>,
    /// How many components share it.
    pub observers: u32,
}
