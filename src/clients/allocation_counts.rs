//! How many allocations each client in view has. One request counts for all of them.

use std::collections::BTreeMap;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::requests::read::{self, Refresh};
use outrider_core::text::Text;

use crate::live::{Answers, read_each};
use crate::reactive::memo;
use crate::ui::{Cell, CellView, while_in_view};

const COUNT_EVERY: Duration = Duration::from_secs(8);

#[derive(Clone, Copy)]
struct Counts {
    /// The clients' IDs, each with the number of its cells.
    in_view: RwSignal<BTreeMap<Text, usize>>,
    answers: ReadSignal<Answers<(), BTreeMap<Text, usize>>>,
}

/// Call it above the table that has the [`cell`]s.
pub fn provide(region: Region) {
    let in_view = RwSignal::new(BTreeMap::<Text, usize>::new());
    let ids = memo(move |_| in_view.read().keys().cloned().collect::<Vec<_>>());
    let changes = memo(move |last: Option<&u64>| ids.with(|_| last.map_or(0, |count| count + 1)));
    let wanted = move || {
        let refresh = Refresh { index: changes.get(), after: Some(COUNT_EVERY) };
        if ids.read().is_empty() { Vec::new() } else { vec![((), refresh)] }
    };
    let answers = read_each(wanted, async move |api, ()| {
        read::allocation_counts(api, &region, &ids.try_get_untracked().unwrap_or_default()).await
    });
    provide_context(Counts { in_view, answers });
}

pub fn cell(id: &Text) -> Cell {
    Cell::in_view(id.clone(), |id| while_in_view(move || count(id.clone())))
}

fn count(id: Text) -> AnyView {
    let Counts { in_view, answers } = expect_context();
    *in_view.write().entry(id.clone()).or_default() += 1;
    let own = id.clone();
    on_cleanup(move || {
        in_view.try_update(|all| {
            all.entry(own).and_modify(|cells| *cells -= 1);
            all.retain(|_, cells| *cells > 0);
        });
    });
    let shown = memo(move |_| match answers.read().get(&()) {
        Some(Ok(counts)) => (counts.get(&id).map(Cell::text).unwrap_or_default(), None),
        Some(Err(failure)) => (Cell::muted("unavailable"), Some(failure.message().to_owned())),
        None => (Cell::default(), None),
    });
    view! {
        <span title=move || shown.get().1>
            <CellView cell=move || shown.get().0 />
        </span>
    }
    .into_any()
}
