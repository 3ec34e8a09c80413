//! A big list's connection to the event stream.
//!
//! An agent that refuses the stream may answer 200 and then nothing, so only a first line shows that it works.
//!
//! Lists share a connection where they can. Each has its own copy of what has come, and takes that at its own pace.

use std::rc::Rc;

use super::feed::Topics;
use super::store::Stamp;
use super::{Millis, RequestId};

/// How long the first line may take.
const OPENING: Millis = 5_000;
/// How long a list waits for it before being read all the same.
const HEAD_START: Millis = 1_000;
/// Nomad sends a heartbeat every 30 s.
const SILENCE: Millis = 35_000;
/// A stream that has lasted this long is opened again at once. One that ends sooner has failed.
const LASTING: Millis = 10_000;
const FIRST_PAUSE: Millis = 2_000;
const LONGEST_PAUSE: Millis = 60_000;
/// The most bytes that wait to be applied. One frame can hold a whole deployment, and the list is then the shorter read.
const LONGEST_BACKLOG: usize = 2 << 20;
/// About how many of them are applied before the page has a turn.
const PORTION: usize = 128 << 10;

pub struct Line<R> {
    pub id: RequestId,
    pub stamp: Stamp,
    pub opened: Millis,
    topics: Topics,
    heard: Option<Millis>,
    /// Whether its first line has been taken.
    is_live: bool,
    backlog: Vec<u8>,
    /// How much of the backlog is whole lines.
    whole: usize,
    has_overflowed: bool,
    /// Whether the rest of the current line is to be dropped.
    is_skipping: bool,
    /// Dropping the last of these aborts it.
    request: Rc<R>,
}

impl<R> Line<R> {
    pub fn has_news(&self) -> bool {
        self.whole > 0 || self.has_overflowed
    }

    /// Whether it works, and has all of `other`'s events and more.
    pub fn is_wider_than(&self, other: &Self) -> bool {
        self.is_live && self.topics.covers(&other.topics) && !other.topics.covers(&self.topics)
    }

    /// The same connection, from now on. If it is known to work, the copy begins with a heartbeat, as a new one would.
    pub fn branch(&self) -> Self {
        let heartbeat: &[u8] = if self.is_live || self.has_news() { b"{}\n" } else { b"" };
        Self {
            topics: self.topics.clone(),
            is_live: false,
            backlog: [heartbeat, self.backlog.get(self.whole..).unwrap_or_default()].concat(),
            whole: heartbeat.len(),
            has_overflowed: false,
            request: self.request.clone(),
            ..*self
        }
    }
}

/// What has come since the last look.
pub struct News {
    pub lines: Vec<u8>,
    /// Whether they are the first, so that anything may have happened before them.
    pub is_first: bool,
    /// Whether lines were dropped.
    pub has_gap: bool,
    pub stamp: Stamp,
}

pub struct Subscription<R> {
    line: Option<Line<R>>,
    /// The connection that it left, and when that was last heard. It may be dead, so it must be heard again to be shared.
    left: Option<(RequestId, Option<Millis>)>,
    retry_at: Millis,
    /// The pause after the next failure.
    pause: Millis,
}

impl<R> Subscription<R> {
    pub fn new() -> Self {
        Self { line: None, left: None, retry_at: 0, pause: FIRST_PAUSE }
    }

    pub fn line(&self) -> Option<&Line<R>> {
        self.line.as_ref()
    }

    pub fn is_live(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.is_live)
    }

    /// Whether it has failed lately, so that the list must do without.
    pub fn is_refused(&self) -> bool {
        self.line.is_none() && self.pause > FIRST_PAUSE
    }

    /// When it may be opened, unless it is open.
    pub fn due(&self) -> Option<Millis> {
        self.line.is_none().then_some(self.retry_at)
    }

    /// Until when a list that is read would have to be read again, because the stream is about to begin.
    pub fn head_start(&self) -> Millis {
        self.line.as_ref().filter(|line| !line.is_live).map_or(0, |line| line.opened + HEAD_START)
    }

    /// When it counts as dead.
    pub fn deadline(&self) -> Option<Millis> {
        self.line.as_ref().map(|line| line.heard.map_or(line.opened + OPENING, |heard| heard + SILENCE))
    }

    /// Whether another list's `line` would do for these `topics`.
    pub fn can_share(&self, line: &Line<R>, topics: &Topics) -> bool {
        self.left != Some((line.id, line.heard)) && line.topics.covers(topics)
    }

    pub fn attach(&mut self, line: Line<R>) {
        self.line = Some(line);
    }

    pub fn open(&mut self, (id, stamp): (RequestId, Stamp), topics: Topics, request: R, now: Millis) {
        self.attach(Line {
            id,
            stamp,
            opened: now,
            topics,
            heard: None,
            is_live: false,
            backlog: Vec::new(),
            whole: 0,
            has_overflowed: false,
            is_skipping: false,
            request: Rc::new(request),
        });
    }

    pub fn receive(&mut self, mut bytes: &[u8], now: Millis) {
        let Some(line) = &mut self.line else { return };
        line.heard = Some(now);
        if line.is_skipping {
            let Some(end) = bytes.iter().position(|byte| *byte == b'\n') else { return };
            (line.is_skipping, bytes) = (false, bytes.split_at(end + 1).1);
        }
        if let Some(end) = bytes.iter().rposition(|byte| *byte == b'\n') {
            line.whole = line.backlog.len() + end + 1;
        }
        line.backlog.extend_from_slice(bytes);
        if line.backlog.len() > LONGEST_BACKLOG {
            (line.is_skipping, line.has_overflowed) = (line.whole < line.backlog.len(), true);
            (line.backlog, line.whole) = (Vec::new(), 0);
        }
    }

    pub fn take(&mut self) -> Option<News> {
        let line = self.line.as_mut().filter(|line| line.has_news())?;
        let to_line_end = line.backlog.get(PORTION..line.whole).and_then(|rest| memchr::memchr(b'\n', rest));
        let end = to_line_end.map_or(line.whole, |length| PORTION + length + 1);
        let rest = line.backlog.split_off(end);
        line.whole -= end;
        Some(News {
            lines: std::mem::replace(&mut line.backlog, rest),
            is_first: !std::mem::replace(&mut line.is_live, true),
            has_gap: std::mem::take(&mut line.has_overflowed),
            stamp: line.stamp,
        })
    }

    /// The stream has ended, or is of no use.
    pub fn fail(&mut self, now: Millis) {
        let Some(line) = self.leave() else { return };
        if line.is_live && now >= line.opened + LASTING {
            self.pause = FIRST_PAUSE;
        } else {
            self.retry_at = now + self.pause;
            self.pause = (self.pause * 2).min(LONGEST_PAUSE);
        }
    }

    /// Leaves the stream, through no fault of its own.
    pub fn close(&mut self) {
        self.leave();
    }

    fn leave(&mut self) -> Option<Line<R>> {
        self.line.take().inspect(|line| self.left = Some((line.id, line.heard)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_joins_in_the_middle_of_a_line_gets_all_of_that_line() {
        let (mut first, mut second) = (Subscription::new(), Subscription::new());
        first.open((RequestId(1), Stamp::default()), Topics("event/stream".into()), (), 0);
        first.receive(b"{\"Index\":1}\n{\"Ind", 0);
        second.attach(first.line().unwrap().branch());
        second.receive(b"ex\":2}\n", 0);
        assert_eq!(second.take().unwrap().lines, b"{}\n{\"Index\":2}\n");
    }
}
