//! Owns every watch of a window, and takes their answers into the store.

mod slots;

use std::collections::BTreeSet;

use super::cache::Cache;
use super::following::{Delivery, Following};
use super::holds::Holds;
use super::pacing::Cost;
use super::store::{Answer, Store};
use super::subscription::Line;
use super::verdict::{Verdict, judge_whole};
use super::watch::{Ask, Fingerprint, Taken, Watch};
use super::{
    Activity, Clock, Content, Deletions, Extent, Fault, Millis, Query, Refusal, Reply, Report, RequestId, Resource,
    Status, Table, Transport,
};

/// The longest that a visible window goes without a step, since statuses change with time alone.
const TICK: Millis = 500;
/// A gap between steps that means the machine slept, so that no open connection can be trusted.
const SLEEP: Millis = 5_000;

/// How many requests a window may have in flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Those that the server holds.
    pub held: usize,
    /// All of them. It must be more than `held`, or watches without a slot would starve.
    pub open: usize,
}

impl Limits {
    /// Over HTTP/2 the browser has no cap, but each held request still takes one of the agent's connections.
    pub const MULTIPLEXED: Self = Self { held: 16, open: 24 };

    /// Over HTTP/1.1, with this window's share of the [`Budget`](super::Budget). One of the six stays free.
    pub const fn shared(slots: usize) -> Self {
        Self { held: slots, open: 5 }
    }
}

/// Keeps the observed resources current. After any call that changes it, call [`step`](Self::step).
pub struct Engine<C, T: Transport> {
    clock: C,
    transport: T,
    store: Store,
    cache: Cache,
    holds: Holds,
    /// In the order of their first observers.
    watches: Vec<Watch<T::Request>>,
    limits: Limits,
    visible: bool,
    stepped: Millis,
    /// Since when something has been stale without a break, as that was first told.
    outage: Option<Millis>,
    requests: u64,
    random: fastrand::Rng,
}

impl<C: Clock, T: Transport> Engine<C, T> {
    /// An engine for a visible window that has no slots yet. `seed` feeds the jitter.
    pub fn new(clock: C, transport: T, seed: u64) -> Self {
        Self {
            stepped: clock.now(),
            clock,
            transport,
            store: Store::default(),
            cache: Cache::default(),
            holds: Holds::default(),
            watches: Vec::new(),
            limits: Limits::shared(0),
            visible: true,
            outage: None,
            requests: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Starts to watch `resource`, or joins the watch that has its path. Pair it with [`release`](Self::release).
    pub fn observe(&mut self, resource: &Resource) {
        if self.position(&resource.path).is_none() {
            self.cache.reclaim(&resource.path, &mut self.store);
            self.watches.push(Watch::new(resource.clone(), self.random.u64(..), self.clock.now()));
        }
        for watch in self.watches.iter_mut().filter(|watch| watch.resource.path == resource.path) {
            watch.observers += 1;
        }
    }

    /// Ends one observation. The last one aborts the watch's request, and leaves its content in the cache.
    pub fn release(&mut self, path: &str) {
        let now = self.clock.now();
        let ended = self.watches.extract_if(.., |watch| {
            watch.observers -= u32::from(*watch.resource.path == *path);
            watch.observers == 0
        });
        for mut watch in ended {
            watch.interrupt(&mut self.holds, now);
            self.cache.keep(watch.resource.path, &mut self.store);
        }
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
        for watch in &mut self.watches {
            watch.restart(self.stepped, &mut self.holds, now);
        }
        self.stepped = now;
    }

    /// The headers of a response have come.
    pub fn began(&mut self, id: RequestId) {
        let now = self.clock.now();
        if let Some(watch) = owner(&mut self.watches, id) {
            watch.began(now);
        }
    }

    /// More of a response's body has come. The work is in proportion to `bytes`, so the caller decides how long it takes.
    pub fn received(&mut self, id: RequestId, bytes: &[u8]) {
        self.notice_sleep();
        let now = self.clock.now();
        subscribers(&mut self.watches, id).for_each(|following| following.stream.receive(bytes, now));
        if let Some(watch) = owner(&mut self.watches, id) {
            if let Some((body, resource)) = watch.body() {
                body.push(bytes, resource);
                body.work += self.clock.now() - now;
            }
            self.stepped = self.clock.now();
            watch.progressed(self.stepped);
        }
    }

    /// A request has ended, with a reply or with the transport's words for why not. An aborted one is ignored.
    pub fn finished(&mut self, id: RequestId, outcome: Result<Reply, String>) {
        self.notice_sleep();
        if subscribers(&mut self.watches, id).next().is_some() {
            let now = self.clock.now();
            return subscribers(&mut self.watches, id).for_each(|following| following.lose_stream(now));
        }
        let retry = owner(&mut self.watches, id).filter(|watch| watch.has_lost_the_pulse() && outcome.is_ok());
        if let Some(reconnected) = retry.and_then(|watch| Some(watch.flight()?.sent)) {
            self.give_up_before(reconnected);
        }
        self.take(id, outcome);
        // However long the answer took to parse, that was no sleep.
        self.stepped = self.clock.now();
    }

    /// Aborts what is dead or over the limits, and sends what is due. Returns how soon to step again, if ever.
    pub fn step(&mut self) -> Option<Millis> {
        self.notice_sleep();
        let now = self.clock.now();
        self.stepped = now;
        if !self.visible {
            return None;
        }
        self.holds.expire(now);
        for watch in self.watches.iter_mut().filter(|watch| watch.deadline().is_some_and(|deadline| now >= deadline)) {
            watch.failed(Fault::Slow, &mut self.holds, now);
        }
        for watch in &mut self.watches {
            let Some(following) = &mut watch.following else { continue };
            if following.stream.deadline().is_some_and(|deadline| now >= deadline) {
                following.lose_stream(now);
            }
            watch.apply_events(&mut self.store, now);
        }
        self.keep_to_limits(now);
        self.open_streams(now);
        self.send_due(now);
        self.outage = if let Status::Stale { since, .. } = self.status() { Some(since) } else { None };

        let oldest = self.watches.iter().filter_map(|watch| Some(watch.flight()?.stamp)).min();
        self.store.sweep(oldest.unwrap_or(self.store.stamp()));

        if self.watches.iter().any(|watch| watch.flight().is_none() && watch.line().is_some_and(Line::has_news)) {
            return Some(1);
        }
        // What is due already waits for a connection, and the end of a request brings a step of its own.
        let times = self.with_slots().filter_map(|(watch, slot)| watch.due(slot).or(watch.deadline()));
        Some(times.filter(|&time| time > now).map(|time| time - now).fold(TICK, Millis::min))
    }

    /// What the store holds for `query`.
    pub fn read<V>(&self, query: &Query<V>) -> Content<V> {
        query.read(&self.store)
    }

    /// How much of its list that is.
    pub fn extent(&self, resource: &Resource) -> Extent {
        self.store.extent(&resource.path)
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
        let report = |(watch, slot): (&Watch<_>, bool)| Report {
            path: watch.resource.path.clone(),
            activity: if self.visible { watch.activity(slot) } else { Activity::Paused },
            status: if self.visible { watch.status(slot, now) } else { Status::Paused },
            index: watch.index,
            observers: watch.observers,
        };
        self.with_slots().map(report).collect()
    }

    /// Whether all that is watched is current. It is never [`Status::Refused`].
    ///
    /// An outage keeps its start. A watch that fails later may have had its last answer long before.
    pub fn status(&self) -> Status {
        let now = self.clock.now();
        let own =
            |(watch, slot): (&Watch<_>, bool)| if self.visible { watch.status(slot, now) } else { Status::Paused };
        match Status::overall(self.with_slots().map(own)) {
            Status::Stale { since, fault } => Status::Stale { since: self.outage.unwrap_or(since), fault },
            other => other,
        }
    }

    fn take(&mut self, id: RequestId, outcome: Result<Reply, String>) {
        let arrived = self.clock.now();
        let Some(watch) = owner(&mut self.watches, id) else { return };
        let Some((ask, sent, left)) = watch.flight().map(|flight| (flight.ask, flight.stamp, flight.sent)) else {
            return;
        };
        let reply = match outcome {
            _ if ask == Ask::Check => {
                return watch.checked(outcome.ok().filter(|reply| reply.status == 200).and_then(|r| r.index), arrived);
            }
            Ok(reply) => reply,
            Err(why) => return watch.failed(Fault::Unreachable(why.into()), &mut self.holds, arrived),
        };
        let mut body = watch.body().map(|(body, _)| std::mem::take(body)).unwrap_or_default();
        body.push(&reply.body, &watch.resource);
        let (bytes, earlier_work) = (body.length, body.work);
        let rows = match judge_whole(&watch.resource, &reply, body) {
            Verdict::Answered(rows) => rows,
            Verdict::Faulted(fault) => return watch.failed(fault, &mut self.holds, arrived),
            // It may be the long address that is refused. The list's own request will tell.
            Verdict::Refused(Refusal::Forbidden(message) | Refusal::Invalid(message))
                if watch.following.as_ref().is_some_and(Following::is_rereading) =>
            {
                return watch.failed(Fault::Failed { status: reply.status, message }, &mut self.holds, arrived);
            }
            Verdict::Refused(refusal) => {
                self.store.forget(&watch.resource.path);
                return watch.refused(refusal, arrived);
            }
            Verdict::Unsupported => {
                self.store.apply(&watch.resource, Answer { rows: None, index: 0, sent });
                return watch.unsupported(arrived);
            }
        };

        let was_following = watch.following.is_some();
        if let Some(mut following) =
            watch.following.take().or_else(|| Following::if_big(&watch.resource, &reply, bytes))
        {
            let now = self.clock.now();
            let cost = Cost { bytes, work: earlier_work + now - arrived };
            let delivery = Delivery { reply: &reply, rows: rows.unwrap_or_default(), cost, stamp: sent, sent: left };
            let take = if was_following { Following::take } else { Following::start };
            take(&mut following, &watch.resource, delivery, &mut self.store, now);
            watch.following = Some(following);
            return watch.followed(reply.index, self.clock.now());
        }

        let Resource { deletions, poll_every, .. } = watch.resource;
        let only_rises = matches!(deletions, Deletions::Reported | Deletions::Echoed) && poll_every.is_none();
        let rebuilt = only_rises && reply.index.zip(watch.index).is_some_and(|(new, old)| new < old);
        if rebuilt {
            self.cache.empty(&mut self.store);
        }
        let fingerprint = Fingerprint::of(rows.as_deref().unwrap_or_default());
        let applied = self.store.apply(&watch.resource, Answer { rows, index: reply.index.unwrap_or(0), sent });
        let now = self.clock.now();
        let cost = Cost { bytes, work: earlier_work + now - arrived };
        watch.answered(Taken { index: reply.index, fingerprint, changed: applied.changed, cost }, &mut self.holds, now);

        let (path, tables) = (watch.resource.path.clone(), watch.resource.tables.clone());
        for watch in &mut self.watches {
            if let Some(following) = watch.following.as_mut().filter(|_| applied.changed)
                && following.feed.renewed_by.is_some_and(|table| tables.contains(&table))
            {
                following.stream.close();
            }
            let is_of_old_cluster = rebuilt && watch.resource.path != path;
            if is_of_old_cluster {
                // A request that is held at that index would sleep through the new cluster's changes.
                watch.index = None;
            }
            if is_of_old_cluster || applied.doubted.contains(&watch.resource.path) {
                watch.doubt(&mut self.holds, now);
            }
        }
    }

    /// The network is back. A request from before `time` may be on a connection that died without a word.
    fn give_up_before(&mut self, time: Millis) {
        let now = self.clock.now();
        for watch in &mut self.watches {
            let times =
                watch.flight().map(|flight| flight.sent).into_iter().chain(watch.line().map(|line| line.opened));
            if times.min().is_some_and(|sent| sent < time) {
                watch.doubt(&mut self.holds, now);
            }
        }
    }

    fn position(&self, path: &str) -> Option<usize> {
        self.watches.iter().position(|watch| *watch.resource.path == *path)
    }

    fn notice_sleep(&mut self) {
        if self.visible && self.clock.now() > self.stepped + SLEEP {
            self.resync();
        }
    }
}

fn owner<R>(watches: &mut [Watch<R>], id: RequestId) -> Option<&mut Watch<R>> {
    watches.iter_mut().find(|watch| watch.flight().is_some_and(|flight| flight.id == id))
}

fn subscribers<R>(watches: &mut [Watch<R>], id: RequestId) -> impl Iterator<Item = &mut Following<R>> {
    let all = watches.iter_mut().filter_map(|watch| watch.following.as_mut());
    all.filter(move |following| following.stream.line().is_some_and(|line| line.id == id))
}
