//! What the engine needs from the outside world.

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

/// Sends GET requests.
///
/// It reports on each, later and never from inside [`send`](Self::send), through
/// [`Engine::began`](super::Engine::began) and [`Engine::finished`](super::Engine::finished).
pub trait Transport {
    /// Owns one request. Dropping it aborts that request and no other.
    type Request;

    /// Starts a request for `path`, which is relative to the API's root (`/v1/`). `is_held` if the server may keep it
    /// waiting, so that no answer is owed soon.
    fn send(&mut self, id: RequestId, path: &str, is_held: bool) -> Self::Request;
}

/// A whole HTTP response.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    /// The `X-Nomad-Index` header.
    pub index: Option<u64>,
    /// The body, decompressed.
    pub body: Vec<u8>,
}
