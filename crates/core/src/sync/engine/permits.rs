//! Shares out the window's connections: which watch may block, and which may send.

use std::cmp::Reverse;

use super::Engine;
use crate::sync::mode::{Grant, Input};
use crate::sync::query::Shape;
use crate::sync::watch::Watch;
use crate::sync::{Clock, Millis, Transport};

impl<C: Clock, T: Transport> Engine<C, T> {
    /// Tells each watch what it may use, and aborts what is over the limits.
    pub(super) fn grant(&mut self, now: Millis) {
        let permitted = self.permitted(now);
        let has_room = self.waits.have_room();
        for (at, watch) in self.watches.iter_mut().enumerate() {
            let may_block = permitted.contains(&at) && (has_room || watch.is_blocking());
            if watch.is_blocking() && !may_block {
                watch.abort(&mut self.waits, now);
            }
            let by_stream = self.streams.subscription(&watch.resource.path).and_then(|it| it.grant(now));
            if let Some(list) = watch.big.as_mut().filter(|list| list.feed.namespaces.is_some()) {
                list.is_denied_events =
                    by_stream != Some(Grant::Stream) && self.streams.was_refused(&list.feed.topics.scope);
            }
            watch.step(Input::Granted(by_stream.unwrap_or(if may_block {
                Grant::BlockingQuery
            } else {
                Grant::Reads
            })));
        }
        while self.connections() > self.limits.open && self.streams.free_a_connection() {}
        let room = self.limits.open.saturating_sub(self.streams.connections());
        for watch in self.watches.iter_mut().filter(|watch| watch.request().is_some()).skip(room) {
            watch.abort(&mut self.waits, now);
        }
    }

    /// Sends the reads that a person waits for, then the streams, and then whatever has been due for longest.
    pub(super) fn send_due(&mut self, now: Millis) {
        let mut due: Vec<_> = (self.watches.iter().enumerate())
            .filter_map(|(at, watch)| Some((watch.due().filter(|due| *due <= now)?, at, watch.is_urgent())))
            .collect();
        due.sort_unstable();
        for (_, at, _) in due.iter().filter(|(.., is_urgent)| *is_urgent) {
            if self.has_connection() || self.streams.free_a_connection() || self.abort_a_poll(now) {
                self.send(*at, now);
            }
        }
        while self.streams.is_due(now) && self.has_connection() {
            self.streams.connect(&mut self.sender, self.store.stamp(), now);
        }
        for (_, at, _) in due.iter().filter(|(.., is_urgent)| !is_urgent) {
            if self.has_connection() {
                self.send(*at, now);
            }
        }
    }

    /// The places of the watches that get the permits which the streams leave:
    ///
    /// 1. Big lists with no stream, which are dear to poll.
    /// 2. Those whose blocking queries are open.
    /// 3. The watches that changed last, and then lists, which change more often than single records.
    fn permitted(&self, now: Millis) -> Vec<usize> {
        let has_stream =
            |watch: &Watch<_>| self.streams.subscription(&watch.resource.path).and_then(|it| it.grant(now)).is_some();
        let wants = |watch: &Watch<_>| (watch.can_block() || watch.is_blocking()) && !has_stream(watch);
        let mut wanting: Vec<_> = self.watches.iter().enumerate().filter(|(_, watch)| wants(watch)).collect();
        wanting.sort_by_key(|(_, watch)| {
            let is_record = matches!(watch.resource.shape, Shape::Record(_));
            (watch.big.is_none(), !watch.is_blocking(), Reverse(watch.changed_at), is_record)
        });
        wanting.into_iter().map(|(at, _)| at).take(self.limits.permits.saturating_sub(self.streams.len())).collect()
    }

    fn connections(&self) -> usize {
        self.watches.iter().filter_map(Watch::request).count() + self.streams.connections()
    }

    fn has_connection(&self) -> bool {
        self.connections() < self.limits.open
    }

    fn send(&mut self, at: usize, now: Millis) {
        if let Some(watch) = self.watches.get_mut(at) {
            watch.send(&mut self.sender, &self.waits, self.store.stamp(), now);
        }
    }

    fn abort_a_poll(&mut self, now: Millis) -> bool {
        let is_poll = |watch: &&mut Watch<_>| {
            watch.request().is_some() && !watch.is_blocking() && !watch.is_urgent() && watch.big.is_none()
        };
        self.watches.iter_mut().find(is_poll).map(|watch| watch.abort(&mut self.waits, now)).is_some()
    }
}
