use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{CsiVolume, DynamicVolume, Region};
use outrider_core::sync::{Content, Rows};
use outrider_core::text::Search;
use outrider_core::urls::Page;

use super::cells;
use crate::live::watch_derived;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, Column, Empty, Filters, Live, Order, Section, SortKey, Table, fix_trail};

#[component]
pub fn VolumesPage(region: Region) -> impl IntoView {
    let namespace = Router::get().select(|params| params.namespace().unwrap_or("*").to_owned());
    fix_trail(vec![cells::root(&region)]);
    let region = StoredValue::new(region);
    let csi = watch_derived(move || CsiVolume::all(&region.get_value(), &namespace.get()));
    let host = watch_derived(move || DynamicVolume::all(&region.get_value(), &namespace.get()));
    let host_rows = memo(move |_| match &**host.get()? {
        Content::Found(rows) => Some(rows.clone()),
        _ => None,
    });
    let too_old =
        || view! { <Empty title="This Nomad has no dynamic host volumes">"They require Nomad 1.10 or later."</Empty> };
    view! {
        {cells::header(&region.get_value(), "Volumes")}
        <Section title="CSI volumes">
            <Live of=csi what="the CSI volumes" needs="csi-list-volume" let:rows>
                <Csi region=region.get_value() rows />
            </Live>
        </Section>
        <Section title="Dynamic host volumes">
            <Live of=host what="the host volumes" needs="host-volume-read" let:_answer>
                <Show when=move || host_rows.read().is_some() fallback=too_old>
                    <Host region=region.get_value() rows=Signal::derive(move || host_rows.get().unwrap_or_default()) />
                </Show>
            </Live>
        </Section>
    }
}

#[component]
fn Csi(region: Region, rows: Signal<Rows<Arc<CsiVolume>>>) -> impl IntoView {
    type Row = Arc<CsiVolume>;
    let finds = |it: &Row, search: &Search| search.matches(&[&it.id, &it.name, &it.plugin]);
    let filters = Filters::new("CSI volume", finds, Vec::new()).in_param("csiFilter");
    let shown = filters.apply(rows);
    let region = StoredValue::new(region);
    let page = move |it: &Row| Page::CsiVolume(it.id.clone(), it.namespace.clone()).at(&region.get_value());
    let columns = vec![
        Column::new("ID", move |it: &Row| Cell::link(page(it), &it.id)).sorted("plainId", |it| SortKey::text(&it.id)),
        Column::new("Namespace", |it: &Row| Cell::muted(&it.namespace))
            .sorted("namespace.name", |it| SortKey::text(&it.namespace))
            .width(110)
            .secondary(),
        Column::new("Status", |it: &Row| cells::schedulable(it))
            .sorted("schedulable", |it| SortKey::number(u8::from(it.schedulable)))
            .width(140),
        Column::new("Controllers", |it: &Row| cells::controllers(it.health)).width(140).secondary(),
        Column::new("Nodes", |it: &Row| cells::nodes(it.health)).width(150).secondary(),
        Column::new("Plugin", move |it: &Row| cells::plugin(&region.get_value(), &it.plugin))
            .sorted("plugin.plainId", |it| SortKey::text(&it.plugin))
            .roomy(),
        Column::new("Allocations", |it: &Row| Cell::text(it.current_readers.saturating_add(it.current_writers)))
            .number(100)
            .secondary(),
    ];
    let empty = filters.empty(
        move || rows.read().is_empty(),
        "No CSI volumes",
        "Run a CSI plugin, and then “nomad volume create”.",
    );
    let order = Order::ascending("plainId").in_params(["csiSortProperty", "csiSortDescending", "csiPage"]);
    view! {
        {filters.toolbar(rows, shown)}
        <Table
            label="CSI volumes"
            rows=shown
            key=|it| format!("{} {}", it.namespace, it.id).into()
            columns
            order
            empty
        />
    }
}

#[component]
fn Host(region: Region, rows: Signal<Rows<DynamicVolume>>) -> impl IntoView {
    type Row = DynamicVolume;
    let finds = |it: &Row, search: &Search| search.matches(&[&it.id, &it.name, &it.plugin, &it.node_id]);
    let filters = Filters::new("host volume", finds, Vec::new()).in_param("dhvFilter");
    let shown = filters.apply(rows);
    let region = StoredValue::new(region);
    let page = move |it: &Row| Page::HostVolume(it.id.clone(), it.namespace.clone()).at(&region.get_value());
    let columns = vec![
        Column::new("Name", move |it: &Row| Cell::link(page(it), &it.name))
            .sorted("name", |it| SortKey::text(&it.name)),
        Column::new("Namespace", |it: &Row| Cell::muted(&it.namespace))
            .sorted("namespace", |it| SortKey::text(&it.namespace))
            .width(110)
            .secondary(),
        Column::new("State", cells::state).sorted("state", |it| SortKey::text(&it.state)).width(140),
        Column::new("Client", move |it: &Row| cells::client(&region.get_value(), &it.node_id))
            .sorted("node.name", |it| SortKey::uuid(&it.node_id))
            .width(100)
            .roomy(),
        Column::new("Plugin", |it: &Row| Cell::text(&it.plugin))
            .sorted("pluginID", |it| SortKey::text(&it.plugin))
            .secondary(),
        Column::new("Capacity", |it: &Row| cells::capacity(it.capacity_bytes)).number(100).minor(),
        Column::new("Modified", |it: &Row| Cell::time(it.modify_time))
            .sorted("modifyTime", |it| SortKey::time(it.modify_time))
            .width(100)
            .minor(),
        Column::unseen("plainId", |it| SortKey::uuid(&it.id)),
    ];
    let advice = "Make one with “nomad volume create”. A client's page lists those in its configuration.";
    let empty = filters.empty(move || rows.read().is_empty(), "No dynamic host volumes", advice);
    let order = Order::ascending("name").in_params(["dhvSortProperty", "dhvSortDescending", "dhvPage"]);
    view! {
        {filters.toolbar(rows, shown)}
        <Table label="Dynamic host volumes" rows=shown key=|it| it.id.clone() columns order empty />
    }
}
