use leptos::prelude::*;
use outrider_core::logs::Monitored;
use outrider_core::nomad::api::{self, FullNode};
use outrider_core::nomad::{Allocation, NodeKey, NodeStatus, Reservation, Resources};
use outrider_core::sync::{Both, Rows};
use outrider_core::text::short_id;
use outrider_core::urls::Route;

use super::controls::ClientControls;
use super::drain::Draining;
use super::inventory::Inventory;
use crate::allocations::{AllocationList, Scope, TaskPanel, facets};
use crate::live::watch;
use crate::logs::Monitor;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, Crumb, Facts, Jumps, Live, Meter, PageHeader, Section, Tabs, lazy, set_trail, switch, units};
use crate::usage::ClientUsage;

#[component]
pub fn ClientPage(node: NodeKey) -> impl IntoView {
    let router = Router::get();
    let watched = watch(api::node(&node));
    let id = short_id(&node.id).to_owned();
    let what = format!("the client {id}");
    let name = memo(move |_| watched.get().map_or(id.clone(), |node| node.name.to_string()));
    let monitor = Route::Monitor(Monitored::Client(node.clone()));
    let tabs = vec![("Overview", Route::Client(node.clone())), ("Monitor", monitor.clone())];
    // While this page is being left, the route is already another's.
    let is_monitor = memo(move |was| match router.route() {
        Route::Monitor(_) => true,
        Route::Client(_) => false,
        _ => was == Some(&true),
    });
    set_trail(move || {
        let own = [
            Crumb::new("Clients", Route::Clients(node.region.clone())),
            Crumb::new(&name.get(), Route::Client(node.clone())),
        ];
        own.into_iter().chain(is_monitor.get().then(|| Crumb::new("Monitor", monitor.clone()))).collect()
    });
    let current = Signal::derive(move || if is_monitor.get() { "Monitor" } else { "Overview" });
    let tab = move |node: Signal<FullNode>| {
        switch(
            move || is_monitor.get(),
            move |is_monitor| match is_monitor {
                true => lazy!(logs, Monitor { agent: Monitored::Client(node.get().node_key()) }),
                false => view! { <Overview node /> }.into_any(),
            },
        )
    };
    view! {
        <PageHeader title=name status=move || watched.get().map(|node| Cell::badge(&*node.short)).unwrap_or_default()>
            {watched.while_found(|node| view! { <ClientControls node /> }.into_any())}
        </PageHeader>
        <Live of=watched what needs="node:read" let:node>
            <Facts facts=move || facts(&node.get()) />
            <Tabs label="Client" tabs=tabs.clone() current />
            {tab(node)}
        </Live>
        <TaskPanel />
    }
}

#[component]
fn Overview(node: Signal<FullNode>) -> impl IntoView {
    let key = move || node.get_untracked().node_key();
    let allocations = watch(api::node_allocations(&key()));
    view! {
        <Draining node allocations />
        <Show when=move || node.read().status == NodeStatus::Ready>
            <ClientUsage node=key() capacity=Signal::derive(move || node.read().detail.resources()) />
        </Show>
        <Section title="Allocations" aside=|| view! { <Jumps to=&["Events", "Drivers", "Meta", "Attributes"] /> }>
            <Live of=allocations what="this client's allocations" needs="node:read" let:allocations>
                <Allocations node allocations />
            </Live>
        </Section>
        <Inventory node />
    }
}

fn facts(node: &FullNode) -> Vec<(&'static str, Cell)> {
    let last = &node.detail.last_drain;
    vec![
        ("State", Cell::text(node.status.word())),
        ("Eligibility", Cell::text(if node.is_eligible() { "eligible" } else { "ineligible" })),
        ("Last drain", (Cell::text(&last.status) + Cell::time(last.updated_at)).when(node.detail.drain.is_none())),
        ("Datacenter", Cell::text(&node.datacenter)),
        ("Node pool", Cell::text(&node.pool)),
        ("Class", Cell::text(&node.class)),
        ("Version", Cell::text(&node.version)),
        ("Address", Cell::code(&node.detail.http_address)),
        ("ID", Cell::code(&node.id)),
    ]
}

#[component]
fn Allocations(node: Signal<FullNode>, allocations: Signal<Rows<Both<Allocation, Reservation>>>) -> impl IntoView {
    let rows = memo(move |_| allocations.read().iter().map(|both| both.short.clone()).collect::<Rows<_>>());
    let reserved = memo(move |_| {
        allocations.read().iter().filter(|both| both.status.holds_resources()).map(|both| both.detail.resources()).sum()
    });
    let of = move |part: fn(Resources) -> u64| {
        Signal::derive(move || (part(reserved.get()), part(node.read().detail.capacity())))
    };
    let facets = vec![facets::status(), facets::namespace(), facets::job(), facets::preemption()];
    view! {
        <div class="card meters" title="What the allocations that your token may read have reserved">
            <Meter label="CPU reserved" amounts=of(|it| it.cpu_mhz) unit=units::mhz />
            <Meter label="Memory reserved" amounts=of(|it| it.memory_mb) unit=units::memory />
        </div>
        <AllocationList rows=rows.into() scope=Scope::Client facets />
    }
}
