//! The one table. It sorts the whole list, draws only the rows in view, and redraws only the cells that change.

mod column;
mod grid;
mod hold;
mod order;
mod reuse;
mod saving;
mod selection;
mod viewport;

use std::sync::Arc;

use leptos::prelude::*;
pub use outrider_core::lists::SortKey;
use outrider_core::lists::{Arrangement, Difference, Entry, Place};
use outrider_core::sync::Rows;
use outrider_core::text::Text;

pub use column::Column;
use grid::{Grid, Row};
use hold::Hold;
pub use order::Order;
use order::Sorting;
use saving::Content;
pub use selection::{Selection, SelectionBar};
use viewport::Viewport;

use super::Cell;
use crate::live::is_read_only;
use crate::reactive::memo;

/// The rows that are drawn, and those that a scroll by half a screen would draw, as places in `rows`.
pub struct InView<T> {
    pub rows: Rows<T>,
    pub drawn: Vec<usize>,
    pub near: Vec<usize>,
}

/// Only this layer knows the rows' type. The rest works on keys and cells, and so is compiled once.
#[component]
pub fn Table<T: PartialEq + Send + Sync + 'static>(
    /// Its name, for screen readers.
    label: &'static str,
    #[prop(into)] rows: Signal<Rows<T>>,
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
    /// With one, each row has a checkbox.
    #[prop(optional)]
    selection: Option<Selection<T>>,
    /// What stands in its place while there are no rows.
    #[prop(into, optional)]
    empty: ViewFn,
    /// It is called whenever the rows or the view have changed.
    #[prop(optional)]
    on_view: Option<Callback<InView<T>>>,
) -> impl IntoView {
    let heads: Vec<_> = columns.iter().filter(|column| column.is_seen()).map(|column| column.head.clone()).collect();
    let sorting =
        order.map(|order| Sorting::from_url(order, columns.iter().filter_map(|column| column.head.sort).collect()));
    let columns = StoredValue::new(columns);

    let hold = Hold::new();
    let arrangement = StoredValue::new(Arrangement::default());
    // The rows that the arrangement is of, and how they are sorted. Its readers run whenever it does.
    let arrange = move |before: Option<&(Rows<T>, _)>| {
        let rows = rows.get();
        let by = sorting.map(|sorting| (sorting.column(), sorting.is_descending()));
        let mut arrangement = arrangement.write_value();
        let before = before.filter(|(_, earlier)| *earlier == by).map(|(rows, _)| &**rows).unwrap_or_else(|| {
            *arrangement = Arrangement::new(by.map(|(_, descending)| descending));
            &[]
        });
        let is_sorted_by = |column: &&Column<T>| column.head.sort == by.map(|(name, _)| name);
        let sort_key = columns.read_value().iter().find(is_sorted_by).and_then(|column| column.sort_key);
        let entry = |row| Entry { key: key(row), sort_key: sort_key.map(|sort_key| sort_key(row)) };
        let entry = |at| rows.get(at).map(entry).unwrap_or_default();
        arrangement.update(&Difference::between(before, &rows), &entry, hold.is_on());
        (rows.clone(), by)
    };
    let arranged = Memo::new_with_compare(arrange, |_, _| true);
    let viewport = Viewport::new(Signal::derive(move || arranged.with(|_| arrangement.read_value().length())));
    viewport.start_at(start_at.or_else(|| order.map(Order::first_row_of_page)));

    let drawn = memo(move |_| {
        let range = viewport.range();
        let rows = arranged.read().0.clone();
        let columns = columns.read_value();
        let draw = |number: usize| {
            let place = arrangement.read_value().place(number)?;
            let (key, cells) = match place {
                Place::Row(at) => {
                    let row = rows.get(at)?;
                    let seen = columns.iter().filter(|column| column.is_seen());
                    (key(row), seen.map(|column| (column.cell)(row)).collect())
                }
                Place::Gap(key) => (key, vec![Cell::muted("Gone")]),
            };
            Some(Arc::new(Row { key, number, cells }))
        };
        range.filter_map(draw).collect()
    });
    if let Some(on_view) = on_view {
        Effect::new(move || {
            let (range, rows) = (viewport.range(), arranged.read().0.clone());
            let near = range.start.saturating_sub(range.len() / 2)..range.end + range.len() / 2;
            let [drawn, near] = [range, near].map(|numbers| arrangement.read_value().rows(numbers));
            untrack(|| on_view.run(InView { rows, drawn, near }));
        });
    }
    let is_held = Signal::derive(move || arranged.with(|_| arrangement.read_value().is_held()));

    // The places of the rows, in the order that they are shown in.
    let in_order = move || {
        let rows = arranged.read_untracked().0.clone();
        let arrangement = arrangement.read_value();
        (rows, arrangement.rows(0..arrangement.length()))
    };
    let content = Callback::new(move |()| {
        let (rows, order) = in_order();
        let columns = columns.read_value();
        let seen = || columns.iter().filter(|column| column.is_seen());
        let cells = |row| seen().map(|column| (column.cell)(row)).collect();
        Content {
            columns: seen().map(|column| (column.head.clone(), column.is_read_for_saving)).collect(),
            rows: untrack(|| order.iter().filter_map(|at| rows.get(*at)).map(cells).collect()),
        }
    });
    let checkboxes = selection.filter(|_| !is_read_only()).map(|selection| selection.checkboxes(rows, key, in_order));
    view! { <Grid label heads sorting viewport hold is_held rows=drawn checkboxes content empty /> }
}
