//! The normalized records, and for each resource the keys of its last answer.
//!
//! # Which answer is newer
//!
//! Raft indexes alone can't tell, because a rebuilt cluster starts again from low ones. But an answer to a request
//! that was *sent after* a record *arrived* is at least as new as that record, whatever its index. Indexes decide only
//! between requests that overlapped. A [`Stamp`] orders those sendings and arrivals.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::query::Shape;
use super::record::{Row, Stored};
use super::{Content, Deletions, Key, Parts, Resource, Table};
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

struct Entry {
    record: Arc<dyn Stored>,
    arrived: Stamp,
    /// How many listings hold it. The last one to let go removes it.
    holders: u32,
}

/// A resource's last answer.
struct Listing {
    shape: Shape,
    tables: Vec<Table>,
    keys: Option<Vec<Key>>,
}

/// Stops an answer that was already on its way from bringing a deleted record back.
struct Tombstone {
    index: u64,
    arrived: Stamp,
}

#[derive(Default)]
pub struct Store {
    tables: BTreeMap<Table, HashMap<Key, Entry>>,
    listings: BTreeMap<Text, Listing>,
    tombstones: HashMap<Key, Tombstone>,
    stamp: Stamp,
    changed: BTreeSet<Table>,
}

impl Store {
    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// The number of records, each form counted.
    pub fn len(&self) -> usize {
        self.tables.values().map(HashMap::len).sum()
    }

    pub fn keys(&self, path: &str) -> Content<&[Key]> {
        match self.listings.get(path) {
            None => Content::Unknown,
            Some(listing) => listing.keys.as_deref().map_or(Content::Missing, Content::Found),
        }
    }

    /// Whether `path` last said that a record was missing, and another answer has brought that record since.
    pub fn has_returned(&self, path: &str) -> bool {
        matches!(self.listings.get(path), Some(Listing { shape: Shape::Record(key), keys: None, .. }) if self.has(key))
    }

    pub fn assemble<P: Parts>(&self, key: &Key) -> Option<P> {
        P::assemble(&|table| Some(self.tables.get(&table)?.get(key)?.record.clone()))
    }

    /// The tables that have changed since the last call.
    pub fn take_changed(&mut self) -> BTreeSet<Table> {
        std::mem::take(&mut self.changed)
    }

    /// Makes `answer` the content of `resource`, except where the store knows something newer.
    pub fn apply(&mut self, resource: &Resource, answer: Answer) -> Applied {
        let Answer { mut rows, index, sent } = answer;
        self.stamp.0 += 1;

        let mut outdated = false;
        if let Some(rows) = &mut rows {
            let mut seen = HashSet::with_capacity(rows.len());
            rows.retain(|row| {
                let buried = self.is_buried(row, sent);
                outdated |= buried;
                !buried && seen.insert(row.key.clone())
            });
        }
        let mut gone = self.absent(resource, rows.as_deref());
        gone.retain(|key| {
            let reborn = self.entries(key).any(|entry| entry.is_newer(index, sent));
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
        let keys: Option<Vec<Key>> = rows.as_ref().map(|rows| rows.iter().map(|row| row.key.clone()).collect());
        let mut changed = self.listings.get(&resource.path).is_none_or(|old| old.keys != keys);
        for Row { key, parts } in rows.into_iter().flatten() {
            for part in parts {
                match self.hold(&key, part, sent) {
                    Write::Changed => changed = true,
                    Write::Outdated => outdated = true,
                    Write::Same => {}
                }
            }
        }
        let listing = Listing { shape: resource.shape.clone(), tables: resource.tables.clone(), keys };
        if let Some(old) = self.listings.insert(resource.path.clone(), listing) {
            self.let_go(&old.tables, old.keys.iter().flatten());
        }
        if changed {
            self.changed.extend(&resource.tables);
        }

        // The index of an answer that a deletion doesn't raise can't say which versions of the record came before it.
        let deleted_by = if resource.deletions == Deletions::Silent { u64::MAX } else { index };
        doubted.extend(self.bury(gone, deleted_by));
        doubted.extend(outdated.then(|| resource.path.clone()));
        Applied { changed, doubted }
    }

    /// Drops a resource's content, and the records that nothing else holds.
    pub fn forget(&mut self, path: &str) {
        if let Some(listing) = self.listings.remove(path) {
            self.let_go(&listing.tables, listing.keys.iter().flatten());
            self.changed.extend(listing.tables);
        }
    }

    /// Drops everything.
    pub fn clear(&mut self) {
        self.changed.extend(std::mem::take(&mut self.listings).into_values().flat_map(|listing| listing.tables));
        self.tables.clear();
        self.tombstones.clear();
    }

    /// Drops the tombstones that no request sent at `oldest` or later can need.
    pub fn sweep(&mut self, oldest: Stamp) {
        self.tombstones.retain(|_, tombstone| tombstone.arrived > oldest);
    }

    /// The records that an answer proves deleted, by lacking them.
    fn absent(&self, resource: &Resource, rows: Option<&[Row]>) -> HashSet<Key> {
        match (&resource.shape, rows, self.keys(&resource.path)) {
            (Shape::Record(key), None, _) => HashSet::from([key.clone()]),
            (_, Some(rows), Content::Found(before)) if resource.exhaustive => {
                let present: HashSet<&Key> = rows.iter().map(|row| &row.key).collect();
                before.iter().filter(|key| !present.contains(key)).cloned().collect()
            }
            _ => HashSet::new(),
        }
    }

    fn is_buried(&self, row: &Row, sent: Stamp) -> bool {
        self.tombstones.get(&row.key).is_some_and(|tomb| tomb.arrived > sent && tomb.index >= row.modify_index())
    }

    fn has(&self, key: &Key) -> bool {
        self.entries(key).next().is_some()
    }

    /// Every form of one thing.
    fn entries(&self, key: &Key) -> impl Iterator<Item = &Entry> {
        self.tables.values().filter_map(|table| table.get(key))
    }

    /// One thing's forms in `tables`, as an answer would give them.
    fn row(&self, key: &Key, tables: &[Table]) -> Row {
        let forms = self.entries(key).map(|entry| entry.record.clone());
        Row { key: key.clone(), parts: forms.filter(|form| tables.contains(&form.table())).collect() }
    }

    fn hold(&mut self, key: &Key, record: Arc<dyn Stored>, sent: Stamp) -> Write {
        let table = self.tables.entry(record.table()).or_default();
        let Some(entry) = table.get_mut(key) else {
            table.insert(key.clone(), Entry { record, arrived: self.stamp, holders: 1 });
            return Write::Changed;
        };
        entry.holders += 1;
        if entry.is_newer(record.index(), sent) {
            return Write::Outdated;
        }
        entry.arrived = self.stamp;
        if entry.record.same_as(&*record) {
            return Write::Same;
        }
        entry.record = record;
        Write::Changed
    }

    fn let_go<'a>(&mut self, tables: &[Table], keys: impl Iterator<Item = &'a Key> + Clone) {
        for (_, table) in self.tables.iter_mut().filter(|(name, _)| tables.contains(name)) {
            for key in keys.clone() {
                match table.get_mut(key) {
                    Some(entry) if entry.holders > 1 => entry.holders -= 1,
                    _ => drop(table.remove(key)),
                }
            }
        }
    }

    /// Drops the related lists of deleted records, and returns their paths. A list can outlive its owner on the server,
    /// so this happens only as the owner leaves the store, and not each time that it is found missing.
    fn drop_related(&mut self, gone: &HashSet<Key>) -> Vec<Text> {
        let orphans = self.listings.iter().filter(|(_, listing)| match (&listing.shape, &listing.keys) {
            (Shape::Related(owner), Some(keys)) => !keys.is_empty() && gone.contains(owner) && self.has(owner),
            _ => false,
        });
        let paths: Vec<Text> = orphans.map(|(path, _)| path.clone()).collect();
        paths.iter().for_each(|path| self.forget(path));
        paths
    }

    /// Takes deleted records out of every listing. Returns the resources touched.
    fn bury(&mut self, gone: HashSet<Key>, index: u64) -> Vec<Text> {
        if gone.is_empty() {
            return Vec::new();
        }
        let mut touched = Vec::new();
        for (path, listing) in &mut self.listings {
            let Some(keys) = &mut listing.keys else { continue };
            match &listing.shape {
                _ if !keys.iter().any(|key| gone.contains(key)) => continue,
                Shape::Record(_) => listing.keys = None,
                Shape::List | Shape::Related(_) => keys.retain(|key| !gone.contains(key)),
            }
            self.changed.extend(&listing.tables);
            touched.push(path.clone());
        }
        for key in gone {
            self.tables.values_mut().for_each(|table| drop(table.remove(&key)));
            let index = self.tombstones.get(&key).map_or(index, |earlier| earlier.index.max(index));
            self.tombstones.insert(key, Tombstone { index, arrived: self.stamp });
        }
        touched
    }
}

impl Entry {
    fn is_newer(&self, index: u64, sent: Stamp) -> bool {
        self.arrived > sent && self.record.index() > index
    }
}

enum Write {
    Changed,
    Same,
    Outdated,
}
