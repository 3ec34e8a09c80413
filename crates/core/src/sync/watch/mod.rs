//! One resource's loop of requests. Nothing ends it but the engine's dropping it.
//!
//! Its [`Mode`] says what to ask next, in `requests`. What comes back is stored in `answers`, and becomes an [`Input`].

mod answers;
mod requests;

use super::backoff::Backoff;
use super::big_list::BigList;
use super::mode::{Cause, Grant, Input, Mode, Size};
use super::pacing::{self, Cost, POLL, Traffic};
use super::query::Shape;
use super::request::Request;
use super::waits::{Waits, with_jitter};
use super::{Activity, Fault, LIVE_WITHIN, Millis, RequestKind, Resource, Status};

/// How late an answer may be before the agent counts as silent.
const PATIENCE: Millis = 3_000;

pub struct Watch<H> {
    pub resource: Resource,
    pub observers: u32,
    /// The index of the last answer, whether it rose or fell.
    pub index: Option<u64>,
    /// When a change last came, after the first read. The busiest watches get the permits.
    pub changed_at: Option<Millis>,
    /// What is known of the list, once it has turned out big.
    pub big: Option<BigList>,
    mode: Mode,
    request: Option<Request<H>>,
    /// Every change before this time is in the store. Only evidence moves it on.
    current_as_of: Millis,
    /// Whether it has yet to be current since the person began to look.
    is_syncing: bool,
    /// Since when an answer is owed.
    owed: Option<Millis>,
    /// The count and the highest `ModifyIndex` of the last answer's rows. An echo of it has the same.
    fingerprint: (usize, u64),
    pace: Pace,
}

/// What sets the time and the `wait` of the next request.
struct Pace {
    /// When the person last began to look. `wait` grows from here.
    opened: Millis,
    /// Nothing is sent before this time.
    not_before: Millis,
    /// The content is not read before this time, though its index may be.
    rested: Millis,
    /// When the next poll's interval began.
    polled: Millis,
    cost: Cost,
    traffic: Traffic,
    /// How long the headers of a plain read take.
    latency: Millis,
    /// Blocking queries in a row that woke early and changed nothing.
    idle: u32,
    /// Reads in a row that timed out.
    timeouts: u64,
    /// How long the last blocking query lasted, if it ended badly. If the next read works, a proxy was at fault.
    cut_after: Option<Millis>,
    backoff: Backoff,
}

impl<H> Watch<H> {
    pub fn new(resource: Resource, seed: u64, now: Millis) -> Self {
        let pace = Pace {
            opened: now,
            not_before: now,
            rested: now,
            polled: now,
            cost: Cost::default(),
            traffic: Traffic::default(),
            latency: 0,
            idle: 0,
            timeouts: 0,
            cut_after: None,
            backoff: Backoff::new(seed),
        };
        Self {
            is_syncing: resource.shape != Shape::Index,
            resource,
            observers: 0,
            index: None,
            changed_at: None,
            big: None,
            mode: Mode::default(),
            request: None,
            current_as_of: now,
            owed: None,
            fingerprint: (0, 0),
            pace,
        }
    }

    pub fn step(&mut self, input: Input) {
        if let (Input::Granted(grant), Some(big)) = (&input, &mut self.big) {
            big.grant = *grant;
        }
        let size = self.big.as_ref().map_or(Size::Small, |big| Size::Big { is_checkable: big.is_checkable() });
        self.mode = std::mem::take(&mut self.mode).step(input, size);
    }

    pub fn request(&self) -> Option<&Request<H>> {
        self.request.as_ref()
    }

    pub fn is_blocking(&self) -> bool {
        self.wait().is_some()
    }

    pub fn is_streaming(&self) -> bool {
        self.mode.is_streaming() && self.big.as_ref().is_some_and(|big| big.grant == Grant::Stream)
    }

    pub fn is_backing_off(&self) -> bool {
        matches!(self.mode, Mode::BackingOff(..))
    }

    /// Whether a person waits for its next answer.
    pub fn is_urgent(&self) -> bool {
        self.is_syncing && matches!(self.mode, Mode::Reading | Mode::Checking)
    }

    /// Whether it is polled, and so serves as a heartbeat, and its last request got no response at all.
    pub fn has_missed_a_heartbeat(&self) -> bool {
        self.resource.poll_every.is_some()
            && matches!(self.mode, Mode::BackingOff(Cause::Fault(Fault::Slow | Fault::Unreachable(_)), _))
    }

    /// Whether it has a use for a connection permit.
    pub fn can_block(&self) -> bool {
        !self.is_syncing && !self.is_backing_off() && self.index.is_some() && self.resource.poll_every.is_none()
    }

    pub fn current_as_of(&self) -> Millis {
        let by_collection = self.big.as_ref().filter(|_| self.is_streaming()).map(BigList::collected_as_of);
        self.current_as_of.min(by_collection.unwrap_or(Millis::MAX))
    }

    /// When it will count as behind, without new evidence. A polled resource is as current as its interval allows.
    pub fn behind_at(&self) -> Option<Millis> {
        let is_measured = self.resource.poll_every.is_none() && !self.is_syncing && !self.is_backing_off();
        is_measured.then(|| self.current_as_of() + LIVE_WITHIN)
    }

    /// Notes evidence that every change before `time` is in the store.
    pub fn confirm(&mut self, time: Millis) {
        self.current_as_of = self.current_as_of.max(time);
    }

    /// An open blocking query is such evidence, once an answer would have come, and while its connection is known to last.
    pub fn confirm_by_open_query(&mut self, waits: &Waits, now: Millis) {
        let Some(request) = self.request.as_ref().filter(|it| it.began.is_none()) else { return };
        let time = now.saturating_sub(self.pace.latency).min(request.sent + waits.proven());
        if self.is_blocking() && !self.blocks_on_index() && time >= request.sent {
            self.confirm(time);
        }
    }

    pub fn status(&self, now: Millis) -> Status {
        let since = self.current_as_of();
        match &self.mode {
            Mode::BackingOff(Cause::Fault(fault), _) => Status::Stale { since, fault: fault.clone() },
            Mode::BackingOff(Cause::Refusal(refusal), _) => Status::Refused(refusal.clone()),
            _ if self.is_overdue(now) => Status::Stale { since, fault: Fault::Slow },
            _ if self.is_syncing => Status::Syncing,
            _ if self.behind_at().is_some_and(|time| now >= time) => Status::Behind { since },
            _ => Status::Current,
        }
    }

    pub fn activity(&self) -> Activity {
        let Pace { cost, idle, .. } = self.pace;
        match (&self.mode, self.wait()) {
            (_, Some(wait)) => Activity::Blocking(wait),
            (Mode::BackingOff(..), _) => Activity::Retrying,
            (Mode::Streaming, _) => Activity::Streaming,
            (Mode::Polling, _) => Activity::Polling(self.poll_interval().max(cost.rest())),
            (Mode::Blocking, _) => Activity::Waiting(cost.rest().max(pacing::turn(idle))),
            (Mode::Reading | Mode::Checking | Mode::Paging(_), _) => Activity::Reading,
        }
    }

    /// Aborts the request in flight, if any. The watch goes on from where it was, and an answer that was owed still is.
    pub fn abort(&mut self, waits: &mut Waits, now: Millis) {
        let Some(request) = self.request.take() else { return };
        if let RequestKind::Blocking { wait } = request.kind {
            waits.abandon(request.sent + with_jitter(wait));
        }
        self.pace.not_before = self.owed.unwrap_or(now);
    }

    /// Something contradicts its content: it is read again from the start, at the usual pace.
    pub fn invalidate(&mut self, waits: &mut Waits, now: Millis) {
        self.abort(waits, now);
        self.big = None;
        self.step(Input::Gap);
    }

    /// Starts again at once, as if newly opened. A big list whose index hasn't moved is not read again.
    pub fn restart(&mut self, waits: &mut Waits, now: Millis) {
        self.abort(waits, now);
        self.big.take_if(|_| self.resource.check.is_none());
        self.step(Input::Gap);
        self.is_syncing = self.resource.shape != Shape::Index;
        self.owed = None;
        self.pace.backoff.reset();
        self.pace.idle = 0;
        self.pace.cut_after = None;
        (self.pace.opened, self.pace.not_before, self.pace.rested) = (now, now, now);
    }

    /// The `wait` of its blocking query, if one is open.
    fn wait(&self) -> Option<Millis> {
        match self.request.as_ref()?.kind {
            RequestKind::Blocking { wait } => Some(wait),
            _ => None,
        }
    }

    /// Since when an answer is owed. A small resource is owed one as soon as it is due, also while it waits for a
    /// connection. A big list and its index only fall behind.
    fn owed_since(&self) -> Option<Millis> {
        self.owed.or_else(|| self.due().filter(|_| self.big.is_none() && self.resource.shape != Shape::Index))
    }

    fn is_overdue(&self, now: Millis) -> bool {
        self.owed_since().is_some_and(|owed| now >= owed + PATIENCE)
    }

    fn poll_interval(&self) -> Millis {
        self.resource.poll_every.unwrap_or(POLL)
    }
}
