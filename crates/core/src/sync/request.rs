//! A request in flight, of a watch or of an event stream.

use super::body::Body;
use super::store::Stamp;
use super::{Millis, RequestId, RequestKind, Transport};

pub struct Request<H> {
    pub id: RequestId,
    pub kind: RequestKind,
    /// The store's stamp when it left.
    pub stamp: Stamp,
    pub sent: Millis,
    /// When its headers came.
    pub began: Option<Millis>,
    /// When it counts as dead.
    pub deadline: Millis,
    pub body: Body,
    /// Dropping this aborts it.
    _handle: H,
}

/// Numbers the requests, and hands them to the transport.
pub struct Sender<T> {
    transport: T,
    count: u64,
}

impl<T: Transport> Sender<T> {
    pub fn new(transport: T) -> Self {
        Self { transport, count: 0 }
    }

    pub fn send(
        &mut self,
        path: &str,
        kind: RequestKind,
        timeout: Millis,
        stamp: Stamp,
        now: Millis,
    ) -> Request<T::Handle> {
        self.count += 1;
        let id = RequestId(self.count);
        let _handle = self.transport.send(id, path, kind);
        Request { id, kind, stamp, sent: now, began: None, deadline: now + timeout, body: Body::default(), _handle }
    }
}

/// `path` with `index` among its parameters.
pub fn at_index(path: &str, index: u64) -> String {
    format!("{path}{}index={index}", if path.contains('?') { '&' } else { '?' })
}
