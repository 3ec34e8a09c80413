//! A clock and a transport for an engine that is handed its answers directly.

use std::cell::RefCell;

use outrider_core::sync::{Clock, Millis, RequestId, RequestKind, Transport};

pub struct Frozen;

impl Clock for Frozen {
    fn now(&self) -> Millis {
        0
    }
}

/// Notes each request, and sends none.
#[derive(Default)]
pub struct Sent(RefCell<Vec<(RequestId, RequestKind)>>);

impl Sent {
    pub fn last(&self, kind: RequestKind) -> RequestId {
        self.0.borrow().iter().rfind(|(_, own)| *own == kind).unwrap().0
    }
}

impl Transport for &Sent {
    type Handle = ();

    fn send(&mut self, id: RequestId, _: &str, kind: RequestKind) {
        self.0.borrow_mut().push((id, kind));
    }
}
