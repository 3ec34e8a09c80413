//! Which component draws which [`Route`].

use leptos::prelude::*;
use outrider_core::urls::{JobTab, Route};

use crate::access::TokensPage;
use crate::allocations::AllocationPage;
use crate::authoring::{RunJobPage, TemplatePage, TemplatesPage};
use crate::clients::{ClientPage, ClientsPage};
use crate::jobs::{JobPage, JobsPage};
use crate::logs::ServerMonitorPage;
use crate::router::Router;
use crate::shell::NotFoundPage;
use crate::terminals::ExecPage;
use crate::ui::switch;
use outrider_core::logs::Monitored;

/// The page at the current address. A new route drops the old page, and with it the watches that it alone declared.
#[component]
pub fn CurrentPage() -> impl IntoView {
    let router = Router::get();
    let page = move || match router.route() {
        // A record's tabs share one frame, which switches between them itself.
        Route::Job(job, _) => Route::Job(job, JobTab::Overview),
        Route::Logs(key, None) | Route::Files(key, None, _) => Route::Allocation(key),
        Route::Logs(key, Some(task)) | Route::Files(key, Some(task), _) => Route::Task(key, task),
        Route::Monitor(Monitored::Client(node)) => Route::Client(node),
        Route::Exec(job, ..) => Route::Exec(job, None, None),
        other => other,
    };
    switch(page, |route| match route {
        Route::Jobs(region) => view! { <JobsPage region /> }.into_any(),
        Route::Job(job, _) => view! { <JobPage job /> }.into_any(),
        Route::RunJob(region) => view! { <RunJobPage region /> }.into_any(),
        Route::Templates(region) => view! { <TemplatesPage region /> }.into_any(),
        Route::NewTemplate(region) => view! { <TemplatePage region template=None /> }.into_any(),
        Route::Template(key) => view! { <TemplatePage region=key.region.clone() template=Some(key) /> }.into_any(),
        Route::Allocation(allocation) => view! { <AllocationPage allocation task=None /> }.into_any(),
        Route::Task(allocation, task) => view! { <AllocationPage allocation task=Some(task) /> }.into_any(),
        Route::Clients(region) => view! { <ClientsPage region /> }.into_any(),
        Route::Client(node) => view! { <ClientPage node /> }.into_any(),
        Route::Exec(job, ..) => view! { <ExecPage job /> }.into_any(),
        Route::Monitor(Monitored::Server(region, name)) => view! { <ServerMonitorPage region name /> }.into_any(),
        Route::Tokens(region) => view! { <TokensPage region /> }.into_any(),
        other => view! { <NotFoundPage region=other.region().clone() /> }.into_any(),
    })
}
