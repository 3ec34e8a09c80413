//! What a watch asks next, and when.

use super::{PATIENCE, Watch};
use crate::sync::mode::Mode;
use crate::sync::pacing::POLL;
use crate::sync::request::{Sender, at_index};
use crate::sync::store::Stamp;
use crate::sync::waits::{Waits, with_jitter};
use crate::sync::{Deletions, Millis, RequestKind, Transport};

/// A poll for an answer of more bytes than this asks for the index first.
const WORTH_A_CHECK: usize = 32_000;
/// The `wait` where only a timeout reveals a deletion, for a short answer and for a long one.
const SILENT_WAIT: Millis = 3_000;
const LONGEST_SILENT_WAIT: Millis = 8_000;
/// The longest `wait` for a list's index. The first row of a table sleeps through some changes of the others.
const INDEX_WAIT: Millis = 2_000;
/// How long a read may go without a response. Each timeout in a row adds as much again, for an agent that is slow.
const READ_TIMEOUT: Millis = 10_000;
/// The limit to that, and how long a body may take to arrive.
pub const LONGEST_TIMEOUT: Millis = 60_000;

impl<H> Watch<H> {
    /// When its next request is due. There is none while one is in flight, nor while events do all the work.
    pub fn due(&self) -> Option<Millis> {
        self.next().filter(|_| self.request.is_none()).map(|(due, _)| due)
    }

    pub fn send<T: Transport<Handle = H>>(&mut self, sender: &mut Sender<T>, waits: &Waits, stamp: Stamp, now: Millis) {
        let kind = match self.next() {
            // An open blocking query passes for current, so a watch that is overdue has to get an answer first.
            Some((_, RequestKind::Blocking { .. })) if self.is_overdue(now) => self.whole_read(),
            Some((_, RequestKind::Blocking { wait })) => {
                RequestKind::Blocking { wait: waits.wait(now - self.pace.opened).min(wait) }
            }
            Some((_, kind)) => kind,
            None => return,
        };
        let timeout = if let RequestKind::Blocking { wait } = kind {
            self.owed = None;
            with_jitter(wait) + PATIENCE
        } else {
            self.owed = self.owed_since().or(Some(now));
            (READ_TIMEOUT * (self.pace.timeouts + 1)).min(LONGEST_TIMEOUT)
        };
        self.request = Some(sender.send(&self.path(kind), kind, timeout, stamp, now));
    }

    /// Whether its blocking queries are for the index alone.
    pub(super) fn blocks_on_index(&self) -> bool {
        self.big.is_some() && self.resource.check.is_some()
    }

    /// A blocking query is given with its longest `wait`.
    fn next(&self) -> Option<(Millis, RequestKind)> {
        let has_check = self.resource.check.is_some();
        let rested = self.big.as_ref().map_or(self.pace.rested, |big| big.relists_at());
        let next_poll = self.pace.polled + self.poll_interval();
        let (due, kind) = match (&self.mode, &self.big) {
            (Mode::Reading, _) => (rested, RequestKind::Read),
            (Mode::Checking, _) => (0, RequestKind::Index),
            (Mode::Paging(relist), Some(big)) => {
                let page = (if relist.has_begun() { self.pace.not_before } else { rested }, RequestKind::Page);
                big.next_request().filter(|(due, _)| *due <= page.0).unwrap_or(page)
            }
            (Mode::Streaming, Some(big)) => big.next_request()?,
            (Mode::Paging(_) | Mode::Streaming, None) => return None,

            (Mode::Polling, big) if has_check && (big.is_some() || self.pace.cost.bytes > WORTH_A_CHECK) => {
                (next_poll, RequestKind::Index)
            }
            (Mode::Polling, _) => (rested.max(next_poll), self.whole_read()),

            (Mode::Blocking, Some(_)) if has_check => (0, RequestKind::Blocking { wait: INDEX_WAIT }),
            // The index is all the evidence that there is during a long rest.
            (Mode::Blocking, None) if has_check && rested > self.pace.polled + POLL => (next_poll, RequestKind::Index),
            (Mode::Blocking, _) if self.resource.deletions == Deletions::Silent => {
                let wait = (SILENT_WAIT + 4 * self.pace.cost.rest()).min(LONGEST_SILENT_WAIT);
                (rested, RequestKind::Blocking { wait })
            }
            (Mode::Blocking, _) => (rested, RequestKind::Blocking { wait: Millis::MAX }),

            // With no index, because the cluster that comes back may have a lower one.
            (Mode::BackingOff(..), Some(_)) if has_check => (0, RequestKind::Index),
            (Mode::BackingOff(..), _) => (0, self.whole_read()),
        };
        Some((due.max(self.pace.not_before), kind))
    }

    fn whole_read(&self) -> RequestKind {
        if self.big.is_some() { RequestKind::Page } else { RequestKind::Read }
    }

    fn path(&mut self, kind: RequestKind) -> String {
        if let RequestKind::Blocking { wait } = kind {
            let path = match &self.big {
                Some(_) if self.blocks_on_index() => self.path(RequestKind::Index),
                Some(_) => self.path(RequestKind::Page),
                None => self.resource.path.to_string(),
            };
            // Index 0, which an empty table has, never blocks.
            let index = self.big.as_ref().map(|big| big.index).or(self.index).unwrap_or(0).max(1);
            return format!("{}&wait={wait}ms", at_index(&path, index));
        }
        let relist = match &self.mode {
            Mode::Paging(relist) | Mode::BackingOff(_, Some(relist)) => Some(relist),
            _ => None,
        };
        match (kind, &mut self.big, &self.resource.check) {
            (RequestKind::Index, _, Some(check)) => check.to_string(),
            (RequestKind::Page, Some(big), _) => big.page_path(relist),
            (RequestKind::Rows, Some(big), _) => big.rereads.path(&big.feed),
            (RequestKind::Ended, Some(big), _) => big.collection.path(&big.feed),
            _ => {
                let first_page = self.resource.feed.as_ref().and_then(|feed| feed.first_page.as_ref());
                first_page.unwrap_or(&self.resource.path).to_string()
            }
        }
    }
}
