//! Brings the big lists their events, and measures how current those keep them.

use std::collections::BTreeSet;

use super::Engine;
use crate::sync::big_list::{BigList, Checkpoint};
use crate::sync::feed::Namespaces;
use crate::sync::mode::Input;
use crate::sync::query::Shape;
use crate::sync::store::Store;
use crate::sync::streams::{Subscriber, Topics};
use crate::sync::watch::Watch;
use crate::sync::{Clock, Content, Limits, Millis, Refusal, RequestKind, Resource, Status, Transport};
use crate::text::Text;

/// A token that sees more namespaces than this can't have a stream for each, so it is not asked which it may read.
const MOST_NAMESPACES: usize = Limits::MULTIPLEXED.permits;

impl<C: Clock, T: Transport> Engine<C, T> {
    /// Gives the big lists their streams, and applies what has come down them.
    pub(super) fn apply_events(&mut self, now: Millis) {
        self.streams.expire(now);
        let mut subscribers: Vec<_> = subscribing(&self.watches)
            .map(|(watch, list)| {
                let is_refused = self.streams.was_refused(&list.feed.topics.scope);
                subscriber(watch, list, is_refused, &self.watches, &self.store, now)
            })
            .collect();
        self.streams.assign(&mut subscribers, self.limits.permits, now);

        for watch in &mut self.watches {
            if !self.streams.subscription(&watch.resource.path).is_some_and(|it| it.has_events()) {
                continue;
            }
            // The stream takes the place of these.
            if watch.is_blocking() || watch.request().is_some_and(|it| it.kind == RequestKind::Index) {
                watch.abort(&mut self.waits, now);
            }
            let batch = watch.request().is_none().then(|| self.streams.take(&watch.resource.path)).flatten();
            if let Some((batch, list)) = batch.zip(watch.big.as_mut())
                && list.apply_events(&watch.resource, &batch, &mut self.store)
            {
                watch.step(Input::Gap);
            }
        }
    }

    /// Compares each stream with the polled indexes of its lists' tables.
    pub(super) fn measure_streams(&mut self, now: Millis) {
        for at in 0..self.watches.len() {
            let checkpoint = self.watches.get(at).and_then(|watch| self.checkpoint(watch, now));
            let Some(watch) = self.watches.get_mut(at) else { continue };
            let Some(list) = &mut watch.big else { continue };
            let Some((checkpoint, subscription)) = checkpoint.zip(self.streams.subscription(&watch.resource.path))
            else {
                list.checkpoints.clear();
                continue;
            };
            let as_of = list.measure(checkpoint, &subscription);
            if list.reconcile(&watch.resource, &mut self.store, now) {
                watch.step(Input::Outdated);
            }
            watch.confirm(as_of.unwrap_or(0));
        }
        self.streams.measure(self.watches.iter().filter_map(|it| Some((&it.resource.path, it.big.as_ref()?))), now);
    }

    /// Watches what the big lists need, and ends the watches that nobody needs any more.
    pub(super) fn watch_needs(&mut self, now: Millis) {
        let mut needs: Vec<Resource> = Vec::new();
        for (watch, list) in subscribing(&self.watches).filter(|(watch, _)| watch.observers > 0) {
            needs.extend(list.feed.indexes.iter().filter(|_| watch.is_streaming()).cloned());
            let Some(namespaces) = &list.feed.namespaces else { continue };
            needs.push(namespaces.list.clone());
            let names = names(namespaces, &self.watches, &self.store, now).unwrap_or_default();
            if self.streams.was_refused(&list.feed.topics.scope) && names.len() <= MOST_NAMESPACES {
                needs.extend(names.iter().map(|name| (namespaces.access)(name)));
            }
        }
        needs.iter().for_each(|resource| self.start(resource));

        let needed: BTreeSet<_> = needs.iter().map(|resource| &resource.path).collect();
        let is_unwanted = |watch: &mut Watch<_>| watch.observers == 0 && !needed.contains(&watch.resource.path);
        for mut watch in self.watches.extract_if(.., is_unwanted) {
            watch.abort(&mut self.waits, now);
            match watch.resource.shape {
                Shape::Index => self.store.forget(&watch.resource.path),
                _ => self.cache.keep(watch.resource.path, &mut self.store),
            }
        }
    }

    fn checkpoint(&self, watch: &Watch<T::Handle>, now: Millis) -> Option<Checkpoint> {
        let indexes = &watch.big.as_ref().filter(|_| watch.is_streaming())?.feed.indexes;
        let read = |resource| find(&self.watches, resource).and_then(|it| Some((it.index?, it.current_as_of())));
        let all: Vec<_> = indexes.iter().map(read).collect::<Option<_>>()?;
        Some(Checkpoint {
            own: all.first()?.0,
            index: all.iter().map(|(index, _)| *index).max()?,
            as_of: all.iter().map(|(_, time)| *time).min()?,
            known: now,
        })
    }
}

fn subscribing<H>(watches: &[Watch<H>]) -> impl Iterator<Item = (&Watch<H>, &BigList)> {
    watches.iter().filter(|watch| !watch.is_backing_off()).filter_map(|watch| Some((watch, watch.big.as_ref()?)))
}

/// Nomad refuses a stream of all namespaces to a token that can't read every one. It then gets one for each that it can.
fn subscriber<'a, H>(
    watch: &'a Watch<H>,
    list: &'a BigList,
    is_refused: bool,
    watches: &[Watch<H>],
    store: &Store,
    now: Millis,
) -> Subscriber<'a> {
    let mut subscriber = Subscriber { path: &watch.resource.path, list, choices: Vec::new(), is_undecided: false };
    let topics = &list.feed.topics;
    let Some(namespaces) = &list.feed.namespaces else {
        return Subscriber { choices: vec![vec![topics.clone()]], ..subscriber };
    };
    let Some(names) = names(namespaces, watches, store, now) else {
        return Subscriber { is_undecided: true, ..subscriber };
    };
    if is_refused && names.len() <= MOST_NAMESPACES {
        let may_read = |name: &Text| match find(watches, &(namespaces.access)(name))? {
            it if matches!(it.status(now), Status::Refused(Refusal::Forbidden(_))) => Some(false),
            it => it.index.map(|_| true),
        };
        let access: Option<Vec<bool>> = names.iter().map(may_read).collect();
        subscriber.is_undecided = access.is_none();
        let is_enough = |access: &Vec<bool>| !namespaces.lists_unreadable || !access.contains(&false);
        if let Some(access) = access.filter(|access| access.contains(&true) && is_enough(access)) {
            let readable = names.iter().zip(access).filter(|(_, may_read)| *may_read);
            let scoped = |name| Topics { scope: (namespaces.scope)(name), is_cluster_wide: false, ..topics.clone() };
            subscriber.choices.push(readable.map(|(name, _)| scoped(name)).collect());
        }
    }
    subscriber.choices.push(vec![Topics { namespaces: names, ..topics.clone() }]);
    subscriber
}

/// The namespaces that the token may see, once they are known.
fn names<H>(namespaces: &Namespaces, watches: &[Watch<H>], store: &Store, now: Millis) -> Option<Vec<Text>> {
    let watch = find(watches, &namespaces.list)?;
    match store.keys(&namespaces.list.path) {
        Content::Found(keys) if watch.index.is_some() => Some(keys.map(|key| key.id.clone()).collect()),
        _ => matches!(watch.status(now), Status::Refused(_)).then(Vec::new),
    }
}

fn find<'a, H>(watches: &'a [Watch<H>], resource: &Resource) -> Option<&'a Watch<H>> {
    watches.iter().find(|watch| watch.resource.path == resource.path)
}
