//! Which jobs' allocations the list has counted: all, or in a big cluster those in view.
//!
//! The next jobs' tallies are watched beside the present ones, and take their place only once they have come. So no row
//! that stays in view loses its status, or stops being live.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::{JobTally, are_quick_to_count, job_tallies, tallies_of};
use outrider_core::nomad::api::ListedJob;
use outrider_core::nomad::{JobKey, Region};
use outrider_core::sync::{Content, List, Status};

use super::row::JobRow;
use crate::live::{Watched, watch_if};
use crate::reactive::memo;
use crate::survey::Only;
use crate::ui::InView;

/// Rows beyond those that are drawn are counted unless they have more allocations than this.
const MOST_NEAR: u32 = 800;

type Counted = Watched<List<Arc<JobTally>>>;
type Jobs = Arc<BTreeSet<JobKey>>;

#[derive(Clone, Copy)]
pub struct Tallies {
    /// What the jobs are judged by.
    pub watched: Counted,
    pub only: Signal<Only>,
    /// Those of all jobs, once they are wanted.
    pub all: Counted,
    /// An older agent has none, and a token may list jobs that it may not read.
    pub are_lacking: Memo<bool>,
    /// Whether those of all jobs have come, or there are none to be had.
    pub are_complete: Memo<bool>,
    pub on_view: Callback<InView<JobRow>>,
}

fn is_lacking(counted: Counted) -> bool {
    *counted.content().read() == Content::Missing || matches!(counted.status().get(), Status::Refused(_))
}

impl Tallies {
    /// Once all are read, as when something `wants_all`, it stays so.
    pub fn watch(
        region: Region,
        (jobs, is_filtered): (Watched<List<ListedJob>>, Signal<bool>),
        wants_all: RwSignal<bool>,
    ) -> Self {
        let region = StoredValue::new(region);
        let of = move |jobs: Jobs| tallies_of(&region.read_value(), &*Some(jobs).filter(|it| !it.is_empty())?);
        // `None` until the first jobs have come.
        let reads_all = memo(move |was: Option<&Option<bool>>| {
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
        let all = watch_if(move || reads_all.get()?.then(|| job_tallies(&region.read_value())));
        let are_complete = memo(move |were| {
            were == Some(&true) || is_lacking(all) || (all.whole().is_some() && all.status().get() != Status::Syncing)
        });
        let [present, next] = [(); 2].map(|()| RwSignal::new(Jobs::default()));
        let uses_all = memo(move |used| {
            used == Some(&true) || are_complete.get() || (reads_all.get() == Some(true) && next.read().is_empty())
        });
        let watched =
            watch_if(move || if uses_all.get() { Some(job_tallies(&region.read_value())) } else { of(present.get()) });
        let coming = watch_if(move || of(next.get()).filter(|_| !uses_all.get()));
        let are_lacking = memo(move |_| is_lacking(watched));

        // The jobs that are drawn, and those with the jobs near them.
        let in_view = RwSignal::new([Jobs::default(), Jobs::default()]);
        // Each request makes the agent walk all jobs, so there is one at a time.
        Effect::new(move || {
            if uses_all.get() || reads_all.get().is_none() {
                return;
            }
            let [drawn, near] = in_view.get();
            if are_lacking.get() {
                wants_all.set(true);
            } else if next.get() != present.get() {
                if coming.whole().is_some() || coming.status().get() != Status::Syncing {
                    present.set(next.get());
                }
            } else if !drawn.is_subset(&present.get()) {
                match [near, drawn].into_iter().find(|jobs| of(jobs.clone()).is_some()) {
                    Some(jobs) => next.set(jobs),
                    None => wants_all.set(true),
                }
            }
        });
        let on_view = Callback::new(move |view: InView<JobRow>| {
            if !uses_all.get_untracked() {
                in_view.set(jobs_in(&view));
            }
        });
        let only = Signal::derive(move || (!uses_all.get()).then(|| present.get()));
        Self { watched, only, all, are_lacking, are_complete, on_view }
    }
}

fn jobs_in(InView { rows, drawn, near }: &InView<JobRow>) -> [Jobs; 2] {
    // Nomad's list of statuses has no runs.
    let jobs = |places: &[usize]| {
        places.iter().filter_map(|at| rows.get(*at)).filter(|row| row.job.parent().is_none()).collect::<Vec<_>>()
    };
    let (drawn, near) = (jobs(drawn), jobs(near));
    let size = |rows: &[&JobRow]| rows.iter().fold(0, |sum: u32, row| sum.saturating_add(row.allocations));
    let added = size(&near).saturating_sub(size(&drawn));
    [&drawn, if added <= MOST_NEAR { &near } else { &drawn }]
        .map(|rows| Arc::new(rows.iter().map(|row| row.job.job_key()).collect()))
}
