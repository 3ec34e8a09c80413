//! The normalized records, and for each resource the records that it has.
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
use super::records::{Form, RecordIndex, Records, Write};
use super::{Content, Deletions, Key, Parts, Remainder, Resource, Table};
use crate::text::Text;

/// A count of the answers that the store has taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u64);

/// All of a resource, as one answer gave it.
pub struct Snapshot {
    /// `None` if the server has no such entry.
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
    pub contradicted: Vec<Text>,
}

/// Stops an answer that was already on its way from bringing a deleted record back.
struct Tombstone {
    index: u64,
    arrived: Stamp,
}

#[derive(Default)]
pub struct Store {
    records: Records,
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
        self.records.len()
    }

    pub fn indexes(&self, path: &str) -> Content<&[RecordIndex]> {
        match self.listings.get(path) {
            None => Content::Unknown,
            Some(listing) if listing.is_missing => Content::Missing,
            Some(listing) => Content::Found(listing.indexes()),
        }
    }

    /// How many records `path` has.
    pub fn length(&self, path: &str) -> usize {
        self.listings.get(path).map_or(0, |listing| listing.indexes().len())
    }

    pub fn remainder(&self, path: &str) -> Option<Remainder> {
        self.listings.get(path)?.remainder
    }

    pub fn keys(&self, path: &str) -> Content<impl Iterator<Item = &Key>> {
        match self.indexes(path) {
            Content::Found(all) => Content::Found(all.iter().filter_map(|at| self.records.key(*at))),
            Content::Missing => Content::Missing,
            Content::Unknown => Content::Unknown,
        }
    }

    /// The index of `key`, if `path` has it.
    pub fn find(&self, path: &str, key: &Key) -> Option<RecordIndex> {
        self.records.find(key).filter(|at| self.listings.get(path).is_some_and(|listing| listing.has(*at)))
    }

    pub fn assemble<P: Parts>(&self, at: RecordIndex) -> Option<P> {
        self.records.assemble(at)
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
    pub fn apply(&mut self, resource: &Resource, answer: Snapshot) -> Applied {
        let Snapshot { mut rows, index, sent } = answer;
        self.stamp.0 += 1;

        let mut outdated = rows.as_mut().is_some_and(|rows| self.leave_out_buried(rows, sent));
        let mut gone = self.absent(resource, rows.as_deref());
        gone.retain(|key| {
            let reborn = self.forms(key).iter().any(|form| form.is_newer(index, sent));
            if reborn && let Some(rows) = &mut rows {
                rows.push(self.row(key, &resource.tables));
            }
            outdated |= reborn;
            !reborn
        });
        if outdated && matches!(resource.shape, Shape::Record(_)) {
            return Applied { changed: false, contradicted: vec![resource.path.clone()] };
        }

        let mut contradicted = self.drop_related(&gone);
        let mut listing = Listing::new(resource, None);
        listing.is_missing = rows.is_none();
        let written = self.write(&mut listing, rows.unwrap_or_default(), sent);
        let old = self.listings.remove(&resource.path);
        let changed = written.changed
            || old.as_ref().is_none_or(|old| {
                (old.indexes(), old.is_missing, old.remainder)
                    != (listing.indexes(), listing.is_missing, listing.remainder)
            });
        self.listings.insert(resource.path.clone(), listing);
        old.into_iter().for_each(|old| old.end(&mut self.records));
        self.touch(resource, changed);

        // The index of an answer that a deletion doesn't raise can't say which versions of the record came before it.
        let deleted_by = if resource.deletions == Deletions::Silent { u64::MAX } else { index };
        contradicted.extend(self.bury(gone, deleted_by));
        contradicted.extend((outdated || written.outdated).then(|| resource.path.clone()));
        Applied { changed, contradicted }
    }

    /// Adds `rows` to a list, or renews them there. The rest of it stays.
    pub fn merge(&mut self, resource: &Resource, mut rows: Vec<Row>, sent: Stamp) {
        self.stamp.0 += 1;
        self.leave_out_buried(&mut rows, sent);
        let old = self.listings.remove(&resource.path).filter(|old| !old.is_missing);
        let length = old.as_ref().map(|old| old.indexes().len());
        let mut listing = old.unwrap_or_else(|| Listing::new(resource, Some(Remainder::Loading)));
        let changed = self.write(&mut listing, rows, sent).changed || length != Some(listing.indexes().len());
        self.listings.insert(resource.path.clone(), listing);
        self.touch(resource, changed);
    }

    /// Takes `indexes` out of this one list.
    pub fn remove(&mut self, resource: &Resource, indexes: &[RecordIndex]) {
        let listing = self.listings.get_mut(&resource.path);
        let changed = listing.is_some_and(|listing| listing.remove(indexes, &mut self.records));
        self.touch(resource, changed);
    }

    /// Takes out of a list what has not been merged into it after `stamp`.
    pub fn remove_unnamed(&mut self, resource: &Resource, stamp: Stamp) {
        let unnamed = self.listings.get(&resource.path).map(|listing| listing.unnamed_after(stamp));
        self.remove(resource, &unnamed.unwrap_or_default());
    }

    pub fn set_remainder(&mut self, resource: &Resource, remainder: Option<Remainder>) {
        let listing = self.listings.get_mut(&resource.path);
        let changed = listing.is_some_and(|listing| std::mem::replace(&mut listing.remainder, remainder) != remainder);
        self.touch(resource, changed);
    }

    /// Drops a resource's content, and the records that nothing else holds.
    pub fn forget(&mut self, path: &str) {
        if let Some(listing) = self.listings.remove(path) {
            self.changed.extend(&listing.tables);
            listing.end(&mut self.records);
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
            let at = self.records.reserve(key);
            let is_new = listing.name(at, self.stamp);
            for part in parts {
                let write = self.records.write(at, part, (sent, self.stamp), is_new);
                written.changed |= write == Write::Changed;
                written.outdated |= write == Write::Outdated;
            }
        }
        written
    }

    /// The records that an answer proves deleted, by lacking them.
    fn absent(&self, resource: &Resource, rows: Option<&[Row]>) -> Vec<Key> {
        match (&resource.shape, rows, self.indexes(&resource.path)) {
            (Shape::Record(key), None, _) => vec![key.clone()],
            (_, Some(rows), Content::Found(before)) if resource.exhaustive => {
                let present: FxHashSet<RecordIndex> =
                    rows.iter().filter_map(|row| self.records.find(&row.key)).collect();
                let absent = before.iter().filter(|at| !present.contains(at));
                absent.filter_map(|at| self.records.key(*at)).cloned().collect()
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
        self.records.find(key).is_some()
    }

    /// Every form of one entry.
    fn forms(&self, key: &Key) -> &[Form] {
        self.records.find(key).map_or(&[], |at| self.records.forms(at))
    }

    /// One record's forms in `tables`, as an answer would give them.
    fn row(&self, key: &Key, tables: &[Table]) -> Row {
        let forms = self.forms(key).iter().filter(|form| tables.contains(&form.table));
        Row { key: key.clone(), parts: forms.map(|form| form.record.clone()).collect() }
    }

    /// Drops the related lists of deleted records, and returns their paths. A list can outlive its owner on the server,
    /// so this happens only as the owner leaves the store, and not each time that it is found missing.
    fn drop_related(&mut self, gone: &[Key]) -> Vec<Text> {
        let orphans = self.listings.iter().filter(|(_, listing)| match &listing.shape {
            Shape::Related(owner) => !listing.indexes().is_empty() && gone.contains(owner) && self.has(owner),
            _ => false,
        });
        let paths: Vec<Text> = orphans.map(|(path, _)| path.clone()).collect();
        paths.iter().for_each(|path| self.forget(path));
        paths
    }

    /// Takes deleted records out of every listing. Returns the resources touched.
    fn bury(&mut self, gone: Vec<Key>, index: u64) -> Vec<Text> {
        let indexes: Vec<RecordIndex> = gone.iter().filter_map(|key| self.records.find(key)).collect();
        let mut touched = Vec::new();
        for (path, listing) in &mut self.listings {
            if listing.remove(&indexes, &mut self.records) {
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
