//! Hands one body to a query, through an engine whose clock and transport are stubs.

use std::cell::Cell;

use outrider_core::sync::{Answering, Clock, Content, Engine, Millis, Query, Reply, RequestId, Status, Transport};

struct Frozen;

impl Clock for Frozen {
    fn now(&self) -> Millis {
        0
    }
}

struct Noted<'a>(&'a Cell<Option<RequestId>>);

impl Transport for Noted<'_> {
    type Request = ();

    fn send(&mut self, id: RequestId, _: &str, _: Answering) {
        self.0.set(Some(id));
    }
}

/// What `query` reads after an answer with `body`, or what the person is told instead.
pub fn try_read<T>(query: Query<T>, body: Vec<u8>) -> Result<T, String> {
    let sent = Cell::new(None);
    let mut engine = Engine::new(Frozen, Noted(&sent), 1);
    engine.observe(query.resource());
    engine.step();
    engine.finished(sent.get().unwrap(), Ok(Reply { status: 200, index: Some(1), next: None, body }));
    match (engine.read(&query), engine.status()) {
        (Content::Found(value), Status::Current) => Ok(value),
        (Content::Unknown, Status::Stale { fault, .. }) => Err(fault.to_string()),
        (_, status) => panic!("neither content nor a fault: {status:?}"),
    }
}

#[track_caller]
pub fn read<T>(query: Query<T>, body: &serde_json::Value) -> T {
    try_read(query, body.to_string().into()).unwrap()
}
