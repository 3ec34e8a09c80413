//! Reads the lines that stand before a known one.

use super::reading::{Piece, Reading, WHOLE};
use super::{Line, Position, Source, Splitter, StreamError, Wire};

/// Lines in their order, the last of which ends where the known one begins.
#[derive(Debug, Default)]
pub struct Earlier {
    pub lines: Vec<Line>,
    /// Whether the client has nothing before them.
    pub is_oldest: bool,
}

/// Reads about `bytes` before `first`, or more where that holds no whole line. The lines are marked with `number`.
pub async fn earlier(
    wire: &dyn Wire,
    (source, number): (&Source, u32),
    first: Position,
    bytes: u64,
) -> Result<Earlier, StreamError> {
    let none = Earlier { lines: Vec::new(), is_oldest: true };
    if first == Position::default() {
        return Ok(none);
    }
    let found = Reading::seek(wire, source, first, bytes, false).await?;
    let Some(landing) = found.landing.filter(|&landing| landing <= first) else { return Ok(none) };
    let distance =
        found.back.saturating_sub(if landing.file == first.file { first.offset - landing.offset } else { 0 });
    drop(found);

    let mut bytes = bytes.max(1);
    loop {
        let mut reading = Reading::open(wire, source, distance.saturating_add(bytes), false).await?;
        let Some(landing) = reading.landing else { return Ok(none) };
        // A request that is aimed at a byte all but never lands on a file's start, unless there is nothing before that.
        let is_oldest = landing.offset == 0 && (landing.file == 0 || landing >= first);
        let mut splitter = Splitter::new(number);
        let mut lines = Vec::new();
        while let Some(Piece::Bytes(at, data)) = reading.next().await?.filter(|_| landing < first) {
            let wanted = if at.file < first.file { u64::MAX } else { first.offset.saturating_sub(at.offset) };
            if at >= first {
                break;
            }
            lines.extend(splitter.push(at, data.get(..wanted.try_into().unwrap_or(usize::MAX)).unwrap_or(&data)));
            if at.plus(data.len()) >= first {
                break;
            }
        }
        lines.extend(splitter.finish());
        // The first one's start was not read.
        lines.drain(..usize::from(landing.offset > 0).min(lines.len()));
        if is_oldest || !lines.is_empty() || bytes >= WHOLE {
            return Ok(Earlier { lines, is_oldest: is_oldest || bytes >= WHOLE });
        }
        bytes = bytes.saturating_mul(4);
    }
}
