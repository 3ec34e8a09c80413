//! A CSI plugin, and the allocations that run it.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{AllocationKey, CsiInstance, CsiPlugin, Region, Singleton, Used};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text};
use outrider_core::urls::{Page, Route};

use super::cells;
use super::plugins::trail;
use crate::live::watch;
use crate::reactive::memo;
use crate::ui::{
    Binding, Cell, Choice, Column, Crumb, Facet, Facts, Filters, Live, Order, PageHeader, Section, SortKey, Table,
    Tone, fix_trail,
};

/// It lists all of the plugin's allocations, so it stands at both of the stock UI's addresses.
#[component]
pub fn PluginPage(region: Region, id: Text) -> impl IntoView {
    let watched = watch(CsiPlugin::one(&region, &id));
    fix_trail([trail(&region), vec![Crumb::page(&id, &region, Page::Plugin(id.clone()))]].concat());
    let facts = |plugin: &CsiPlugin| {
        vec![
            ("Controllers", cells::controllers(plugin.health)),
            ("Nodes", cells::nodes(plugin.health)),
            ("Provider", Cell::text(&plugin.provider)),
            ("Version", Cell::text(&plugin.version)),
        ]
    };
    let region = StoredValue::new(region);
    view! {
        <PageHeader title=id.to_string() />
        <Live of=watched what=format!("the plugin “{id}”") needs="plugin:read" let:used>
            <Facts facts=move || facts(&used.read().thing) />
            <Section title="Allocations">
                <Instances region=region.get_value() used />
            </Section>
        </Live>
    }
}

#[derive(Clone, PartialEq)]
struct Instance {
    /// `controller` or `node`.
    kind: &'static str,
    client: Text,
    info: CsiInstance,
}

#[component]
fn Instances(region: Region, used: Signal<Arc<Singleton<Used<CsiPlugin>>>>) -> impl IntoView {
    type Row = Instance;
    let rows = Signal::from(memo(move |_| {
        let used = used.get();
        let all = [("controller", &used.thing.controllers), ("node", &used.thing.nodes)];
        let all = all.into_iter().flat_map(|(kind, by_client)| {
            by_client.iter().map(move |(client, info)| (kind, client.clone(), info.clone()))
        });
        all.map(|(kind, client, info)| Row { kind, client, info }).collect::<Rows<_>>()
    }));
    let health = |row: &Row| if row.info.healthy { (Tone::Good, "healthy") } else { (Tone::Bad, "unhealthy") };
    let facets = vec![
        Facet::new("Health", Binding::list("healthy"), |row: &Row| {
            vec![if row.info.healthy {
                Choice::labelled("true", "Healthy")
            } else {
                Choice::labelled("false", "Unhealthy")
            }]
        }),
        Facet::new("Type", Binding::list("type"), |row: &Row| vec![Choice::word(row.kind)])
            .offering(&["controller", "node"]),
    ];
    let filters = Filters::new(
        "allocation",
        |row: &Row, search: &Search| search.matches(&[&row.info.allocation, &row.client]),
        facets,
    );
    let shown = filters.apply(rows);
    let region = StoredValue::new(region);
    let page = move |row: &Row| {
        Route::Allocation(AllocationKey { region: region.get_value(), id: row.info.allocation.clone() })
    };
    let columns = vec![
        Column::new("ID", move |row: &Row| Cell::id_link(page(row), &row.info.allocation)).width(92),
        Column::new("Type", |row: &Row| Cell::text(row.kind)).sorted("type", |row| SortKey::text(row.kind)).width(100),
        Column::new("Health", move |row: &Row| Cell::badge(&health(row)))
            .sorted("healthy", |row| SortKey::number(u8::from(row.info.healthy)))
            .width(120),
        Column::new("Client", move |row: &Row| cells::client(&region.get_value(), &row.client)).width(92).roomy(),
        Column::new("Description", |row: &Row| Cell::muted(&row.info.health_description)).secondary(),
        Column::new("Checked", |row: &Row| Cell::time(row.info.update_time))
            .sorted("updateTime", |row| SortKey::time(row.info.update_time))
            .width(100)
            .minor(),
    ];
    let empty = filters.empty(move || rows.read().is_empty(), "No allocations", "No client runs this plugin now.");
    view! {
        {filters.toolbar(rows, shown)}
        <Table
            label="Allocations"
            rows=shown
            key=|row| format!("{} {}", row.kind, row.client).into()
            columns
            order=Order::ascending("type")
            empty
        />
    }
}
