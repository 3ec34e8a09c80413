use std::borrow::Cow;

use super::SortKey;
use crate::ui::Cell;

/// What the grid knows of a column.
#[derive(Clone)]
pub struct Head {
    pub title: Cow<'static, str>,
    /// Its name in the URL's `sort`.
    pub sort: Option<&'static str>,
    /// In pixels. Columns without one share what is left.
    pub width: Option<u16>,
    pub room: Breakpoint,
    pub is_number: bool,
    pub wraps: bool,
}

/// The width of table that a column needs before it is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breakpoint {
    Any,
    Narrow,
    Medium,
    Wide,
    Widest,
}

/// A column of rows of type `T`.
pub struct Column<T> {
    pub(super) head: Head,
    pub(super) cell: Box<dyn Fn(&T) -> Cell + Send + Sync>,
    pub(super) sort_key: Option<fn(&T) -> SortKey>,
    pub(super) is_read_for_saving: bool,
}

impl<T> Column<T> {
    /// `cell` may read signals.
    pub fn new(title: impl Into<Cow<'static, str>>, cell: impl Fn(&T) -> Cell + Send + Sync + 'static) -> Self {
        let head = Head {
            title: title.into(),
            sort: None,
            width: None,
            room: Breakpoint::Any,
            is_number: false,
            wraps: false,
        };
        Self { head, cell: Box::new(cell), sort_key: None, is_read_for_saving: false }
    }

    /// No column, only an order that a stock link may ask for.
    pub fn unseen(name: &'static str, key: fn(&T) -> SortKey) -> Self {
        Self::new("", |_| Cell::default()).sorted(name, key)
    }

    pub(super) fn is_seen(&self) -> bool {
        !self.head.title.is_empty()
    }

    /// Lets the table be sorted by it. `name` is for the URL, and is the stock UI's where that has the column.
    #[must_use]
    pub fn sorted(self, name: &'static str, key: fn(&T) -> SortKey) -> Self {
        Self { head: Head { sort: Some(name), ..self.head }, sort_key: Some(key), ..self }
    }

    /// A fixed width in pixels. No column's width follows its content, so none moves as rows scroll or change.
    #[must_use]
    pub fn width(self, pixels: u16) -> Self {
        Self { head: Head { width: Some(pixels), ..self.head }, ..self }
    }

    /// It holds figures, which are set flush right.
    #[must_use]
    pub fn number(self, pixels: u16) -> Self {
        Self { head: Head { is_number: true, ..self.head }, ..self }.width(pixels)
    }

    /// It is left out on a phone, and shown in anything wider, such as a side panel.
    #[must_use]
    pub fn roomy(self) -> Self {
        Self { head: Head { room: Breakpoint::Narrow, ..self.head }, ..self }
    }

    /// It is left out on a phone or a tablet.
    #[must_use]
    pub fn secondary(self) -> Self {
        Self { head: Head { room: Breakpoint::Medium, ..self.head }, ..self }
    }

    /// It is left out unless the window is wide.
    #[must_use]
    pub fn minor(self) -> Self {
        Self { head: Head { room: Breakpoint::Wide, ..self.head }, ..self }
    }

    /// If it is left out at some width, that is now a wider one.
    #[must_use]
    pub fn giving_way(self) -> Self {
        let room = match self.head.room {
            Breakpoint::Any => Breakpoint::Any,
            Breakpoint::Narrow => Breakpoint::Medium,
            Breakpoint::Medium => Breakpoint::Wide,
            Breakpoint::Wide | Breakpoint::Widest => Breakpoint::Widest,
        };
        Self { head: Head { room, ..self.head }, ..self }
    }

    /// Its cells are [polled](Cell::polled), and a saved file is worth a request for each. Without this it has no such column.
    #[must_use]
    pub fn read_for_saving(self) -> Self {
        Self { is_read_for_saving: true, ..self }
    }

    /// Its text wraps, as long as the list is short enough to be drawn whole.
    #[must_use]
    pub fn wrapping(self) -> Self {
        Self { head: Head { wraps: true, ..self.head }, ..self }
    }
}
