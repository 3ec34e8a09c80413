//! The order of a table's rows.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use leptos::prelude::*;
use outrider_core::nomad::Time;
use outrider_core::text::{Text, natural_order, short_id};

use super::hold::Hold;
use crate::router::Router;

/// The rows on one of the stock UI's pages, unless `pageSize` says otherwise.
const STOCK_PAGE_SIZE: usize = 25;

const USUAL_PARAMS: [&str; 3] = ["sort", "desc", "page"];

/// With more gaps than this, there is little left of what somebody was pointing at.
const MOST_GAPS: usize = 20;

/// What a row is sorted by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortKey {
    Number(i64),
    /// In natural order.
    Text(Text),
}

impl SortKey {
    pub fn number(number: impl TryInto<i64>) -> Self {
        Self::Number(number.try_into().unwrap_or(i64::MAX))
    }

    pub fn time(time: Time) -> Self {
        Self::Number(time.millis().unwrap_or(0))
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// By the digits of its short form, in which natural order would see numbers.
    pub fn uuid(id: &str) -> Self {
        Self::Number(i64::from_str_radix(short_id(id), 16).unwrap_or(0))
    }

    /// By the place of `word` in `words`. One that is not among them comes last.
    pub fn rank(words: &[&str], word: &str) -> Self {
        Self::number(words.iter().position(|other| *other == word).unwrap_or(words.len()))
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => natural_order(a, b),
            (Self::Number(_), Self::Text(_)) => Ordering::Less,
            (Self::Text(_), Self::Number(_)) => Ordering::Greater,
        }
    }
}

/// How a table is sorted while the URL doesn't say.
#[derive(Clone, Copy)]
pub struct Order {
    column: &'static str,
    descending: bool,
    /// What a URL means that has `sort` and no `desc`.
    implies_descending: bool,
    /// The parameters for the column, the direction and the page.
    params: [&'static str; 3],
}

impl Order {
    pub fn ascending(column: &'static str) -> Self {
        Self { column, descending: false, implies_descending: false, params: USUAL_PARAMS }
    }

    pub fn descending(column: &'static str) -> Self {
        Self { column, descending: true, implies_descending: true, params: USUAL_PARAMS }
    }

    /// For a table where the stock UI's links leave out `desc` when it is true.
    #[must_use]
    pub fn implying_descending(self) -> Self {
        Self { implies_descending: true, ..self }
    }

    /// For one of several tables on a page: its own parameters for the column, the direction and the page.
    #[must_use]
    pub fn in_params(self, params: [&'static str; 3]) -> Self {
        Self { params, ..self }
    }

    /// There are no pages here, so a stock link to one scrolls to its first row.
    pub(super) fn first_row_of_page(self) -> usize {
        let number = |name| Router::get().param(name).get_untracked().parse::<usize>().ok();
        number(self.params[2])
            .unwrap_or(1)
            .saturating_sub(1)
            .saturating_mul(number("pageSize").unwrap_or(STOCK_PAGE_SIZE))
    }
}

/// The column and direction that the URL asks for.
#[derive(Clone, Copy)]
pub struct Sorting {
    router: Router,
    params: [&'static str; 3],
    state: Memo<(&'static str, bool)>,
}

impl Sorting {
    /// `names` are those of the columns that can be sorted by.
    pub fn from_url(order: Order, names: Vec<&'static str>) -> Self {
        let router = Router::get();
        let state = router.select(move |params| {
            let asked = names.iter().find(|name| **name == params.get(order.params[0]));
            let (column, descending) =
                asked.map_or((order.column, order.descending), |name| (name, order.implies_descending));
            (column, params.flag(order.params[1]).unwrap_or(descending))
        });
        Self { router, params: order.params, state }
    }

    pub fn column(self) -> &'static str {
        self.state.get().0
    }

    pub fn is_descending(self) -> bool {
        self.state.get().1
    }

    /// Sorts by `column`, or turns the order round if it is sorted by that already.
    pub fn toggle(self, column: &str) {
        let descending = self.state.get_untracked() == (column, false);
        self.router.edit(|params| {
            params.set(self.params[0], column);
            params.set(self.params[1], &descending.to_string());
        });
    }
}

/// A row, as far as its order goes.
#[derive(Clone, PartialEq)]
pub struct Entry {
    pub key: Text,
    pub sort_key: Option<SortKey>,
    /// Its place in the list that the table was given; `None` for the gap that it has left there.
    pub at: Option<usize>,
}

#[derive(PartialEq)]
pub struct Arranged {
    pub entries: Vec<Entry>,
    /// Whether a [`Hold`] keeps them out of their true order.
    pub is_held: bool,
}

/// Sorts `entries`. During a hold, rows keep the order that they had, new ones come after them, and one that goes
/// leaves a gap.
pub fn arrange(entries: Signal<Vec<Entry>>, sorting: Option<Sorting>, hold: Hold) -> Memo<Arranged> {
    Memo::new(move |before: Option<&Arranged>| {
        let mut entries = entries.get();
        if let Some(descending) = sorting.map(Sorting::is_descending) {
            entries.sort_by(|a, b| {
                let order = a.sort_key.as_ref().zip(b.sort_key.as_ref()).map_or(Ordering::Equal, |(a, b)| a.compare(b));
                if descending { order.reverse() } else { order }.then_with(|| natural_order(&a.key, &b.key))
            });
        }
        let mut is_held = false;
        if let (true, Some(before)) = (hold.is_on(), before) {
            let places: HashMap<_, _> = before.entries.iter().map(|entry| &entry.key).zip(0_usize..).collect();
            let place = |entry: &Entry| places.get(&entry.key).copied().unwrap_or(usize::MAX);
            let present: HashSet<_> = entries.iter().map(|entry| &entry.key).collect();
            let gone = before.entries.iter().filter(|entry| !present.contains(&entry.key));
            let mut gaps: Vec<_> = gone.map(|entry| Entry { at: None, ..entry.clone() }).collect();
            if gaps.len() > MOST_GAPS || entries.is_empty() {
                gaps.clear();
            }
            is_held = !(gaps.is_empty() && entries.is_sorted_by_key(place));
            entries.extend(gaps);
            entries.sort_by_cached_key(place);
        }
        Arranged { entries, is_held }
    })
}
