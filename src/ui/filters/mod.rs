//! A list's search box and facets. They apply to the whole list, and their state is in the URL.

mod facet;

use std::sync::Arc;

use icondata_lu::LuSearch;
use leptos::prelude::*;
use outrider_core::lists::Mapped;
use outrider_core::params::Params;
use outrider_core::sync::Rows;
use outrider_core::text::Search;

pub use facet::{Binding, Choice, Facet};

use super::units::{count, plural};
use super::{Empty, Icon};
use crate::reactive::{Show, memo};
use crate::router::Router;

/// The longest search that the box takes. It goes into the address bar, and may go into a request.
const LONGEST_SEARCH: usize = 1_000;

/// Whether a row is found by a search.
type Matcher<T> = fn(&T, &Search) -> bool;

/// The filters of one list.
pub struct Filters<T: 'static> {
    /// What a row is, such as `job`.
    noun: &'static str,
    /// The parameter that holds the search.
    param: &'static str,
    finds: Matcher<T>,
    /// The words to search for, from what was typed.
    words: fn(&str) -> &str,
    facets: StoredValue<Vec<Facet<T>>>,
}

impl<T> Clone for Filters<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Filters<T> {}

impl<T: Clone + PartialEq + Send + Sync + 'static> Filters<T> {
    pub fn new(noun: &'static str, finds: Matcher<T>, facets: Vec<Facet<T>>) -> Self {
        Self { noun, param: "search", finds, words: |typed| typed, facets: StoredValue::new(facets) }
    }

    /// For a list whose page deals with some of what is typed by itself. `words` gives the part that is left.
    #[must_use]
    pub fn searching_for(self, words: fn(&str) -> &str) -> Self {
        Self { words, ..self }
    }

    /// For one of several lists on a page.
    #[must_use]
    pub fn in_param(self, param: &'static str) -> Self {
        Self { param, ..self }
    }

    /// The rows that pass.
    pub fn apply(self, rows: Signal<Rows<T>>) -> Signal<Rows<T>> {
        let wanted = Router::get().select(move |params| {
            let chosen: Vec<_> = self.facets.read_value().iter().map(|facet| facet.binding.read(params)).collect();
            (Search::new((self.words)(params.get(self.param))), chosen)
        });
        let verdicts = StoredValue::new((None, Mapped::default()));
        let passing = memo(move |_| {
            let wanted = wanted.get();
            let rows = rows.get();
            let facets = self.facets.read_value();
            let (judged_by, verdicts) = &mut *verdicts.write_value();
            if judged_by.replace(wanted.clone()).as_ref() != Some(&wanted) {
                *verdicts = Mapped::default();
            }
            let (search, chosen) = wanted;
            if search.is_empty() && chosen.iter().all(Vec::is_empty) {
                return rows;
            }
            let passes = |row: &T| {
                facets.iter().zip(&chosen).all(|(facet, chosen)| facet.admits(row, chosen))
                    && (self.finds)(row, &search)
            };
            let verdicts = verdicts.update(&rows, passes);
            rows.iter().zip(verdicts).filter(|(_, passes)| **passes).map(|(row, _)| row.clone()).collect()
        });
        passing.into()
    }

    /// What stands in place of a table with no rows: `title` and `advice` while `is_bare`, when the filters are not why.
    pub fn empty(
        self,
        is_bare: impl Fn() -> bool + Send + Sync + 'static,
        title: &'static str,
        advice: &'static str,
    ) -> ViewFn {
        empty(self.noun, Signal::derive(is_bare), title, advice)
    }

    /// The search box, a menu for each facet, and how many of `all` are `shown`.
    pub fn toolbar(self, all: Signal<Rows<T>>, shown: Signal<Rows<T>>) -> AnyView {
        self.toolbar_with(all, shown, None)
    }

    /// The same, with `another` menu after the facets.
    pub fn toolbar_with(self, all: Signal<Rows<T>>, shown: Signal<Rows<T>>, another: Option<AnyView>) -> AnyView {
        let facets = self.facets.read_value();
        let menus = facets.iter().map(|facet| facet.menu(all)).chain(another).collect();
        let counts = Signal::derive(move || (shown.read().len(), all.read().len()));
        toolbar(self.noun, self.param, menus, facets.iter().map(|facet| facet.binding.clone()).collect(), counts)
    }
}

fn empty(noun: &'static str, is_bare: Signal<bool>, title: &'static str, advice: &'static str) -> ViewFn {
    let unmatched =
        move || view! { <Empty title=format!("No {noun} matches")>"Change the search, or clear the filters."</Empty> };
    ViewFn::from(move || {
        view! {
            <Show when=move || is_bare.get() fallback=unmatched>
                <Empty title>{advice}</Empty>
            </Show>
        }
    })
}

fn toolbar(
    noun: &'static str,
    param: &'static str,
    menus: Vec<AnyView>,
    bindings: Arc<[Binding]>,
    counts: Signal<(usize, usize)>,
) -> AnyView {
    let router = Router::get();
    let is_filtered = router.select({
        let bindings = bindings.clone();
        move |params| !params.get(param).is_empty() || bindings.iter().any(|binding| !binding.read(params).is_empty())
    });
    let clear = move |params: &mut Params| {
        params.set(param, "");
        bindings.iter().for_each(|binding| binding.write(params, &[]));
    };
    let total = memo(move |_| match counts.get() {
        (_, 0) => String::new(),
        (shown, all) if shown == all => count(all, noun),
        (shown, all) => format!("{shown} of {}", count(all, noun)),
    });
    view! {
        <div class="toolbar">
            <SearchBox label=format!("Search {}", plural(noun)) param />
            {menus}
            <button class="plain" hidden=move || !is_filtered.get() on:click=move |_| router.edit(&clear)>
                "Clear"
            </button>
            <span class="total">{total}</span>
        </div>
    }
    .into_any()
}

/// A search that is kept in the parameter `param`.
#[component]
pub fn SearchBox(label: String, param: &'static str) -> impl IntoView {
    let router = Router::get();
    let typed = router.param(param);
    view! {
        <label class="search">
            <Icon icon=LuSearch />
            <input
                type="search"
                aria-label=label.clone()
                placeholder=label
                maxlength=LONGEST_SEARCH
                spellcheck="false"
                autocapitalize="off"
                data-keys="F"
                prop:value=move || typed.get()
                on:input=move |event| router.edit(|params| params.set(param, &event_target_value(&event)))
            />
        </label>
    }
}
