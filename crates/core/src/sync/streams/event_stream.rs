//! One subscription to `/v1/event/stream`, and how far it has come.
//!
//! An agent that refuses the stream may answer 200 and then nothing, so only a first line shows that it works.
//!
//! A stream that is silent while its table's index moves may be dead, or the changes may be those of other jobs. To learn
//! which, it is *resumed*: a second connection asks for the events after the last one, which the server keeps in a buffer.
//! If any come, it takes the first one's place. If none do, there were none, and it is closed.
//!
//! Once the window's `Allowance` for that is spent, such silence is trusted until a heartbeat is overdue.

use std::rc::Rc;

use serde::Deserialize;

use super::Topics;
use crate::sync::request::{Request, Sender};
use crate::sync::store::Stamp;
use crate::sync::{Millis, RequestId, RequestKind, Transport};

/// An index above any real one, so that the stream doesn't begin with the server's whole buffer.
const ONLY_NEW_EVENTS: u64 = 1 << 62;
/// How long the first line may take.
const OPENING: Millis = 5_000;
/// The same after the headers, for a stream of all namespaces. Others can take its place, so a refusal is worth knowing soon.
const AFTER_HEADERS: Millis = 800;
/// Nomad sends a heartbeat every 30 s.
const SILENCE: Millis = 35_000;
/// After this long without a byte, no more is on its way.
const QUIET: Millis = 250;
/// The same, where no resumption confirms it.
const TRUSTED_QUIET: Millis = 750;
const HEARTBEAT: &[u8] = b"{}\n";
/// The longest that the events of the server's buffer take to come.
const LONGEST_REPLAY: Millis = 1_000;
/// The buffer has 100 writes by default. After half as many, events may have left it before they were asked for.
const BUFFERED_WRITES: u64 = 50;
/// The least that a stream may lag before its lists are read instead.
const TOLERATED_LAG: Millis = 3_000;
/// The most bytes that wait to be applied. One frame can hold a whole deployment, and the list is then the shorter read.
pub const LONGEST_BACKLOG: usize = 2 << 20;

/// The events of one Raft write.
pub struct Line {
    pub index: u64,
    pub bytes: Vec<u8>,
    /// The store's stamp when the stream opened.
    pub stamp: Stamp,
}

/// Lines that have come, and whether some before or among them were missed.
#[derive(Default)]
pub struct Lines {
    pub lines: Vec<Rc<Line>>,
    pub has_gap: bool,
}

/// An index that was read elsewhere, and that the stream has not reached.
#[derive(Clone, Copy)]
pub struct Lag {
    /// Its lists have every change up to this index.
    pub from: u64,
    pub to: u64,
    pub since: Millis,
    /// How long it would take to read its lists instead.
    pub relist_time: Millis,
    pub may_resume: bool,
}

pub struct EventStream<H> {
    pub topics: Topics,
    pub opened: Millis,
    /// Whether a first line has come.
    pub is_live: bool,
    /// The index up to which a resumption has found no more events.
    ruled_out: u64,
    /// Whether one has come all the same, so that its silence proves nothing.
    is_late: bool,
    /// The index of its last event.
    pub last_event: u64,
    pub lag: Option<Lag>,
    /// `None` while it waits for a connection.
    request: Option<Request<H>>,
    resumption: Option<Resumption<H>>,
    stamp: Stamp,
    heard: Millis,
    unfinished_line: Vec<u8>,
    /// Whether the rest of the current line is to be dropped.
    is_skipping: bool,
}

struct Resumption<H> {
    /// Until it has taken the old one's place.
    request: Option<Request<H>>,
    lag: Lag,
    first_line: Option<Millis>,
    /// What it has given until then.
    start: Vec<u8>,
}

impl<H> EventStream<H> {
    pub fn new(topics: Topics, now: Millis) -> Self {
        Self {
            topics,
            opened: now,
            is_live: false,
            ruled_out: 0,
            is_late: false,
            last_event: 0,
            lag: None,
            request: None,
            resumption: None,
            stamp: Stamp::default(),
            heard: now,
            unfinished_line: Vec::new(),
            is_skipping: false,
        }
    }

    /// No event up to this index is still to come. A line that has only begun may be of any after the last.
    pub fn reached(&self) -> u64 {
        if self.is_within_line() { self.last_event } else { self.last_event.max(self.ruled_out) }
    }

    pub fn requests(&self) -> impl Iterator<Item = &Request<H>> {
        self.request.iter().chain(self.resumption.iter().flat_map(|it| &it.request))
    }

    /// When it next needs a connection.
    pub fn due(&self) -> Option<Millis> {
        match (&self.request, &self.resumption, self.lag) {
            (None, ..) => Some(self.opened),
            (_, None, Some(lag)) if self.is_live && lag.may_resume => Some(lag.since.max(self.heard) + QUIET),
            _ => None,
        }
    }

    pub fn connect<T: Transport<Handle = H>>(&mut self, sender: &mut Sender<T>, stamp: Stamp, now: Millis) {
        let mut send = |index| Some(sender.send(&self.topics.path(index), RequestKind::Stream, OPENING, stamp, now));
        match self.lag.filter(|_| self.request.is_some()) {
            Some(lag) => {
                self.resumption =
                    Some(Resumption { request: send(lag.from + 1), lag, first_line: None, start: Vec::new() });
            }
            None => {
                self.request = send(ONLY_NEW_EVENTS);
                self.stamp = stamp;
            }
        }
    }

    /// Gives back the second connection, if it has one. Returns whether it had.
    pub fn stop_resuming(&mut self) -> bool {
        self.resumption.take_if(|it| it.request.is_some()).is_some()
    }

    /// The response's headers have come.
    pub fn began(&mut self, now: Millis) {
        if let Some(request) = self.request.as_mut().filter(|_| !self.is_live && !self.topics.namespaces.is_empty()) {
            request.deadline = now + AFTER_HEADERS;
        }
    }

    /// Cuts what has come into lines. It fails if they are not Nomad's.
    pub fn receive(&mut self, id: RequestId, bytes: &[u8], now: Millis) -> Result<Lines, serde_json::Error> {
        let is_its_own = |it: &&mut Resumption<H>| it.request.as_ref().is_some_and(|new| new.id == id);
        if let Some(resumption) = self.resumption.as_mut().filter(is_its_own) {
            resumption.start.extend_from_slice(bytes);
            if HEARTBEAT.starts_with(&resumption.start) {
                resumption.first_line = (resumption.start == HEARTBEAT).then_some(now);
                return Ok(Lines::default());
            }
            let start = std::mem::take(&mut resumption.start);
            self.request = resumption.request.take();
            self.unfinished_line.clear();
            self.is_skipping = false;
            return self.receive(id, &start, now);
        }
        self.heard = now;
        self.request.iter_mut().for_each(|request| request.deadline = now + SILENCE);
        let mut batch = Lines::default();
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            if !self.is_skipping {
                self.unfinished_line.extend_from_slice(piece);
            }
            if self.unfinished_line.len() > LONGEST_BACKLOG {
                self.unfinished_line = Vec::new();
                (self.is_skipping, batch.has_gap) = (true, true);
            }
            if piece.ends_with(b"\n") && !std::mem::take(&mut self.is_skipping) {
                self.end_line(&mut batch, now)?;
            }
        }
        Ok(batch)
    }

    /// Concludes what time alone can. Returns whether a resumption has been in vain.
    pub fn settle(&mut self, now: Millis) -> bool {
        if let Some(lag) = self.lag.filter(|_| self.trusted_at().is_some_and(|time| now >= time)) {
            self.ruled_out = self.ruled_out.max(lag.to);
        }
        let is_quiet = self.replayed_at().is_some_and(|time| now >= time) && !self.is_within_line();
        let is_over = |it: &mut Resumption<H>| it.first_line.is_some_and(|at| is_quiet || now >= at + LONGEST_REPLAY);
        let Some(resumption) = self.resumption.take_if(is_over) else { return false };
        if is_quiet {
            self.ruled_out = self.ruled_out.max(resumption.lag.to);
        }
        resumption.request.is_some()
    }

    /// Whether it is dead, or so slow that reading its lists is the cheaper way to catch up.
    pub fn is_lost(&self, now: Millis) -> bool {
        let is_flowing = self.is_within_line() || (self.resumption.is_none() && now < self.heard + QUIET);
        let is_slow =
            |lag: Lag| now >= lag.since + lag.relist_time.max(TOLERATED_LAG) + if is_flowing { 0 } else { OPENING };
        self.is_late || self.requests().any(|request| now >= request.deadline) || self.lag.is_some_and(is_slow)
    }

    /// The times at which it may have something to do.
    pub fn timers(&self) -> impl Iterator<Item = Millis> {
        let conclusions = [self.due(), self.replayed_at(), self.trusted_at()];
        self.requests().map(|request| request.deadline).chain(conclusions.into_iter().flatten())
    }

    /// When its resumption will have brought all that it has.
    fn replayed_at(&self) -> Option<Millis> {
        Some(self.resumption.as_ref()?.first_line?.max(self.heard) + QUIET)
    }

    /// When its silence will have to do.
    fn trusted_at(&self) -> Option<Millis> {
        let is_idle = self.is_live && self.resumption.is_none() && !self.is_within_line();
        self.lag.filter(|lag| is_idle && !lag.may_resume).map(|lag| lag.since.max(self.heard) + TRUSTED_QUIET)
    }

    fn is_within_line(&self) -> bool {
        !self.unfinished_line.is_empty() || self.is_skipping
    }

    fn end_line(&mut self, batch: &mut Lines, now: Millis) -> Result<(), serde_json::Error> {
        /// A heartbeat has none.
        #[derive(Deserialize)]
        struct Indexed {
            #[serde(default, rename = "Index")]
            index: u64,
        }

        let bytes = std::mem::take(&mut self.unfinished_line);
        if bytes.trim_ascii().is_empty() {
            return Ok(());
        }
        let Indexed { index } = serde_json::from_slice(&bytes)?;
        self.is_live = true;
        if let Some(resumption) = self.resumption.as_mut().filter(|it| it.request.is_none()) {
            resumption.first_line.get_or_insert(now);
            batch.has_gap |= index > resumption.lag.from + BUFFERED_WRITES;
            // The old connection went on until the new one answered.
            if index < self.last_event {
                return Ok(());
            }
        }
        if index > 0 {
            self.is_late |= index > self.last_event && index <= self.ruled_out;
            self.last_event = self.last_event.max(index);
            batch.lines.push(Rc::new(Line { index, bytes, stamp: self.stamp }));
        }
        Ok(())
    }
}
