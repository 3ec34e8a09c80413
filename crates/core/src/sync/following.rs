//! How a big list is kept current without reading it again at each change.
//!
//! 1. Subscribe to its events, and wait for the first line.
//! 2. Read it page by page. That is a *pass*. What the pass doesn't name has gone.
//! 3. Apply events. They wait while one of the list's requests is in flight, so an answer can't undo one.
//! 4. Now and then ask for the list's index, and make a pass if it has moved: garbage collection has no event.
//!
//! Without a stream, step 4 alone does the work, by a held request and at the pace of any other watch.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::feed::{Change, Feed, Frame, Held, Part};
use super::pacing::{Cost, POLL, SHORTEST_TURN};
use super::record::Row;
use super::store::{Stamp, Store};
use super::subscription::Subscription;
use super::{Extent, Key, Millis, Reply, Resource};
use crate::text::Text;

/// A list whose answer has more bytes than this is big. So is one with a second page.
const BIG: usize = 256_000;
/// Pages grow with the list, since the server walks past all the rows before each.
const SMALLEST_PAGE: usize = 1_000;
const LARGEST_PAGE: usize = 10_000;
/// How often the index is asked for while there is a stream.
const CHECK: Millis = 5_000;
/// The most keys in one request, and its longest path. Proxies commonly allow 8 kB.
const BATCH: usize = 100;
const LONGEST_PATH: usize = 6_000;
/// With more keys than this to ask about, a pass is cheaper.
const MOST_DOUBTS: usize = 1_000;
/// After this many failures in a row, something on the way refuses such requests, and passes take their place.
const MOST_FAILED_REREADS: u8 = 2;
/// A request for some keys makes the server walk the whole table, so it rests for this many times as long as it took.
const REST_PER_REREAD: Millis = 3;

/// What a request is for.
#[derive(Clone, PartialEq)]
pub enum Errand {
    Page,
    Reread(Vec<Key>),
    /// For the index alone.
    Check,
    /// The same, held until it passes this one. Where there is no small answer with the index, it is the whole list.
    Hold(u64),
}

/// What is needed to close a gap in the events.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owed {
    Nothing,
    Check,
    Pass,
}

struct Pass {
    /// The index of its first page.
    index: u64,
    is_outdated: bool,
    began: Stamp,
    listed: FxHashSet<Key>,
    cost: Cost,
    next: Text,
}

struct Done {
    index: u64,
    /// Whether a later change has been seen. The same index then means a rebuilt cluster, and not a quiet one.
    is_outdated: bool,
    /// When the next pass may begin, if one is needed and if one is routine.
    rested: Millis,
    reconciles: Millis,
}

/// An answer of status 200 to one of the list's requests.
pub struct Delivery<'a> {
    pub reply: &'a Reply,
    pub rows: Vec<Row>,
    pub cost: Cost,
    pub stamp: Stamp,
    pub sent: Millis,
}

pub struct Following<R> {
    pub stream: Subscription<R>,
    pub feed: Arc<Feed>,
    pub errand: Errand,
    check: Option<Text>,
    owed: Owed,
    pass: Option<Pass>,
    done: Option<Done>,
    doubts: BTreeSet<Key>,
    rereads_at: Millis,
    failed_rereads: u8,
    /// The size of the one page to ask for, once the server's pages have gone backwards.
    one_page: Option<usize>,
    checked: Millis,
    /// Since when it is known to lack changes.
    behind: Option<Millis>,
}

impl<R> Following<R> {
    /// Begins to follow `resource`, if it can be followed and an answer shows it to be big.
    pub fn if_big(resource: &Resource, reply: &Reply, bytes: usize) -> Option<Self> {
        let feed = resource.feed.as_ref()?;
        (reply.next.is_some() || bytes > BIG || feed.first_page.is_some()).then(|| Self {
            stream: Subscription::new(),
            feed: feed.clone(),
            errand: Errand::Page,
            check: resource.check.clone(),
            owed: Owed::Pass,
            pass: None,
            done: None,
            doubts: BTreeSet::new(),
            rereads_at: 0,
            failed_rereads: 0,
            one_page: None,
            checked: 0,
            behind: None,
        })
    }

    /// Takes that answer. A first page is shown, and is read again once the stream is there.
    pub fn start(&mut self, resource: &Resource, delivery: Delivery, store: &mut Store, now: Millis) {
        match delivery.reply.next {
            Some(_) => {
                let known = store.length(&resource.path);
                store.merge(resource, delivery.rows, delivery.stamp);
                // What was cached has rows from one time, and these are from another.
                if store.length(&resource.path) > known {
                    store.set_extent(resource, Extent::Loading);
                }
            }
            None => self.take_page(resource, delivery, store, now),
        }
    }

    /// Whether it has yet to finish its first pass, or has lacked changes since before `time`.
    pub fn is_behind(&self, time: Millis) -> bool {
        self.done.is_none() || self.behind.is_some_and(|since| since < time)
    }

    /// Whether its next request is only for the index, and the stream is away.
    pub fn is_polling(&self) -> bool {
        !self.stream.is_live() && self.pass.is_none() && self.owed == Owed::Nothing
    }

    /// When its next request is due.
    pub fn due(&self, may_hold: bool) -> Millis {
        let (due, _) = self.next_listing(may_hold);
        if self.doubts.is_empty() { due } else { due.min(self.rereads_at) }
    }

    /// Chooses the next errand, and returns its path.
    pub fn next(&mut self, may_hold: bool, now: Millis) -> String {
        let (_, errand) = self.next_listing(may_hold);
        if !self.doubts.is_empty() && now >= self.rereads_at {
            let mut keys: Vec<Key> = self.doubts.iter().take(BATCH).cloned().collect();
            let mut path = (self.feed.path)(Part::Only(&keys));
            while path.len() > LONGEST_PATH && keys.len() > 1 {
                keys.truncate(keys.len() / 2);
                path = (self.feed.path)(Part::Only(&keys));
            }
            self.errand = Errand::Reread(keys);
            return path;
        }
        self.errand = errand;
        let (rows, token) = self.pass.as_ref().map_or((0, ""), |pass| (pass.listed.len(), &pass.next));
        match &self.check {
            Some(check) if self.errand != Errand::Page => check.to_string(),
            _ => (self.feed.path)(Part::Page(
                self.one_page.unwrap_or((rows / 2).clamp(SMALLEST_PAGE, LARGEST_PAGE)),
                token,
            )),
        }
    }

    fn next_listing(&self, may_hold: bool) -> (Millis, Errand) {
        let done = match (&self.pass, &self.done) {
            (Some(_), _) => return (0, Errand::Page),
            (None, None) => return (self.stream.head_start(), Errand::Page),
            (None, Some(done)) => done,
        };
        let look = if self.check.is_some() { Errand::Check } else { Errand::Page };
        match self.owed {
            Owed::Check if self.check.is_some() => (0, look),
            Owed::Check | Owed::Pass => (done.rested.max(self.stream.head_start()), Errand::Page),
            Owed::Nothing if self.stream.is_live() => (done.reconciles.max(self.checked + CHECK), look),
            Owed::Nothing if may_hold && self.stream.is_refused() => {
                (done.rested.max(self.checked + SHORTEST_TURN), Errand::Hold(done.index))
            }
            Owed::Nothing => (done.rested.max(self.checked + POLL), look),
        }
    }

    /// Whether the answer to the request in flight has rows of the list.
    fn expects_rows(&self) -> bool {
        self.check.is_none() || matches!(self.errand, Errand::Page | Errand::Reread(_))
    }

    /// Takes the answer to the request in flight.
    pub fn take(&mut self, resource: &Resource, delivery: Delivery, store: &mut Store, now: Millis) {
        if !self.expects_rows() {
            let has_moved =
                self.done.as_ref().is_none_or(|done| done.is_outdated || Some(done.index) != delivery.reply.index);
            let is_routine = self.stream.is_live() && self.owed == Owed::Nothing;
            (self.checked, self.owed) = (now, Owed::Nothing);
            match has_moved {
                true if is_routine => self.owed = Owed::Pass,
                true => self.owe(Owed::Pass, now),
                false => self.behind = None,
            }
        } else if let Errand::Reread(keys) = &self.errand {
            let named: BTreeSet<&Key> = delivery.rows.iter().map(|row| &row.key).collect();
            let absent = keys.iter().filter(|key| !named.contains(key));
            let absent: Vec<_> = absent.filter_map(|key| store.find(&resource.path, key)).collect();
            store.remove(resource, &absent);
            self.doubts.retain(|key| !keys.contains(key));
            self.failed_rereads = 0;
            self.rereads_at = now + delivery.cost.rest().max(REST_PER_REREAD * (now - delivery.sent).min(POLL));
            self.rereads_at = self.rereads_at.max(delivery.sent + SHORTEST_TURN);
            add(resource, delivery.rows, delivery.stamp, store);
        } else {
            self.take_page(resource, delivery, store, now);
        }
    }

    fn take_page(&mut self, resource: &Resource, delivery: Delivery, store: &mut Store, now: Millis) {
        let Delivery { reply, mut rows, cost, stamp, .. } = delivery;
        let mut pass = self.pass.take().unwrap_or_else(|| {
            self.owed = Owed::Nothing;
            let (index, began) = (reply.index.unwrap_or(0), store.stamp());
            Pass {
                index,
                is_outdated: false,
                began,
                listed: FxHashSet::default(),
                cost: Cost::default(),
                next: Text::default(),
            }
        });
        // Nomad compares tokens as text, which is not always its order: `prod-eu.a` comes before `prod.a`, and in older
        // releases the index 100 before 99.
        let has_gone_back = rows.first().is_some_and(|first| pass.listed.contains(&first.key));
        if has_gone_back && self.one_page.replace(resource.most).is_none() {
            return self.owe(Owed::Pass, now);
        }
        let room = resource.most.saturating_sub(pass.listed.len());
        let is_cut = has_gone_back || rows.len() > room || (rows.len() == room && reply.next.is_some());
        rows.truncate(room);
        pass.is_outdated |= reply.index.is_some_and(|index| index != pass.index);
        pass.listed.extend(rows.iter().map(|row| row.key.clone()));
        pass.cost = pass.cost + cost;
        store.merge(resource, rows, stamp);
        // A proxy that drops the token would give one page for ever.
        match reply.next.clone().filter(|next| !is_cut && *next != pass.next) {
            Some(next) => self.pass = Some(Pass { next, ..pass }),
            None => {
                store.remove_unnamed(resource, pass.began);
                store.set_extent(resource, if is_cut || reply.next.is_some() { Extent::Cut } else { Extent::Whole });
                let (rested, reconciles) = (now + pass.cost.rest(), now + pass.cost.routine_rest());
                (self.done, self.checked) =
                    (Some(Done { index: pass.index, is_outdated: pass.is_outdated, rested, reconciles }), now);
                self.behind = (self.owed != Owed::Nothing).then_some(now);
            }
        }
    }

    /// A request has failed, so the stream can't be trusted either.
    pub fn break_off(&mut self) {
        self.failed_rereads = self.failed_rereads.saturating_add(self.is_rereading().into());
        self.doubts.clear();
        self.outdate();
        self.pause();
    }

    /// Ends the stream, and asks for the index before it is called current again.
    pub fn pause(&mut self) {
        self.stream.close();
        (self.owed, self.behind) = (self.owed.max(Owed::Check), Some(0));
    }

    /// Whether its last request was for some keys.
    pub fn is_rereading(&self) -> bool {
        matches!(self.errand, Errand::Reread(_))
    }

    /// The stream has ended. It is tried again before the list is.
    pub fn lose_stream(&mut self, now: Millis) {
        if self.stream.is_live() {
            self.checked = now;
        }
        self.stream.fail(now);
    }

    /// Applies the events that have come. No request of the list may be in flight.
    pub fn apply_events(&mut self, resource: &Resource, store: &mut Store, now: Millis) {
        let Some(news) = self.stream.take() else { return };
        let mut gone = Vec::new();
        for line in news.lines.split(|byte| *byte == b'\n').filter(|line| !line.trim_ascii().is_empty()) {
            let applied = serde_json::from_slice(line)
                .map_err(|error| error.to_string())
                .and_then(|frame| self.apply_frame(resource, frame, news.stamp, &mut gone, store));
            if applied.is_err() {
                self.stream.fail(now);
                break;
            }
        }
        let gone: Vec<_> = gone.iter().filter_map(|key| store.find(&resource.path, key)).collect();
        store.remove(resource, &gone);
        let most_doubts = if self.failed_rereads < MOST_FAILED_REREADS { MOST_DOUBTS } else { 0 };
        if news.has_gap || self.doubts.len() > most_doubts {
            self.doubts.clear();
            self.owe(Owed::Pass, now);
        } else if news.is_first && self.stream.is_live() {
            self.owe(Owed::Check, now);
        }
    }

    /// What leaves is gathered in `gone`, since each removal walks the list.
    fn apply_frame(
        &mut self,
        resource: &Resource,
        frame: Frame,
        stamp: Stamp,
        gone: &mut Vec<Key>,
        store: &mut Store,
    ) -> Result<(), String> {
        // What came before a pass is in it, and might bring back a record that has since gone without an event.
        let listed = self.pass.as_ref().map(|pass| pass.index).or(self.done.as_ref().map(|done| done.index));
        if listed.is_some_and(|listed| frame.index < listed) {
            return Ok(());
        }
        let feed = self.feed.clone();
        // A stream that it shares may have more topics.
        for event in frame.events.iter().flatten().filter(|event| feed.stream.has(&event.topic)) {
            for change in (feed.react)(event, &Held { store, path: &resource.path })? {
                if listed.is_some_and(|listed| frame.index > listed) {
                    self.outdate();
                }
                match change {
                    Change::Put(row) => {
                        gone.retain(|key| *key != row.key);
                        add(resource, vec![row], stamp, store);
                    }
                    Change::Leave(key) => gone.push(key),
                    Change::Reread(key) => _ = self.doubts.insert(key),
                }
            }
        }
        Ok(())
    }

    fn outdate(&mut self) {
        self.done.iter_mut().for_each(|done| done.is_outdated = true);
        self.pass.iter_mut().for_each(|pass| pass.is_outdated = true);
    }

    fn owe(&mut self, owed: Owed, now: Millis) {
        self.owed = self.owed.max(owed);
        self.behind.get_or_insert(now);
    }
}

/// Merges `rows` into a list, as far as it has room.
fn add(resource: &Resource, mut rows: Vec<Row>, stamp: Stamp, store: &mut Store) {
    if store.length(&resource.path) >= resource.most {
        let offered = rows.len();
        rows.retain(|row| store.find(&resource.path, &row.key).is_some());
        if rows.len() < offered {
            store.set_extent(resource, Extent::Cut);
        }
    }
    store.merge(resource, rows, stamp);
}
