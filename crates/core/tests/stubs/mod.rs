//! A clock and a transport for an engine that is handed its answers directly.

use std::cell::RefCell;

use outrider_core::sync::{Answering, Clock, Millis, RequestId, Transport};

pub struct Frozen;

impl Clock for Frozen {
    fn now(&self) -> Millis {
        0
    }
}

/// Notes each request, and sends none.
#[derive(Default)]
pub struct Sent(RefCell<Vec<(RequestId, Answering)>>);

impl Sent {
    pub fn last(&self, kind: Answering) -> RequestId {
        self.0.borrow().iter().rfind(|(_, answering)| *answering == kind).unwrap().0
    }
}

impl Transport for &Sent {
    type Request = ();

    fn send(&mut self, id: RequestId, _: &str, answering: Answering) {
        self.0.borrow_mut().push((id, answering));
    }
}
