//! The records, by the thing that they describe. A list holds slots, so reading it looks up no key.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::record::Stored;
use super::store::Stamp;
use super::{Key, Parts, Table};

/// Where a thing is kept. It stays that thing's for as long as any form of it is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(usize);

/// One form of a thing.
pub struct Entry {
    pub table: Table,
    pub record: Arc<dyn Stored>,
    arrived: Stamp,
    /// How many listings hold it. The last one to let go removes it.
    holders: u32,
}

impl Entry {
    /// Whether it is newer than what a request that was `sent` then says at `index`.
    pub fn is_newer(&self, index: u64, sent: Stamp) -> bool {
        self.arrived > sent && self.record.index() > index
    }
}

#[derive(Default)]
struct Thing {
    key: Key,
    forms: Vec<Entry>,
}

/// What became of a record that was offered.
#[derive(PartialEq, Eq)]
pub enum Write {
    Changed,
    Same,
    Outdated,
}

#[derive(Default)]
pub struct Things {
    slots: FxHashMap<Key, Slot>,
    all: Vec<Thing>,
    free: Vec<Slot>,
    records: usize,
}

impl Things {
    /// The number of records, each form counted.
    pub fn len(&self) -> usize {
        self.records
    }

    pub fn find(&self, key: &Key) -> Option<Slot> {
        self.slots.get(key).copied()
    }

    pub fn key(&self, slot: Slot) -> Option<&Key> {
        self.all.get(slot.0).map(|thing| &thing.key)
    }

    pub fn forms(&self, slot: Slot) -> &[Entry] {
        self.all.get(slot.0).map_or(&[], |thing| &thing.forms)
    }

    pub fn assemble<P: Parts>(&self, slot: Slot) -> Option<P> {
        let forms = self.forms(slot);
        P::assemble(&|table| Some(forms.iter().find(|form| form.table == table)?.record.clone()))
    }

    /// The slot of `key`, which the caller must then [`write`](Self::write) to.
    pub fn reserve(&mut self, key: Key) -> Slot {
        if let Some(slot) = self.find(&key) {
            return slot;
        }
        let slot = self.free.pop().unwrap_or_else(|| {
            self.all.push(Thing::default());
            Slot(self.all.len() - 1)
        });
        self.slots.insert(key.clone(), slot);
        if let Some(thing) = self.all.get_mut(slot.0) {
            thing.key = key;
        }
        slot
    }

    /// Offers a form from a request that was `sent` earlier and is answered `now`. `holds` if a listing takes it up.
    pub fn write(&mut self, slot: Slot, record: Arc<dyn Stored>, (sent, now): (Stamp, Stamp), holds: bool) -> Write {
        let (table, Some(thing)) = (record.table(), self.all.get_mut(slot.0)) else { return Write::Same };
        let Some(entry) = thing.forms.iter_mut().find(|form| form.table == table) else {
            thing.forms.reserve_exact(1);
            thing.forms.push(Entry { table, record, arrived: now, holders: 1 });
            self.records += 1;
            return Write::Changed;
        };
        entry.holders += u32::from(holds);
        if entry.is_newer(record.index(), sent) {
            return Write::Outdated;
        }
        entry.arrived = now;
        if entry.record.same_as(&*record) {
            return Write::Same;
        }
        entry.record = record;
        Write::Changed
    }

    /// A listing no longer holds the thing's forms in `tables`.
    pub fn let_go(&mut self, slot: Slot, tables: &[Table]) {
        let Some(thing) = self.all.get_mut(slot.0).filter(|thing| !thing.forms.is_empty()) else { return };
        thing.forms.retain_mut(|form| {
            form.holders -= u32::from(tables.contains(&form.table));
            self.records -= usize::from(form.holders == 0);
            form.holders > 0
        });
        if thing.forms.is_empty() {
            self.slots.remove(&std::mem::take(thing).key);
            self.free.push(slot);
        }
    }
}
