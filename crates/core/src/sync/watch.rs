//! One loop of requests, as a state machine. No event ends it: only the engine's dropping it does.
//!
//! ```text
//!             send                 answer: rest by its cost
//!   Resting ───────▶ Asking ─────────────────────────────────▶ Resting
//!                          │       fault: back off, then read afresh
//!                          └───────────────────────────────────▶ Resting
//! ```
//!
//! Once its list turns out big, a [`Following`] chooses the requests and their times.

use super::backoff::Backoff;
use super::body::Body;
use super::feed::Topics;
use super::following::{Errand, Following};
use super::holds::{Holds, with_jitter};
use super::pacing::{self, Cost, POLL};
use super::record::Row;
use super::store::{Stamp, Store};
use super::subscription::Line;
use super::verdict::{is_timeout, may_be_cut};
use super::{Activity, Answering, Deletions, Fault, Millis, Refusal, RequestId, Resource, Status};

/// A poll for an answer of more bytes than this asks for the index first.
const WORTH_A_CHECK: usize = 32_000;
/// How soon a refused request is tried again: a policy may have changed.
const AFTER_REFUSAL: Millis = 5_000;
/// How soon an endpoint that the agent lacks is tried again: it may have been upgraded.
const AFTER_UNSUPPORTED: Millis = 60_000;
/// The longest `wait` where only a timeout reveals a deletion.
const SILENT_WAIT: Millis = 3_000;
/// How late an answer may be before the person is told.
const PATIENCE: Millis = 3_000;
/// How long a read may go without a response. Each timeout in a row adds as much again, for an agent that is slow.
const READ_TIMEOUT: Millis = 10_000;
/// The limit to that, and how long a body may take to arrive.
const LONGEST_TIMEOUT: Millis = 60_000;

/// A kind of request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ask {
    /// With no index, so that it is answered at once.
    Read,
    /// For the index alone.
    Check,
    /// Held by the server until the content is newer than `index`, or for `wait`.
    Hold { index: u64, wait: Millis },
}

/// A request in flight.
pub struct Flight<R> {
    pub id: RequestId,
    pub ask: Ask,
    pub stamp: Stamp,
    pub sent: Millis,
    pub body: Body,
    /// Since when an answer is owed. `None` while the server may hold the request.
    owed: Option<Millis>,
    /// When it counts as dead.
    deadline: Millis,
    /// Dropping this aborts it.
    _request: R,
}

enum State<R> {
    /// Nothing is sent before this time.
    Resting(Millis),
    Asking(Flight<R>),
}

/// What the next request has to be.
#[derive(Clone, Copy)]
enum Next {
    /// A plain read, as soon as the rest is over.
    Read,
    /// The same, because a held request ended badly after this long. If the read works, a proxy was at fault.
    ReadAfterCut(Millis),
    /// The content was current at this time: hold a request if there is a slot, and poll if not.
    Follow(Millis),
}

/// The count and the highest `ModifyIndex` of an answer's rows. An echo of the last answer has the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Fingerprint(usize, u64);

impl Fingerprint {
    pub fn of(rows: &[Row]) -> Self {
        Self(rows.len(), rows.iter().map(Row::modify_index).max().unwrap_or(0))
    }
}

/// What the watch needs to know of an answer that the store has taken.
pub struct Taken {
    pub index: Option<u64>,
    pub fingerprint: Fingerprint,
    pub changed: bool,
    pub cost: Cost,
}

pub struct Watch<R> {
    pub resource: Resource,
    pub observers: u32,
    /// The index of the last answer, whether it rose or fell.
    pub index: Option<u64>,
    /// When a change last came, after the first read. The busiest watches get the slots.
    pub changed_at: Option<Millis>,
    pub following: Option<Following<R>>,
    state: State<R>,
    next: Next,
    status: Status,
    /// When the person last began to look. `wait` grows from here.
    opened: Millis,
    /// When the content was last known to be current.
    confirmed: Millis,
    fingerprint: Fingerprint,
    cost: Cost,
    /// Held requests in a row that woke early and changed nothing.
    idle: u32,
    /// Reads in a row that timed out.
    timeouts: u64,
    backoff: Backoff,
}

impl<R> Watch<R> {
    pub fn new(resource: Resource, seed: u64, now: Millis) -> Self {
        Self {
            resource,
            observers: 0,
            index: None,
            changed_at: None,
            following: None,
            state: State::Resting(now),
            next: Next::Read,
            status: Status::Syncing,
            opened: now,
            confirmed: now,
            fingerprint: Fingerprint::default(),
            cost: Cost::default(),
            idle: 0,
            timeouts: 0,
            backoff: Backoff::new(seed),
        }
    }

    pub fn flight(&self) -> Option<&Flight<R>> {
        match &self.state {
            State::Asking(flight) => Some(flight),
            State::Resting(_) => None,
        }
    }

    /// The body of the request in flight, and the resource to decode it by.
    pub fn body(&mut self) -> Option<(&mut Body, &Resource)> {
        match &mut self.state {
            State::Asking(flight) => Some((&mut flight.body, &self.resource)),
            State::Resting(_) => None,
        }
    }

    /// Its connection to the event stream.
    pub fn line(&self) -> Option<&Line<R>> {
        self.following.as_ref()?.stream.line()
    }

    /// The events that it follows, once it is big.
    pub fn topics(&self) -> Option<&Topics> {
        Some(&self.following.as_ref()?.feed.stream)
    }

    /// Whether it takes a slot, for a held request or for a stream.
    pub fn is_holding(&self) -> bool {
        self.line().is_some() || self.flight().is_some_and(|flight| matches!(flight.ask, Ask::Hold { .. }))
    }

    /// Whether a person waits for its next answer.
    pub fn is_syncing(&self) -> bool {
        self.status == Status::Syncing
    }

    /// Whether it is polled, and so serves as a heartbeat, and its last request got no response at all.
    pub fn has_lost_the_pulse(&self) -> bool {
        self.resource.poll_every.is_some()
            && matches!(self.status, Status::Stale { fault: Fault::Slow | Fault::Unreachable(_), .. })
    }

    /// Whether it has a use for a slot.
    pub fn can_hold(&self) -> bool {
        self.status == Status::Current && self.index.is_some() && self.resource.poll_every.is_none()
    }

    /// Whether it would open a stream, if it had a slot.
    pub fn wants_stream(&self, now: Millis) -> bool {
        let due = self.following.as_ref().and_then(|following| following.stream.due());
        self.can_hold() && due.is_some_and(|due| due <= now)
    }

    /// Ends the held request that a stream is about to replace.
    pub fn make_way_for_stream(&mut self, holds: &mut Holds, now: Millis) -> Option<&mut Following<R>> {
        if self.is_holding() {
            self.interrupt(holds, now);
        }
        self.following.as_mut()
    }

    /// Applies the events that have come, unless a request is in flight.
    pub fn apply_events(&mut self, store: &mut Store, now: Millis) {
        if let (State::Resting(_), Some(following)) = (&self.state, &mut self.following) {
            following.apply_events(&self.resource, store, now);
        }
    }

    /// When its next request is due, or `None` while one is in flight.
    pub fn due(&self, has_slot: bool) -> Option<Millis> {
        let State::Resting(until) = self.state else { return None };
        Some(match (self.next, &self.following) {
            (Next::Follow(_), Some(following)) => until.max(following.due(has_slot)),
            (Next::Follow(from), None) if !has_slot => until.max(from + self.poll_interval()),
            _ => until,
        })
    }

    /// When the request in flight counts as dead.
    pub fn deadline(&self) -> Option<Millis> {
        self.flight().map(|flight| flight.deadline)
    }

    pub fn status(&self, has_slot: bool, now: Millis) -> Status {
        match self.status {
            Status::Current | Status::Syncing if self.is_overdue(has_slot, now) => {
                Status::Stale { since: self.confirmed, fault: Fault::Slow }
            }
            Status::Current if self.following.as_ref().is_some_and(|it| it.is_behind(now.saturating_sub(PATIENCE))) => {
                Status::Syncing
            }
            _ => self.status.clone(),
        }
    }

    pub fn activity(&self, has_slot: bool) -> Activity {
        match (self.flight().map(|flight| flight.ask), &self.status) {
            (Some(Ask::Hold { wait, .. }), _) => Activity::Holding(wait),
            (_, Status::Stale { .. } | Status::Refused(_)) => Activity::Retrying,
            (None, _) if self.following.as_ref().is_some_and(|it| it.stream.is_live()) => Activity::Streaming,
            _ if self.following.as_ref().is_some_and(|it| it.is_polling()) => Activity::Polling(POLL),
            _ if self.following.is_some() => Activity::Reading,
            (_, Status::Current) if !has_slot => Activity::Polling(self.poll_interval().max(self.cost.rest())),
            (None, Status::Current) => Activity::Resting(self.cost.rest().max(pacing::turn(self.idle))),
            _ => Activity::Reading,
        }
    }

    /// Sends the next request. `start` is given its path.
    pub fn send(
        &mut self,
        (id, stamp): (RequestId, Stamp),
        slot: Option<&Holds>,
        now: Millis,
        start: impl FnOnce(&str, Answering) -> R,
    ) {
        // A held request passes for current, so a watch that is overdue has to get an answer first.
        let (ask, path) = self.next_request(slot.filter(|_| !self.is_overdue(true, now)), now);
        let (answering, owed, deadline) = match ask {
            Ask::Hold { wait, .. } => (Answering::Held, None, now + with_jitter(wait) + PATIENCE),
            _ => {
                let timeout = (READ_TIMEOUT * (self.timeouts + 1)).min(LONGEST_TIMEOUT);
                (Answering::AtOnce, self.owed_since(slot.is_some()).or(Some(now)), now + timeout)
            }
        };
        let (body, _request) = (Body::default(), start(&path, answering));
        self.state = State::Asking(Flight { id, ask, stamp, sent: now, body, owed, deadline, _request });
    }

    fn next_request(&mut self, slot: Option<&Holds>, now: Millis) -> (Ask, String) {
        let Resource { path, check, deletions, feed, .. } = &self.resource;
        let hold = |path: &str, index: u64, holds: &Holds, longest| {
            // Index 0, which an empty table has, never blocks.
            let (index, wait) = (index.max(1), holds.wait(now - self.opened).min(longest));
            let separator = if path.contains('?') { '&' } else { '?' };
            (Ask::Hold { index, wait }, format!("{path}{separator}index={index}&wait={wait}ms"))
        };
        if let Some(following) = &mut self.following {
            let slot = slot.filter(|_| matches!(self.next, Next::Follow(_)));
            let path = following.next(slot.is_some(), now);
            return match (&following.errand, slot) {
                // The first row of a table sleeps through some changes of the others.
                (Errand::Hold(index), Some(holds)) if check.is_some() => hold(&path, *index, holds, SILENT_WAIT),
                (Errand::Hold(index), Some(holds)) => hold(&path, *index, holds, Millis::MAX),
                _ => (Ask::Read, path),
            };
        }
        match (self.next, self.index, slot, check) {
            (Next::Follow(_), Some(index), Some(holds), _) => {
                hold(path, index, holds, if *deletions == Deletions::Silent { SILENT_WAIT } else { Millis::MAX })
            }
            (Next::Follow(_), Some(_), None, Some(check)) if self.cost.bytes > WORTH_A_CHECK => {
                (Ask::Check, check.to_string())
            }
            _ => (Ask::Read, feed.as_ref().and_then(|feed| feed.first_page.as_ref()).unwrap_or(path).to_string()),
        }
    }

    /// The response's headers have come, and its body is on the way.
    pub fn began(&mut self, now: Millis) {
        if let State::Asking(flight) = &mut self.state {
            flight.owed.get_or_insert(now);
            flight.deadline = now + LONGEST_TIMEOUT;
        }
    }

    /// More of the body has come, so the agent is not silent.
    pub fn progressed(&mut self, now: Millis) {
        if let State::Asking(flight) = &mut self.state {
            (flight.owed, flight.deadline) = (Some(now), now + LONGEST_TIMEOUT);
        }
    }

    /// Its [`Following`] has taken the answer to the request in flight.
    pub fn followed(&mut self, index: Option<u64>, now: Millis) {
        self.land(now);
        (self.next, self.index) = (Next::Follow(now), index.or(Some(0)));
        self.settle(Status::Current, now);
    }

    /// The store has taken the answer to the request in flight.
    pub fn answered(&mut self, taken: Taken, holds: &mut Holds, now: Millis) {
        let Some(flight) = self.land(now) else { return };
        let held = matches!(flight.ask, Ask::Hold { .. });
        let may_be_echo = held
            && self.resource.deletions == Deletions::Echoed
            && taken.index > self.index
            && taken.fingerprint == self.fingerprint;

        let was_quiet = now >= flight.sent + POLL;
        self.idle = if taken.changed || was_quiet { 0 } else { self.idle.saturating_add(held.into()) };
        let mut turn = pacing::turn(self.idle);
        if let Next::ReadAfterCut(after) = self.next {
            holds.cut_after(after, now);
            // Where even the shortest hold is cut, this is a poll.
            turn = turn.max(POLL.saturating_sub(after));
        }
        if taken.changed && self.status == Status::Current {
            self.changed_at = Some(now);
        }
        self.state = State::Resting((flight.sent + turn).max(now + taken.cost.rest()));
        self.next = if may_be_echo { Next::Read } else { Next::Follow(if held { now } else { flight.sent }) };
        (self.index, self.fingerprint, self.cost) = (taken.index, taken.fingerprint, taken.cost);
        self.settle(Status::Current, now);
    }

    /// A check has ended, with the list's `index` if it worked.
    pub fn checked(&mut self, index: Option<u64>, now: Millis) {
        let Some(flight) = self.land(now) else { return };
        self.next = Next::Read;
        if index == self.index {
            self.next = Next::Follow(flight.sent);
            self.confirmed = now;
        }
    }

    /// The agent has no such endpoint.
    pub fn unsupported(&mut self, now: Millis) {
        (self.state, self.next, self.index) = (State::Resting(now + AFTER_UNSUPPORTED), Next::Read, None);
        self.following = None;
        self.settle(Status::Current, now);
    }

    pub fn refused(&mut self, refusal: Refusal, now: Millis) {
        let rest = AFTER_REFUSAL.max(self.resource.poll_every.unwrap_or(0));
        (self.state, self.next, self.index) = (State::Resting(now + rest), Next::Read, None);
        self.following = None;
        self.settle(Status::Refused(refusal), now);
    }

    /// The request in flight has failed, or has outlived its deadline.
    pub fn failed(&mut self, fault: Fault, holds: &mut Holds, now: Millis) {
        let Some(flight) = self.land(now) else { return };
        if let Ask::Hold { wait, .. } = flight.ask {
            if fault != Fault::Slow {
                // The line was open until now, and no change came down it.
                self.confirmed = flight.owed.unwrap_or(now);
            }
            if may_be_cut(&fault) {
                let is_cut = is_timeout(&fault) || holds.breaks_again(flight.sent, now);
                self.next = if is_cut { Next::ReadAfterCut((now - flight.sent).min(wait)) } else { Next::Read };
                self.abandon(&flight, holds, now);
                return;
            }
        }
        // A polled answer is small, so more time wouldn't help it, and its quick retries find the network's return.
        self.timeouts = if fault == Fault::Slow && self.resource.poll_every.is_none() { self.timeouts + 1 } else { 0 };
        // With no index, because the cluster that comes back may have a lower one.
        self.next = Next::Read;
        self.state = State::Resting(now + self.backoff.pause().max(self.cost.rest().min(POLL)));
        self.status = Status::Stale { since: self.confirmed, fault };
        self.following.iter_mut().for_each(Following::break_off);
    }

    /// Gives up its slot.
    pub fn stop_holding(&mut self, holds: &mut Holds, now: Millis) {
        match &mut self.following {
            Some(following) if following.stream.line().is_some() => following.stream.close(),
            _ => self.interrupt(holds, now),
        }
    }

    /// Aborts the request in flight, if any. The watch goes on from where it was.
    pub fn interrupt(&mut self, holds: &mut Holds, now: Millis) {
        if let Some(flight) = self.land(now) {
            self.abandon(&flight, holds, now);
        }
    }

    /// Something contradicts its content: read it again, at the usual pace.
    pub fn doubt(&mut self, holds: &mut Holds, now: Millis) {
        self.interrupt(holds, now);
        (self.next, self.following) = (Next::Read, None);
    }

    /// Starts again at once, as if newly opened. It had followed the server until `attended`.
    pub fn restart(&mut self, attended: Millis, holds: &mut Holds, now: Millis) {
        if self.is_holding() {
            self.confirmed = self.confirmed.max(attended);
        }
        // A big list whose index hasn't moved need not be read again.
        let mut following = self.following.take().filter(|_| self.resource.check.is_some());
        self.doubt(holds, now);
        following.iter_mut().for_each(Following::pause);
        self.following = following;
        self.backoff.reset();
        (self.state, self.opened, self.idle) = (State::Resting(now), now, 0);
        if self.status == Status::Current {
            self.status = Status::Syncing;
        }
    }

    /// Ends the request in flight, and rests until `now`.
    fn land(&mut self, now: Millis) -> Option<Flight<R>> {
        match std::mem::replace(&mut self.state, State::Resting(now)) {
            State::Asking(flight) => Some(flight),
            resting => {
                self.state = resting;
                None
            }
        }
    }

    /// No answer came to `flight`. One that was owed still is, and the agent may still keep the connection.
    fn abandon(&mut self, flight: &Flight<R>, holds: &mut Holds, now: Millis) {
        if let Ask::Hold { wait, .. } = flight.ask {
            holds.abandon(flight.sent + with_jitter(wait));
        }
        self.state = State::Resting(flight.owed.unwrap_or(now));
    }

    /// Since when an answer is owed. A big list's times move with its stream, so there it is only once it has asked.
    fn owed_since(&self, has_slot: bool) -> Option<Millis> {
        self.flight().map_or_else(|| self.due(has_slot).filter(|_| self.following.is_none()), |flight| flight.owed)
    }

    fn is_overdue(&self, has_slot: bool, now: Millis) -> bool {
        self.owed_since(has_slot).is_some_and(|owed| now >= owed + PATIENCE)
    }

    fn settle(&mut self, status: Status, now: Millis) {
        (self.status, self.confirmed, self.timeouts) = (status, now, 0);
        self.backoff.reset();
    }

    fn poll_interval(&self) -> Millis {
        self.resource.poll_every.unwrap_or(POLL)
    }
}
