//! What has happened, in one order. It begins with what Nomad's records hold, and keeps what they later forget.

mod entries;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use entries::EntryBuilder;

use crate::nomad::json::words;
use crate::nomad::{Allocation, Time};
use crate::sentence::Sentence;
use crate::sync::Rows;
use crate::text::Text;

/// The most allocations that it takes in at once, those that changed last.
const MOST_ALLOCATIONS: usize = 300;
/// The most entries of each kind. So a storm of restarts doesn't push the deployment that caused it off the end.
const MOST_OF_A_KIND: usize = 1_000;

words! {
    /// What an entry is about.
    Kind {
        Version = "version",
        Deployment = "deployment",
        Placement = "placement",
        Restart = "restart",
        Failure = "failure",
        Stop = "stop",
        Completion = "completion",
        Client = "client",
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub time: Time,
    pub kind: Kind,
    /// The same whenever the same thing is told of.
    pub key: Text,
    pub sentence: Sentence,
    pub is_trouble: bool,
}

#[derive(Default)]
pub struct TimelineEntries {
    /// For each kind, oldest first.
    entries: BTreeMap<Kind, BTreeMap<(Time, Text), Arc<Entry>>>,
    keys: FxHashSet<Text>,
    /// The index at which each of the last allocations was taken in.
    told: FxHashMap<Text, u64>,
    /// Before this, something is known to be left out.
    whole_since: Time,
}

impl TimelineEntries {
    /// Takes in those that it doesn't have. One with no time is left out. Returns whether any was new.
    pub fn add(&mut self, entries: impl IntoIterator<Item = Entry>) -> bool {
        let mut has_changed = false;
        for entry in entries.into_iter().filter(|it| it.time.millis().is_some()) {
            if !self.keys.insert(entry.key.clone()) {
                continue;
            }
            has_changed = true;
            let alike = self.entries.entry(entry.kind.clone()).or_default();
            alike.insert((entry.time, entry.key.clone()), Arc::new(entry));
            if let Some(((time, key), _)) = (alike.len() > MOST_OF_A_KIND).then(|| alike.pop_first()).flatten() {
                self.keys.remove(&key);
                self.whole_since = self.whole_since.max(time);
            }
        }
        has_changed
    }

    /// Takes in what has changed in `all` since it was last given. Returns whether anything has.
    pub fn add_allocations(&mut self, builder: EntryBuilder, all: &[Arc<Allocation>]) -> bool {
        let before = self.whole_since;
        let last = Allocation::last_changed(all, MOST_ALLOCATIONS);
        let told = std::mem::replace(&mut self.told, last.iter().map(|it| (it.id.clone(), it.modify_index)).collect());
        let is_new = |it: &Allocation| told.get(&it.id) != Some(&it.modify_index);
        if let Some(oldest) = last.last().filter(|it| all.len() > last.len() && is_new(it)) {
            self.leave_out_before(oldest.modify_time);
        }
        self.add(last.into_iter().filter(|it| is_new(it)).flat_map(|it| builder.allocation(it)))
            || self.whole_since != before
    }

    /// Notes that a source was cut off at `time`.
    pub fn leave_out_before(&mut self, time: Time) {
        self.whole_since = self.whole_since.max(time);
    }

    /// The time before which it has only a part of what Nomad holds, if there is one.
    pub fn whole_since(&self) -> Option<Time> {
        self.whole_since.millis().map(|_| self.whole_since)
    }

    pub fn newest_first(&self) -> Rows<Arc<Entry>> {
        let mut all: Vec<_> = self.entries.values().flat_map(|alike| alike.values().rev()).cloned().collect();
        all.sort_by_key(|entry| Reverse(entry.time));
        all.into()
    }
}
