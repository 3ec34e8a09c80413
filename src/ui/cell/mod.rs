//! The content of a table's cell or of a fact, as data.
//!
//! Data can be compared, so a record that changes redraws only the cells that differ, and focus and selection in the
//! others stay. It also keeps the wasm small: a page adds no view types of its own for its columns.

mod view;

use std::time::Duration;

use outrider_core::health::Tally;
use outrider_core::nomad::{Time, web_address};
use outrider_core::sentence::Sentence;
use outrider_core::text::Text;
use outrider_core::urls::Route;

pub use view::CellView;

use super::in_view::InViewCell;
use super::polled_cell::{self, Describe, PolledCell};
use super::time::in_utc;
use super::{Labelled, TallyKind, Tone};

/// A few pieces in a row. `+` joins two cells. An empty one is drawn as a dash.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell(Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text {
        text: Text,
        class: &'static str,
    },
    Link {
        href: String,
        text: Text,
        class: &'static str,
    },
    /// A link that shows only the start of its UUID.
    Id {
        href: String,
        id: Text,
    },
    /// It isn't drawn.
    Saved(Text),
    Sentence(Sentence),
    Address(Text),
    Time(Time),
    Badge(Tone, Text),
    Tag(Tone, Text),
    Bar(Tally, TallyKind),
    Polled(PolledCell),
    InView(InViewCell),
    Outside {
        url: Text,
        text: Text,
    },
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self::styled(text.to_string(), "")
    }

    /// Text of less weight.
    pub fn muted(text: impl ToString) -> Self {
        Self::styled(text.to_string(), "muted")
    }

    /// Text that tells of something wrong.
    pub fn trouble(text: impl ToString) -> Self {
        Self::styled(text.to_string(), "trouble")
    }

    /// An ID, an address or an expression.
    pub fn code(text: impl ToString) -> Self {
        Self::styled(text.to_string(), "code")
    }

    /// A link to one of the app's pages.
    pub fn link(to: Route, text: &str) -> Self {
        Self::link_to(to.href(), text, "")
    }

    /// A link that shows a UUID in its short form.
    pub fn id_link(to: Route, id: &str) -> Self {
        Self::id_link_to(to.href(), id)
    }

    pub fn id_link_to(href: String, id: &str) -> Self {
        Self(vec![Piece::Id { href, id: id.into() }])
    }

    /// A UUID in its short form.
    pub fn id(id: &str) -> Self {
        Self::id_link_to(String::new(), id)
    }

    pub fn sentence(sentence: Sentence) -> Self {
        Self(vec![Piece::Sentence(sentence)])
    }

    /// A host and a port, which can be opened in a new tab or copied.
    pub fn address(address: &str) -> Self {
        Self(vec![Piece::Address(address.into())])
    }

    /// A link to an address that the router made, with a class of [`muted`](Self::muted) and its like.
    pub fn link_to(href: String, text: &str, class: &'static str) -> Self {
        Self(vec![Piece::Link { href, text: text.into(), class }])
    }

    /// A link to another site, if `url` is a web address; else only its `text`.
    pub fn outside(url: &str, text: &str) -> Self {
        web_address(url)
            .map_or_else(|| Self::text(text), |url| Self(vec![Piece::Outside { url: url.into(), text: text.into() }]))
    }

    pub fn time(time: Time) -> Self {
        Self(time.millis().map(|_| Piece::Time(time)).into_iter().collect())
    }

    pub fn badge(status: &impl Labelled) -> Self {
        let (tone, word) = status.label();
        Self(vec![Piece::Badge(tone, word.into())])
    }

    /// A small mark that qualifies what stands before it.
    pub fn tag(tone: Tone, text: &str) -> Self {
        Self(vec![Piece::Tag(tone, text.into())])
    }

    pub fn bar(tally: Tally, counting: TallyKind) -> Self {
        Self(vec![Piece::Bar(tally, counting)])
    }

    /// What `describe` makes of the answers at `path`, which is read only while the cell is in view.
    pub fn polled(path: String, pause: Duration, argument: Text, describe: Describe) -> Self {
        Self(vec![Piece::Polled(PolledCell { path, pause, argument, describe, draw: polled_cell::draw })])
    }

    /// For a column whose cells are read together. `draw` must use [`while_in_view`](super::while_in_view).
    pub fn in_view(key: Text, draw: fn(Text) -> leptos::prelude::AnyView) -> Self {
        Self(vec![Piece::InView(InViewCell { key, draw })])
    }

    /// This cell if `condition` holds, and else an empty one.
    #[must_use]
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::default() }
    }

    /// A saved file has `text` in its place.
    #[must_use]
    pub fn saved_as(mut self, text: impl Into<Text>) -> Self {
        self.0.push(Piece::Saved(text.into()));
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What a file has of it: whole IDs, and times in UTC.
    pub(super) fn plain(&self) -> String {
        let words = |piece: &Piece| match piece {
            Piece::Text { text, .. } | Piece::Link { text, .. } | Piece::Outside { text, .. } => text.to_string(),
            Piece::Id { id: text, .. } | Piece::Address(text) | Piece::Badge(_, text) | Piece::Tag(_, text) => {
                text.to_string()
            }
            Piece::Sentence(sentence) => sentence.plain(in_utc),
            Piece::Time(time) => in_utc(*time),
            // A spreadsheet takes `3/4` for a date.
            Piece::Bar(tally, counting) => counting.figure(*tally).replace('/', " of "),
            Piece::Saved(text) => text.to_string(),
            Piece::Polled(_) | Piece::InView(_) => String::new(),
        };
        match self.0.last() {
            Some(saved @ Piece::Saved(_)) => words(saved),
            _ => self.0.iter().map(words).collect::<Vec<_>>().join(" "),
        }
    }

    /// Whether its content is known only while it is in view.
    pub(super) fn is_read_in_view(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Polled(_) | Piece::InView(_)))
    }

    /// What it reads by itself, if anything.
    pub(super) fn reading(&self) -> Option<&PolledCell> {
        self.0.iter().find_map(|piece| if let Piece::Polled(cell) = piece { Some(cell) } else { None })
    }

    fn styled(text: String, class: &'static str) -> Self {
        Self((!text.is_empty()).then(|| Piece::Text { text: text.into(), class }).into_iter().collect())
    }
}

impl std::ops::Add for Cell {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl FromIterator<Cell> for Cell {
    fn from_iter<I: IntoIterator<Item = Cell>>(cells: I) -> Self {
        Self(cells.into_iter().flat_map(|cell| cell.0).collect())
    }
}
