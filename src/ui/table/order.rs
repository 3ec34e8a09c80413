//! The column and the direction that a table is sorted by.

use leptos::prelude::*;

use crate::router::Router;

/// The rows on one of the stock UI's pages, unless `pageSize` says otherwise.
const STOCK_PAGE_SIZE: usize = 25;

const USUAL_PARAMS: [&str; 3] = ["sort", "desc", "page"];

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
