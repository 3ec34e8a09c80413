//! Which task of which allocation a terminal opens in. The choice is in the URL.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Allocation, JobKey};
use outrider_core::sync::Rows;
use outrider_core::text::{Text, natural_order, short_id};
use outrider_core::urls::Route;

use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::Picker;

/// The address of a terminal in `allocation`, and in its `task` if that is known.
pub fn exec_href(allocation: &Allocation, task: Option<&Text>) -> String {
    let route = Route::Exec(allocation.job(), Some(allocation.group.clone()), task.cloned());
    route.href_having(&[("allocation", short_id(&allocation.id))])
}

/// A task that runs.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub allocation: Arc<Allocation>,
    pub task: Text,
}

impl Target {
    fn kind(&self) -> String {
        format!("{} / {}", self.allocation.group, self.task)
    }
}

#[derive(Clone, Copy)]
pub struct Targets {
    pub all: Memo<Vec<Target>>,
    /// One that fits all that the URL names. It stays the same while it runs, whatever else starts.
    pub chosen: Memo<Option<Target>>,
}

impl Targets {
    pub fn new(allocations: Signal<Rows<Arc<Allocation>>>) -> Self {
        let router = Router::get();
        let all = memo(move |_| {
            let mut allocations = allocations.get().to_vec();
            allocations.sort_by(|a, b| natural_order(&a.name, &b.name));
            let targets = |allocation: &Arc<Allocation>| {
                let target = |task: &Text| Target { allocation: allocation.clone(), task: task.clone() };
                allocation.running_tasks().map(target).collect::<Vec<_>>()
            };
            allocations.iter().flat_map(targets).collect::<Vec<_>>()
        });
        let id = router.param("allocation");
        let chosen = memo(move |last: Option<&Option<Target>>| {
            let Route::Exec(_, group, task) = router.route() else { return None };
            let fits = |it: &&Target| {
                group.iter().all(|group| *group == it.allocation.group)
                    && task.iter().all(|task| *task == it.task)
                    && it.allocation.id.starts_with(&*id.read())
            };
            let last = last.and_then(Option::as_ref);
            let is_last = |it: &&Target| {
                last.is_some_and(|last| (&last.allocation.id, &last.task) == (&it.allocation.id, &it.task))
            };
            let all = all.read();
            all.iter().filter(fits).find(is_last).or_else(|| all.iter().find(fits)).cloned()
        });
        Self { all, chosen }
    }

    pub fn pickers(self, job: JobKey, disabled: Signal<bool>) -> impl IntoView {
        let router = Router::get();
        let kind = Signal::derive(move || self.chosen.read().as_ref().map_or("Choose a task".into(), Target::kind));
        let kinds = move || {
            let mut kinds: Vec<_> = self.all.read().iter().map(|it| (it.kind(), it.kind())).collect();
            kinds.sort();
            kinds.dedup();
            kinds
        };
        let choose_kind = move |kind: String| {
            if let Some(Target { allocation, task }) = self.all.get().into_iter().find(|it| it.kind() == kind) {
                router.go(&Route::Exec(job.clone(), Some(allocation.group.clone()), Some(task)).href());
            }
        };
        let siblings = move || self.all.get().into_iter().filter(move |it| it.kind() == kind.get());
        let words = |it: &Allocation| (it.id.to_string(), format!("{} on {}", short_id(&it.id), it.node_name));
        let options = move || siblings().map(|it| words(&it.allocation)).collect::<Vec<_>>();
        let choose_allocation = move |id: String| {
            siblings()
                .filter(|it| *it.allocation.id == id)
                .for_each(|it| router.go(&exec_href(&it.allocation, Some(&it.task))));
        };
        view! {
            <Picker label="Task" options=kinds chosen=kind choose=choose_kind disabled />
            <Show when=move || self.chosen.read().is_some()>
                <Picker
                    label="Allocation"
                    options
                    chosen=move || self.chosen.get().map(|it| it.allocation.id.to_string()).unwrap_or_default()
                    choose=choose_allocation
                    disabled
                />
            </Show>
        }
    }
}
