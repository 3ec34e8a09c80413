//! What one viewer holds: its lines, and how far each of its sources has been read.

use std::ops::Range;

use gloo_timers::callback::Timeout;
use outrider_core::logs::{Buffer, Line, LineId, Position, Source, StreamError};
use outrider_core::sync::Permit;
use outrider_core::text::Text;

use super::history::History;
use crate::live::Background;

/// How much a viewer reads at first, and at each step back, over all its sources; and the least for each.
const PORTION: (u64, u64) = (256 << 10, 2 << 10);
/// How many lines beyond those on the screen are fetched, of a source that is read from far before its end.
const READ_AHEAD: LineId = 5_000;

/// The source of a mark that is about them all.
const NO_SOURCE: u32 = u32::MAX;
const OPENED: &str = "Above is earlier output, one stream after another. From here on, lines are in order of arrival";

/// How a source is doing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Condition {
    #[default]
    Connecting,
    Current(Permit),
    /// It has more than has been read.
    Behind,
    Failing(StreamError),
    Ended,
}

#[derive(Default)]
pub(super) struct Entry {
    /// `None` where somebody else pushes the lines.
    pub source: Option<Source>,
    pub label: Text,
    pub ending: Option<&'static str>,
    pub condition: Condition,
    pub pending: Option<Line>,
    /// Where its next line begins, once that is known.
    pub next: Option<Position>,
    /// Whether the client has nothing before the lines that are held.
    pub is_whole: bool,
    /// How much of its current file has been read, in bytes.
    pub reached: u64,
    /// Set when its file has been modified, to whether that has only grown, until what was read has been compared.
    pub modified: Option<bool>,
    /// Why its task, which has ended, has no log.
    pub absence: Option<StreamError>,
    pub reading: Option<Background>,
}

#[derive(Default)]
pub(super) struct State {
    pub buffer: Buffer,
    /// A line's `source` is its place here.
    pub entries: Vec<Entry>,
    /// The lines that are drawn, while the person holds the view still.
    pub in_view: Option<Range<LineId>>,
    /// It grows whenever the lines that are drawn are no longer right.
    pub edition: u32,
    pub history: History,
    /// The length of the file that it reads, if it reads one.
    pub length: Option<u64>,
    /// Whether that file was written anew while it was open.
    pub was_rewritten: bool,
    pub is_from_head: bool,
    /// Whether the sources are still giving what they had written before the viewer opened.
    pub is_opening: bool,
    pub publishing: Option<Timeout>,
}

impl State {
    pub fn entry(&mut self, number: u32) -> Option<&mut Entry> {
        self.entries.get_mut(number as usize)
    }

    pub fn append(&mut self, lines: impl IntoIterator<Item = Line>) {
        let first = self.buffer.ids().start;
        match self.is_from_head {
            true => self.buffer.append_sparingly(lines.into_iter().collect()),
            false => self.buffer.append(lines),
        }
        if self.buffer.ids().start != first {
            self.entries.iter_mut().for_each(|entry| entry.is_whole = false);
        }
    }

    /// Old lines of one stream stand below newer ones of another, and must not pass for the latest.
    pub fn mark_end_of_opening(&mut self) {
        if !self.is_opening
            || self.entries.iter().any(|it| matches!(it.condition, Condition::Connecting | Condition::Behind))
        {
            return;
        }
        self.is_opening = false;
        let mut sources = self
            .buffer
            .ids()
            .filter_map(|id| self.buffer.get(id))
            .filter(|line| !line.is_mark())
            .map(|line| line.source);
        let is_mixed = sources.next().is_some_and(|first| sources.any(|other| other != first));
        drop(sources);
        self.append(is_mixed.then(|| Line::mark(NO_SOURCE, OPENED)));
    }

    /// The lines that have begun and not ended.
    pub fn unfinished(&self) -> Vec<Line> {
        self.entries.iter().filter_map(|entry| entry.pending.clone()).filter(|line| !line.text.is_empty()).collect()
    }

    pub fn is_behind(&self) -> bool {
        self.entries.iter().any(|entry| entry.condition == Condition::Behind)
    }

    pub fn portion(&self) -> u64 {
        (PORTION.0 / self.entries.len().max(1) as u64).max(PORTION.1)
    }

    /// Whether reading should wait for the person: more lines would push out those on the screen, or are far from it.
    pub fn is_sated(&self, is_behind: bool) -> bool {
        let Some(in_view) = &self.in_view else { return false };
        let held = self.buffer.ids();
        let is_far_ahead = self.is_from_head && self.buffer.found().is_none() && held.end - in_view.end > READ_AHEAD;
        (is_behind && is_far_ahead)
            || (self.buffer.is_nearly_full() && in_view.start - held.start < (held.end - held.start) / 20)
    }
}
