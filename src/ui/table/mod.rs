//! The one table. It sorts the whole list, draws only the rows in view, and redraws only the cells that change.

mod column;
mod grid;
mod hold;
mod order;
mod viewport;

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::sync::List;
use outrider_core::text::Text;

pub use column::Column;
use grid::{Grid, Row};
use hold::Hold;
use order::{Entry, Sorting};
pub use order::{Order, SortKey};
use viewport::Viewport;

use super::Cell;

/// Only this layer knows the rows' type. The rest works on keys and cells, and so is compiled once.
#[component]
pub fn Table<T: Send + Sync + 'static>(
    /// Its name, for screen readers.
    label: &'static str,
    #[prop(into)] rows: Signal<List<T>>,
    /// What tells a row from the others, and from its own earlier states.
    key: fn(&T) -> Text,
    columns: Vec<Column<T>>,
    /// With an order, the URL's `sort`, `desc` and `page` apply to this table, unless it names others. With
    /// none, the rows stand as they are given.
    #[prop(optional)]
    order: Option<Order>,
    /// The row to scroll to when it is first drawn.
    #[prop(optional_no_strip)]
    start_at: Option<usize>,
    /// What stands in its place while there are no rows.
    #[prop(into, optional)]
    empty: ViewFn,
) -> impl IntoView {
    let heads: Vec<_> = columns.iter().filter(|column| column.is_seen()).map(|column| column.head).collect();
    let sorting =
        order.map(|order| Sorting::from_url(order, columns.iter().filter_map(|column| column.head.sort).collect()));
    let columns = StoredValue::new(columns);

    let entries = Signal::derive(move || {
        let by = sorting.map(|sorting| sorting.column());
        let sort_key =
            columns.read_value().iter().find(|column| column.head.sort == by).and_then(|column| column.sort_key);
        let entry = |(at, row)| Entry { key: key(row), sort_key: sort_key.map(|sort_key| sort_key(row)), at: Some(at) };
        rows.read().iter().enumerate().map(entry).collect()
    });
    let hold = Hold::new();
    let arranged = order::arrange(entries, sorting, hold);
    let viewport = Viewport::new(Signal::derive(move || arranged.read().entries.len()));
    viewport.start_at(start_at.or_else(|| order.map(Order::first_row_of_page)));

    let drawn = Memo::new(move |_| {
        let (rows, columns, arranged) = (rows.read(), columns.read_value(), arranged.read());
        let draw = |number: usize| {
            let entry = arranged.entries.get(number)?;
            let cells = match entry.at.and_then(|at| rows.get(at)) {
                Some(row) => {
                    columns.iter().filter(|column| column.is_seen()).map(|column| (column.cell)(row)).collect()
                }
                None => vec![Cell::muted("Gone")],
            };
            Some(Arc::new(Row { key: entry.key.clone(), number, cells }))
        };
        viewport.range().filter_map(draw).collect()
    });
    let is_held = Signal::derive(move || arranged.read().is_held);
    view! { <Grid label heads sorting viewport hold is_held rows=drawn empty /> }
}
