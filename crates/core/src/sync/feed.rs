//! What a list needs in order to be followed once it is big: how to read it in parts, and what an event means for it.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::record::Row;
use super::store::Store;
use super::{Content, Key, Parts, Table};
use crate::text::Text;

/// One line of the event stream. A heartbeat has no events.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Frame<'a> {
    pub index: u64,
    #[serde(borrow)]
    pub events: Option<Vec<Event<'a>>>,
}

/// One change on the server.
#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct Event<'a> {
    pub topic: String,
    /// It names the Raft write, and not what that did to the record.
    #[serde(rename = "Type")]
    pub cause: String,
    #[serde(borrow)]
    payload: Payload<'a>,
}

#[derive(Deserialize)]
struct Payload<'a> {
    #[serde(borrow, rename = "Allocation", alias = "Job", alias = "Node", alias = "Deployment", alias = "Evaluation")]
    record: &'a RawValue,
}

impl Event<'_> {
    /// The whole record, as JSON.
    pub fn record(&self) -> &[u8] {
        self.payload.record.get().as_bytes()
    }
}

/// What an event means for a list.
pub enum Change<P> {
    /// The list has this.
    Put(P),
    /// It no longer has this.
    Leave(Key),
    /// The event doesn't tell, so the server must be asked about this.
    Reread(Key),
}

/// What a list has now.
pub struct Held<'a> {
    pub(super) store: &'a Store,
    pub(super) path: &'a str,
}

impl Held<'_> {
    pub fn get<P: Parts>(&self, key: &Key) -> Option<P> {
        self.store.assemble(self.store.find(self.path, key)?)
    }

    pub fn all<P: Parts>(&self) -> impl Iterator<Item = P> {
        let slots = if let Content::Found(slots) = self.store.slots(self.path) { slots } else { &[] };
        slots.iter().filter_map(|slot| self.store.assemble(*slot))
    }
}

/// A part of a list, to build a request for.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// This many rows, from a token that an earlier page gave, or from the start. A list that can't be paged gives all.
    Page(usize, &'a str),
    /// At least those of these that it has.
    Only(&'a [Key]),
}

type React = dyn Fn(&Event, &Held) -> Result<Vec<Change<Row>>, String> + Send + Sync;

/// The path of a subscription: what all its topics share, and then each of them.
#[derive(Clone)]
pub(super) struct Topics(pub Text);

impl Topics {
    fn split(&self) -> (&str, impl Iterator<Item = &str>) {
        let mut parts = self.0.split("&topic=");
        (parts.next().unwrap_or_default(), parts)
    }

    pub fn count(&self) -> usize {
        self.split().1.count()
    }

    /// Whether its stream has every event that `other`'s would.
    pub fn covers(&self, other: &Self) -> bool {
        let (scope, mut wanted) = other.split();
        scope == self.split().0 && wanted.all(|topic| self.split().1.any(|own| own == topic))
    }

    /// Whether it has asked for events of `topic`, of any key or of one.
    pub fn has(&self, topic: &str) -> bool {
        self.split().1.any(|own| own.split("%3A").next() == Some(topic))
    }
}

/// See [`Query::fed_by`](super::Query::fed_by).
pub struct Feed {
    pub(super) stream: Topics,
    pub(super) path: Box<dyn Fn(Part) -> String + Send + Sync>,
    pub(super) react: Box<React>,
    pub(super) first_page: Option<Text>,
    pub(super) renewed_by: Option<Table>,
}

impl Feed {
    /// `stream` is the subscription's path, and `path` gives that of a part of the list.
    pub fn new<P: Parts>(
        stream: String,
        path: impl Fn(Part) -> String + Send + Sync + 'static,
        react: impl Fn(&Event, &Held) -> Result<Vec<Change<P>>, String> + Send + Sync + 'static,
    ) -> Self {
        let erase = |change: Change<P>| match change {
            Change::Put(parts) => Change::Put(parts.into_row()),
            Change::Leave(key) => Change::Leave(key),
            Change::Reread(key) => Change::Reread(key),
        };
        let react = move |event: &Event, held: &Held| Ok(react(event, held)?.into_iter().map(erase).collect());
        let stream = Topics(stream.into());
        Self { stream, path: Box::new(path), react: Box::new(react), first_page: None, renewed_by: None }
    }

    /// The list is expected to be big, and its own path would give all of it. So this many rows are read first.
    #[must_use]
    pub fn starting_with(self, rows: usize) -> Self {
        Self { first_page: Some((self.path)(Part::Page(rows, "")).into()), ..self }
    }

    /// The subscription is made anew whenever a watched list of `R` changes.
    #[must_use]
    pub fn renewed_by<R: super::Record>(self) -> Self {
        Self { renewed_by: Arc::<R>::tables().pop(), ..self }
    }
}
