//! Hands one body to a query, through an engine whose clock and transport are stubs.

use outrider_core::sync::{Content, Engine, List, Query, Reply, RequestKind, Rows, Status};

use crate::stubs::{Frozen, Sent};

/// What `query` reads after an answer with `body`, or what the person is told instead.
pub fn try_read<T>(query: Query<T>, body: Vec<u8>) -> Result<T, String> {
    let sent = Sent::default();
    let mut engine = Engine::new(Frozen, &sent, 1);
    engine.observe(query.resource());
    engine.step();
    engine.finished(
        sent.last(RequestKind::Read),
        Ok(Reply { status: 200, index: Some(1), next: None, error: None, is_prefetched: false, body }),
    );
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

/// The rows of a list that may come in pages.
#[track_caller]
pub fn read_rows<P>(query: Query<List<P>>, body: &serde_json::Value) -> Rows<P> {
    read(query, body).whole().unwrap().clone()
}
