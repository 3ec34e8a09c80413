//! What a list needs once it is big: how to read it in parts, and what an event means for it.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::record::Row;
use super::store::Store;
use super::streams::Topics;
use super::{Content, Key, Parts, Resource};
use crate::text::Text;

/// One line of the event stream. A heartbeat has no events.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Frame<'a> {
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
pub struct CurrentRows<'a> {
    pub(super) store: &'a Store,
    pub(super) path: &'a str,
}

impl CurrentRows<'_> {
    pub fn get<P: Parts>(&self, key: &Key) -> Option<P> {
        self.store.assemble(self.store.find(self.path, key)?)
    }

    pub fn all<P: Parts>(&self) -> impl Iterator<Item = P> {
        let indexes = if let Content::Found(indexes) = self.store.indexes(self.path) { indexes } else { &[] };
        indexes.iter().filter_map(|at| self.store.assemble(*at))
    }
}

/// A part of a list, to build a request for.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// This many rows, from a token that an earlier page gave, or from the start. A list that can't be paged gives all.
    Page(usize, &'a str),
    /// At least those of these that it has.
    Only(&'a [Key]),
    /// At least those that have ended. Only their keys are read.
    Ended,
    /// The same, among these.
    EndedAmong(&'a [Key]),
}

type React = dyn Fn(&Event, &CurrentRows) -> Result<Vec<Change<Row>>, String> + Send + Sync;

/// The rows of a list that garbage collection may take, each with the index of its last change.
type Ended = dyn Fn(&CurrentRows) -> Vec<(u64, Key)> + Send + Sync;

/// See [`Query::fed_by`](super::Query::fed_by).
pub struct Feed {
    pub(super) topics: Topics,
    /// The indexes that the stream is measured against. The first is that of the table whose rows may be collected.
    pub(super) indexes: Vec<Resource>,
    pub(super) namespaces: Option<Namespaces>,
    pub(super) path: Box<dyn Fn(Part) -> String + Send + Sync>,
    pub(super) react: Box<React>,
    pub(super) ended: Box<Ended>,
    pub(super) first_page: Option<Text>,
    pub(super) has_silent_purges: bool,
    pub(super) has_every_write: bool,
}

/// What a list of all namespaces needs for its events.
pub struct Namespaces {
    /// Those that the token may see. The stream is opened anew when they change.
    pub list: Resource,
    /// Something that is refused to a token which may not have a namespace's events.
    pub access: Box<dyn Fn(&str) -> Resource + Send + Sync>,
    /// The path of one namespace's stream.
    pub scope: Box<dyn Fn(&str) -> Text + Send + Sync>,
    /// Whether the list may have rows from a namespace whose events the token may not have.
    pub lists_unreadable: bool,
}

impl Feed {
    /// `scope` is the stream's path without its `topics`, and `path` gives that of a part of the list.
    pub fn new<P: Parts>(
        scope: String,
        topics: Vec<Text>,
        indexes: Vec<Resource>,
        path: impl Fn(Part) -> String + Send + Sync + 'static,
        react: impl Fn(&Event, &CurrentRows) -> Result<Vec<Change<P>>, String> + Send + Sync + 'static,
    ) -> Self {
        let erase = |change: Change<P>| match change {
            Change::Put(parts) => Change::Put(parts.into_row()),
            Change::Leave(key) => Change::Leave(key),
            Change::Reread(key) => Change::Reread(key),
        };
        Self {
            topics: Topics { scope: scope.into(), names: topics, is_cluster_wide: true, namespaces: Vec::new() },
            indexes,
            namespaces: None,
            path: Box::new(path),
            react: Box::new(move |event, current| Ok(react(event, current)?.into_iter().map(erase).collect())),
            ended: Box::new(|_| Vec::new()),
            first_page: None,
            has_silent_purges: false,
            has_every_write: false,
        }
    }

    /// The list is expected to be big, and its own path would give all of it. So this many rows are read first.
    #[must_use]
    pub fn starting_with(self, rows: usize) -> Self {
        Self { first_page: Some((self.path)(Part::Page(rows, "")).into()), ..self }
    }

    /// The list is of all namespaces.
    #[must_use]
    pub fn across(self, namespaces: Namespaces) -> Self {
        Self { namespaces: Some(namespaces), ..self }
    }

    /// Garbage collection may take a row that `has_ended`.
    #[must_use]
    pub fn collected_once<P: Parts>(self, has_ended: fn(&P) -> bool) -> Self {
        let ended = move |current: &CurrentRows| {
            current.all().filter(has_ended).map(P::into_row).map(|row| (row.modify_index(), row.key)).collect()
        };
        Self { ended: Box::new(ended), ..self }
    }

    /// Any row may go or change with no event, so the list is read again now and then while its index moves.
    #[must_use]
    pub fn with_silent_purges(self) -> Self {
        Self { has_silent_purges: true, ..self }
    }

    /// Every other write to its table has an event on its stream. So an index with no event proves a deletion.
    #[must_use]
    pub fn with_every_write(self) -> Self {
        Self { has_every_write: true, ..self }
    }
}
