//! The allocations of all jobs.

use leptos::prelude::*;
use outrider_core::nomad::{Region, api};
use outrider_core::urls::Page;

use super::{AllocationList, Scope, TaskPanel, facets};
use crate::live::watch_derived;
use crate::router::Router;
use crate::ui::{Completeness, Crumb, FILTER, Live, PageHeader, ServerFilter, fix_trail};

#[component]
pub fn AllocationsPage(region: Region) -> impl IntoView {
    let own = region.clone();
    let filter = Router::get().param(FILTER);
    let allocations = watch_derived(move || api::all_allocations(&own, &filter.get()));
    fix_trail(vec![Crumb::page("Allocations", &region, Page::Allocations)]);
    let facets = || vec![facets::status(), facets::namespace(), facets::job(), facets::client(), facets::scheduling()];
    view! {
        <PageHeader title="Allocations" />
        <ServerFilter />
        <Completeness of=allocations what="allocations" example="Namespace == \"prod\"" />
        <Live of=allocations.to_show() what="the allocations" needs="read-job" let:rows>
            <AllocationList rows scope=Scope::Everywhere facets=facets() />
        </Live>
        <TaskPanel />
    }
}
