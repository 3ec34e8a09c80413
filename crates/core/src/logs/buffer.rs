//! The lines that a viewer holds, and which of them a search has found.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::{Line, Pattern, Position};

/// The most lines that are held.
pub const MOST_LINES: usize = 520_000;
/// The most bytes of text that are held.
pub const MOST_BYTES: usize = 64 << 20;

/// Names a line for as long as it is held. Lines that stand together have numbers that follow each other.
pub type LineId = i64;

/// Which lines a search leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Show {
    Matching,
    Others,
    All,
}

/// The oldest lines that had to make room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dropped {
    pub lines: usize,
    pub bytes: u64,
}

struct Search {
    pattern: Pattern,
    show: Show,
    /// The lines that have been looked at. It grows from the newest, which are those on the screen.
    scanned: Range<LineId>,
    /// Those of them that it counts.
    found: VecDeque<LineId>,
}

pub struct Buffer {
    lines: VecDeque<Line>,
    first: LineId,
    /// Marks are shown whatever is searched for, since they tell of lines that can't be.
    marks: VecDeque<LineId>,
    weight: usize,
    limits: (usize, usize),
    dropped: Dropped,
    /// How many lines were searched and not held.
    passed_over: usize,
    search: Option<Search>,
}

impl Default for Buffer {
    fn default() -> Self {
        Self::limited(MOST_LINES, MOST_BYTES)
    }
}

impl Buffer {
    pub fn limited(lines: usize, bytes: usize) -> Self {
        let limits = (lines, bytes);
        let dropped = Dropped::default();
        Self {
            lines: VecDeque::new(),
            first: 0,
            marks: VecDeque::new(),
            weight: 0,
            limits,
            dropped,
            passed_over: 0,
            search: None,
        }
    }

    /// The lines that it holds.
    pub fn ids(&self) -> Range<LineId> {
        self.first..self.first + self.lines.len() as LineId
    }

    pub fn get(&self, id: LineId) -> Option<&Line> {
        self.lines.get((id - self.first).try_into().ok()?)
    }

    /// How many lines it holds, marks aside.
    pub fn count(&self) -> usize {
        self.lines.len() - self.marks.len()
    }

    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    /// How many lines [`append_sparingly`](Self::append_sparingly) has left out. Another search lacks them.
    pub fn passed_over(&self) -> usize {
        self.passed_over
    }

    /// Whether a few more frames would push lines out.
    pub fn is_nearly_full(&self) -> bool {
        self.lines.len() > self.limits.0 / 50 * 49 || self.weight > self.limits.1 / 50 * 49
    }

    /// Forgets every line, and keeps the search.
    pub fn clear(&mut self) {
        // No later line takes an earlier one's number, even if it is put before the first.
        self.first = self.ids().end + (1 << 32);
        (self.lines, self.marks, self.weight, self.dropped, self.passed_over) = Default::default();
        self.rescan();
    }

    /// Adds the newest lines. The oldest make room.
    pub fn append(&mut self, lines: impl IntoIterator<Item = Line>) {
        for line in lines {
            while self.lacks_room_for(&line)
                && let Some(oldest) = self.lines.pop_front()
            {
                (self.first, self.weight) = (self.first + 1, self.weight - oldest.weight());
                if !oldest.is_mark() {
                    self.dropped.lines += 1;
                    self.dropped.bytes += oldest.text.len() as u64 + 1 + oldest.cut();
                }
            }
            self.marks.extend(line.is_mark().then(|| self.first + self.lines.len() as LineId));
            self.weight += line.weight();
            self.lines.push_back(line);
        }
        self.forget_absent();
    }

    /// The same, but once it is half full it leaves out the lines that the search hides. So a search gets through more
    /// text than can be held.
    pub fn append_sparingly(&mut self, mut lines: Vec<Line>) {
        if self.lines.len() >= self.limits.0 / 2 || self.weight >= self.limits.1 / 2 {
            let all = lines.len();
            lines.retain(|line| line.is_mark() || self.admits(line));
            self.passed_over += all - lines.len();
        }
        self.append(lines);
    }

    /// Adds lines before the oldest. The newest make room: for each source that has lost some, the result says where
    /// the first of those begins.
    pub fn prepend(&mut self, lines: Vec<Line>) -> BTreeMap<u32, Position> {
        let mut lost = BTreeMap::new();
        for line in lines.into_iter().rev() {
            while self.lacks_room_for(&line)
                && let Some(newest) = self.lines.pop_back()
            {
                self.weight -= newest.weight();
                lost.extend(newest.start.map(|start| (newest.source, start)));
            }
            (self.first, self.weight) = (self.first - 1, self.weight + line.weight());
            if line.is_mark() {
                self.marks.push_front(self.first);
            } else if self.dropped.lines > 0 {
                self.dropped.lines -= 1;
                self.dropped.bytes = self.dropped.bytes.saturating_sub(line.text.len() as u64 + 1 + line.cut());
            }
            self.lines.push_front(line);
        }
        self.forget_absent();
        lost
    }

    /// Where the oldest line of `source` begins.
    pub fn first_of(&self, source: u32) -> Option<Position> {
        self.lines.iter().filter(|line| line.source == source).find_map(|line| line.start)
    }

    /// Starts a search, or ends it. Call [`scan`](Self::scan) until it is done.
    pub fn search(&mut self, wanted: Option<(Pattern, Show)>) {
        self.search = wanted.map(|(pattern, show)| Search { pattern, show, scanned: 0..0, found: VecDeque::new() });
        self.rescan();
    }

    /// Searches about `bytes` more of the text. Returns whether that was all.
    pub fn scan(&mut self, bytes: usize) -> bool {
        let ids = self.ids();
        let Some(Search { pattern, show, scanned, found }) = &mut self.search else { return true };
        let mut spent = 0;
        while *scanned != ids && spent < bytes {
            let is_newer = scanned.end < ids.end;
            let id = if is_newer { scanned.end } else { scanned.start - 1 };
            let Some(line) = self.lines.get((id - ids.start) as usize) else { break };
            spent += line.text.len() + 16;
            *scanned = scanned.start.min(id)..scanned.end.max(id + 1);
            if !line.is_mark() && pattern.is_in(&line.text) != (*show == Show::Others) {
                if is_newer { found.push_back(id) } else { found.push_front(id) }
            }
        }
        *scanned == ids
    }

    /// Whether a search hides some lines.
    pub fn is_filtered(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.show != Show::All)
    }

    /// How many lines the search has found so far, and whether it is done.
    pub fn found(&self) -> Option<(usize, bool)> {
        self.search.as_ref().map(|search| (search.found.len(), search.scanned == self.ids()))
    }

    /// The nearest line after `id`, or before it, that the search has found.
    pub fn next_found(&self, id: LineId, forward: bool) -> Option<LineId> {
        neighbour(&self.search.as_ref()?.found, id, forward)
    }

    /// The nearest line after `id`, or before it, that is shown.
    pub fn next_shown(&self, id: LineId, forward: bool) -> Option<LineId> {
        let ids = self.ids();
        let Some(search) = self.search.as_ref().filter(|search| search.show != Show::All) else {
            let next = if forward { (id + 1).max(ids.start) } else { (id - 1).min(ids.end - 1) };
            return ids.contains(&next).then_some(next);
        };
        // Lines that are yet to be looked at may come first.
        if forward && id + 1 < search.scanned.start && ids.start < search.scanned.start {
            return None;
        }
        let mark = neighbour(&self.marks, id, forward).filter(|mark| search.scanned.contains(mark));
        let both = mark.into_iter().chain(neighbour(&search.found, id, forward));
        if forward { both.min() } else { both.max() }
    }

    /// Whether the search would show `line`, which need not be held.
    pub fn admits(&mut self, line: &Line) -> bool {
        let Some(Search { pattern, show, .. }) = &mut self.search else { return true };
        *show == Show::All || pattern.is_in(&line.text) == (*show == Show::Matching)
    }

    /// Whether the search would count `line`, which need not be held.
    pub fn finds(&mut self, line: &Line) -> bool {
        self.search.as_mut().is_some_and(|it| it.pattern.is_in(&line.text) != (it.show == Show::Others))
    }

    /// The bytes of `line` to highlight.
    pub fn highlights(&mut self, line: &Line) -> Vec<Range<usize>> {
        self.search.as_mut().filter(|_| !line.is_mark()).map(|it| it.pattern.places(&line.text)).unwrap_or_default()
    }

    fn lacks_room_for(&self, line: &Line) -> bool {
        self.lines.len() >= self.limits.0 || self.weight + line.weight() > self.limits.1
    }

    fn rescan(&mut self) {
        let end = self.ids().end;
        if let Some(search) = &mut self.search {
            (search.scanned, search.found) = (end..end, VecDeque::new());
        }
    }

    fn forget_absent(&mut self) {
        let ids = self.ids();
        let trim = |list: &mut VecDeque<LineId>| {
            list.drain(..list.partition_point(|&id| id < ids.start));
            list.truncate(list.partition_point(|&id| id < ids.end));
        };
        trim(&mut self.marks);
        if let Some(Search { scanned, found, .. }) = &mut self.search {
            trim(found);
            *scanned = scanned.start.clamp(ids.start, ids.end)..scanned.end.clamp(ids.start, ids.end);
        }
    }
}

fn neighbour(sorted: &VecDeque<LineId>, id: LineId, forward: bool) -> Option<LineId> {
    let at = if forward {
        sorted.partition_point(|&other| other <= id)
    } else {
        sorted.partition_point(|&other| other < id).checked_sub(1)?
    };
    sorted.get(at).copied()
}
