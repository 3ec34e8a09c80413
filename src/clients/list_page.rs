use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{Node, NodeDetail, NodeStatus, Region, api};
use outrider_core::params::Params;
use outrider_core::requests::read;
use outrider_core::requests::read::Refresh;
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text};
use outrider_core::urls::{Page, Route};

use super::allocation_counts;
use super::bulk::ClientActions;
use crate::live::{read_each, watch_derived};
use crate::router::Router;
use crate::ui::{
    Binding, Cell, Choice, Column, Completeness, Crumb, FILTER, Facet, Filters, Live, MetaMenu, Order, PageHeader,
    Selection, SelectionBar, ServerFilter, SortKey, Table, Tabs, Tone, fix_trail, lazy, meta_keys, switch, with_meta,
};

type Row = Arc<Node>;

const META_EVERY: Duration = Duration::from_secs(60);
const ASKED_FOR_KEYS: usize = 10;

#[component]
pub fn ClientsPage(region: Region) -> impl IntoView {
    let own = region.clone();
    let filter = Router::get().param(FILTER);
    allocation_counts::provide(region.clone());
    let nodes = watch_derived(move || api::nodes(&own, &filter.get()));
    fix_trail(vec![Crumb::new("Clients", Route::Clients(region.clone()))]);
    view! {
        <PageHeader title="Clients" />
        {tabs(&region, "Clients")}
        <ServerFilter />
        <Completeness of=nodes what="clients" example="Datacenter == \"dc1\"" />
        <Live of=nodes.to_show() what="the clients" needs="node:read" let:nodes>
            <Clients nodes />
        </Live>
    }
}

pub(super) fn tabs(region: &Region, current: &'static str) -> AnyView {
    let tabs = vec![("Clients", Route::Clients(region.clone())), ("Node pools", Page::NodePools.at(region))];
    view! { <Tabs label="Clients" tabs current=Signal::stored(current) /> }.into_any()
}

#[component]
fn Clients(nodes: Signal<Rows<Row>>) -> impl IntoView {
    let finds = |node: &Row, search: &Search| search.matches(&[&node.name, &node.id, &node.address, &node.datacenter]);
    let filters = Filters::new("client", finds, facets());
    let shown = filters.apply(nodes);
    let empty = filters.empty(
        move || nodes.read().is_empty(),
        "No clients",
        "Start a Nomad agent in client mode, and join it to these servers.",
    );
    let (order, key) = (Order::ascending("name").implying_descending(), |node: &Row| node.id.clone());
    let (selection, keys) = (Selection::among(nodes, key), meta_keys());
    let table = move |keys| {
        view! { <Table label="Clients" rows=shown key columns=columns(keys) order selection empty=empty.clone() /> }
            .into_any()
    };
    view! {
        {filters.toolbar_with(nodes, shown, Some(view! { <MetaMenu offer=move || offered_keys(shown) /> }.into_any()))}
        {switch(move || keys.get(), table)}
        <SelectionBar selection noun="client">
            {lazy!(batches, ClientActions { selection })}
        </SelectionBar>
    }
}

/// A list of clients has no meta, so the keys are those of its first few.
fn offered_keys(nodes: Signal<Rows<Row>>) -> Signal<Vec<Text>> {
    let renewed = |node: &Row| (node.node_key(), Refresh { index: node.modify_index, after: None });
    let first = read_each(
        move || nodes.read().iter().take(ASKED_FOR_KEYS).map(renewed).collect(),
        async |api, key| read::node(api, key).await,
    );
    Signal::derive(move || {
        let keys: BTreeSet<_> =
            first.read().values().flatten().flatten().flat_map(|node| node.detail.meta.keys().cloned()).collect();
        keys.into_iter().collect()
    })
}

fn meta_column(key: String) -> Column<Row> {
    let own = Text::from(key.as_str());
    let cell = move |node: &Row| {
        // Nomad ignores `changed`. It makes a client that has changed another cell, which is read at once.
        let path = api::node(&node.node_key()).resource().path().to_string();
        let path = format!("{path}{}changed={}", if path.contains('?') { '&' } else { '?' }, node.modify_index);
        Cell::polled(path, META_EVERY, own.clone(), |body, key| {
            Ok(NodeDetail::meta_in(body)?.get(key).map(Cell::text).unwrap_or_default())
        })
    };
    Column::new(format!("meta.{key}"), cell).width(120).read_for_saving()
}

fn columns(meta_keys: Vec<String>) -> Vec<Column<Row>> {
    let status = |node: &Row| {
        Cell::badge(&**node)
            + node.unhealthy_drivers().map(|name| Cell::tag(Tone::Bad, &format!("{name} unhealthy"))).collect()
    };
    let columns = vec![
        Column::new("Name", |node: &Row| Cell::link(Route::Client(node.node_key()), &node.name))
            .sorted("name", |node| SortKey::text(&node.name)),
        Column::new("ID", |node: &Row| Cell::id(&node.id))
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
        Column::new("Allocations", |node: &Row| allocation_counts::cell(&node.id)).number(96).secondary(),
    ];
    with_meta(columns, meta_keys.into_iter().map(meta_column).collect())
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
