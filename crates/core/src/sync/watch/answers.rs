//! Takes what comes back into the store, and tells the watch's mode what it meant.

use super::Watch;
use super::requests::LONGEST_TIMEOUT;
use crate::sync::big_list::{BigList, Progress};
use crate::sync::mode::{Cause, Input, Mode};
use crate::sync::pacing::{self, Cost, POLL, SHORTEST_TURN};
use crate::sync::query::Shape;
use crate::sync::record::Row;
use crate::sync::request::Request;
use crate::sync::response::{Answer, Response, interpret, is_timeout, may_be_cut};
use crate::sync::store::{Snapshot, Stamp, Store};
use crate::sync::waits::{Waits, with_jitter};
use crate::sync::{Clock, Deletions, Fault, Millis, Refusal, Reply, RequestKind};
use crate::text::Text;

/// How soon a refused request is tried again: a policy may have changed.
const AFTER_REFUSAL: Millis = 5_000;
/// How soon an endpoint that the agent lacks is tried again: it may have been upgraded.
const AFTER_UNSUPPORTED: Millis = 60_000;

/// What an answer means for the other watches.
#[derive(Default)]
pub struct Effects {
    /// An index has fallen, so this is another cluster.
    pub is_rebuilt: bool,
    /// The resources that it contradicts.
    pub contradicted: Vec<Text>,
}

impl<H> Watch<H> {
    /// The response's headers have come, and its body is on the way.
    pub fn began(&mut self, now: Millis) {
        if let Some(request) = &mut self.request {
            request.began.get_or_insert(now);
            request.deadline = now + LONGEST_TIMEOUT;
            self.owed.get_or_insert(now);
        }
    }

    /// More of the body has come, so the agent is not silent.
    pub fn received(&mut self, bytes: &[u8], clock: &impl Clock) {
        let Some(request) = &mut self.request else { return };
        let arrived = clock.now();
        request.body.push(bytes, &self.resource);
        let now = clock.now();
        request.body.work += now - arrived;
        request.began.get_or_insert(arrived);
        request.deadline = now + LONGEST_TIMEOUT;
        self.owed = Some(now);
    }

    /// The request in flight has ended, with a reply or with the transport's words for why not.
    pub fn finished(
        &mut self,
        outcome: Result<Reply, String>,
        store: &mut Store,
        waits: &mut Waits,
        clock: &impl Clock,
    ) -> Effects {
        let arrived = clock.now();
        let Some(request) = &mut self.request else { return Effects::default() };
        let (kind, stamp) = (request.kind, request.stamp);
        let mut body = std::mem::take(&mut request.body);
        let (bytes, work) = (body.length, body.work);
        let response = outcome.map(|reply| {
            body.push(&reply.body, &self.resource);
            (interpret(&self.resource, &reply, body), reply)
        });
        match response {
            Ok((Response::Content(rows), reply)) => {
                let cost = Cost { bytes: bytes + reply.body.len(), work };
                let Some(request) = self.request.take() else { return Effects::default() };
                let as_of = self.note_response(&request, reply.index, waits, arrived);
                let Request { sent, .. } = request;
                let Reply { index, next, is_prefetched, .. } = reply;
                // Whatever else is in the store may be newer than a prefetched answer.
                let stamp = if is_prefetched { Stamp::default() } else { stamp };
                let answer = Answer { rows, index, next, is_prefetched, cost, stamp, sent, as_of, arrived };
                return self.take(kind, answer, store, clock);
            }
            // The resource's own request will tell what is wrong.
            _ if kind == RequestKind::Index && self.big.is_none() => {
                self.request = None;
                self.step(Input::Outdated);
            }
            Err(why) => self.failed(Fault::Unreachable(why.into()), waits, arrived),
            Ok((Response::Fault(fault), _)) => self.failed(fault, waits, arrived),
            // It may be the long address that is refused.
            Ok((Response::Refusal(Refusal::Forbidden(message) | Refusal::Invalid(message)), reply))
                if matches!(kind, RequestKind::Rows | RequestKind::Ended) =>
            {
                self.failed(Fault::Failed { status: reply.status, message }, waits, arrived);
            }
            Ok((Response::Refusal(refusal), _)) => {
                store.forget(&self.resource.path);
                let pause = AFTER_REFUSAL.max(self.resource.poll_every.unwrap_or(0));
                self.turned_down(Cause::Refusal(refusal), pause, arrived);
            }
            Ok((Response::Unsupported, _)) => {
                store.apply(&self.resource, Snapshot { rows: None, index: 0, sent: stamp });
                self.turned_down(Cause::Unsupported, AFTER_UNSUPPORTED, arrived);
            }
        }
        Effects::default()
    }

    /// The request in flight has failed, or has outlived its deadline.
    pub fn failed(&mut self, fault: Fault, waits: &mut Waits, now: Millis) {
        let Some(&Request { kind, sent, began, .. }) = self.request.as_ref() else { return };
        if let RequestKind::Blocking { wait } = kind {
            if fault == Fault::Slow {
                waits.forget_proof();
            } else if !self.blocks_on_index() {
                // The connection was open until now, and no change came down it.
                self.confirm(began.unwrap_or(now));
            }
            if may_be_cut(&fault) {
                let is_cut = is_timeout(&fault) || waits.breaks_again(sent, now);
                self.pace.cut_after = is_cut.then_some((now - sent).min(wait));
                self.abort(waits, now);
                return self.step(Input::Gap);
            }
        }
        self.request = None;
        self.owed = None;
        // A polled answer is small, so more time wouldn't help it, and its quick retries find the network's return.
        let needs_longer = fault == Fault::Slow && self.resource.poll_every.is_none();
        self.pace.timeouts = if needs_longer { self.pace.timeouts + 1 } else { 0 };
        self.pace.cut_after = None;
        self.pace.not_before = now + self.pace.backoff.pause().max(self.pace.cost.rest().min(POLL));
        self.big.iter_mut().for_each(|big| big.failed(kind));
        self.step(Input::Failed(Cause::Fault(fault)));
    }

    /// The server has answered, with no content.
    fn turned_down(&mut self, cause: Cause, pause: Millis, now: Millis) {
        self.request = None;
        self.owed = None;
        self.index = None;
        self.big = None;
        self.is_syncing = false;
        self.pace.not_before = now + pause;
        self.confirm(now);
        self.step(Input::Failed(cause));
    }

    /// Learns from a good response, and returns the time that its content is of.
    fn note_response(&mut self, request: &Request<H>, index: Option<u64>, waits: &mut Waits, now: Millis) -> Millis {
        let took = request.began.unwrap_or(now) - request.sent;
        self.owed = None;
        self.pace.timeouts = 0;
        self.pace.backoff.reset();
        if let RequestKind::Blocking { wait } = request.kind {
            // One slow read must not count against it for ever.
            let past_wait = if index == self.index { took.checked_sub(wait) } else { None };
            self.pace.latency = self.pace.latency.min(past_wait.unwrap_or(took));
            let waited = took.saturating_sub(self.pace.latency);
            waits.answered_after(waited.min(with_jitter(wait)));
            self.pace.not_before = now.max(request.sent + SHORTEST_TURN);
            self.pace.polled = now;
            return request.sent + waited;
        }
        self.pace.latency = took;
        self.pace.not_before = now;
        self.pace.polled = request.sent;
        if let Some(after) = self.pace.cut_after.take() {
            waits.cut_after(after, now);
            // Where even the shortest wait is cut, this is a poll.
            self.pace.not_before = now.max(request.sent + POLL.saturating_sub(after));
        }
        request.sent
    }

    fn take(&mut self, kind: RequestKind, answer: Answer, store: &mut Store, clock: &impl Clock) -> Effects {
        let is_blocking = matches!(kind, RequestKind::Blocking { .. });
        if kind == RequestKind::Index || (is_blocking && self.blocks_on_index()) {
            let known = self.big.as_ref().map_or(self.index, |big| big.is_checkable().then_some(big.index));
            if known.is_some() && known == answer.index {
                self.became_current(answer.as_of);
            } else {
                self.step(Input::Outdated);
            }
            return Effects::default();
        }
        if answer.is_prefetched && self.index.is_some() {
            self.step(Input::Outdated);
            return Effects::default();
        }
        let is_first = self.big.is_none();
        if is_first {
            let is_change = !self.is_syncing && answer.index != self.index;
            let excess = self.pace.traffic.add(if is_change { answer.cost.bytes } else { 0 }, answer.arrived);
            self.big = BigList::if_big(&self.resource, &answer, excess);
        }
        let Some(big) = &mut self.big else { return self.take_whole(is_blocking, answer, store, clock) };
        self.index = answer.index.or(Some(0));
        match kind {
            RequestKind::Rows => big.rereads.take(&self.resource, answer, store, clock.now()),
            RequestKind::Ended => big.collection.take(&self.resource, answer),
            _ if is_first && (answer.next.is_some() || answer.is_prefetched) => {
                BigList::show_first_page(&self.resource, answer, !self.is_syncing, store);
                self.step(Input::Outdated);
            }
            _ => self.take_page(answer, store, clock),
        }
        Effects::default()
    }

    fn take_page(&mut self, answer: Answer, store: &mut Store, clock: &impl Clock) {
        self.step(Input::Outdated);
        let (Mode::Paging(relist), Some(big)) = (&mut self.mode, &mut self.big) else { return };
        if let Progress::Done { as_of, had_gap } = big.take_page(relist, &self.resource, answer, store, clock) {
            self.became_current(as_of);
            if had_gap {
                self.step(Input::Gap);
            }
        }
    }

    fn take_whole(&mut self, is_blocking: bool, answer: Answer, store: &mut Store, clock: &impl Clock) -> Effects {
        let Answer { rows, index, sent, .. } = answer;
        if answer.is_prefetched {
            store.apply(&self.resource, Snapshot { rows, index: index.unwrap_or(0), sent: answer.stamp });
            self.step(Input::Outdated);
            return Effects::default();
        }
        let only_rises = self.resource.shape == Shape::Index
            || (self.resource.poll_every.is_none()
                && matches!(self.resource.deletions, Deletions::Reported | Deletions::Echoed));
        let is_rebuilt = only_rises && index.zip(self.index).is_some_and(|(new, old)| new < old);

        let all = rows.as_deref().unwrap_or_default();
        let fingerprint = (all.len(), all.iter().map(Row::modify_index).max().unwrap_or(0));
        let may_be_echo = is_blocking
            && self.resource.deletions == Deletions::Echoed
            && index > self.index
            && fingerprint == self.fingerprint;
        self.fingerprint = fingerprint;
        self.index = index;

        let applied = store.apply(&self.resource, Snapshot { rows, index: index.unwrap_or(0), sent: answer.stamp });
        let now = clock.now();
        if applied.changed && !self.is_syncing && !self.is_backing_off() {
            self.changed_at = Some(now);
        }
        let was_quiet = now >= sent + POLL;
        let pace = &mut self.pace;
        pace.idle = if applied.changed || was_quiet { 0 } else { pace.idle.saturating_add(is_blocking.into()) };
        pace.cost = answer.cost.with_work(now - answer.arrived);
        pace.not_before = pace.not_before.max(sent + pacing::turn(pace.idle));
        // Its short `wait` was its rest, and another would leave it with no evidence.
        let has_rested = self.resource.deletions == Deletions::Silent && is_blocking && was_quiet && !applied.changed;
        pace.rested = if has_rested { now } else { now + pace.cost.rest() };

        self.became_current(answer.as_of);
        if may_be_echo {
            self.step(Input::Outdated);
        }
        Effects { is_rebuilt, contradicted: applied.contradicted }
    }

    fn became_current(&mut self, as_of: Millis) {
        self.confirm(as_of);
        self.is_syncing = false;
        self.step(Input::Current);
    }
}
