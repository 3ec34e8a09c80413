//! Logs and growing files: reading them exactly once, cutting them into lines, and holding and searching those.
//!
//! Bytes go one way: [`Wire`] → [`Frames`] → [`Cursor`] → [`Splitter`] → [`Buffer`].

mod ansi;
mod buffer;
mod cursor;
mod earlier;
mod excerpts;
mod frames;
mod lines;
mod pattern;
mod reading;
mod retries;
mod selection;
mod source;
mod wire;

pub use ansi::{Colour, Span, Style};
pub use buffer::{Buffer, Dropped, LineId, MOST_BYTES, MOST_LINES, Show};
pub use cursor::{Cursor, Event, LogGap, Progress, Start};
pub use earlier::{Earlier, earlier};
pub use frames::{Frame, Frames};
pub use lines::{LONGEST_LINE, Line, Splitter, last_lines};
pub use pattern::Pattern;
pub use retries::Retries;
pub use selection::{LabelledSource, MOST_SOURCES, Selection};
pub use source::{Channel, Monitored, Position, Source};
pub use wire::{Body, Pending, StreamError, Wire};
