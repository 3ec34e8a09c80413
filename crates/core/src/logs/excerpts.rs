//! Tells a file that has grown from one that was written anew. Nomad's stream notices only a file that shrinks.

use std::collections::VecDeque;

use super::{Source, StreamError, Wire};

/// How many of the first bytes that were read are kept.
const FIRST: usize = 64 << 10;
/// How many of the last. Whatever is put in or taken out before them moves them.
const LAST: usize = 4 << 10;

/// The two ends of what has been read of a file.
#[derive(Default)]
pub(super) struct Excerpts {
    start: u64,
    first: Vec<u8>,
    /// It has none of `first`.
    last: VecDeque<u8>,
    end: u64,
}

impl Excerpts {
    /// Takes the next `bytes`, which begin at `offset`.
    pub fn push(&mut self, offset: u64, bytes: &[u8]) {
        if self.first.is_empty() {
            self.start = offset;
        }
        let (first, rest) = bytes.split_at(bytes.len().min(FIRST - self.first.len()));
        self.first.extend(first);
        self.last.extend(rest.split_at(rest.len().saturating_sub(LAST)).1);
        self.last.drain(..self.last.len().saturating_sub(LAST));
        self.end = offset.saturating_add(bytes.len() as u64);
    }

    /// Whether they are all of the file, as far as it was read.
    pub fn are_whole(&self) -> bool {
        self.start == 0 && self.end == (self.first.len() + self.last.len()) as u64
    }

    /// Whether `source` still has them in their places.
    pub async fn are_in(&self, wire: &dyn Wire, source: &Source) -> Result<bool, StreamError> {
        let last = Vec::from(self.last.clone());
        for (offset, known) in [(self.start, &self.first), (self.end.saturating_sub(last.len() as u64), &last)] {
            let Some(path) = source.part(offset, known.len()).filter(|_| !known.is_empty()) else { continue };
            let mut body = wire.open(path).await?;
            let mut found = Vec::new();
            while found.len() <= known.len()
                && let Some(bytes) = body.next().await?
            {
                found.extend(bytes);
            }
            if found != *known {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
