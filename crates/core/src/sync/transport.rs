//! What the engine needs from the outside world.

use outrider_protocol::ErrorCode;

use crate::text::Text;

/// A span of time, or a reading of the [`Clock`], in milliseconds.
pub type Millis = u64;

/// The time. It never goes back, and it goes on while the machine sleeps.
pub trait Clock {
    /// Milliseconds since some fixed moment.
    fn now(&self) -> Millis;
}

/// Names one request. Two requests for one URL have different names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub(super) u64);

/// What a request is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestKind {
    /// A resource, or the first page of one.
    Read,
    /// A page of a big list.
    Page,
    /// A list's index alone.
    Index,
    /// Some rows of a big list, by their keys.
    Rows,
    /// The rows of a big list that have ended, to learn which have been collected.
    Ended,
    /// A blocking query, which the server answers at the next change, or after `wait`.
    Blocking { wait: Millis },
    /// An event stream, which has no end.
    Stream,
}

/// Sends GET requests.
///
/// It reports on each, later and never from inside [`send`](Self::send), through
/// [`Engine::began`](super::Engine::began), [`Engine::received`](super::Engine::received) and
/// [`Engine::finished`](super::Engine::finished).
pub trait Transport {
    /// Owns one request. Dropping it aborts that request and no other.
    type Handle;

    /// Starts a request for `path`, which is relative to the API's root (`/v1/`).
    fn send(&mut self, id: RequestId, path: &str, kind: RequestKind) -> Self::Handle;
}

/// An HTTP response.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    /// The `X-Nomad-Index` header.
    pub index: Option<u64>,
    /// The `X-Nomad-NextToken` header, which names the next page.
    pub next: Option<Text>,
    /// The binary's code, if the answer is an error of its own.
    pub error: Option<ErrorCode>,
    /// Whether it was asked for at some earlier time. It is then shown as cached content is, and read again.
    pub is_prefetched: bool,
    /// The body, decompressed. What was given to [`Engine::received`](super::Engine::received) comes before it.
    pub body: Vec<u8>,
}
