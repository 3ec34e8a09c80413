//! The rows whose events didn't tell enough, and which are asked for by their keys.

use std::collections::{BTreeMap, BTreeSet};

use crate::sync::pacing::{POLL, SHORTEST_TURN};
use crate::sync::record::Row;
use crate::sync::response::Answer;
use crate::sync::store::Store;
use crate::sync::{Feed, Key, LONGEST_PATH, Millis, Part, Resource};

/// The most keys in one request.
pub const BATCH: usize = 100;
/// With more keys than this to ask about, a relist is cheaper.
const MOST_KEYS: usize = 1_000;
/// After this many failures in a row, something on the way refuses such requests.
pub const MOST_FAILURES: u8 = 2;
/// A request for some keys makes the server walk the whole table, so it rests for this many times as long as it took.
const REST_PER_REREAD: Millis = 3;

#[derive(Default)]
pub struct Rereads {
    /// Each with the index of the oldest event that the list lacks.
    wanted: BTreeMap<Key, u64>,
    asked: Vec<Key>,
    rested: Millis,
    failures: u8,
}

impl Rereads {
    pub fn add(&mut self, key: Key, index: u64) {
        self.wanted.entry(key).or_insert(index);
    }

    pub fn due(&self) -> Option<Millis> {
        (!self.wanted.is_empty()).then_some(self.rested)
    }

    /// Whether all are for later events than `index`.
    pub fn are_after(&self, index: u64) -> bool {
        self.wanted.values().all(|own| *own > index)
    }

    /// Whether a relist must take their place.
    pub fn are_too_many(&self) -> bool {
        self.wanted.len() > if self.failures < MOST_FAILURES { MOST_KEYS } else { 0 }
    }

    /// Leaves them to a relist.
    pub fn give_up(&mut self, has_failed: bool) {
        self.failures = self.failures.saturating_add(has_failed.into());
        self.wanted.clear();
    }

    /// The request for those that have waited longest.
    pub fn path(&mut self, feed: &Feed) -> String {
        let mut wanted: Vec<_> = self.wanted.iter().collect();
        wanted.sort_by_key(|(_, index)| **index);
        self.asked = wanted.into_iter().take(BATCH).map(|(key, _)| key.clone()).collect();
        fitting_path(&mut self.asked, |keys| (feed.path)(Part::Only(keys)))
    }

    pub fn take(&mut self, resource: &Resource, answer: Answer, store: &mut Store, now: Millis) {
        let rows = answer.rows.unwrap_or_default();
        remove_absent(resource, &self.asked, &rows, store);
        self.asked.drain(..).for_each(|key| _ = self.wanted.remove(&key));
        self.failures = 0;
        let rest = answer.cost.with_work(now - answer.arrived).rest();
        let rest = rest.max(REST_PER_REREAD * (now - answer.sent).min(POLL));
        self.rested = (now + rest).max(answer.sent + SHORTEST_TURN);
        super::add(resource, rows, answer.stamp, store);
    }
}

/// The `path` for as many of the first `keys` as fit in one. The others are dropped.
pub fn fitting_path(keys: &mut Vec<Key>, path: impl Fn(&[Key]) -> String) -> String {
    loop {
        let whole = path(keys);
        if whole.len() <= LONGEST_PATH || keys.len() <= 1 {
            return whole;
        }
        keys.truncate(keys.len() / 2);
    }
}

/// Takes out of a list those of the `asked` that the answer's `rows` lack.
fn remove_absent(resource: &Resource, asked: &[Key], rows: &[Row], store: &mut Store) {
    let named: BTreeSet<&Key> = rows.iter().map(|row| &row.key).collect();
    let absent = asked.iter().filter(|key| !named.contains(key));
    let absent: Vec<_> = absent.filter_map(|key| store.find(&resource.path, key)).collect();
    store.remove(resource, &absent);
}
