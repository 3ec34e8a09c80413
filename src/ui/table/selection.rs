//! The rows that a person has ticked. Only the person changes that set: a row stays in it when it is filtered out or gone.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use web_sys::MouseEvent;

use super::grid::Row;
use crate::reactive::{Show, memo};
use crate::ui::units::count;

pub struct Selection<T: Send + Sync + 'static> {
    /// By key, each as it was when it was ticked.
    rows: RwSignal<BTreeMap<Text, T>>,
    /// The whole list, whatever is filtered out.
    all: Signal<Rows<T>>,
    key: fn(&T) -> Text,
    copy: fn(&T) -> T,
}

impl<T: Send + Sync + 'static> Clone for Selection<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync + 'static> Copy for Selection<T> {}

impl<T: Clone + Send + Sync + 'static> Selection<T> {
    /// `key` is the table's.
    pub fn among(all: Signal<Rows<T>>, key: fn(&T) -> Text) -> Self {
        Self { rows: RwSignal::default(), all, key, copy: T::clone }
    }

    /// Each as the list has it now, or else as it was ticked.
    pub fn rows(self) -> Vec<T> {
        let mut rows = self.rows.get_untracked();
        for row in self.all.read_untracked().iter() {
            rows.get_mut(&(self.key)(row)).into_iter().for_each(|ticked| *ticked = row.clone());
        }
        rows.into_values().collect()
    }

    /// Whether one of its [`rows`](Self::rows) passes `test`. It is reactive.
    pub fn any(self, test: fn(&T) -> bool) -> bool {
        self.rows.track();
        self.all.track();
        self.rows().iter().any(test)
    }

    /// What empties it. That can be called after the page has gone.
    pub fn clearing(self) -> impl Fn() + Copy + Send + Sync + 'static {
        move || _ = self.rows.try_update(BTreeMap::clear)
    }
}

impl<T: Send + Sync + 'static> Selection<T> {
    /// `in_order` gives the table's rows, and their places in the order that they are shown in.
    pub(super) fn checkboxes(
        self,
        shown: Signal<Rows<T>>,
        key: fn(&T) -> Text,
        in_order: impl Fn() -> (Rows<T>, Vec<usize>) + Send + Sync + 'static,
    ) -> Checkboxes {
        let set = move |(ends, is_on): (Option<[Text; 2]>, bool)| {
            // Its row may have gone.
            if let Some([_, key]) = ends.as_ref().filter(|_| !is_on) {
                self.rows.write().remove(key);
            }
            let (rows, order) = in_order();
            let keyed: Vec<_> = order.iter().filter_map(|at| rows.get(*at)).map(|row| (key(row), row)).collect();
            let span = ends.map_or(Some(0..keyed.len()), |ends| {
                let [from, to] = ends.map(|end| keyed.iter().position(|(key, _)| *key == end));
                let (from, to) = (from.or(to)?, to?);
                Some(from.min(to)..from.max(to) + 1)
            });
            let mut ticked = self.rows.write();
            for (key, row) in span.and_then(|span| keyed.get(span)).unwrap_or_default() {
                let _ = if is_on { ticked.insert(key.clone(), (self.copy)(row)) } else { ticked.remove(key) };
            }
        };
        let share = memo(move |_| {
            let ticked = self.rows.read();
            (!ticked.is_empty()).then(|| shown.read().iter().all(|row| ticked.contains_key(&key(row))))
        });
        Checkboxes {
            has: Callback::new(move |key| self.rows.read().contains_key(&key)),
            set: Callback::new(set),
            has_all: share,
            last: StoredValue::new(None),
        }
    }
}

/// What the grid knows of a selection.
#[derive(Clone, Copy)]
pub struct Checkboxes {
    has: Callback<Text, bool>,
    /// Ticks or unticks the rows from one key to another, or else all.
    set: Callback<(Option<[Text; 2]>, bool)>,
    /// `None` while it is empty.
    has_all: Memo<Option<bool>>,
    /// Where a click with Shift reaches back to.
    last: StoredValue<Option<Text>>,
}

impl Checkboxes {
    pub fn all(self) -> AnyView {
        let is_on = move || self.has_all.get() == Some(true);
        view! {
            <label class="tick">
                <input
                    type="checkbox"
                    aria-label="Select all"
                    prop:checked=is_on
                    prop:indeterminate=move || self.has_all.get() == Some(false)
                    on:change=move |event| self.set.run((None, event_target_checked(&event)))
                />
            </label>
        }
        .into_any()
    }

    pub fn one(self, row: Signal<Arc<Row>>) -> impl IntoView + use<> {
        let label = move || format!("Select {}", row.read().cells.first().map(|cell| cell.plain()).unwrap_or_default());
        let click = move |event: MouseEvent| {
            let key = row.read_untracked().key.clone();
            let last = self.last.write_value().replace(key.clone()).filter(|_| event.shift_key());
            self.set.run((Some([last.unwrap_or(key.clone()), key.clone()]), event_target_checked(&event)));
        };
        view! {
            <label class="tick">
                <input
                    type="checkbox"
                    aria-label=label
                    prop:checked=move || self.has.try_run(row.read().key.clone())
                    on:click=click
                />
            </label>
        }
    }
}

/// Floats over the page while something is selected. Its `children` are what can be done with that.
#[component]
pub fn SelectionBar<T: Clone + Send + Sync + 'static>(
    selection: Selection<T>,
    noun: &'static str,
    children: ChildrenFn,
) -> impl IntoView {
    bar(memo(move |_| selection.rows.read().len()), noun, Callback::new(move |()| selection.clearing()()), children)
}

fn bar(length: Memo<usize>, noun: &'static str, clear: Callback<()>, children: ChildrenFn) -> AnyView {
    view! {
        <Show when=move || length.get() != 0>
            <div class="selection" role="group" aria-label="Selection">
                <strong aria-live="polite">{move || count(length.get(), noun)}" selected"</strong>
                {children()}
                <button class="plain" on:click=move |_| clear.run(())>
                    "Deselect"
                </button>
            </div>
        </Show>
    }
    .into_any()
}
