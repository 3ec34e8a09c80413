//! Descriptions of what can be watched.

use std::sync::Arc;

use super::pacing::POLL;
use super::record::Row;
use super::records::RecordIndex;
use super::store::Store;
use super::{Feed, FirstRows, Key, List, Millis, Parts, Rows, Table};
use crate::text::Text;

/// What the store holds for a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content<T> {
    /// No answer yet.
    Unknown,
    /// The server says that there is no such record.
    Missing,
    /// The last that is known.
    Found(T),
}

/// The most rows of a list, unless its query says otherwise.
const USUAL_LIMIT: usize = 100_000;

/// What a blocking query does when something in its answer is deleted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deletions {
    /// It wakes, with the right answer.
    Reported,
    /// It may wake with a new index and the old body. The next plain read is right.
    Echoed,
    /// It wakes, with the right answer, but the index may fall.
    Lowering,
    /// It may sleep on, and the index may fall.
    Silent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Record(Key),
    List,
    /// A list that belongs to a record, and goes when that record does.
    Related(Key),
    /// Nothing but the `X-Nomad-Index` of an answer.
    Index,
}

type Decode = dyn Fn(&[u8]) -> Result<Vec<Row>, String> + Send + Sync;

/// An endpoint and its habits: the part of a [`Query`] that doesn't depend on its type.
#[derive(Clone)]
pub struct Resource {
    pub(super) path: Text,
    pub(super) shape: Shape,
    pub(super) tables: Vec<Table>,
    pub(super) decode: Arc<Decode>,
    pub(super) deletions: Deletions,
    pub(super) exhaustive: bool,
    pub(super) optional: bool,
    pub(super) poll_every: Option<Millis>,
    pub(super) check: Option<Text>,
    pub(super) feed: Option<Arc<Feed>>,
    pub(super) most: usize,
}

impl Resource {
    /// The index that `path` answers with, polled.
    pub fn index(path: String) -> Self {
        Query::<()>::new(path, Shape::Index, Vec::new(), Arc::new(|_| Ok(Vec::new())), |_, _, _| None)
            .polled(POLL)
            .resource
    }

    /// The same, at another interval.
    #[must_use]
    pub fn polled(self, every: Millis) -> Self {
        Self { poll_every: Some(every), ..self }
    }

    /// The request's path and parameters. Watches with the same path share one loop.
    pub fn path(&self) -> &Text {
        &self.path
    }

    /// The tables whose changes can change this resource's content.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }
}

/// Makes a value of the records that a resource has, and of what it lacks.
type Assemble<T> = fn(&Store, &[RecordIndex], Option<super::Remainder>) -> Option<T>;

/// Something to watch, whose value is a `T`.
pub struct Query<T> {
    resource: Resource,
    assemble: Assemble<T>,
}

impl<P: Parts> Query<P> {
    /// The one record `key`. An answer about any other is malformed.
    pub fn record(path: String, key: Key, decode: impl Fn(&[u8]) -> Result<P, String> + Send + Sync + 'static) -> Self {
        let shape = Shape::Record(key.clone());
        let decode = move |body: &[u8]| match decode(body)?.into_row() {
            row if row.key == key => Ok(vec![row]),
            row => Err(format!("it describes “{}”, not “{}”", row.key.id, key.id)),
        };
        Self::new(path, shape, P::tables(), Arc::new(decode), |store, indexes, _| store.assemble(*indexes.first()?))
    }
}

impl<P: Parts> Query<Rows<P>> {
    /// A whole list: whatever leaves it has been deleted. A long array is given to `decode` in several shorter ones.
    pub fn list(path: String, decode: impl Fn(&[u8]) -> Result<Vec<P>, String> + Send + Sync + 'static) -> Self {
        let decode = move |body: &[u8]| Ok(decode(body)?.into_iter().map(P::into_row).collect());
        Self::new(path, Shape::List, P::tables(), Arc::new(decode), |store, indexes, _| {
            indexes.iter().map(|at| store.assemble(*at)).collect()
        })
    }

    /// Once an answer shows the list to be big, it is read in pages and kept current by the event stream.
    pub fn fed_by(self, feed: Feed) -> Query<List<P>> {
        let assemble: Assemble<List<P>> = |store, indexes, remainder| {
            let rows = indexes.iter().map(|at| store.assemble(*at)).collect::<Option<_>>()?;
            Some(match remainder {
                Some(remainder) => List::Partial(FirstRows { rows, remainder }),
                None => List::Whole(rows),
            })
        };
        Query { resource: Resource { feed: Some(Arc::new(feed)), ..self.resource }, assemble }
    }
}

impl<T> Query<T> {
    fn new(path: String, shape: Shape, tables: Vec<Table>, decode: Arc<Decode>, assemble: Assemble<T>) -> Self {
        let resource = Resource {
            path: path.into(),
            shape,
            tables,
            decode,
            deletions: Deletions::Reported,
            exhaustive: true,
            optional: false,
            poll_every: None,
            check: None,
            feed: None,
            most: USUAL_LIMIT,
        };
        Self { resource, assemble }
    }

    /// The list belongs to the record `owner`, and is forgotten when that vanishes.
    #[must_use]
    pub fn related_to(mut self, owner: Key) -> Self {
        self.resource.shape = Shape::Related(owner);
        self
    }

    /// A record can leave this list and still exist.
    #[must_use]
    pub fn filtered(mut self) -> Self {
        self.resource.exhaustive = false;
        self
    }

    /// `path` has a small answer with this list's index, so a poll can skip a big list that hasn't changed.
    #[must_use]
    pub fn checked_by(mut self, path: String) -> Self {
        self.resource.check = Some(path.into());
        self
    }

    /// Past this many rows a list with a feed is [partial](List::Partial), and any other is refused.
    #[must_use]
    pub fn limited_to(mut self, rows: usize) -> Self {
        self.resource.most = rows;
        self
    }

    /// Says how the endpoint treats deletions, so that the watch can make up for it.
    #[must_use]
    pub fn deletions(mut self, deletions: Deletions) -> Self {
        self.resource.deletions = deletions;
        self
    }

    /// The endpoint never blocks, so it is read at this interval.
    #[must_use]
    pub fn polled(mut self, every: Millis) -> Self {
        self.resource.poll_every = Some(every);
        self
    }

    /// Older agents lack the endpoint. Their empty 404 means [`Content::Missing`], and is no fault.
    #[must_use]
    pub fn optional(mut self) -> Self {
        self.resource.optional = true;
        self
    }

    /// The endpoint.
    pub fn resource(&self) -> &Resource {
        &self.resource
    }

    pub(super) fn read(&self, store: &Store) -> Content<T> {
        match store.indexes(&self.resource.path) {
            Content::Found(indexes) => (self.assemble)(store, indexes, store.remainder(&self.resource.path))
                .map_or(Content::Unknown, Content::Found),
            Content::Missing => Content::Missing,
            Content::Unknown => Content::Unknown,
        }
    }
}
