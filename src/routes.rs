//! Which component draws which [`Route`].

use leptos::prelude::*;
use outrider_core::logs::Monitored;
use outrider_core::nomad::{Region, VariableKey};
use outrider_core::urls::{JobTab, Page, Route};

use crate::access::TokensPage;
use crate::administration::{AdministrationPage, ManagedPage};
use crate::allocations::{AllocationPage, AllocationsPage};
use crate::authoring::{RunJobPage, TemplatePage, TemplatesPage};
use crate::clients::{ClientPage, ClientsPage, NodePoolsPage};
use crate::evaluations::EvaluationsPage;
use crate::jobs::{JobPage, JobsPage};
use crate::overview::OverviewPage;
use crate::router::Router;
use crate::servers::{ServerPage, ServersPage};
use crate::services::{ServicePage, ServicesPage};
use crate::settings::SettingsPage;
use crate::shell::{EnterprisePage, NotFoundPage};
use crate::terminals::ExecPage;
use crate::timeline::TimelinePage;
use crate::topology::TopologyPage;
use crate::ui::{lazy, switch};
use crate::variables::{VariableForm, VariablePage, VariablesPage};
use crate::volumes::{CsiVolumePage, HostVolumePage, PluginPage, PluginsPage, VolumesPage};

/// The page at the current address. A new route drops the old page, and with it the watches that it alone declared.
#[component]
pub fn CurrentPage() -> impl IntoView {
    let router = Router::get();
    switch(move || first_tab(router.route()), draw)
}

/// A record's tabs share one frame, which switches between them itself.
fn first_tab(route: Route) -> Route {
    match route {
        Route::Job(job, _) => Route::Job(job, JobTab::Overview),
        Route::Logs(key, None) | Route::Files(key, None, _) => Route::Allocation(key),
        Route::Logs(key, Some(task)) | Route::Files(key, Some(task), _) => Route::Task(key, task),
        Route::Monitor(Monitored::Client(node)) => Route::Client(node),
        Route::Monitor(Monitored::Server(region, name)) => Page::Server(name).at(&region),
        Route::Exec(job, ..) => Route::Exec(job, None, None),
        other => other,
    }
}

fn draw(route: Route) -> AnyView {
    match route {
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
        Route::Page(region, page) => of_region(region, page),
        Route::Tokens(region) => lazy!(access, TokensPage { region }),
        Route::NotFound(region) => view! { <NotFoundPage region /> }.into_any(),
        tab @ (Route::Logs(..) | Route::Files(..) | Route::Monitor(_)) => draw(first_tab(tab)),
    }
}

fn of_region(region: Region, page: Page) -> AnyView {
    match page {
        Page::Overview => lazy!(diagnosis, OverviewPage { region }),
        Page::Timeline => lazy!(timeline, TimelinePage { region }),
        Page::Allocations => lazy!(allocations, AllocationsPage { region }),
        Page::Services => lazy!(services, ServicesPage { region }),
        Page::Service(name, namespace) => lazy!(services, ServicePage { region, name, namespace }),
        Page::NodePools => lazy!(clients, NodePoolsPage { region }),
        Page::Servers => lazy!(servers, ServersPage { region }),
        Page::Server(name) => lazy!(servers, ServerPage { region, name }),
        Page::Topology => lazy!(topology, TopologyPage { region }),
        Page::Evaluations => lazy!(evaluations, EvaluationsPage { region }),
        Page::Storage => lazy!(volumes, VolumesPage { region }),
        Page::CsiVolume(id, namespace) => lazy!(volumes, CsiVolumePage { region, namespace, id }),
        Page::HostVolume(id, namespace) => lazy!(volumes, HostVolumePage { region, namespace, id }),
        Page::Plugins => lazy!(volumes, PluginsPage { region }),
        Page::Plugin(id) | Page::PluginAllocations(id) => lazy!(volumes, PluginPage { region, id }),
        Page::Variables(folder) => lazy!(variables, VariablesPage { region, folder }),
        Page::Variable(path, namespace) => {
            lazy!(variables, VariablePage { variable: VariableKey { region, namespace, path } })
        }
        Page::NewVariable => lazy!(variables, VariableForm { region, existing: None }),
        Page::EditVariable(path, namespace) => {
            lazy!(
                variables,
                VariableForm { region: region.clone(), existing: Some(VariableKey { region, namespace, path }) }
            )
        }
        Page::Administration => lazy!(administration, AdministrationPage { region, kind: None }),
        Page::List(kind) => lazy!(administration, AdministrationPage { region, kind: Some(kind) }),
        Page::New(kind) => lazy!(administration, ManagedPage { region, kind, id: None }),
        Page::Edit(kind, id) => lazy!(administration, ManagedPage { region, kind, id: Some(id) }),
        Page::Settings => lazy!(keyboard, SettingsPage { region }),
        Page::Enterprise(path) => lazy!(administration, EnterprisePage { region, path }),
    }
}
