use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{Node, NodeStatus, Placement, Region, api};
use outrider_core::sync::List;
use outrider_core::text::{Search, short_id};
use outrider_core::urls::{Page, Params, Route};

use crate::live::follow;
use crate::router::Router;
use crate::ui::{
    Binding, Cell, Choice, Column, Completeness, Crumb, FILTER, Facet, Filters, Live, Order, PageHeader, ServerFilter,
    SortKey, Table, Tabs, Tone, fix_trail,
};

type Row = Arc<Node>;

/// Each row in view reads all of its client's allocations to count them, so it does that seldom.
const COUNT_EVERY: Duration = Duration::from_secs(10);

#[component]
pub fn ClientsPage(region: Region) -> impl IntoView {
    let (own, filter) = (region.clone(), Router::get().param(FILTER));
    let nodes = follow(move || api::nodes(&own, &filter.get()));
    fix_trail(vec![Crumb::new("Clients", Route::Clients(region.clone()))]);
    view! {
        <PageHeader title="Clients" />
        {tabs(&region, "Clients")}
        <ServerFilter />
        <Completeness of=nodes what="clients" example="Datacenter == \"dc1\"" />
        <Live of=nodes what="the clients" needs="node:read" let:nodes>
            <Clients nodes />
        </Live>
    }
}

pub(super) fn tabs(region: &Region, current: &'static str) -> AnyView {
    let tabs = vec![("Clients", Route::Clients(region.clone())), ("Node pools", Page::NodePools.at(region))];
    view! { <Tabs label="Clients" tabs current=Signal::stored(current) /> }.into_any()
}

#[component]
fn Clients(nodes: Signal<List<Row>>) -> impl IntoView {
    let finds = |node: &Row, search: &Search| search.matches(&[&node.name, &node.id, &node.address, &node.datacenter]);
    let filters = Filters::new("client", finds, facets());
    let shown = filters.apply(nodes);
    let empty = filters.empty(
        move || nodes.read().is_empty(),
        "No clients",
        "Start a Nomad agent in client mode, and join it to these servers.",
    );
    let order = Order::ascending("name").implying_descending();
    view! {
        {filters.toolbar(nodes, shown)}
        <Table label="Clients" rows=shown key=|node| node.id.clone() columns=columns() order empty />
    }
}

fn columns() -> Vec<Column<Row>> {
    let status = |node: &Row| {
        Cell::badge(&**node)
            + node.unhealthy_drivers().map(|name| Cell::tag(Tone::Bad, &format!("{name} unhealthy"))).collect()
    };
    vec![
        Column::new("Name", |node: &Row| Cell::link(Route::Client(node.node_key()), &node.name))
            .sorted("name", |node| SortKey::text(&node.name)),
        Column::new("ID", |node: &Row| Cell::code(short_id(&node.id)))
            .sorted("id", |node| SortKey::uuid(&node.id))
            .width(92)
            .minor(),
        Column::new("Status", status).sorted("compositeStatus", |node| SortKey::text(node.composite_status())),
        Column::new("Address", |node: &Row| Cell::code(&node.address))
            .sorted("address", |node| SortKey::text(&node.address))
            .width(130)
            .secondary(),
        Column::new("Datacenter", |node: &Row| Cell::text(&node.datacenter))
            .sorted("datacenter", |node| SortKey::text(&node.datacenter))
            .width(120),
        Column::new("Node pool", |node: &Row| Cell::text(&node.pool))
            .sorted("nodePool", |node| SortKey::text(&node.pool))
            .width(120)
            .secondary(),
        Column::new("Class", |node: &Row| Cell::text(&node.class))
            .sorted("nodeClass", |node| SortKey::text(&node.class))
            .width(110)
            .minor(),
        Column::new("Version", |node: &Row| Cell::text(&node.version))
            .sorted("version", |node| SortKey::text(&node.version))
            .width(96)
            .secondary(),
        Column::new("Volumes", |node: &Row| Cell::text(node.host_volumes.len()).when(!node.host_volumes.is_empty()))
            .number(84)
            .minor(),
        Column::new("Allocations", |node: &Row| {
            let path = api::node_allocations(&node.node_key()).resource().path().to_string();
            Cell::polled(path, COUNT_EVERY, Default::default(), |body, _| Placement::count(body).map(Cell::text))
        })
        .number(96)
        .secondary(),
    ]
}

fn facets() -> Vec<Facet<Row>> {
    let family =
        |title, prefix, words, values| Facet::<Row>::new(title, booleans(prefix, words), values).offering(words);
    let named = |title, param, values| Facet::<Row>::new(title, Binding::list(param), values);
    vec![
        family("State", "state", NodeStatus::WORDS, |node| vec![Choice::word(node.status.word())]),
        family("Eligibility", "eligibility", &["eligible", "ineligible"], |node| {
            vec![Choice::word(if node.is_eligible() { "eligible" } else { "ineligible" })]
        }),
        family("Drain", "drain_status", &["draining", "not_draining"], |node| {
            vec![Choice::word(if node.draining { "draining" } else { "not_draining" })]
        }),
        named("Datacenter", "dc", |node| vec![Choice::name(&node.datacenter)]),
        named("Node pool", "nodePool", |node| vec![Choice::name(&node.pool)]),
        named("Class", "class", |node| vec![Choice::name(&node.class)]),
        named("Version", "version", |node| vec![Choice::name(&node.version)]),
        named("Volume", "volume", |node| node.host_volumes.keys().map(|name| Choice::name(name)).collect()),
    ]
}

/// The stock UI has a parameter `<prefix>_<word>` for each word, which is true unless it says `false`.
fn booleans(prefix: &'static str, words: &'static [&'static str]) -> Binding {
    let read = move |params: &Params| {
        let is_on = |word: &&&str| params.flag(&format!("{prefix}_{word}")).unwrap_or(true);
        match words.iter().filter(is_on).map(|word| (*word).to_owned()).collect::<Vec<_>>() {
            on if on.len() == words.len() => Vec::new(),
            // No client has this value, and unticking it shows them all again.
            on if on.is_empty() => vec!["none of these".into()],
            on => on,
        }
    };
    Binding::new(read, move |params, chosen| {
        for word in words {
            let is_on = chosen.is_empty() || chosen.iter().any(|other| other == word);
            params.set(&format!("{prefix}_{word}"), if is_on { "" } else { "false" });
        }
    })
}
