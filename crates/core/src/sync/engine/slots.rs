//! Which watch may ask, and which may hold.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::Engine;
use crate::sync::query::Shape;
use crate::sync::subscription::Line;
use crate::sync::watch::Watch;
use crate::sync::{Answering, Clock, Millis, RequestId, Transport};

impl<C: Clock, T: Transport> Engine<C, T> {
    /// The places of the watches that have a use for a slot, in the order of their claims.
    ///
    /// 1. Big lists, which are dear to poll. The widest streams come first, since others may share them, and last come
    ///    those that a wider one could replace. Lists that share a stream take one slot between them.
    /// 2. Holders, which keep theirs.
    /// 3. The watches that changed last, and then lists, which change more often than single records.
    fn claimants(&self) -> Vec<usize> {
        let all = self.watches.iter().enumerate();
        let mut wanting: Vec<_> = all.filter(|(_, watch)| watch.can_hold() || watch.is_holding()).collect();
        let is_spare = |own: &Line<_>| self.watches.iter().filter_map(Watch::line).any(|line| line.is_wider_than(own));
        wanting.sort_by_cached_key(|(_, watch)| {
            let as_big = watch.topics().map(|topics| (!watch.line().is_some_and(is_spare), topics.count()));
            let is_record = matches!(watch.resource.shape, Shape::Record(_));
            (Reverse(as_big), !watch.is_holding(), Reverse(watch.changed_at), is_record)
        });
        let (mut claimants, mut lines, mut taken) = (Vec::new(), Vec::new(), 0);
        for (at, watch) in wanting {
            let line = watch.line().map(|line| line.id);
            if line.is_some_and(|id| lines.contains(&id)) {
                claimants.push(at);
            } else if taken < self.limits.held {
                claimants.push(at);
                lines.extend(line);
                taken += 1;
            }
        }
        claimants
    }

    /// Each watch, and whether it has a slot.
    pub(super) fn with_slots(&self) -> impl Iterator<Item = (&Watch<T::Request>, bool)> {
        let (claimants, has_room) = (self.claimants(), self.holds.have_room());
        let may_hold = move |watch: &Watch<_>| has_room || watch.is_holding();
        self.watches.iter().enumerate().map(move |(at, watch)| (watch, claimants.contains(&at) && may_hold(watch)))
    }

    /// The streams that are open.
    fn lines(&self) -> BTreeSet<RequestId> {
        self.watches.iter().filter_map(Watch::line).map(|line| line.id).collect()
    }

    fn connections(&self) -> usize {
        self.watches.iter().filter_map(Watch::flight).count() + self.lines().len()
    }

    pub(super) fn keep_to_limits(&mut self, now: Millis) {
        let claimants = self.claimants();
        for (at, watch) in self.watches.iter_mut().enumerate() {
            if watch.is_holding() && !claimants.contains(&at) {
                watch.stop_holding(&mut self.holds, now);
            }
        }
        let room = self.limits.open.saturating_sub(self.lines().len());
        for watch in self.watches.iter_mut().filter(|watch| watch.flight().is_some()).skip(room) {
            watch.interrupt(&mut self.holds, now);
        }
    }

    /// An agent notices at once that a stream has ended, so those need no room among the abandoned requests.
    pub(super) fn open_streams(&mut self, now: Millis) {
        if !self.watches.iter().any(|watch| watch.wants_stream(now)) {
            return;
        }
        self.share_streams(now);
        for at in self.claimants() {
            let is_due = self.watches.get(at).is_some_and(|watch| watch.wants_stream(now));
            if !is_due || (self.connections() >= self.limits.open && !self.abort_a_poll(now)) {
                continue;
            }
            let Some(watch) = self.watches.get_mut(at) else { continue };
            let Some(following) = watch.make_way_for_stream(&mut self.holds, now) else { continue };
            self.requests += 1;
            let id = RequestId(self.requests);
            let topics = following.feed.stream.clone();
            let request = self.transport.send(id, &topics.0, Answering::Endlessly);
            following.stream.open((id, self.store.stamp()), topics, request, now);
            self.share_streams(now);
        }
    }

    /// Gives each list that waits for a stream an open one that has its events. That takes no slot.
    fn share_streams(&mut self, now: Millis) {
        for at in 0..self.watches.len() {
            let waiting = self.watches.get(at).filter(|watch| watch.wants_stream(now));
            let Some(own) = waiting.and_then(|watch| watch.following.as_ref()) else { continue };
            let mut lines = self.watches.iter().filter_map(Watch::line);
            let line = lines.find(|line| own.stream.can_share(line, &own.feed.stream)).map(Line::branch);
            let Some((line, watch)) = line.zip(self.watches.get_mut(at)) else { continue };
            if let Some(following) = watch.make_way_for_stream(&mut self.holds, now) {
                following.stream.attach(line);
            }
            // Its heartbeat goes before its next request, or that would have to be made again.
            watch.apply_events(&mut self.store, now);
        }
    }

    /// Sends the reads that a person waits for, and then whatever has been due for longest.
    pub(super) fn send_due(&mut self, now: Millis) {
        let waiting = self.with_slots().enumerate();
        let mut due: Vec<_> = waiting
            .filter_map(|(at, (watch, slot))| Some((!watch.is_syncing(), watch.due(slot)?, at, slot)))
            .filter(|&(_, due, ..)| due <= now)
            .collect();
        due.sort_unstable();

        for (routine, _, at, slot) in due {
            if self.connections() >= self.limits.open && (routine || !self.abort_a_poll(now)) {
                return;
            }
            let Some(watch) = self.watches.get_mut(at) else { continue };
            self.requests += 1;
            let id = RequestId(self.requests);
            let slot = slot.then_some(&self.holds);
            watch.send((id, self.store.stamp()), slot, now, |path, how| self.transport.send(id, path, how));
        }
    }

    fn abort_a_poll(&mut self, now: Millis) -> bool {
        let is_poll = |watch: &&mut Watch<_>| {
            watch.flight().is_some() && !watch.is_holding() && !watch.is_syncing() && watch.following.is_none()
        };
        self.watches.iter_mut().find(is_poll).map(|watch| watch.interrupt(&mut self.holds, now)).is_some()
    }
}
