use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::{Host, Hosts};
use outrider_core::nomad::{Region, api};
use outrider_core::sync::{Remainder, Rows};
use outrider_core::text::Search;
use outrider_core::urls::Page;

use super::aside::Aside;
use super::map::Map;
use super::selection::Selection;
use crate::live::{watch, watch_derived};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{
    Binding, Choice, Completeness, Crumb, FILTER, Facet, Filters, Live, PageHeader, Segments, ServerFilter, fix_trail,
};

type Row = Arc<Host>;

/// With more clients than this in the picture, each is a small square unless the person asks for more.
const MOST_IN_DETAIL: usize = 150;

#[component]
pub fn TopologyPage(region: Region) -> impl IntoView {
    let own = region.clone();
    let filter = Router::get().param(FILTER);
    let nodes = watch(api::node_capacities(&region));
    let placements = watch_derived(move || api::placements(&own, &filter.get()));
    fix_trail(vec![Crumb::page("Topology", &region, Page::Topology)]);
    let joined = StoredValue::new(Hosts::default());
    // Drawing every client again for each page would make the last page later.
    let placed = memo(move |_| placements.so_far().filter(|_| placements.remainder() != Some(Remainder::Loading)));
    let hosts = memo(move |_| {
        let nodes = nodes.so_far().unwrap_or_default();
        let placed = placed.get().unwrap_or_default();
        joined.write_value().update(nodes, placed)
    });
    let is_counted = memo(move |_| nodes.whole().is_some() && placements.whole().is_some() && filter.read().is_empty());
    view! {
        <PageHeader title="Topology">
            <Segments label="Group by" param="groupBy" options=&[("dc", "Datacenters"), ("pool", "Node pools")] />
            <Segments
                label="Size"
                param="size"
                options=&[("auto", "Auto"), ("detailed", "Detailed"), ("compact", "Compact")]
            />
        </PageHeader>
        <ServerFilter />
        <Completeness of=nodes what="clients" />
        <Completeness of=placements what="allocations" example="Namespace == \"prod\"" />
        <Live of=nodes what="the clients" needs="node:read" let:_nodes>
            <Live of=placements what="the allocations" needs="read-job" is_aside=true children=|_| () />
            <Topology hosts=hosts.into() is_counted />
        </Live>
    }
}

/// Unless all the allocations are `is_counted`, no figure says how full a client is.
#[component]
fn Topology(hosts: Signal<Rows<Row>>, is_counted: Memo<bool>) -> impl IntoView {
    let finds = |host: &Row, search: &Search| {
        let node = &host.node;
        search.matches(&[&node.name, &node.id, &node.address])
            || host.placements.iter().any(|it| search.matches(&[&it.job_id, &it.id]))
    };
    let filters = Filters::new("client", finds, facets());
    let shown = filters.apply(hosts);
    let selection = Selection::among(hosts);
    let size = Router::get().param("size");
    let is_compact = memo(move |_| match &*size.get() {
        "compact" => true,
        "detailed" => false,
        _ => shown.read().len() > MOST_IN_DETAIL,
    });
    let empty = filters.empty(
        move || hosts.read().is_empty(),
        "No clients",
        "Start a Nomad agent in client mode, and join it to these servers.",
    );
    view! {
        {filters.toolbar(hosts, shown)}
        <Show when=move || !shown.read().is_empty() fallback=empty>
            <p class="muted" hidden=move || !is_compact.get()>
                "A square is filled as far as its CPU or its memory is reserved, whichever is more. Dashed is ineligible or draining, and crossed is down."
            </p>
            <div class="topology">
                <Aside all=hosts shown selection is_counted />
                <Map hosts=shown selection is_compact is_counted />
            </div>
        </Show>
    }
}

fn facets() -> Vec<Facet<Row>> {
    let named = |title, param, values| Facet::<Row>::new(title, Binding::list(param), values);
    vec![
        named("Status", "status", |host| vec![Choice::word(host.node.composite_status())]).offering(&[
            "initializing",
            "ready",
            "down",
            "ineligible",
            "draining",
            "disconnected",
        ]),
        named("Datacenter", "dc", |host| vec![Choice::name(&host.node.datacenter)]),
        named("Node pool", "nodePool", |host| vec![Choice::name(&host.node.pool)]),
        named("Class", "class", |host| vec![Choice::name(&host.node.class)]),
        named("Version", "version", |host| vec![Choice::name(&host.node.version)]),
    ]
}
