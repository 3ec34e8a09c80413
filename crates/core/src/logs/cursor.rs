//! Reads a [`Source`] onward over any number of requests, and gives each line once.

use super::excerpts::Excerpts;
use super::reading::{Piece, Reading, WHOLE};
use super::{Line, Position, Source, Splitter, StreamError, Wire};

/// What a request asks for beyond its guess. It is also what a quiet log costs each time that it is read.
const MARGIN: u64 = 512;

/// Where reading begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// At the oldest byte that the client still has.
    Head,
    /// With the first whole line in about this many last bytes.
    Tail(u64),
    /// At a line's start.
    At(Position),
}

/// What a cursor has met.
#[derive(Debug, PartialEq, Eq)]
pub enum Event {
    /// There may be none: the request has answered, or an unfinished line has grown.
    Lines(Vec<Line>),
    Gap(LogGap),
}

/// A break in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogGap {
    /// Nomad deleted this many of the log's files before they were read to their ends.
    Rotated(u32),
    /// The file was emptied or replaced, and is read from the start.
    Truncated,
}

/// How a request has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// All that was written has been read.
    CaughtUp,
    /// There may be more.
    Behind,
}

/// A place in a source. Its futures may be dropped at any moment: it stays just after what it has given.
pub struct Cursor {
    /// It becomes [`Start::At`] with the first byte, and then names the next one.
    place: Start,
    splitter: Splitter,
    /// How far before the end the next byte was, when that was last known.
    behind: u64,
    /// How many bytes the last request brought.
    pace: u64,
    excerpts: Excerpts,
}

impl Cursor {
    /// Its lines are marked with `source`.
    pub fn new(source: u32, start: Start) -> Self {
        Self { place: start, splitter: Splitter::new(source), behind: 0, pace: 0, excerpts: Excerpts::default() }
    }

    /// The start of the first line that it has not given, once that is known.
    pub fn line_start(&self) -> Option<Position> {
        let Start::At(next) = self.place else { return None };
        Some(self.splitter.pending_start().unwrap_or(next))
    }

    /// The next byte, once that is known.
    pub fn place(&self) -> Option<Position> {
        if let Start::At(next) = self.place { Some(next) } else { None }
    }

    /// Of a file that has been modified: whether what was read of it still stands. Of a long one only the two ends of
    /// that are compared, so there it takes that the file `has_grown`.
    pub async fn is_intact(&self, wire: &dyn Wire, source: &Source, has_grown: bool) -> Result<bool, StreamError> {
        Ok((has_grown || self.excerpts.are_whole()) && self.excerpts.are_in(wire, source).await?)
    }

    /// The line that has begun and not ended, if there is one.
    pub fn pending(&self) -> Option<Line> {
        self.splitter.pending()
    }

    /// Ends that line, for when nothing more will be written.
    pub fn finish(&mut self) -> Option<Line> {
        self.splitter.finish()
    }

    /// Reads on, to the end of what is written or, if it is to `follow`, for ever.
    ///
    /// `sink` is given each event with this cursor, and returns whether to go on.
    pub async fn advance(
        &mut self,
        wire: &dyn Wire,
        source: &Source,
        follow: bool,
        sink: &mut dyn FnMut(Event, &Self) -> bool,
    ) -> Result<Progress, StreamError> {
        let mut reading = match self.place {
            Start::Head => Reading::open(wire, source, WHOLE, follow).await?,
            Start::Tail(bytes) => Reading::open(wire, source, bytes, follow).await?,
            Start::At(next) => Reading::seek(wire, source, next, self.behind + 2 * self.pace + MARGIN, follow).await?,
        };
        let (mut is_in_line, mut reached) = (false, None);
        match (self.place, reading.landing) {
            (Start::At(next), Some(landing)) if landing.file > next.file => {
                self.skip_to(landing, LogGap::Rotated(landing.file - next.file), sink);
            }
            (Start::At(_), _) => {}
            (_, Some(landing)) if landing.offset > 0 => is_in_line = true,
            (_, Some(landing)) => self.place = Start::At(landing),
            // Whatever comes is new.
            (_, None) => self.place = Start::At(Position::default()),
        }
        (self.behind, self.pace) = (if reading.back < WHOLE { reading.back } else { 0 }, 0);

        while let Some(piece) = reading.next().await? {
            let Piece::Bytes(at, bytes) = piece else {
                self.skip_to(Position::default(), LogGap::Truncated, sink);
                return Ok(Progress::Behind);
            };
            self.behind = self.behind.saturating_sub(bytes.len() as u64);
            reached = Some(at.plus(bytes.len()));
            let known = match self.place {
                _ if bytes.is_empty() => 0,
                _ if is_in_line => bytes.iter().position(|&byte| byte == b'\n').map_or(usize::MAX, |end| end + 1),
                Start::At(next) if at.file > next.file.saturating_add(1) => {
                    self.skip_to(at, LogGap::Rotated(at.file - next.file - 1), sink);
                    0
                }
                Start::At(next) if at.file == next.file => {
                    next.offset.saturating_sub(at.offset).try_into().unwrap_or(usize::MAX)
                }
                Start::At(next) if at.file < next.file => usize::MAX,
                _ => 0,
            };
            let Some(new) = bytes.get(known..) else { continue };
            let lines = self.splitter.push(at.plus(known), new);
            if matches!(source, Source::File(..)) && !new.is_empty() {
                self.excerpts.push(at.plus(known).offset, new);
            }
            if !bytes.is_empty() {
                (self.place, is_in_line) = (Start::At(at.plus(bytes.len())), false);
            }
            // A stream that follows is asked for again only after a break, when its pace says little.
            self.pace += if follow { 0 } else { new.len() as u64 };
            if !sink(Event::Lines(lines), self) {
                self.pace = 0;
                return Ok(Progress::Behind);
            }
        }

        self.behind = 0;
        match self.place {
            // The tail was the inside of one long line.
            Start::Tail(bytes) => self.place = Start::Tail(bytes.saturating_mul(8).min(WHOLE)),
            Start::At(next) if reached.unwrap_or_default() < next && matches!(source, Source::File(..)) => {
                self.skip_to(Position::default(), LogGap::Truncated, sink);
            }
            _ if follow => {}
            _ => return Ok(Progress::CaughtUp),
        }
        Ok(Progress::Behind)
    }

    fn skip_to(&mut self, next: Position, gap: LogGap, sink: &mut dyn FnMut(Event, &Self) -> bool) {
        let broken_off = self.splitter.finish();
        (self.place, self.excerpts) = (Start::At(next), Excerpts::default());
        sink(Event::Lines(broken_off.into_iter().collect()), self);
        sink(Event::Gap(gap), self);
    }
}
