//! Which jobs' allocations the list has counted: all, or in a big cluster those in view.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::health::{JobTally, are_quick_to_count, job_tallies, tallies_of};
use outrider_core::nomad::api::ListedJob;
use outrider_core::nomad::{JobKey, Region};
use outrider_core::sync::List;
use tasks::{Task, policy};

use super::row::JobRow;
use crate::live::{Watched, watch_if};
use crate::reactive::memo;
use crate::survey::Only;
use crate::ui::InView;

/// Each request makes the agent walk all jobs, so rows that only pass by are not asked for.
const SETTLED_AFTER: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct Tallies {
    pub watched: Watched<List<Arc<JobTally>>>,
    pub only: Signal<Only>,
    pub on_view: Callback<InView<JobRow>>,
}

impl Tallies {
    /// Once all are read, as when something `wants_all`, it stays so.
    pub fn watch(
        region: Region,
        (jobs, is_filtered): (Watched<List<ListedJob>>, Signal<bool>),
        wants_all: RwSignal<bool>,
    ) -> Self {
        // `None` until the first jobs have come.
        let has_all = memo(move |was: Option<&Option<bool>>| {
            let was = was.copied().flatten();
            // Few matches say nothing of a cluster that is known to be big.
            let are_few =
                || (was.is_none() || !is_filtered.get()) && jobs.whole().is_some_and(|it| are_quick_to_count(&it));
            if was == Some(true) || wants_all.get() || are_few() {
                Some(true)
            } else {
                was.or(jobs.get().map(|_| false))
            }
        });
        let region = StoredValue::new(region);
        let around = RwSignal::new(Arc::new(BTreeSet::<JobKey>::new()));
        let watched = watch_if(move || match has_all.get()? {
            true => Some(job_tallies(&region.read_value())),
            false => tallies_of(&region.read_value(), &*Some(around.get()).filter(|it| !it.is_empty())?),
        });
        let follow = Task::new(policy::restartable(), move |choices: [BTreeSet<JobKey>; 2]| async move {
            if !around.read_untracked().is_empty() {
                tasks::timeout(SETTLED_AFTER).await;
            }
            match choices.into_iter().find(|jobs| tallies_of(&region.read_value(), jobs).is_some()) {
                Some(jobs) => around.set(Arc::new(jobs)),
                None => wants_all.set(true),
            }
            Ok::<_, Infallible>(())
        });
        let last_drawn = StoredValue::new(BTreeSet::new());
        let on_view = Callback::new(move |InView { rows, drawn, near }: InView<JobRow>| {
            if has_all.get_untracked() == Some(true) {
                return;
            }
            let keys =
                |places: Vec<usize>| places.into_iter().filter_map(|at| Some(rows.get(at)?.job.job_key())).collect();
            let drawn: BTreeSet<_> = keys(drawn);
            if std::mem::replace(&mut *last_drawn.write_value(), drawn.clone()) == drawn {
                return;
            }
            follow.cancel_all();
            if !drawn.is_subset(&around.read_untracked()) {
                follow.perform([keys(near), drawn]);
            }
        });
        let only = Signal::derive(move || (has_all.get() != Some(true)).then(|| around.get()));
        Self { watched, only, on_view }
    }
}
