//! An open stream whose every byte has a known [`Position`], and the search for a given one.
//!
//! Nomad takes offsets only from a log's two ends, and both move: one as the task writes, the other as old files are
//! deleted. Listing the files would tell their sizes, but takes `read-fs`, which a token for logs may lack. So a
//! request is aimed from the end, its first frame tells where it landed, and the aim is corrected.

use super::{Frame, Frames, Position, Source, StreamError, Wire};

/// The most that Nomad reads at once, and puts in one frame.
const FRAME: u64 = 64 << 10;
/// Further back than any log is long.
pub const WHOLE: u64 = 1 << 50;
/// What a search would rather read and throw away than send another request.
const SURPLUS: u64 = 256 << 10;
/// After this many requests a search takes any surplus.
const PICKY_TRIES: u32 = 12;
/// A search ends long before this, unless the server's answers make no sense.
const MOST_TRIES: u32 = 60;

pub enum Piece {
    /// Bytes, and where the first one stands. A heartbeat has none.
    Bytes(Position, Vec<u8>),
    /// The file was emptied or cut short.
    Truncation,
}

pub struct Reading<'a> {
    source: &'a Source,
    frames: Frames,
    /// How far before the end it began.
    pub back: u64,
    /// Where it began; `None` if the source is empty.
    pub landing: Option<Position>,
    first: Option<Vec<u8>>,
    next: Position,
}

impl<'a> Reading<'a> {
    /// Opens `source` at least `back` bytes before its end, or at its oldest byte. To `follow` an empty source is
    /// to wait for its first byte.
    pub async fn open(wire: &dyn Wire, source: &'a Source, back: u64, follow: bool) -> Result<Self, StreamError> {
        // A frame's offset is the end of its first read. A growing file may add a second read to the frame, unless the
        // first one has filled it. A stream that follows waits for just that, and any other can meet it by chance.
        let mut back = back.clamp(if follow { FRAME } else { 1 }, WHOLE);
        loop {
            let mut frames = Frames::open(wire, source.tail(back, follow)).await?;
            let mut first = frames.next().await?;
            while first.as_ref().is_some_and(|frame| frame.data.is_empty()) {
                first = frames.next().await?;
            }
            let start = |&Frame { ref data, offset, .. }: &Frame| match data.len() as u64 {
                _ if offset <= back && data.len() as u64 >= offset => Some(0),
                length if length <= back || back >= FRAME => Some(offset.saturating_sub(length)),
                _ => None,
            };
            let landing = match first.as_ref().map(|frame| (source.file_number(&frame.file), start(frame))) {
                Some((_, None)) => {
                    back = FRAME;
                    continue;
                }
                Some((file, Some(offset))) => Some(Position { file, offset }),
                None => None,
            };
            let next = landing.unwrap_or_default();
            return Ok(Self { source, frames, back, landing, first: first.map(|frame| frame.data), next });
        }
    }

    /// Opens `source` at `target` or a little before it. If that has been deleted, it lands on the oldest byte.
    ///
    /// `guess` is how far before the end the target is thought to be.
    pub async fn seek(
        wire: &dyn Wire,
        source: &'a Source,
        target: Position,
        guess: u64,
        follow: bool,
    ) -> Result<Self, StreamError> {
        // The longest aim that fell short of the target, and the shortest that went past it.
        let mut short = 0;
        let mut long = None::<u64>;
        let mut back = guess;
        let mut at_file_start = None;
        for tries in 1..=MOST_TRIES {
            let reading = Self::open(wire, source, back, follow).await?;
            let Some(landing) = reading.landing else { return Ok(reading) };
            back = reading.back;
            let distance = (landing.file == target.file).then(|| landing.offset.abs_diff(target.offset));
            if landing <= target {
                if distance.unwrap_or(back.saturating_sub(short)) <= SURPLUS || tries >= PICKY_TRIES {
                    return Ok(reading);
                }
                long = Some(back);
                back = distance.map_or(short.midpoint(back), |surplus| back.saturating_sub(surplus) + SURPLUS / 2);
                continue;
            }
            // Aiming further back, and landing at a file's start again and no earlier, is to have met the oldest one.
            if landing.offset == 0 && at_file_start.replace(landing.file).is_some_and(|file| file <= landing.file) {
                return Ok(reading);
            }
            // The end moves on, so an aim that was too long may have become too short.
            (short, long) = (back, long.filter(|&long| long > back + FRAME));
            back = match (distance, long) {
                // The margin is for what is written meanwhile.
                (Some(missing), _) => back.saturating_add(missing).saturating_add(missing.min(FRAME) << tries.min(20)),
                (None, Some(long)) => back.midpoint(long),
                (None, None) => back.saturating_add(landing.offset).max(FRAME).saturating_mul(3),
            };
        }
        Err(StreamError::Broken("The place where the stream broke off could not be found again".into()))
    }

    /// The next piece, or `None` at the end.
    pub async fn next(&mut self) -> Result<Option<Piece>, StreamError> {
        let data = match self.first.take() {
            Some(data) => data,
            None => {
                let Some(frame) = self.frames.next().await? else { return Ok(None) };
                if frame.is_truncation {
                    return Ok(Some(Piece::Truncation));
                }
                let file = self.source.file_number(&frame.file);
                if file != self.next.file && !frame.data.is_empty() {
                    self.next = Position { file, offset: 0 };
                }
                frame.data
            }
        };
        let at = self.next;
        self.next = at.plus(data.len());
        Ok(Some(Piece::Bytes(at, data)))
    }
}
