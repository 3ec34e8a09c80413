//! A task's state, logs and events, beside the list that it was chosen from.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Allocation, AllocationKey, api};
use outrider_core::text::{Text, is_uuid, short_id};
use outrider_core::urls::Route;

use super::events::{TaskEvents, run_facts};
use super::table::client;
use crate::live::watch;
use crate::logs::TaskLogs;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, CellView, Empty, Facts, Live, SidePanel, lazy, switch};

/// Holds `<allocation UUID>-<task name>`.
const PARAM: &str = "activeTask";
const UUID_LENGTH: usize = 36;

/// The current page's address, with the panel open on a task.
pub fn href(router: Router, allocation: &Allocation, task: &str) -> String {
    router.href_with(PARAM, &format!("{}-{task}", allocation.id))
}

/// Shows the task that the URL names, if it names one.
#[component]
pub fn TaskPanel() -> impl IntoView {
    let router = Router::get();
    let named = router.param(PARAM);
    let chosen = move || {
        let named = named.read();
        let (id, task) = named.split_at_checked(UUID_LENGTH).filter(|(id, _)| is_uuid(id))?;
        Some((
            AllocationKey { region: router.region(), id: id.to_ascii_lowercase().into() },
            Text::from(task.strip_prefix('-')?),
        ))
    };
    switch(chosen, |chosen| chosen.map(|(allocation, task)| view! { <Panel allocation task /> }).into_any())
}

#[component]
fn Panel(allocation: AllocationKey, task: Text) -> impl IntoView {
    let watched = watch(api::allocation(&allocation));
    let page = Route::Task(allocation.clone(), task.clone()).href();
    let name = task.clone();
    let state = memo(move |_| watched.get()?.tasks.get(&name).cloned());
    let facts = move |allocation: Arc<Allocation>| {
        let place = vec![
            ("Allocation", Cell::id_link(Route::Allocation(allocation.allocation_key()), &allocation.id)),
            ("Client", client(&allocation)),
        ];
        [place, state.get().as_ref().map(run_facts).unwrap_or_default()].concat()
    };
    let task = StoredValue::new(task);
    let heading = move || {
        view! {
            <h2>
                <a href=page>{task.get_value()}</a>
            </h2>
            <CellView cell=move || {
                watched.get().map(|it| super::table::task_status(&it, &task.get_value())).unwrap_or_default()
            } />
        }
    };
    view! {
        <SidePanel label="Task" param=PARAM heading>
            <Live
                of=watched
                what=format!("the allocation {}", short_id(&allocation.id))
                needs="read-job"
                let:allocation
            >
                <Facts facts=move || facts(allocation.get().short) />
                <Show
                    when=move || state.read().is_some()
                    fallback=|| view! { <Empty title="The allocation has no such task" /> }
                >
                    {lazy!(logs, TaskLogs { allocation, task: task.get_value() })}
                    <TaskEvents task=move || state.get().unwrap_or_default() />
                </Show>
            </Live>
        </SidePanel>
    }
}
