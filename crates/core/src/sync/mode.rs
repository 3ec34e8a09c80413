//! How a resource is being kept current. This is the engine's one state machine, and [`Mode::step`] is all that moves it.
//!
//! ```text
//!              Current                Granted
//!   Reading  ──────────┐   ┌─────────────────────────────────┐
//!   Checking ──────────┼──▶│ Polling ⇄ Blocking ⇄ Streaming  │
//!   Paging   ──────────┘   └─────────────────────────────────┘
//!      ▲                           │ Outdated, Gap
//!      └───────────────────────────┘
//!
//!   any ── Failed ──▶ BackingOff ── an answer ──▶ as from Reading
//! ```

use super::big_list::Relist;
use super::{Fault, Millis, Refusal};

#[derive(Default)]
pub enum Mode {
    /// A plain read, with no index, so that it is answered at once. Every watch begins here.
    #[default]
    Reading,
    /// A big list may have missed changes. It asks for its index, to learn whether it must be read again.
    Checking,
    /// A big list is read page by page. Events are applied between the pages.
    Paging(Relist),
    /// It reads at an interval, since it has no connection permit or its endpoint never blocks.
    Polling,
    /// A blocking query waits at the server for the next change.
    Blocking,
    /// A big list is kept current by the event stream.
    Streaming,
    /// Its last request failed, and is made again after a pause. A big list keeps the pages that it had read.
    BackingOff(Cause, Option<Relist>),
}

/// Why a watch backs off.
pub enum Cause {
    Fault(Fault),
    Refusal(Refusal),
    /// The agent has no such endpoint.
    Unsupported,
}

/// What has happened to a watch.
pub enum Input {
    /// An answer has made the content current, or has shown it to be.
    Current,
    /// The server has something else than the store.
    Outdated,
    /// Changes may have been missed: a stream has only now begun, events were dropped, or the window was away.
    Gap,
    /// The engine has shared out its connections.
    Granted(Grant),
    Failed(Cause),
}

/// What the engine lets a watch use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grant {
    /// Requests that are answered at once.
    Reads,
    /// The same, while an event stream opens. A list that is read before this time might have to be read twice.
    ReadsUntilStream(Millis),
    BlockingQuery,
    Stream,
}

/// What it takes to make a resource current again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// One answer has all of it.
    Small,
    /// It comes in pages. If it `is_checkable`, an unchanged index proves an unchanged list.
    Big { is_checkable: bool },
}

impl Mode {
    #[must_use]
    pub fn step(self, input: Input, size: Size) -> Self {
        use Mode::{BackingOff, Blocking, Checking, Paging, Polling, Reading, Streaming};
        match (self, input, size) {
            (_, Input::Failed(cause), Size::Small) => BackingOff(cause, None),
            (Paging(relist) | BackingOff(_, Some(relist)), Input::Failed(cause), _) => {
                BackingOff(cause, Some(relist.after_gap()))
            }
            (_, Input::Failed(cause), _) => BackingOff(cause, None),

            // The next grant says whether it can do better.
            (_, Input::Current, _) => Polling,

            // Only an answer ends a failure.
            (BackingOff(cause, _), Input::Gap, Size::Small) => BackingOff(cause, None),
            (mode @ BackingOff(..), Input::Gap, _) => mode,

            (_, Input::Outdated | Input::Gap, Size::Small) => Reading,
            (Paging(relist) | BackingOff(_, Some(relist)), Input::Outdated, _) => Paging(relist),
            (Streaming, Input::Outdated, _) => Paging(Relist::while_streaming()),
            (Paging(relist), Input::Gap, _) => Paging(relist.after_gap()),
            (_, Input::Gap, Size::Big { is_checkable: true }) => Checking,
            (_, Input::Outdated | Input::Gap, _) => Paging(Relist::default()),

            (Polling | Blocking | Streaming, Input::Granted(grant), _) => match grant {
                Grant::Stream => Streaming,
                Grant::BlockingQuery => Blocking,
                Grant::Reads | Grant::ReadsUntilStream(_) => Polling,
            },
            (mode, Input::Granted(_), _) => mode,
        }
    }

    /// Whether events have kept the list current since it was last read.
    pub fn is_streaming(&self) -> bool {
        match self {
            Self::Streaming => true,
            Self::Paging(relist) => relist.is_while_streaming,
            _ => false,
        }
    }
}
