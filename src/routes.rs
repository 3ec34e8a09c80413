//! Which component draws which [`Route`].

use leptos::prelude::*;
use outrider_core::logs::Monitored;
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
use crate::ui::{lazy, switch};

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
        Route::Job(job, _) => lazy!(job, JobPage { job }),
        Route::RunJob(region) => lazy!(authoring, RunJobPage { region }),
        Route::Templates(region) => lazy!(authoring, TemplatesPage { region }),
        Route::NewTemplate(region) => lazy!(authoring, TemplatePage { region, template: None }),
        Route::Template(key) => lazy!(authoring, TemplatePage { region: key.region.clone(), template: Some(key) }),
        Route::Allocation(allocation) => lazy!(allocations, AllocationPage { allocation, task: None }),
        Route::Task(allocation, task) => lazy!(allocations, AllocationPage { allocation, task: Some(task) }),
        Route::Clients(region) => lazy!(clients, ClientsPage { region }),
        Route::Client(node) => lazy!(clients, ClientPage { node }),
        Route::Exec(job, ..) => lazy!(terminals, ExecPage { job }),
        Route::Monitor(Monitored::Server(region, name)) => lazy!(logs, ServerMonitorPage { region, name }),
        Route::Tokens(region) => lazy!(access, TokensPage { region }),
        other => view! { <NotFoundPage region=other.region().clone() /> }.into_any(),
    })
}
