//! What is known of a list that is too big to read again at each change.
//!
//! 1. It subscribes to its events, and waits for the first line.
//! 2. It is read page by page (`relist`). What the pages don't name has gone.
//! 3. Its events are applied (`events`). Where one lacks something, that row is read again (`rereads`).
//! 4. Its table's index is polled. The list is current as of a poll once it has the events up to that index.
//! 5. Garbage collection has no event. When the index has moved, the rows that have ended are looked for (`collection`).

mod collection;
mod events;
mod relist;
mod rereads;

use std::collections::VecDeque;
use std::sync::Arc;

use self::collection::Collection;
pub use self::relist::{Progress, Relist};
use self::rereads::Rereads;
use super::mode::Grant;
use super::pacing::{Cost, LONGEST_ROUTINE_REST};
use super::record::Row;
use super::response::Answer;
use super::store::{Stamp, Store};
use super::streams::Subscription;
use super::{Feed, Millis, Remainder, RequestKind, Resource};

/// A list whose answer has more bytes than this is big. So is one with a second page.
const BIG: usize = 256_000;
/// The least time from one relist to the next that an index without an event calls for.
const BETWEEN_RELISTS: Millis = 5_000;
const MOST_CHECKPOINTS: usize = 64;

/// The index that the list's tables had at some time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Checkpoint {
    /// That of its own table.
    pub own: u64,
    /// The highest of all.
    pub index: u64,
    pub as_of: Millis,
    /// When the engine learnt of it.
    pub known: Millis,
}

pub struct BigList {
    pub feed: Arc<Feed>,
    pub grant: Grant,
    /// Whether the stream of all namespaces was refused, and none has taken its place.
    pub is_denied_events: bool,
    /// The index of the first page of its latest relist.
    pub index: u64,
    pub rereads: Rereads,
    pub collection: Collection,
    /// Those whose events it doesn't have yet, oldest first.
    pub checkpoints: VecDeque<Checkpoint>,
    /// The last one whose events it has.
    reached: Option<Checkpoint>,
    has_check: bool,
    /// Whether a later change than `index` has been seen. The same index then means a rebuilt cluster, not a quiet one.
    is_outdated: bool,
    /// Whether its index has moved with no event, on a stream that has every other change.
    has_silent_change: bool,
    last_relist: Option<LastRelist>,
    /// The size of the one page to ask for, once the server's pages have gone backwards.
    one_page: Option<usize>,
}

#[derive(Clone, Copy)]
struct LastRelist {
    began: Millis,
    ended: Millis,
    cost: Cost,
}

impl BigList {
    /// `None` unless `resource` has a feed, and an answer shows it to be big, or its [`excess`](super::pacing::Traffic) of
    /// traffic is as much as a big answer.
    pub fn if_big(resource: &Resource, answer: &Answer, excess: usize) -> Option<Self> {
        let feed = resource.feed.as_ref()?;
        (answer.next.is_some() || answer.cost.bytes.max(excess) > BIG || feed.first_page.is_some()).then(|| Self {
            feed: feed.clone(),
            grant: Grant::Reads,
            is_denied_events: false,
            index: 0,
            rereads: Rereads::default(),
            collection: Collection::default(),
            checkpoints: VecDeque::new(),
            reached: None,
            has_check: resource.check.is_some(),
            is_outdated: true,
            has_silent_change: false,
            last_relist: None,
            one_page: None,
        })
    }

    /// A first page is shown at once, and is read again when the stream is there. A list that has only now outgrown
    /// one page `was_current`, and stays whole.
    pub fn show_first_page(resource: &Resource, answer: Answer, was_current: bool, store: &mut Store) {
        let known = store.length(&resource.path);
        store.merge(resource, answer.rows.unwrap_or_default(), answer.stamp);
        // What was cached has rows from one time, and these are from another.
        if !was_current && store.length(&resource.path) > known {
            store.set_remainder(resource, Some(Remainder::Loading));
        }
    }

    pub fn is_checkable(&self) -> bool {
        self.has_check && !self.is_outdated
    }

    /// When it may next be read from its first page.
    pub fn relists_at(&self) -> Millis {
        let rest = if self.is_denied_events { Cost::rest_without_events } else { Cost::rest };
        let rested = self.last_relist.map_or(0, |last| last.ended + rest(last.cost));
        if let Grant::ReadsUntilStream(time) = self.grant { rested.max(time) } else { rested }
    }

    /// How long it would take to read it again.
    pub fn relist_time(&self) -> Millis {
        self.last_relist.map_or(0, |last| last.ended - last.began)
    }

    /// Its next request for some of its rows, and when that is due.
    pub fn next_request(&self) -> Option<(Millis, RequestKind)> {
        let rereads = self.rereads.due().map(|due| (due, RequestKind::Rows));
        let collection = self.collection.due().map(|due| (due, RequestKind::Ended));
        rereads.into_iter().chain(collection).min_by_key(|(due, _)| *due)
    }

    /// The latest that it can count as current, for all that is known of collected rows.
    pub fn collected_as_of(&self) -> Millis {
        self.collection.current_as_of()
    }

    /// One of its requests has failed.
    pub fn failed(&mut self, kind: RequestKind) {
        self.is_outdated = true;
        self.rereads.give_up(kind == RequestKind::Rows);
        self.collection.give_up(kind == RequestKind::Ended);
    }

    /// Compares a `checkpoint` with what has come down the stream. Returns the time as of which the list is current.
    pub fn measure<H>(&mut self, checkpoint: Checkpoint, subscription: &Subscription<H>) -> Option<Millis> {
        let last = self.checkpoints.back().or(self.reached.as_ref());
        if last.is_none_or(|last| checkpoint.as_of > last.as_of) && self.checkpoints.len() < MOST_CHECKPOINTS {
            self.checkpoints.push_back(checkpoint);
        }
        while let Some(next) = self.checkpoints.pop_front_if(|next| {
            next.index <= self.index || (subscription.has_delivered(next.index) && self.rereads.are_after(next.index))
        }) {
            let before = self.reached.map(|it| it.own).or(self.has_check.then_some(self.index));
            let has_moved = before.is_some_and(|before| next.own > before.max(self.index));
            self.has_silent_change |= has_moved && self.feed.has_every_write && subscription.had_no_event(next.own);
            self.reached = Some(next);
        }
        self.reached.map(|reached| reached.as_of)
    }

    /// Looks for what may have gone with no event. Returns whether that calls for a relist.
    pub fn reconcile(&mut self, resource: &Resource, store: &mut Store, now: Millis) -> bool {
        let (Some(reached), Some(last)) = (self.reached, self.last_relist) else { return false };
        if !self.feed.has_silent_purges && std::mem::take(&mut self.has_silent_change) {
            self.collection.suspect_all();
        }
        self.collection.plan(reached, &self.feed, resource, store, now);
        let rest = if self.has_silent_change {
            BETWEEN_RELISTS
        } else if self.feed.has_silent_purges || store.remainder(&resource.path).is_some() {
            last.cost.routine_rest()
        } else {
            LONGEST_ROUTINE_REST
        };
        reached.index > self.index && reached.as_of > last.began && now >= last.ended + rest
    }
}

/// Merges `rows` into a list, as far as it has room.
fn add(resource: &Resource, mut rows: Vec<Row>, stamp: Stamp, store: &mut Store) {
    if store.length(&resource.path) >= resource.most {
        let offered = rows.len();
        rows.retain(|row| store.find(&resource.path, &row.key).is_some());
        if rows.len() < offered {
            store.set_remainder(resource, Some(Remainder::OverLimit));
        }
    }
    store.merge(resource, rows, stamp);
}
