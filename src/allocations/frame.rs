//! What the pages of an allocation and of its tasks have in common.

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullAllocation};
use outrider_core::nomad::{Allocation, AllocationKey};
use outrider_core::text::{Text, short_id};
use outrider_core::urls::{JobTab, Route};

use super::table::client;
use crate::live::{Watched, watch};
use crate::ui::{Cell, Crumb, set_trail};

/// Watches an allocation, and leads the breadcrumbs to it, or on to its `task`. Returns the watch, and its name.
pub fn open(key: AllocationKey, task: Option<Text>) -> (Watched<FullAllocation>, String) {
    let (watched, what) = (watch(api::allocation(&key)), format!("the allocation {}", short_id(&key.id)));
    // The way there is known only from the record, and is still of use after that has gone.
    let place = Memo::new(move |last: Option<&Option<_>>| {
        watched.get().map(|allocation| (allocation.job(), allocation.group.clone())).or(last.cloned().flatten())
    });
    set_trail(move || {
        let mut crumbs = match place.get() {
            Some((job, group)) => {
                [Crumb::to_job(&job), vec![Crumb::new(&group, Route::Job(job, JobTab::Group(group.clone())))]].concat()
            }
            None => vec![Crumb::new("Jobs", Route::Jobs(key.region.clone()))],
        };
        crumbs.push(Crumb::new(short_id(&key.id), Route::Allocation(key.clone())));
        crumbs.extend(task.iter().map(|task| Crumb::new(task, Route::Task(key.clone(), task.clone()))));
        crumbs
    });
    (watched, what)
}

/// Whose an allocation is, and where it runs.
pub fn place_facts(allocation: &Allocation) -> Vec<(&'static str, Cell)> {
    let job = allocation.job();
    vec![
        ("Job", Cell::link(Route::Job(job.clone(), JobTab::Overview), &job.id)),
        ("Namespace", Cell::link_to(Crumb::namespace_of(&job).href, &job.namespace, "")),
        ("Group", Cell::link(Route::Job(job, JobTab::Group(allocation.group.clone())), &allocation.group)),
        ("Client", client(allocation)),
    ]
}
