//! Reading a big list page by page.

use rustc_hash::FxHashSet;

use super::{BigList, LastRelist};
use crate::sync::pacing::Cost;
use crate::sync::response::Answer;
use crate::sync::store::{Stamp, Store};
use crate::sync::{Clock, Key, Millis, Part, Remainder, Resource};
use crate::text::Text;

/// Pages grow with the list, since the server walks past all the rows before each.
const SMALLEST_PAGE: usize = 1_000;
const LARGEST_PAGE: usize = 10_000;

#[derive(Default)]
pub struct Relist {
    /// Whether events keep the list current meanwhile, and this is only for what has none.
    pub is_while_streaming: bool,
    /// The store's stamp and the time of its first page, once that has come.
    began: Option<(Stamp, Millis)>,
    /// Whether events have been missed since then.
    has_gap: bool,
    listed: FxHashSet<Key>,
    cost: Cost,
    next_token: Text,
}

pub enum Progress {
    MorePages,
    Done { as_of: Millis, had_gap: bool },
}

impl Relist {
    pub fn while_streaming() -> Self {
        Self { is_while_streaming: true, ..Self::default() }
    }

    #[must_use]
    pub fn after_gap(self) -> Self {
        Self { is_while_streaming: false, has_gap: self.has_begun(), ..self }
    }

    pub fn has_begun(&self) -> bool {
        self.began.is_some()
    }
}

impl BigList {
    /// The next page of `relist`, or else the first.
    pub fn page_path(&self, relist: Option<&Relist>) -> String {
        let (rows, token) = relist.map_or((0, ""), |relist| (relist.listed.len(), &relist.next_token));
        (self.feed.path)(Part::Page(self.one_page.unwrap_or((rows / 2).clamp(SMALLEST_PAGE, LARGEST_PAGE)), token))
    }

    pub fn take_page(
        &mut self,
        relist: &mut Relist,
        resource: &Resource,
        page: Answer,
        store: &mut Store,
        clock: &impl Clock,
    ) -> Progress {
        let mut rows = page.rows.unwrap_or_default();
        let (began, as_of) = *relist.began.get_or_insert_with(|| {
            self.index = page.index.unwrap_or(0);
            self.is_outdated = false;
            self.has_silent_change = false;
            (store.stamp(), page.as_of)
        });
        // Nomad compares tokens as text, which is not always its order: `prod-eu.a` comes before `prod.a`, and in older
        // releases the index 100 before 99.
        let has_gone_back = rows.first().is_some_and(|first| relist.listed.contains(&first.key));
        if has_gone_back && self.one_page.replace(resource.most).is_none() {
            *relist = Relist::default();
            return Progress::MorePages;
        }
        let room = resource.most.saturating_sub(relist.listed.len());
        let is_over_limit = has_gone_back || rows.len() > room || (rows.len() == room && page.next.is_some());
        rows.truncate(room);
        self.is_outdated |= page.index.is_some_and(|index| index != self.index);
        relist.listed.extend(rows.iter().map(|row| row.key.clone()));
        store.merge(resource, rows, page.stamp);
        let now = clock.now();
        relist.cost = relist.cost + page.cost.with_work(now - page.arrived);

        // A proxy that drops the token would give one page for ever.
        if let Some(next) = page.next.as_ref().filter(|next| !is_over_limit && **next != relist.next_token) {
            relist.next_token = next.clone();
            return Progress::MorePages;
        }
        store.remove_unnamed(resource, began);
        store.set_remainder(resource, (is_over_limit || page.next.is_some()).then_some(Remainder::OverLimit));
        self.last_relist = Some(LastRelist { began: as_of, ended: now, cost: relist.cost });
        self.collection.relisted(self.index, as_of);
        Progress::Done { as_of, had_gap: relist.has_gap }
    }
}
