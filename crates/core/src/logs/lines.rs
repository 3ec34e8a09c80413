//! Cuts bytes into lines, wherever the frames happened to end.

use super::Position;
use super::ansi::{self, Span, Style};

/// The most bytes of one line that are kept. A browser takes seconds to lay out a line of megabytes.
pub const LONGEST_LINE: usize = 64 << 10;

/// A line of output, or a mark that stands between such lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Without its line end and its escape sequences. Bytes that are not UTF-8 are U+FFFD.
    pub text: Box<str>,
    /// Which of a viewer's sources it is from.
    pub source: u32,
    /// Where it begins. A mark has no place.
    pub start: Option<Position>,
    /// Few lines have any, so the rest pay one word for it.
    extras: Option<Box<Extras>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Extras {
    spans: Box<[Span]>,
    cut: u64,
}

impl Line {
    /// The viewer's own words about a source.
    pub fn mark(source: u32, words: &str) -> Self {
        Self { text: words.into(), source, start: None, extras: None }
    }

    pub fn is_mark(&self) -> bool {
        self.start.is_none()
    }

    /// Its styled parts, in order.
    pub fn spans(&self) -> &[Span] {
        self.extras.as_ref().map_or(&[], |extras| &extras.spans)
    }

    /// How many bytes were left out at its end.
    pub fn cut(&self) -> u64 {
        self.extras.as_ref().map_or(0, |extras| extras.cut)
    }

    /// About how much memory it takes beyond its own size.
    pub(super) fn weight(&self) -> usize {
        self.text.len() + self.extras.as_ref().map_or(0, |extras| size_of::<Extras>() + size_of_val(&*extras.spans))
    }

    /// Its fields, if it is a JSON object. Strings lose their quotes, and any other value is as it was written.
    pub fn fields(&self) -> Option<Vec<(String, String)>> {
        self.may_have_fields().then(|| crate::nomad::json::fields(&self.text))?
    }

    /// A quick test, for what looks like a JSON object.
    pub fn may_have_fields(&self) -> bool {
        let text = self.text.trim_ascii();
        text.starts_with('{') && text.ends_with('}') && text.contains('"')
    }
}

/// Turns one source's bytes into lines.
#[derive(Clone)]
pub struct Splitter {
    source: u32,
    /// The start of the unfinished line, what is kept of it, and how many of its bytes are not.
    start: Option<Position>,
    kept: Vec<u8>,
    cut: u64,
    /// A colour lasts until it is changed, over any number of lines.
    style: Style,
}

impl Splitter {
    pub fn new(source: u32) -> Self {
        Self { source, start: None, kept: Vec::new(), cut: 0, style: Style::default() }
    }

    /// Takes `bytes`, which begin at `at`, and returns the lines that they end.
    pub fn push(&mut self, mut at: Position, bytes: &[u8]) -> Vec<Line> {
        let mut lines = Vec::new();
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let text = piece.strip_suffix(b"\n");
            let all = text.unwrap_or(piece);
            let (kept, cut) = all.split_at(all.len().min(LONGEST_LINE - self.kept.len()));
            self.start.get_or_insert(at);
            self.kept.extend_from_slice(kept);
            self.cut += cut.len() as u64;
            if text.is_some() {
                self.kept.pop_if(|last| *last == b'\r' && self.cut == 0);
                lines.extend(self.finish());
            }
            at = at.plus(piece.len());
        }
        lines
    }

    /// Ends the unfinished line, if there is one.
    pub fn finish(&mut self) -> Option<Line> {
        let start = self.start.take()?;
        if self.cut > 0 {
            self.cut += self.drop_half_a_character() as u64;
        }
        let text = String::from_utf8_lossy(&self.kept);
        let (text, spans) = ansi::read(text, &mut self.style);
        let cut = std::mem::take(&mut self.cut);
        let extras = (cut > 0 || !spans.is_empty()).then(|| Box::new(Extras { spans: spans.into(), cut }));
        let line = Line { text: text.into(), source: self.source, start: Some(start), extras };
        self.kept.clear();
        Some(line)
    }

    /// The unfinished line as it is so far.
    pub fn pending(&self) -> Option<Line> {
        self.start?;
        let mut copy = self.clone();
        if copy.cut == 0 {
            copy.drop_half_a_character();
        }
        copy.finish()
    }

    pub(super) fn pending_start(&self) -> Option<Position> {
        self.start
    }

    /// Removes the start of a character whose end is missing. Returns its length.
    fn drop_half_a_character(&mut self) -> usize {
        let is_unfinished = |length: &usize| {
            let end = self.kept.len().checked_sub(*length).and_then(|from| self.kept.get(from..));
            end.and_then(|end| str::from_utf8(end).err())
                .is_some_and(|it| it.valid_up_to() == 0 && it.error_len().is_none())
        };
        let length = (1..4).find(is_unfinished).unwrap_or(0);
        self.kept.truncate(self.kept.len() - length);
        length
    }
}

/// The last `count` lines of `tail` that aren't blank, with no escape sequences. A tail that `is_cut` may begin in the
/// middle of a line.
pub fn last_lines(tail: &[u8], is_cut: bool, count: usize) -> String {
    let mut splitter = Splitter::new(0);
    let mut lines = splitter.push(Position::default(), tail);
    lines.extend(splitter.finish());
    let whole = lines.iter().skip(usize::from(is_cut && lines.len() > 1));
    let texts: Vec<_> = whole.map(|line| &*line.text).filter(|text| !text.trim().is_empty()).collect();
    texts.split_at(texts.len().saturating_sub(count)).1.join("\n")
}
