//! Owns every watch of a window, and takes their answers into the store.

mod events;
mod permits;

use std::collections::BTreeSet;

use super::cache::Cache;
use super::request::Sender;
use super::store::Store;
use super::streams::Streams;
use super::waits::Waits;
use super::watch::Watch;
use super::{
    Activity, Clock, Content, Fault, Millis, Query, Reply, Report, RequestId, Resource, Status, Table, Transport,
};

/// The longest that a visible window goes without a step, since statuses change with time alone.
const TICK: Millis = 500;
/// A gap between steps that means the machine slept, so that no open connection can be trusted.
const SLEEP: Millis = 5_000;

/// How many requests a window may have in flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Blocking queries and event streams, each of which keeps a connection.
    pub permits: usize,
    /// All of them. It must be more than `permits`, or the watches without one would starve.
    pub open: usize,
}

impl Limits {
    /// Over HTTP/2 the browser has no cap, but each blocking query still takes one of the agent's connections.
    pub const MULTIPLEXED: Self = Self { permits: 16, open: 24 };

    /// Over HTTP/1.1, with this window's share of the [`Budget`](super::Budget). One of the six stays free.
    pub const fn shared(permits: usize) -> Self {
        Self { permits, open: 5 }
    }
}

/// Keeps the observed resources current. After any call that changes it, call [`step`](Self::step).
pub struct Engine<C, T: Transport> {
    clock: C,
    sender: Sender<T>,
    store: Store,
    cache: Cache,
    waits: Waits,
    streams: Streams<T::Handle>,
    /// In the order of their first observers.
    watches: Vec<Watch<T::Handle>>,
    limits: Limits,
    visible: bool,
    stepped: Millis,
    /// Since when something has been stale without a break, as that was first told.
    outage: Option<Millis>,
    random: fastrand::Rng,
}

impl<C: Clock, T: Transport> Engine<C, T> {
    /// An engine for a visible window that has no permits yet. `seed` feeds the jitter.
    pub fn new(clock: C, transport: T, seed: u64) -> Self {
        Self {
            stepped: clock.now(),
            clock,
            sender: Sender::new(transport),
            store: Store::default(),
            cache: Cache::default(),
            waits: Waits::default(),
            streams: Streams::new(),
            watches: Vec::new(),
            limits: Limits::shared(0),
            visible: true,
            outage: None,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Starts to watch `resource`, or joins the watch that has its path. Pair it with [`release`](Self::release).
    pub fn observe(&mut self, resource: &Resource) {
        self.start(resource);
        for watch in self.watches.iter_mut().filter(|watch| watch.resource.path == resource.path) {
            watch.observers += 1;
        }
    }

    /// Ends one observation. The last one aborts the watch's request, and leaves its content in the cache.
    pub fn release(&mut self, path: &str) {
        for watch in self.watches.iter_mut().filter(|watch| *watch.resource.path == *path) {
            watch.observers = watch.observers.saturating_sub(1);
        }
        self.watch_needs(self.clock.now());
    }

    /// Changes how many requests may be in flight. The next step aborts those beyond it.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// A hidden window aborts its requests and sends none. It catches up when it is shown.
    pub fn set_visible(&mut self, visible: bool) {
        if std::mem::replace(&mut self.visible, visible) != visible {
            self.resync();
        }
    }

    /// Aborts every request, and reads everything afresh with no pause. For when the network has changed.
    pub fn resync(&mut self) {
        let now = self.clock.now();
        self.watches.iter_mut().for_each(|watch| watch.restart(&mut self.waits, now));
        self.streams.close_before(Millis::MAX);
        self.waits.forget_proof();
        self.stepped = now;
    }

    /// The token's rights have changed. That moves no index, so every list is read again from its start.
    pub fn invalidate(&mut self) {
        let now = self.clock.now();
        self.streams.close_before(Millis::MAX);
        self.watches.iter_mut().for_each(|watch| watch.invalidate(&mut self.waits, now));
    }

    /// The headers of a response have come.
    pub fn began(&mut self, id: RequestId) {
        let now = self.clock.now();
        self.streams.began(id, now);
        owner(&mut self.watches, id).into_iter().for_each(|watch| watch.began(now));
    }

    /// More of a response's body has come. The work is in proportion to `bytes`, so the caller decides how long it takes.
    pub fn received(&mut self, id: RequestId, bytes: &[u8]) {
        self.notice_sleep();
        self.streams.received(id, bytes, self.clock.now());
        owner(&mut self.watches, id).into_iter().for_each(|watch| watch.received(bytes, &self.clock));
        self.stepped = self.clock.now();
    }

    /// A request has ended, with a reply or with the transport's words for why not. An aborted one is ignored.
    pub fn finished(&mut self, id: RequestId, outcome: Result<Reply, String>) {
        self.notice_sleep();
        self.streams.finished(id, self.clock.now());
        let retry = owner(&mut self.watches, id).filter(|watch| watch.has_missed_a_heartbeat() && outcome.is_ok());
        if let Some(reconnected) = retry.and_then(|watch| Some(watch.request()?.sent)) {
            self.give_up_before(reconnected);
        }
        let Some(watch) = owner(&mut self.watches, id) else { return };
        let path = watch.resource.path.clone();
        let effects = watch.finished(outcome, &mut self.store, &mut self.waits, &self.clock);
        // However long the answer took to parse, that was no sleep.
        self.stepped = self.clock.now();

        if effects.is_rebuilt {
            self.cache.empty(&mut self.store);
            self.streams.close_before(Millis::MAX);
        }
        for watch in &mut self.watches {
            let is_of_old_cluster = effects.is_rebuilt && watch.resource.path != path;
            if is_of_old_cluster {
                // A blocking query at that index would sleep through the new cluster's changes.
                watch.index = None;
            }
            if is_of_old_cluster || effects.contradicted.contains(&watch.resource.path) {
                watch.invalidate(&mut self.waits, self.stepped);
            }
        }
    }

    /// Aborts what is dead or over the limits, and sends what is due. Returns how soon to step again, if ever.
    pub fn step(&mut self) -> Option<Millis> {
        self.notice_sleep();
        let now = self.clock.now();
        self.stepped = now;
        if !self.visible {
            return None;
        }
        self.waits.expire(now);
        for watch in &mut self.watches {
            watch.confirm_by_open_query(&self.waits, now);
            if watch.request().is_some_and(|request| now >= request.deadline) {
                watch.failed(Fault::Slow, &mut self.waits, now);
            }
        }
        self.apply_events(now);
        self.grant(now);
        self.watch_needs(now);
        self.measure_streams(now);
        self.send_due(now);
        self.outage = if let Status::Stale { since, .. } = self.status() { Some(since) } else { None };

        let oldest = self.watches.iter().filter_map(|watch| Some(watch.request()?.stamp)).min();
        self.store.sweep(oldest.unwrap_or(self.store.stamp()));
        Some(self.pause(now))
    }

    /// What the store holds for `query`.
    pub fn read<V>(&self, query: &Query<V>) -> Content<V> {
        query.read(&self.store)
    }

    /// The tables that have changed since the last call.
    pub fn take_changed(&mut self) -> BTreeSet<Table> {
        self.store.take_changed()
    }

    /// The number of records in the store, each form counted.
    pub fn records(&self) -> usize {
        self.store.len()
    }

    /// The length of the longest watched list that has records of `table`.
    pub fn longest_list(&self, table: Table) -> usize {
        let resources = self.watches.iter().map(|watch| &watch.resource).filter(|it| it.tables.contains(&table));
        resources.map(|resource| self.store.length(&resource.path)).max().unwrap_or(0)
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Every watch.
    pub fn reports(&self) -> Vec<Report> {
        let now = self.clock.now();
        let report = |watch: &Watch<_>| Report {
            path: watch.resource.path.clone(),
            activity: if self.visible { watch.activity() } else { Activity::Paused },
            status: if self.visible { watch.status(now) } else { Status::Paused },
            index: watch.index,
            observers: watch.observers,
        };
        self.watches.iter().map(report).collect()
    }

    /// When the first watch will count as behind, without new evidence.
    pub fn behind_at(&self) -> Option<Millis> {
        self.watches.iter().filter_map(Watch::behind_at).min()
    }

    /// Whether all that is watched is current. It is never [`Status::Refused`].
    ///
    /// An outage keeps its start. A watch that fails later may have had its last answer long before.
    pub fn status(&self) -> Status {
        let now = self.clock.now();
        let own = |watch: &Watch<_>| if self.visible { watch.status(now) } else { Status::Paused };
        match Status::overall(self.watches.iter().map(own)) {
            Status::Stale { since, fault } => Status::Stale { since: self.outage.unwrap_or(since), fault },
            other => other,
        }
    }

    /// Starts to watch `resource`, unless something does.
    fn start(&mut self, resource: &Resource) {
        if !self.watches.iter().any(|watch| watch.resource.path == resource.path) {
            self.cache.reclaim(&resource.path, &mut self.store);
            self.watches.push(Watch::new(resource.clone(), self.random.u64(..), self.clock.now()));
        }
    }

    /// How soon there is something to do.
    fn pause(&self, now: Millis) -> Millis {
        let has_events = |watch: &Watch<_>| {
            watch.request().is_none()
                && self.streams.subscription(&watch.resource.path).is_some_and(|it| it.has_events())
        };
        if self.watches.iter().any(has_events) {
            return 1;
        }
        let deadlines = self.watches.iter().filter_map(|watch| watch.due().or(watch.request().map(|it| it.deadline)));
        let times = deadlines.chain(self.behind_at()).chain(self.streams.timers());
        // What is due already waits for a connection, and the end of a request brings a step of its own.
        times.filter(|&time| time > now).map(|time| time - now).fold(TICK, Millis::min)
    }

    /// The network is back. A request from before `time` may be on a connection that died without a word.
    fn give_up_before(&mut self, time: Millis) {
        let now = self.clock.now();
        self.streams.close_before(time);
        for watch in self.watches.iter_mut().filter(|watch| watch.request().is_some_and(|it| it.sent < time)) {
            watch.invalidate(&mut self.waits, now);
        }
    }

    fn notice_sleep(&mut self) {
        if self.visible && self.clock.now() > self.stepped + SLEEP {
            self.resync();
        }
    }
}

fn owner<H>(watches: &mut [Watch<H>], id: RequestId) -> Option<&mut Watch<H>> {
    watches.iter_mut().find(|watch| watch.request().is_some_and(|request| request.id == id))
}
