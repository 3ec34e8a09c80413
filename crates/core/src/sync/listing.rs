//! Which records a resource has.

use rustc_hash::FxHashMap;

use super::query::Shape;
use super::records::{RecordIndex, Records};
use super::store::Stamp;
use super::{Remainder, Resource, Table};

pub struct Listing {
    pub shape: Shape,
    pub tables: Vec<Table>,
    /// Whether the server says that there is no such record.
    pub is_missing: bool,
    /// What it lacks, if it is not the whole list.
    pub remainder: Option<Remainder>,
    /// A record keeps its place among the others, so that a view can tell cheaply what has changed.
    order: Vec<RecordIndex>,
    /// When the server last named each of them.
    named: FxHashMap<RecordIndex, Stamp>,
}

impl Listing {
    pub fn new(resource: &Resource, remainder: Option<Remainder>) -> Self {
        let (shape, tables) = (resource.shape.clone(), resource.tables.clone());
        Self { shape, tables, is_missing: false, remainder, order: Vec::new(), named: FxHashMap::default() }
    }

    pub fn indexes(&self) -> &[RecordIndex] {
        &self.order
    }

    pub fn has(&self, at: RecordIndex) -> bool {
        self.named.contains_key(&at)
    }

    /// Notes that the server names the record `now`. Returns whether it is new here.
    pub fn name(&mut self, at: RecordIndex, now: Stamp) -> bool {
        let is_new = self.named.insert(at, now).is_none();
        self.order.extend(is_new.then_some(at));
        is_new
    }

    /// Those that have not been named after `stamp`.
    pub fn unnamed_after(&self, stamp: Stamp) -> Vec<RecordIndex> {
        self.named.iter().filter(|(_, named)| **named <= stamp).map(|(at, _)| *at).collect()
    }

    /// Lets go of those of `indexes` that it has. Returns whether there were any.
    pub fn remove(&mut self, indexes: &[RecordIndex], records: &mut Records) -> bool {
        for at in indexes {
            if self.named.remove(at).is_some() {
                records.let_go(*at, &self.tables);
            }
        }
        let has_shrunk = self.named.len() < self.order.len();
        if has_shrunk {
            self.order.retain(|at| self.named.contains_key(at));
        }
        has_shrunk
    }

    /// Lets go of everything.
    pub fn end(self, records: &mut Records) {
        self.order.into_iter().for_each(|at| records.let_go(at, &self.tables));
    }
}
