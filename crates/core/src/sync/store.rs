//! The normalized records, and for each resource the things that it has.
//!
//! # Which answer is newer
//!
//! Raft indexes alone can't tell, because a rebuilt cluster starts again from low ones. But an answer to a request
//! that was *sent after* a record *arrived* is at least as new as that record, whatever its index. Indexes decide only
//! between requests that overlapped. A [`Stamp`] orders those sendings and arrivals.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::Listing;
use super::query::Shape;
use super::record::Row;
use super::things::{Entry, Slot, Things, Write};
use super::{Content, Deletions, Extent, Key, Parts, Resource, Table};
use crate::text::Text;

/// A count of the answers that the store has taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u64);

/// A decoded answer.
pub struct Answer {
    /// `None` if the server has no such thing.
    pub rows: Option<Vec<Row>>,
    pub index: u64,
    /// The store's stamp when the request left.
    pub sent: Stamp,
}

/// What an answer did to the store.
#[derive(Default)]
pub struct Applied {
    /// Whether the resource now reads differently.
    pub changed: bool,
    /// Resources to read again: those that this answer contradicts, and its own if a newer one contradicts it.
    pub doubted: Vec<Text>,
}

/// Stops an answer that was already on its way from bringing a deleted record back.
struct Tombstone {
    index: u64,
    arrived: Stamp,
}

#[derive(Default)]
pub struct Store {
    things: Things,
    listings: BTreeMap<Text, Listing>,
    tombstones: FxHashMap<Key, Tombstone>,
    stamp: Stamp,
    changed: BTreeSet<Table>,
}

impl Store {
    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// The number of records, each form counted.
    pub fn len(&self) -> usize {
        self.things.len()
    }

    pub fn slots(&self, path: &str) -> Content<&[Slot]> {
        match self.listings.get(path) {
            None => Content::Unknown,
            Some(listing) if listing.is_missing => Content::Missing,
            Some(listing) => Content::Found(listing.slots()),
        }
    }

    /// How many things `path` has.
    pub fn length(&self, path: &str) -> usize {
        self.listings.get(path).map_or(0, |listing| listing.slots().len())
    }

    pub fn extent(&self, path: &str) -> Extent {
        self.listings.get(path).map_or(Extent::Whole, |listing| listing.extent)
    }

    /// The slot of `key`, if `path` has it.
    pub fn find(&self, path: &str, key: &Key) -> Option<Slot> {
        self.things.find(key).filter(|slot| self.listings.get(path).is_some_and(|listing| listing.has(*slot)))
    }

    pub fn assemble<P: Parts>(&self, slot: Slot) -> Option<P> {
        self.things.assemble(slot)
    }

    /// Whether `path` last said that a record was missing, and another answer has brought that record since.
    pub fn has_returned(&self, path: &str) -> bool {
        matches!(self.listings.get(path), Some(Listing { shape: Shape::Record(key), is_missing: true, .. }) if self.has(key))
    }

    /// The tables that have changed since the last call.
    pub fn take_changed(&mut self) -> BTreeSet<Table> {
        std::mem::take(&mut self.changed)
    }

    /// Makes `answer` the content of `resource`, except where the store knows something newer.
    pub fn apply(&mut self, resource: &Resource, answer: Answer) -> Applied {
        let Answer { mut rows, index, sent } = answer;
        self.stamp.0 += 1;

        let mut outdated = rows.as_mut().is_some_and(|rows| self.leave_out_buried(rows, sent));
        let mut gone = self.absent(resource, rows.as_deref());
        gone.retain(|key| {
            let reborn = self.entries(key).iter().any(|entry| entry.is_newer(index, sent));
            if reborn && let Some(rows) = &mut rows {
                rows.push(self.row(key, &resource.tables));
            }
            outdated |= reborn;
            !reborn
        });
        if outdated && matches!(resource.shape, Shape::Record(_)) {
            return Applied { changed: false, doubted: vec![resource.path.clone()] };
        }

        let mut doubted = self.drop_related(&gone);
        let mut listing = Listing::new(resource, Extent::Whole);
        listing.is_missing = rows.is_none();
        let written = self.write(&mut listing, rows.unwrap_or_default(), sent);
        let old = self.listings.remove(&resource.path);
        let changed = written.changed
            || old.as_ref().is_none_or(|old| {
                (old.slots(), old.is_missing, old.extent) != (listing.slots(), listing.is_missing, listing.extent)
            });
        self.listings.insert(resource.path.clone(), listing);
        old.into_iter().for_each(|old| old.end(&mut self.things));
        self.touch(resource, changed);

        // The index of an answer that a deletion doesn't raise can't say which versions of the record came before it.
        let deleted_by = if resource.deletions == Deletions::Silent { u64::MAX } else { index };
        doubted.extend(self.bury(gone, deleted_by));
        doubted.extend((outdated || written.outdated).then(|| resource.path.clone()));
        Applied { changed, doubted }
    }

    /// Adds `rows` to a list, or renews them there. The rest of it stays.
    pub fn merge(&mut self, resource: &Resource, mut rows: Vec<Row>, sent: Stamp) {
        self.stamp.0 += 1;
        self.leave_out_buried(&mut rows, sent);
        let old = self.listings.remove(&resource.path).filter(|old| !old.is_missing);
        let length = old.as_ref().map(|old| old.slots().len());
        let mut listing = old.unwrap_or_else(|| Listing::new(resource, Extent::Loading));
        let changed = self.write(&mut listing, rows, sent).changed || length != Some(listing.slots().len());
        self.listings.insert(resource.path.clone(), listing);
        self.touch(resource, changed);
    }

    /// Takes `slots` out of this one list.
    pub fn remove(&mut self, resource: &Resource, slots: &[Slot]) {
        let listing = self.listings.get_mut(&resource.path);
        let changed = listing.is_some_and(|listing| listing.remove(slots, &mut self.things));
        self.touch(resource, changed);
    }

    /// Takes out of a list what has not been merged into it after `stamp`.
    pub fn remove_unnamed(&mut self, resource: &Resource, stamp: Stamp) {
        let unnamed = self.listings.get(&resource.path).map(|listing| listing.unnamed_after(stamp));
        self.remove(resource, &unnamed.unwrap_or_default());
    }

    pub fn set_extent(&mut self, resource: &Resource, extent: Extent) {
        let listing = self.listings.get_mut(&resource.path);
        let changed = listing.is_some_and(|listing| std::mem::replace(&mut listing.extent, extent) != extent);
        self.touch(resource, changed);
    }

    /// Drops a resource's content, and the records that nothing else holds.
    pub fn forget(&mut self, path: &str) {
        if let Some(listing) = self.listings.remove(path) {
            self.changed.extend(&listing.tables);
            listing.end(&mut self.things);
        }
    }

    /// Drops the tombstones that no request sent at `oldest` or later can need.
    pub fn sweep(&mut self, oldest: Stamp) {
        self.tombstones.retain(|_, tombstone| tombstone.arrived > oldest);
    }

    fn touch(&mut self, resource: &Resource, changed: bool) {
        if changed {
            self.changed.extend(&resource.tables);
        }
    }

    fn write(&mut self, listing: &mut Listing, rows: Vec<Row>, sent: Stamp) -> Written {
        let mut written = Written::default();
        for Row { key, parts } in rows {
            let slot = self.things.reserve(key);
            let is_new = listing.name(slot, self.stamp);
            for part in parts {
                let write = self.things.write(slot, part, (sent, self.stamp), is_new);
                written.changed |= write == Write::Changed;
                written.outdated |= write == Write::Outdated;
            }
        }
        written
    }

    /// The records that an answer proves deleted, by lacking them.
    fn absent(&self, resource: &Resource, rows: Option<&[Row]>) -> Vec<Key> {
        match (&resource.shape, rows, self.slots(&resource.path)) {
            (Shape::Record(key), None, _) => vec![key.clone()],
            (_, Some(rows), Content::Found(before)) if resource.exhaustive => {
                let present: FxHashSet<Slot> = rows.iter().filter_map(|row| self.things.find(&row.key)).collect();
                let absent = before.iter().filter(|slot| !present.contains(slot));
                absent.filter_map(|slot| self.things.key(*slot)).cloned().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Returns whether any was left out.
    fn leave_out_buried(&self, rows: &mut Vec<Row>, sent: Stamp) -> bool {
        let length = rows.len();
        rows.retain(|row| {
            self.tombstones.get(&row.key).is_none_or(|tomb| tomb.arrived <= sent || tomb.index < row.modify_index())
        });
        rows.len() < length
    }

    fn has(&self, key: &Key) -> bool {
        self.things.find(key).is_some()
    }

    /// Every form of one thing.
    fn entries(&self, key: &Key) -> &[Entry] {
        self.things.find(key).map_or(&[], |slot| self.things.forms(slot))
    }

    /// One thing's forms in `tables`, as an answer would give them.
    fn row(&self, key: &Key, tables: &[Table]) -> Row {
        let forms = self.entries(key).iter().filter(|entry| tables.contains(&entry.table));
        Row { key: key.clone(), parts: forms.map(|entry| entry.record.clone()).collect() }
    }

    /// Drops the related lists of deleted records, and returns their paths. A list can outlive its owner on the server,
    /// so this happens only as the owner leaves the store, and not each time that it is found missing.
    fn drop_related(&mut self, gone: &[Key]) -> Vec<Text> {
        let orphans = self.listings.iter().filter(|(_, listing)| match &listing.shape {
            Shape::Related(owner) => !listing.slots().is_empty() && gone.contains(owner) && self.has(owner),
            _ => false,
        });
        let paths: Vec<Text> = orphans.map(|(path, _)| path.clone()).collect();
        paths.iter().for_each(|path| self.forget(path));
        paths
    }

    /// Takes deleted records out of every listing. Returns the resources touched.
    fn bury(&mut self, gone: Vec<Key>, index: u64) -> Vec<Text> {
        let slots: Vec<Slot> = gone.iter().filter_map(|key| self.things.find(key)).collect();
        let mut touched = Vec::new();
        for (path, listing) in &mut self.listings {
            if listing.remove(&slots, &mut self.things) {
                listing.is_missing = matches!(listing.shape, Shape::Record(_));
                self.changed.extend(&listing.tables);
                touched.push(path.clone());
            }
        }
        for key in gone {
            let index = self.tombstones.get(&key).map_or(index, |earlier| earlier.index.max(index));
            self.tombstones.insert(key, Tombstone { index, arrived: self.stamp });
        }
        touched
    }
}

#[derive(Default)]
struct Written {
    changed: bool,
    outdated: bool,
}
