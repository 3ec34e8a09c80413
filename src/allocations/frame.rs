//! The frame round the pages of an allocation and of its tasks: the title, the controls and the tabs.

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::api::{self, FullAllocation};
use outrider_core::nomad::{Allocation, AllocationKey, Task};
use outrider_core::sync::Rows;
use outrider_core::text::{Text, short_id};
use outrider_core::urls::{JobTab, Route};

use super::allocation_page::AllocationOverview;
use super::controls::{AllocationControls, TaskControls};
use super::table::{client, status};
use super::task_page::TaskOverview;
use crate::files::FileBrowser;
use crate::live::{Watched, watch};
use crate::logs::{MergedLogs, TaskLogs};
use crate::operations::needs;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::terminals::{ActionMenu, TaskAction, exec_href};
use crate::ui::{Cell, Crumb, Empty, Live, PageHeader, Tabs, lazy, set_trail, switch};

#[derive(Clone, PartialEq)]
enum Tab {
    Overview,
    Logs,
    Files(Text),
}

/// The pages of an allocation, or of its `task`.
#[component]
pub fn AllocationPage(allocation: AllocationKey, task: Option<Text>) -> impl IntoView {
    let router = Router::get();
    let watched = watch(api::allocation(&allocation));
    let what = format!("the allocation {}", short_id(&allocation.id));
    let title = task.as_deref().map_or_else(|| format!("Allocation {}", short_id(&allocation.id)), str::to_owned);
    let key = StoredValue::new(allocation);
    let task = StoredValue::new(task);
    // While this page is being left, the route is already another's.
    let tab = memo(move |last: Option<&Tab>| {
        let (of, tab) = match router.route() {
            Route::Allocation(key) => ((key, None), Tab::Overview),
            Route::Task(key, task) => ((key, Some(task)), Tab::Overview),
            Route::Logs(key, task) => ((key, task), Tab::Logs),
            Route::Files(key, task, path) => ((key, task), Tab::Files(path)),
            _ => return last.cloned().unwrap_or(Tab::Overview),
        };
        if of == (key.get_value(), task.get_value()) { tab } else { last.cloned().unwrap_or(tab) }
    });
    let home =
        move || task.get_value().map_or(Route::Allocation(key.get_value()), |task| Route::Task(key.get_value(), task));
    let tabs = vec![
        ("Overview", home()),
        ("Logs", Route::Logs(key.get_value(), task.get_value())),
        ("Files", Route::Files(key.get_value(), task.get_value(), "".into())),
    ];
    let current = Signal::derive(move || match tab.get() {
        Tab::Overview => "Overview",
        Tab::Logs => "Logs",
        Tab::Files(_) => "Files",
    });
    lead_trail(watched, key.get_value(), task.get_value(), (tabs.clone(), current));

    let badge = move || match (watched.get(), task.get_value()) {
        (Some(it), Some(task)) => super::table::task_status(&it, &task),
        (it, _) => it.map(|it| status(&it)).unwrap_or_default(),
    };
    let body = move |allocation: Signal<FullAllocation>| {
        let exists = move || {
            task.get_value()
                .is_none_or(|task| allocation.with(|it| it.detail.tasks(it).iter().any(|it| it.name == task)))
        };
        let content =
            switch(move || exists().then(|| tab.get()), move |tab| content(allocation, task.get_value(), tab));
        view! {
            <Tabs label=if task.read_value().is_some() { "Task" } else { "Allocation" } tabs=tabs.clone() current />
            {content}
        }
    };
    view! {
        <PageHeader title status=badge>
            {watched.while_found(move |it| controls(it, task.get_value()))}
        </PageHeader>
        <Live of=watched what needs="read-job" children=body />
    }
}

fn controls(allocation: Signal<FullAllocation>, task: Option<Text>) -> AnyView {
    let short = Signal::derive(move || allocation.get().short);
    let name = StoredValue::new(task.clone());
    let offers = memo(move |_| {
        allocation
            .read()
            .detail
            .group()
            .map(|group| TaskAction::all_of(group, name.read_value().as_ref()))
            .unwrap_or_default()
    });
    let runs = move || short.read().running_tasks().any(|it| name.read_value().iter().all(|task| task == it));
    let exec = Signal::derive(move || {
        let allocation = allocation.get();
        let is_meant = |it: &Task| name.read_value().iter().all(|task| *task == it.name);
        Need::exec(
            &allocation.namespace,
            allocation.detail.tasks(&allocation).iter().any(|it| is_meant(it) && it.is_isolated()),
        )
    });
    let operations = match task.clone() {
        Some(task) => view! { <TaskControls allocation=short task /> }.into_any(),
        None => {
            view! { <AllocationControls allocation=short kind=allocation.read_untracked().detail.job_type().clone() /> }
                .into_any()
        }
    };
    view! {
        <Show when=move || {
            runs() && !offers.read().is_empty()
        }>
            {lazy!(
                terminals, ActionMenu { offers: offers.into(), allocations: Signal::derive(move || Rows::from([short.get()])) }
            )}
        </Show>
        <a
            class="button"
            href=exec_href(&short.get_untracked(), task.as_ref())
            hidden=move || !runs()
            data-keys="e x e c"
            use:needs=exec
        >
            "Exec"
        </a>
        {operations}
    }
    .into_any()
}

/// `tab` is `None` if the allocation has no such task.
fn content(allocation: Signal<FullAllocation>, task: Option<Text>, tab: Option<Tab>) -> AnyView {
    let key = allocation.get_untracked().allocation_key();
    match (tab, task) {
        (Some(Tab::Overview), None) => view! { <AllocationOverview allocation /> }.into_any(),
        (Some(Tab::Overview), Some(task)) => view! { <TaskOverview allocation task /> }.into_any(),
        (Some(Tab::Logs), Some(task)) => lazy!(logs, TaskLogs { allocation, task }),
        (Some(Tab::Logs), None) => {
            let allocations = Signal::derive(move || Rows::from([allocation.get().short]));
            lazy!(logs, MergedLogs { allocations, name: short_id(&key.id).into(), is_one: true })
        }
        (Some(Tab::Files(path)), task) => lazy!(files, FileBrowser { allocation: key, task, path }),
        (None, task) => view! {
            <Empty title=format!("The allocation has no task “{}”", task.unwrap_or_default())>
                <a href=Route::Allocation(key).href()>"See its tasks"</a>
            </Empty>
        }
        .into_any(),
    }
}

/// Leads the breadcrumbs to the allocation, its `task`, and the current tab unless that is the first.
fn lead_trail(
    watched: Watched<FullAllocation>,
    key: AllocationKey,
    task: Option<Text>,
    (tabs, current): (Vec<(&'static str, Route)>, Signal<&'static str>),
) {
    // The way there is known only from the record, and is still of use after that has gone.
    let place = memo(move |last: Option<&Option<_>>| {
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
        let tab = tabs.iter().skip(1).find(|(label, _)| *label == current.get());
        crumbs.extend(tab.map(|(label, route)| Crumb::new(label, route.clone())));
        crumbs
    });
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
