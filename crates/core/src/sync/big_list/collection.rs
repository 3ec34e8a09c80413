//! Finds the rows that garbage collection has taken, for which Nomad has no event.
//!
//! A collection moves the table's index, and takes only records that have ended. An index that an event explains proves
//! nothing, since a collection may have come just before it. So whenever the index has moved, the ended rows are looked for.

use rustc_hash::FxHashSet;

use super::Checkpoint;
use super::rereads::{BATCH, MOST_FAILURES, fitting_path};
use crate::sync::feed::CurrentRows;
use crate::sync::response::Answer;
use crate::sync::store::Store;
use crate::sync::{Feed, Key, Millis, Part, Resource};

/// The least time from one look to the next.
const INTERVAL: Millis = 5_000;
/// How much later than any other change a collection may show, under "Live".
const ALLOWANCE: Millis = 7_000;
/// Of more ended rows than this, a sample is asked for. All are once one of those has gone, and at the routine pace.
const MOST_AT_EVERY_LOOK: usize = 1_200;

#[derive(Default)]
pub struct Collection {
    /// The index and the time up to which collections are known.
    index: u64,
    as_of: Millis,
    look: Option<Look>,
    absent: Option<Absent>,
    next_look: Millis,
    /// When all of many rows may next be asked for.
    next_full_look: Millis,
    /// Moves the sample on.
    samples: usize,
    failures: u8,
}

struct Look {
    due: Millis,
    checkpoint: Checkpoint,
    /// Each with the index of its last change.
    ended: Vec<(u64, Key)>,
    /// Those of them that are asked for, if it is only some.
    sample: Option<Vec<Key>>,
}

/// The rows that an answer lacked. One may instead have begun to run again, by an event that has yet to come.
struct Absent {
    rows: FxHashSet<(u64, Key)>,
    /// They have gone if the list has the events up to this time, and none has changed them.
    events_until: Millis,
    index: u64,
    as_of: Millis,
}

impl Collection {
    pub fn relisted(&mut self, index: u64, as_of: Millis) {
        self.index = index;
        self.as_of = as_of;
        self.look = None;
        self.absent = None;
    }

    pub fn current_as_of(&self) -> Millis {
        self.as_of + ALLOWANCE
    }

    pub fn due(&self) -> Option<Millis> {
        self.look.as_ref().map(|look| look.due)
    }

    /// There has been a collection, so a sample won't do.
    pub fn suspect_all(&mut self) {
        self.next_full_look = 0;
    }

    /// Leaves it to a relist.
    pub fn give_up(&mut self, has_failed: bool) {
        self.failures = self.failures.saturating_add(has_failed.into());
        self.look = None;
    }

    /// Decides what to look for, now that the list has every event up to `checkpoint`.
    pub fn plan(&mut self, checkpoint: Checkpoint, feed: &Feed, resource: &Resource, store: &mut Store, now: Millis) {
        if let Some(absent) = self.absent.take_if(|absent| checkpoint.as_of >= absent.events_until) {
            let ended = (feed.ended)(&CurrentRows { store, path: &resource.path });
            let gone = ended.iter().filter(|row| absent.rows.contains(row));
            let gone: Vec<_> = gone.filter_map(|(_, key)| store.find(&resource.path, key)).collect();
            store.remove(resource, &gone);
            self.index = absent.index;
            self.as_of = self.as_of.max(absent.as_of);
        }
        if checkpoint.own <= self.index {
            self.as_of = self.as_of.max(checkpoint.as_of);
        }
        if checkpoint.own <= self.index || self.look.is_some() || self.absent.is_some() || now < self.next_look {
            return;
        }
        self.next_look = now + INTERVAL;
        let mut ended = (feed.ended)(&CurrentRows { store, path: &resource.path });
        if ended.is_empty() {
            return self.relisted(checkpoint.own, checkpoint.as_of.max(self.as_of));
        }
        let is_sample = ended.len() > MOST_AT_EVERY_LOOK && now < self.next_full_look && self.failures < MOST_FAILURES;
        let sample = is_sample.then(|| self.sample(&mut ended));
        self.look = Some(Look { due: now, checkpoint, ended, sample });
    }

    pub fn path(&mut self, feed: &Feed) -> String {
        match self.look.as_mut().and_then(|look| look.sample.as_mut()) {
            Some(keys) => fitting_path(keys, |keys| (feed.path)(Part::EndedAmong(keys))),
            None => (feed.path)(Part::Ended),
        }
    }

    /// The answer's rows lack their details, so only their keys count.
    pub fn take(&mut self, resource: &Resource, answer: Answer) {
        let Some(Look { checkpoint, mut ended, sample, .. }) = self.look.take() else { return };
        let rows = answer.rows.unwrap_or_default();
        let named: FxHashSet<_> = rows.iter().map(|row| &row.key).collect();
        // Past the list's limit an answer is not read to its end.
        let is_absent = |key: &Key| rows.len() <= resource.most && !named.contains(key);
        match sample {
            Some(keys) if keys.iter().any(is_absent) => (self.next_look, self.next_full_look) = (0, 0),
            // A sample settles nothing, so the next look is made even if the index stays.
            Some(_) => self.as_of = self.as_of.max(answer.as_of),
            None => {
                ended.retain(|(_, key)| is_absent(key));
                // A collection comes in batches, so one that has begun is looked for again.
                self.next_full_look = answer.arrived + if ended.is_empty() { answer.cost.routine_rest() } else { 0 };
                let is_certain = ended.is_empty() || answer.index == Some(checkpoint.own);
                self.absent = Some(Absent {
                    rows: ended.into_iter().collect(),
                    events_until: if is_certain { 0 } else { answer.arrived },
                    index: checkpoint.own,
                    as_of: answer.as_of,
                });
            }
        }
    }

    /// By turns one of the oldest, which a periodic collection takes first, and one from anywhere.
    fn sample(&mut self, ended: &mut [(u64, Key)]) -> Vec<Key> {
        ended.sort_unstable();
        self.samples += 1;
        let stride = (ended.len() * 2 / BATCH).max(1);
        let spread = ended.iter().skip(self.samples % stride).step_by(stride);
        let pairs = ended.iter().zip(spread).flat_map(|((_, oldest), (_, other))| [oldest.clone(), other.clone()]);
        pairs.take(BATCH).collect()
    }
}
