use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{NodePool, NodeStatus, Region, api};
use outrider_core::params::Params;
use outrider_core::urls::{Page, Route};

use super::list_page::tabs;
use crate::live::watch;
use crate::ui::{Cell, Column, Crumb, Empty, Live, Order, PageHeader, SortKey, Table, Tone, fix_trail};

type Row = Arc<NodePool>;

/// The built-in pool that has every client.
const ALL: &str = "all";

#[component]
pub fn NodePoolsPage(region: Region) -> impl IntoView {
    let pools = watch(NodePool::all(&region));
    let nodes = watch(api::nodes(&region, ""));
    fix_trail(vec![
        Crumb::new("Clients", Route::Clients(region.clone())),
        Crumb::page("Node pools", &region, Page::NodePools),
    ]);
    let region = StoredValue::new(region);
    let narrowed = |route: Route, pool: &Row| {
        let mut params = Params::default();
        params.set_list("nodePool", Some(pool.name.to_string()).filter(|name| name != ALL).as_slice());
        route.href_with(params)
    };
    let clients = move |pool: &Row| {
        let Some(nodes) = nodes.whole() else { return Cell::default() };
        let own: Vec<_> = nodes.iter().filter(|node| &*pool.name == ALL || node.pool == pool.name).collect();
        let usable = own.iter().filter(|node| node.status == NodeStatus::Ready && node.is_eligible()).count();
        Cell::link_to(
            narrowed(Route::Clients(region.get_value()), pool),
            &format!("{usable} of {} usable", own.len()),
            "",
        )
    };
    let columns = move || {
        vec![
            Column::new("Name", move |pool: &Row| {
                Cell::link_to(narrowed(Page::Topology.at(&region.get_value()), pool), &pool.name, "")
            })
            .sorted("name", |pool| SortKey::text(&pool.name))
            .width(160),
            Column::new("Clients", clients).width(150),
            Column::new("Description", |pool: &Row| Cell::muted(&pool.description)).wrapping().roomy(),
            Column::new("Meta", |pool: &Row| {
                pool.meta.iter().map(|(name, value)| Cell::tag(Tone::Quiet, &format!("{name}={value}"))).collect()
            })
            .secondary(),
        ]
    };
    let empty = || view! { <Empty title="No node pools">"Your token may read none. Requires a "<code>"node_pool"</code>" rule."</Empty> };
    view! {
        <PageHeader title="Clients" />
        {tabs(&region.get_value(), "Node pools")}
        <Live of=pools what="the node pools" needs="node_pool:read" let:rows>
            <Table
                label="Node pools"
                rows
                key=|pool| pool.name.clone()
                columns=columns()
                order=Order::ascending("name")
                empty
            />
        </Live>
    }
}
