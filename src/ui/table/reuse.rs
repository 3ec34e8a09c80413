//! Which `<tr>` draws which row. After a sort or a long scroll, changing thirty rows costs less than making them.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::text::Text;
use web_sys::Element;

use super::grid::Row;
use crate::ui::is_dialog_open;

/// A row, and the number of its element.
#[derive(Clone, PartialEq)]
pub struct Drawn {
    pub element: u64,
    pub row: Arc<Row>,
}

#[derive(Default, PartialEq)]
pub struct Elements {
    pub drawn: Vec<Drawn>,
    made: u64,
}

impl Elements {
    /// A row keeps its element. With `may_reuse`, and only if no row stays, the new ones take those of the old. Otherwise
    /// elements would change places, and the browser would scroll to keep one of them still.
    pub fn showing(&self, rows: &[Arc<Row>], may_reuse: impl FnOnce() -> bool) -> Self {
        let mut made = self.made;
        let own = |row: &Row| self.drawn.iter().find(|old| old.row.key == row.key);
        let reuses = rows.iter().all(|row| own(row).is_none()) && may_reuse();
        let draw = |(place, row): (usize, &Arc<Row>)| {
            let element = if reuses { self.drawn.get(place) } else { own(row) }.map(|old| old.element);
            made += u64::from(element.is_none());
            Drawn { element: element.unwrap_or(made), row: row.clone() }
        };
        let drawn = rows.iter().enumerate().map(draw).collect();
        Self { drawn, made }
    }
}

impl Drawn {
    pub fn key(&self) -> Text {
        self.element.to_string().into()
    }
}

/// The focus or a selection must not pass to another record with its element. A dialog gives the focus back when it closes.
pub fn is_in_use(body: &Element, has_selection: bool) -> bool {
    is_dialog_open() || body.contains(document().active_element().as_deref()) || has_selection
}
