use leptos::prelude::*;
use outrider_core::nomad::{EvaluationPage, EvaluationStatus, Region};
use outrider_core::sync::Rows;
use outrider_core::urls::Page;

use super::{EvaluationPanel, columns};
use crate::live::watch_derived;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Crumb, Empty, Live, PageHeader, Picker, SearchBox, Table, fix_trail};

const TRIGGERS: &[&str] = &[
    "alloc-failure",
    "alloc-reschedule",
    "alloc-stop",
    "deployment-watcher",
    "failed-follow-up",
    "job-deregister",
    "job-register",
    "job-scaling",
    "max-disconnect-timeout",
    "max-plan-attempts",
    "node-drain",
    "node-update",
    "periodic-job",
    "preemption",
    "queued-allocs",
    "reconnect",
    "rolling-update",
    "scheduled",
];

#[component]
pub fn EvaluationsPage(region: Region) -> impl IntoView {
    let router = Router::get();
    let page = router.select(EvaluationPage::from_params);
    let start = router.param("nextToken");
    fix_trail(vec![Crumb::page("Evaluations", &region, Page::Evaluations)]);
    let listed = watch_derived(move || page.read().query(&region));
    let rows =
        memo(move |_| listed.get().unwrap_or_default().iter().take(page.read().size).cloned().collect::<Rows<_>>());
    let next = memo(move |_| listed.get()?.get(page.read().size).map(|first| EvaluationPage::token(first)));

    // Nomad pages in one direction, so the way back is remembered: each page's start, with that of the page before.
    let earlier = StoredValue::new(Vec::<(String, String)>::new());
    let turn = move |token: String| {
        router.go(&router.href_with("nextToken", &token));
        window().scroll_to_with_x_and_y(0.0, 0.0);
    };
    let older = move |_| {
        if let Some(next) = next.get() {
            earlier.write_value().push((next.clone(), start.get()));
            turn(next);
        }
    };
    let before = move || {
        let start = start.get();
        earlier.read_value().iter().rfind(|(own, _)| *own == start).map(|(_, before)| before.clone())
    };

    let picker = move |label: &'static str, param: &'static str, any: &'static str, words: &'static [&'static str]| {
        let named = words.iter().map(|word| ((*word).to_owned(), (*word).to_owned()));
        let options: Vec<_> = [(String::new(), any.to_owned())].into_iter().chain(named).collect();
        view! {
            <Picker
                label
                options
                chosen=router.param(param)
                choose=move |value: String| router.edit(|params| params.set(param, &value))
            />
        }
    };
    let empty = || view! { <Empty title="No evaluations">"None matches, or those that ended have been garbage-collected."</Empty> };
    view! {
        <PageHeader title="Evaluations" />
        <div class="toolbar">
            <SearchBox label="Search evaluations".into() param="searchTerm" />
            {picker("Status", "status", "Any status", EvaluationStatus::WORDS)}
            {picker("Triggered by", "triggeredBy", "Any trigger", TRIGGERS)}
            {picker("Type", "type", "With or without a client", &["client", "no client"])}
        </div>
        <Live of=listed what="the evaluations" needs="read-job" let:_listed>
            <Table label="Evaluations" rows key=|it| it.id.clone() columns=columns(true) empty />
        </Live>
        <div class="toolbar" hidden=move || start.read().is_empty() && next.read().is_none()>
            <button data-keys="{ {" disabled=move || start.read().is_empty() on:click=move |_| turn(String::new())>
                "Newest"
            </button>
            <button
                data-keys="[ ["
                disabled=move || before().is_none()
                on:click=move |_| turn(before().unwrap_or_default())
            >
                "Newer"
            </button>
            <button data-keys="] ]" disabled=move || next.read().is_none() on:click=older>
                "Older"
            </button>
        </div>
        <EvaluationPanel />
    }
}
