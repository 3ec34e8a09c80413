//! Which streams are open, and which lists get which.

use std::cmp::Reverse;

use super::event_stream::{EventStream, Lag};
use super::{Queue, StreamId, Streams, Topics};
use crate::sync::Millis;
use crate::sync::big_list::BigList;
use crate::text::Text;

/// A list that would like events.
pub struct Subscriber<'a> {
    pub path: &'a Text,
    pub list: &'a BigList,
    /// The ways to get all of them, the best first. Each is one stream, or one for each namespace.
    pub choices: Vec<Vec<Topics>>,
    /// Whether an answer that is on its way may bring another.
    pub is_undecided: bool,
}

impl<H> Streams<H> {
    /// Gives each list its streams, within `permits`. The widest come first, since others may share them.
    pub fn assign(&mut self, subscribers: &mut [Subscriber], permits: usize, now: Millis) {
        let mut queues = std::mem::take(&mut self.queues);
        for subscriber in &*subscribers {
            let is_good = |queue: &Queue| queue.streams.is_empty() || self.serves(queue, subscriber);
            let queue = queues.remove(subscriber.path).filter(is_good).unwrap_or_default();
            self.queues.insert(subscriber.path.clone(), queue);
        }
        self.close_unused();
        while self.open.len() > permits {
            let narrowest = self.open.iter().min_by_key(|(id, stream)| (stream.topics.names.len(), Reverse(**id)));
            let narrowest = narrowest.map(|(id, _)| *id);
            self.redundant(&[]).pop().or(narrowest).and_then(|id| self.close(id));
            self.close_unused();
        }
        subscribers.sort_by_key(|subscriber| Reverse(subscriber.list.feed.topics.names.len()));
        for subscriber in &*subscribers {
            if self.queues.get(subscriber.path).is_some_and(|queue| !queue.streams.is_empty()) {
                continue;
            }
            let streams = subscriber.choices.iter().find_map(|choice| self.open_for(choice, permits, now));
            let Some(queue) = self.queues.get_mut(subscriber.path) else { continue };
            queue.expecting = match streams {
                Some(_) => Some(now),
                // A window that has just been opened or shown has yet to get its permits.
                None => queue.expecting.or(Some(now)).filter(|_| subscriber.is_undecided || permits == 0),
            };
            queue.streams = streams.unwrap_or_default();
        }
        self.close_unused();
    }

    /// Tells each stream what its lists wait for.
    pub fn measure<'a>(&mut self, lists: impl Iterator<Item = (&'a Text, &'a BigList)> + Clone, now: Millis) {
        for (id, stream) in &mut self.open {
            let is_subscribed = |path: &Text| self.queues.get(path).is_some_and(|queue| queue.streams.contains(id));
            let lists = lists.clone().filter(|(path, _)| is_subscribed(path)).map(|(_, list)| list);
            let awaited = lists.clone().flat_map(|list| list.checkpoints.iter().filter(|it| it.index > list.index));
            let awaited = awaited.filter(|checkpoint| checkpoint.index > stream.reached());
            // Such a stream is seldom silent while the index moves, and then it matters.
            let has_every_write = stream.topics.is_cluster_wide && lists.clone().any(|list| list.feed.has_every_write);
            stream.lag = awaited.clone().map(|checkpoint| checkpoint.known).min().map(|since| Lag {
                // A list that has yet to be read needs no old events.
                from: lists
                    .clone()
                    .map(|list| list.index)
                    .filter(|it| *it > 0)
                    .min()
                    .unwrap_or(0)
                    .max(stream.reached()),
                to: awaited.map(|checkpoint| checkpoint.index).max().unwrap_or(0),
                since,
                may_resume: has_every_write || self.resumptions.has_any(now),
                relist_time: lists.map(BigList::relist_time).sum(),
            });
        }
    }

    fn serves(&self, queue: &Queue, subscriber: &Subscriber) -> bool {
        let own = || queue.streams.iter().filter_map(|id| self.open.get(id));
        subscriber.choices.iter().any(|choice| choice.iter().all(|topics| own().any(|it| it.topics.covers(topics))))
    }

    /// The streams for all of `choice`, shared or new, if they can be had.
    fn open_for(&mut self, choice: &[Topics], permits: usize, now: Millis) -> Option<Vec<StreamId>> {
        let missing: Vec<_> = choice.iter().filter(|topics| self.covering(topics).is_none()).collect();
        if missing.iter().any(|topics| self.failures.get(&topics.scope).is_some_and(|it| now < it.retry_at)) {
            return None;
        }
        let excess = (self.open.len() + missing.len()).saturating_sub(permits);
        for id in self.redundant(&missing).get(..excess)? {
            self.close(*id);
        }
        for topics in missing {
            self.count += 1;
            self.open.insert(StreamId(self.count), EventStream::new(topics.clone(), now));
        }
        choice.iter().map(|topics| self.covering(topics)).collect()
    }

    fn covering(&self, topics: &Topics) -> Option<StreamId> {
        self.find(|stream| stream.topics.covers(topics))
    }

    /// The streams that a wider one could replace, be that open or `planned`.
    fn redundant(&self, planned: &[&Topics]) -> Vec<StreamId> {
        let all = || self.open.values().map(|stream| &stream.topics).chain(planned.iter().copied());
        let replaceable = self.open.iter().filter(|(_, own)| all().any(|other| other.is_wider_than(&own.topics)));
        replaceable.map(|(id, _)| *id).collect()
    }

    fn close_unused(&mut self) {
        self.open.retain(|id, _| self.queues.values().any(|queue| queue.streams.contains(id)));
    }
}
