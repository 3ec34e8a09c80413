//! Every record, in all its forms. A list has their places here, so reading it looks up no key.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::record::Stored;
use super::store::Stamp;
use super::{Key, Parts, Table};

/// Where a record is kept. It stays that record's for as long as any form of it is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordIndex(usize);

/// One form of a entry.
pub struct Form {
    pub table: Table,
    pub record: Arc<dyn Stored>,
    arrived: Stamp,
    /// How many listings hold it. The last one to let go removes it.
    holders: u32,
}

impl Form {
    /// Whether it is newer than what a request that was `sent` then says at `index`.
    pub fn is_newer(&self, index: u64, sent: Stamp) -> bool {
        self.arrived > sent && self.record.index() > index
    }
}

#[derive(Default)]
struct Entry {
    key: Key,
    forms: Vec<Form>,
}

/// What became of a record that was offered.
#[derive(PartialEq, Eq)]
pub enum Write {
    Changed,
    Same,
    Outdated,
}

#[derive(Default)]
pub struct Records {
    by_key: FxHashMap<Key, RecordIndex>,
    all: Vec<Entry>,
    free: Vec<RecordIndex>,
    forms: usize,
}

impl Records {
    /// The number of records, each form counted.
    pub fn len(&self) -> usize {
        self.forms
    }

    pub fn find(&self, key: &Key) -> Option<RecordIndex> {
        self.by_key.get(key).copied()
    }

    pub fn key(&self, at: RecordIndex) -> Option<&Key> {
        self.all.get(at.0).map(|entry| &entry.key)
    }

    pub fn forms(&self, at: RecordIndex) -> &[Form] {
        self.all.get(at.0).map_or(&[], |entry| &entry.forms)
    }

    pub fn assemble<P: Parts>(&self, at: RecordIndex) -> Option<P> {
        let forms = self.forms(at);
        P::assemble(&|table| Some(forms.iter().find(|form| form.table == table)?.record.clone()))
    }

    /// The index of `key`, which the caller must then [`write`](Self::write) to.
    pub fn reserve(&mut self, key: Key) -> RecordIndex {
        if let Some(at) = self.find(&key) {
            return at;
        }
        let at = self.free.pop().unwrap_or_else(|| {
            self.all.push(Entry::default());
            RecordIndex(self.all.len() - 1)
        });
        self.by_key.insert(key.clone(), at);
        if let Some(entry) = self.all.get_mut(at.0) {
            entry.key = key;
        }
        at
    }

    /// Offers a form from a request that was `sent` earlier and is answered `now`. `holds` if a listing takes it up.
    pub fn write(
        &mut self,
        at: RecordIndex,
        record: Arc<dyn Stored>,
        (sent, now): (Stamp, Stamp),
        holds: bool,
    ) -> Write {
        let (table, Some(entry)) = (record.table(), self.all.get_mut(at.0)) else { return Write::Same };
        let Some(form) = entry.forms.iter_mut().find(|form| form.table == table) else {
            entry.forms.reserve_exact(1);
            entry.forms.push(Form { table, record, arrived: now, holders: 1 });
            self.forms += 1;
            return Write::Changed;
        };
        form.holders += u32::from(holds);
        if form.is_newer(record.index(), sent) {
            return Write::Outdated;
        }
        form.arrived = now;
        if form.record.same_as(&*record) {
            return Write::Same;
        }
        form.record = record;
        Write::Changed
    }

    /// A listing no longer holds the record's forms in `tables`.
    pub fn let_go(&mut self, at: RecordIndex, tables: &[Table]) {
        let Some(entry) = self.all.get_mut(at.0).filter(|entry| !entry.forms.is_empty()) else { return };
        entry.forms.retain_mut(|form| {
            form.holders -= u32::from(tables.contains(&form.table));
            self.forms -= usize::from(form.holders == 0);
            form.holders > 0
        });
        if entry.forms.is_empty() {
            self.by_key.remove(&std::mem::take(entry).key);
            self.free.push(at);
        }
    }
}
