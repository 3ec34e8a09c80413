//! Which things a resource has.

use rustc_hash::FxHashMap;

use super::query::Shape;
use super::store::Stamp;
use super::things::{Slot, Things};
use super::{Extent, Resource, Table};

pub struct Listing {
    pub shape: Shape,
    pub tables: Vec<Table>,
    /// Whether the server says that there is no such thing.
    pub is_missing: bool,
    pub extent: Extent,
    /// A thing keeps its place among the others, so that a view can tell cheaply what has changed.
    order: Vec<Slot>,
    /// When the server last named each of them.
    named: FxHashMap<Slot, Stamp>,
}

impl Listing {
    pub fn new(resource: &Resource, extent: Extent) -> Self {
        let (shape, tables) = (resource.shape.clone(), resource.tables.clone());
        Self { shape, tables, is_missing: false, extent, order: Vec::new(), named: FxHashMap::default() }
    }

    pub fn slots(&self) -> &[Slot] {
        &self.order
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.named.contains_key(&slot)
    }

    /// Notes that the server names the thing `now`. Returns whether it is new here.
    pub fn name(&mut self, slot: Slot, now: Stamp) -> bool {
        let is_new = self.named.insert(slot, now).is_none();
        self.order.extend(is_new.then_some(slot));
        is_new
    }

    /// Those that have not been named after `stamp`.
    pub fn unnamed_after(&self, stamp: Stamp) -> Vec<Slot> {
        self.named.iter().filter(|(_, named)| **named <= stamp).map(|(slot, _)| *slot).collect()
    }

    /// Lets go of those of `slots` that it has. Returns whether there were any.
    pub fn remove(&mut self, slots: &[Slot], things: &mut Things) -> bool {
        for slot in slots {
            if self.named.remove(slot).is_some() {
                things.let_go(*slot, &self.tables);
            }
        }
        let has_shrunk = self.named.len() < self.order.len();
        if has_shrunk {
            self.order.retain(|slot| self.named.contains_key(slot));
        }
        has_shrunk
    }

    /// Lets go of everything.
    pub fn end(self, things: &mut Things) {
        self.order.into_iter().for_each(|slot| things.let_go(slot, &self.tables));
    }
}
