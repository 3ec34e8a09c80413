//! The list of CSI plugins.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{CsiPlugin, Region};
use outrider_core::sync::Rows;
use outrider_core::text::Search;
use outrider_core::urls::Page;

use super::cells;
use crate::live::watch;
use crate::ui::{Cell, Column, Crumb, Filters, Live, Order, SortKey, Table, fix_trail};

pub(super) fn trail(region: &Region) -> Vec<Crumb> {
    vec![cells::root(region), Crumb::page("CSI plugins", region, Page::Plugins)]
}

#[component]
pub fn PluginsPage(region: Region) -> impl IntoView {
    let plugins = watch(CsiPlugin::all(&region));
    fix_trail(trail(&region));
    view! {
        {cells::header(&region, "CSI plugins")}
        <Live of=plugins what="the CSI plugins" needs="plugin:list" let:rows>
            <Plugins region=region.clone() rows />
        </Live>
    }
}

#[component]
fn Plugins(region: Region, rows: Signal<Rows<Arc<CsiPlugin>>>) -> impl IntoView {
    type Row = Arc<CsiPlugin>;
    let filters =
        Filters::new("plugin", |it: &Row, search: &Search| search.matches(&[&it.id, &it.provider]), Vec::new());
    let shown = filters.apply(rows);
    let columns = vec![
        Column::new("ID", move |it: &Row| cells::plugin(&region, &it.id)).sorted("plainId", |it| SortKey::text(&it.id)),
        Column::new("Controllers", |it: &Row| cells::controllers(it.health))
            .sorted("controllersHealthyProportion", |it| SortKey::number(it.health.controllers_healthy))
            .width(150)
            .roomy(),
        Column::new("Nodes", |it: &Row| cells::nodes(it.health))
            .sorted("nodesHealthyProportion", |it| SortKey::number(it.health.nodes_healthy))
            .width(150),
        Column::new("Provider", |it: &Row| Cell::text(&it.provider))
            .sorted("provider", |it| SortKey::text(&it.provider))
            .secondary(),
    ];
    let empty =
        filters.empty(move || rows.read().is_empty(), "No CSI plugins", "Run a job whose task has a csi_plugin block.");
    view! {
        {filters.toolbar(rows, shown)}
        <Table label="CSI plugins" rows=shown key=|it| it.id.clone() columns order=Order::ascending("plainId") empty />
    }
}
